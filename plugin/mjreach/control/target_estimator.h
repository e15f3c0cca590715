/// \file
/// The motion of a target that is only known by its value at each step.
///
/// The value may be noisy, may be updated less often than the simulation steps, and may jump. The
/// method is that of SignalEstimator. For a smooth target that is set exactly at every step, it
/// gives the cubic through the last four values.
#pragma once

#include <vector>

#include "mjreach/control/signal_estimator.h"
#include "mjreach/model/arm_state.h"
#include "mjreach/model/reference.h"

namespace mjreach {

/// The position and the orientation are separate signals. That of the orientation is the sum of the
/// rotation vectors between its values, whose derivative is the angular velocity.
class PoseEstimator {
 public:
  /// Takes in the target's pose at the start of a step, `timestep` seconds after the last one. If
  /// `restart`, it forgets the earlier ones.
  void Observe(const Pose& pose, double timestep, bool restart);

  /// The reference `elapsed` seconds into that step, in the frame that the poses were given in.
  /// Under a semi-implicit integrator, the velocity is the mean over the step that has just ended.
  [[nodiscard]] TaskReference Sample(const ArmState& arm, double elapsed) const;

  /// The rates at the time that the arm's velocity belongs to, at the start of that step.
  [[nodiscard]] Cubic<Vector6> Motion(const ArmState& arm) const;

  void VisitState(auto& visit) { visit(last_, position_, orientation_); }

 private:
  Pose last_;
  SignalEstimator<3> position_, orientation_;
};

/// The same for a target of each joint. Each is a signal of its own.
class JointEstimator {
 public:
  explicit JointEstimator(int joints) : last_(JointVector::Zero(joints)), joints_(joints) {}

  void Observe(const JointVector& q, double timestep, bool restart);
  [[nodiscard]] JointReference Sample(const ArmState& arm, double elapsed) const;

  void VisitState(auto& visit) {
    visit(last_);
    for (SignalEstimator<1>& joint : joints_) visit(joint);
  }

 private:
  JointVector last_;
  std::vector<SignalEstimator<1>> joints_;
};

}  // namespace mjreach
