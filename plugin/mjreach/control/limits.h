/// \file
/// Brings a law's joint acceleration within the arm's limits, by a quadratic program.
#pragma once

#include <utility>

#include "mjreach/control/limit_rows.h"

namespace mjreach {

/// The QP finds the acceleration nearest to the desired one that meets the LimitRows, in two
/// stages.
///
/// 1. **The first stage** takes the ranges and the distances, which say where the arm may go. The
///    posture gives way first, then the orientation, then the position.
/// 2. **Task scaling** adds the torques and the speeds, which say how fast. Slowing the task as a
///    whole is almost free, so the hand keeps its direction. The first stage's rows still hold.
///
/// A stage whose rows are met changes nothing, and the result is continuous in the state.
class Limits {
 public:
  struct Solution {
    JointVector acceleration;
    double saturation = 0;  ///< The share of the task that the torque limits remove, from 0 to 1.
  };

  Limits(LimitSettings settings, const ArmScale& scale, int max_distances);

  /// Call this first, for each new state of the arm, with the errors() of the last one.
  void Update(const ArmState& arm, const Eigen::Vector2d& last_errors) {
    rows_.Update(arm);
    last_errors_ = last_errors;
    errors_.setZero();
  }

  /// What the first stage has cost the hand in position and in orientation.
  [[nodiscard]] const Eigen::Vector2d& errors() const { return errors_; }

  [[nodiscard]] const LimitRows& rows() const { return rows_; }

  Solution Solve(const ArmState& arm, const DesiredMotion& desired, const TorqueBounds& torque);

 private:
  JointVector SolveFirstStage(const Jacobian& jacobian, const JointVector& drive, double violation);
  Solution ScaleTask(const DesiredMotion& desired, const Jacobian& jacobian, const JointVector& x,
                     const JointVector& drive);

  LimitRows rows_;
  Qp qp_;

  Eigen::Vector2d errors_ = Eigen::Vector2d::Zero();
  Eigen::Vector2d last_errors_ = Eigen::Vector2d::Zero();
};

}  // namespace mjreach
