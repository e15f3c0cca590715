/// \file
/// What a control law asks of the joints.
#pragma once

#include "mjreach/math/types.h"
#include "mjreach/status.h"

namespace mjreach {

struct Command {
  JointVector torque;        ///< At the joints, N·m or N.
  JointVector acceleration;  ///< What that torque is expected to cause.
  double saturation = 0;     ///< See StatusIndex::kSaturation.
  Condition condition = Condition::kFollowing;
  bool is_obstructed = false;  ///< Whether it is on a clearance, and the law pulls it inwards.

  /// Whether the law is heading for the target, and not holding the arm.
  [[nodiscard]] bool IsFollowing() const {
    return condition == Condition::kFollowing || condition == Condition::kFallsShort ||
           condition == Condition::kInfeasible;
  }
};

}  // namespace mjreach
