/// \file
/// Tells when an arm has come to rest short of its target.
#pragma once

#include <algorithm>
#include <cmath>

namespace mjreach {

/// Errors and speeds are in tolerances, and in tolerances per second.
class StallDetector {
 public:
  /// An error below these counts as having arrived: a share of the reach (or m, for an arm with no
  /// hand), and rad. With much smaller ones, friction would be reported. Much larger ones would
  /// hide a miss that matters to a gripper.
  static constexpr double kPositionTolerance = 1e-3;
  static constexpr double kAngleTolerance = 5e-3;

  /// Takes in two vectors: the target less the arm, and the arm's velocity.
  void Update(const auto& error, const auto& velocity, double timestep) {
    const double squared_error = error.squaredNorm();
    squared_error_ = squared_error;
    if (squared_error > 1 && velocity.squaredNorm() < kMaxRate * kMaxRate * squared_error) {
      const double size = std::sqrt(squared_error);
      time_ = std::min(time_ + timestep, kPatience);
      progress_ +=
          timestep * (error.dot(velocity) / size - (IsStalled() ? progress_ / kPatience : 0));
      if (std::abs(progress_) < kPatience * std::max(kRestSpeed, kProgressRate * size)) return;
    }
    time_ = progress_ = 0;
  }

  [[nodiscard]] bool IsStalled() const { return time_ >= kPatience; }

  /// The size of the last error.
  [[nodiscard]] double Miss() const { return std::sqrt(squared_error_); }

  void VisitState(auto& visit) { visit(time_, progress_, squared_error_); }

 private:
  // The arm is at rest if its mean speed towards the target is below the first value, or below the
  // second's share of its error in a second. With much larger values a slow approach counts as
  // rest. With much smaller ones, a hand that creeps in a soft contact does not.
  static constexpr double kRestSpeed = 0.3;
  static constexpr double kProgressRate = 0.02;

  // Nor may it move in any direction by more than this share of its error in a second. Much more
  // takes a hand that slides along a wall for one at rest. Much less is exceeded by MPC's ripple.
  static constexpr double kMaxRate = 0.7;

  // For how long it must be, s. Much less takes the start of a move or a turning point for a stall.
  static constexpr double kPatience = 0.25;

  double squared_error_ = 0;
  double time_ = 0;
  double progress_ = 0;  // Towards the target, in about the last `time_`.
};

}  // namespace mjreach
