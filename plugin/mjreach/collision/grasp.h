/// \file
/// Which loose objects a hand holds, judged from positions alone.
#pragma once

#include <mujoco/mujoco.h>

#include <span>

namespace mjreach {

/// Whether the hand holds the tree whose root body is `root`. It does if a weld or a connect ties
/// them together, if it touches the tree from opposite sides, or if it alone touches the tree.
///
/// `in_hand` is 1 for each body of the hand, `hand_geoms` are theirs, and `d` needs its kinematics.
bool IsGrasped(const mjModel* m, mjData* d, int root, std::span<const char> in_hand,
               std::span<const int> hand_geoms);

}  // namespace mjreach
