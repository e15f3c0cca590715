/// \file
/// The joints that move a body, whatever drives them.
#pragma once

#include <optional>
#include <vector>

#include "mjreach/arm/relations.h"
#include "mjreach/arm/tree.h"

namespace mjreach {

struct JointChain {
  /// A joint whose position is a linear function of other entries of `qpos`.
  struct Follower {
    int qpos;
    Relations::Value value;
  };

  /// Puts the joints that follow others where their equalities want them.
  void ApplyEqualities(mjtNum* qpos) const;

  Tree tree;
  std::vector<Follower> followers;
};

/// The hinges, slides and balls between a body and the world, with the joints that linear
/// equalities tie to them. It is empty if there are none, or more than kMaxJoints.
///
/// A free joint is left out, as is a joint that damping or an equality locks, and one that a
/// nonlinear equality ties to another.
std::optional<JointChain> ChainTo(const mjModel* m, int body);

}  // namespace mjreach
