#include "mjreach/control/target_estimator.h"

namespace mjreach {
namespace {

// A pose that changes by less than this share of its distance from the origin, or by less than this
// many radians, is being held. It covers the rounding errors of a change of frame.
constexpr double kHeldPose = 1e-12;

Vector3 ZeroIfHeld(const Vector3& move, double squared_size) {
  return move.squaredNorm() < kHeldPose * kHeldPose * squared_size ? Vector3::Zero() : move;
}

// The motion as the integrator needs it. Runge-Kutta follows the continuous motion. A semi-implicit
// integrator's velocity is the last step's displacement over its length.
template <typename Vector>
Cubic<Vector> ForIntegrator(Cubic<Vector> motion, const ArmState& arm, double elapsed) {
  if (const double h = arm.semi_implicit_step; h > 0) {
    motion.velocity -= h / 2 * (motion.acceleration - h / 3 * motion.jerk);
  } else {
    motion.Advance(elapsed);
  }
  return motion;
}

}  // namespace

[[gnu::flatten]] void PoseEstimator::Observe(const Pose& pose, double timestep, bool restart) {
  if (restart) {
    position_ = {};
    orientation_ = {};
  } else {
    const Vector6 move = PoseError(pose, last_, Vector6::Ones());
    position_.Observe(ZeroIfHeld(move.head<3>(), pose.position.squaredNorm()), timestep);
    orientation_.Observe(ZeroIfHeld(move.tail<3>(), 1), timestep);
  }
  last_ = pose;
}

TaskReference PoseEstimator::Sample(const ArmState& arm, double elapsed) const {
  const auto linear = ForIntegrator(position_.reference(), arm, elapsed);
  const auto angular = ForIntegrator(orientation_.reference(), arm, elapsed);
  return {
      .pose = {last_.position + linear.position, Rotation(angular.position) * last_.orientation},
      .velocity = Stack(linear.velocity, angular.velocity),
      .acceleration = Stack(linear.acceleration, angular.acceleration)};
}

Cubic<Vector6> PoseEstimator::Motion(const ArmState& arm) const {
  const auto& linear = position_.reference();
  const auto& angular = orientation_.reference();
  Cubic<Vector6> motion{Vector6::Zero(), Stack(linear.velocity, angular.velocity),
                        Stack(linear.acceleration, angular.acceleration),
                        Stack(linear.jerk, angular.jerk)};
  motion.Advance(-0.5 * arm.semi_implicit_step);
  return motion;
}

[[gnu::flatten]] void JointEstimator::Observe(const JointVector& q, double timestep, bool restart) {
  for (Eigen::Index j = 0; j < q.size(); ++j) {
    if (restart) {
      joints_[j] = {};
    } else {
      joints_[j].Observe(SignalEstimator<1>::Vector(q[j] - last_[j]), timestep);
    }
  }
  last_ = q;
}

JointReference JointEstimator::Sample(const ArmState& arm, double elapsed) const {
  JointReference reference = JointReference::AtRest(last_);
  for (Eigen::Index j = 0; j < last_.size(); ++j) {
    const auto motion = ForIntegrator(joints_[j].reference(), arm, elapsed);
    reference.q[j] += motion.position.value();
    reference.v[j] = motion.velocity.value();
    reference.acceleration[j] = motion.acceleration.value();
  }
  return reference;
}

}  // namespace mjreach
