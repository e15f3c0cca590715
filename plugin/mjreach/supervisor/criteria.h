/// \file
/// What "jumped", "slow" and "arrived" mean, for every controller, plan and report.
#pragma once

#include <algorithm>
#include <numbers>

#include "mjreach/math/types.h"

namespace mjreach {

/// The size of a change of pose, in arm lengths. A rotation counts by how far it moves the hand's
/// tip.
inline double MoveSize(const Vector6& move, double arm_length) {
  constexpr double kHandSize = 0.2;  // Arm lengths.
  return std::max(move.head<3>().norm() / arm_length, kHandSize * move.tail<3>().norm());
}

/// The same for a change of the joints, in rad. A joint is about half an arm length from the hand.
inline double MoveSize(const JointVector& move) { return 0.5 * move.cwiseAbs().maxCoeff(); }

/// A target or an obstacle has jumped if its MoveSize() in one step is more than this. A target
/// that is updated a few times a second moves less.
inline constexpr double kJump = 0.04;

/// The hand may land on the scene while its target, and what it lands on, are slower than this,
/// m/s.
inline constexpr double kSlowSpeed = 0.1;

/// The hand is on its target within these.
struct ArrivalTolerance {
  /// The distance is 1 mm for arms from 0.1 to 2 m long, and scales with any other.
  explicit ArrivalTolerance(double arm_length)
      : distance(std::clamp(1e-3, 5e-4 * arm_length, 1e-2 * arm_length)) {}

  /// The larger half of a pose error or of a twist, in tolerances.
  [[nodiscard]] double Measure(const Vector6& error) const {
    return std::max(error.head<3>().norm() / distance, error.tail<3>().norm() / kAngle);
  }

  static constexpr double kAngle = std::numbers::pi / 360;  ///< rad
  double distance;                                          ///< m
};

/// How a task stands, on the axes that it tracks.
struct Progress {
  /// Whether the arm rests on its target.
  [[nodiscard]] bool HasArrived() const {
    constexpr double kRestSpeed = 10;  // Tolerances a second.
    return error <= 1 && speed <= kRestSpeed && !lacks_force;
  }

  double error = 0;          ///< In tolerances.
  double speed = 0;          ///< Tolerances a second.
  double closing_speed = 0;  ///< The part of that which is towards the target.
  bool lacks_force = false;  ///< Whether the force axes exert less than half of their wrench.
};

}  // namespace mjreach
