/// \file
/// Which degrees of freedom a plan covers. It takes all others as locked where they stand.
#pragma once

#include <vector>

#include "mjreach/arm/joints.h"

namespace mjreach {

/// The driven joints, and the passive joints that move the hand or the target or that close a loop.
/// On a base that floats, they are all passive joints of the tree. Ascending.
///
/// Left out are joints that the hand carries, that an actuator holds or that damping locks, and a
/// free base that is welded or has something to stand on. A plan's step is too long for its
/// contacts.
std::vector<int> PlannedDofs(const mjModel* m, const Joints& joints, int hand_body,
                             int target_body);

}  // namespace mjreach
