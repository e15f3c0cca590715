// The QP's variable is a change to the joint acceleration, with lengths in arm lengths. An "error"
// is an acceleration divided by the law's stiffness: the error in arm lengths or radians that
// causes it.

#include "mjreach/control/limits.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace mjreach {
namespace {

// The softness of a row, times the least weight in the cost. It is just large enough not to be lost
// to rounding.
constexpr double kRelativeSoftness = 1e-9;

// The largest softness in the first stage, which can be stiff because it has no hard row for
// rounding to break.
constexpr double kMaxFirstStageSoftness = 1e-4;

// The softness where the task is the joints' own motion, and each of them counts alike.
constexpr double kJointSoftness = 1e-6;

// The first stage minimises |p| + kOrientationWeight |o|² / 2, where p and o are the errors that it
// causes in position and in orientation. While this weight is small, the first term is an exact
// penalty, so the position is met wherever it can be.
constexpr double kOrientationWeight = 0.05;

// The error below which that penalty is quadratic, in arm lengths. It keeps the QP well
// conditioned.
constexpr double kQuadraticBelow = 5e-4;

// The posture's weight, relative to the orientation's.
constexpr double kPostureWeight = 1e-4;

// The damping for each unit of error. It stands for the curvature that the Jacobian leaves out, and
// keeps a blocked arm from chattering.
constexpr double kErrorDamping = 0.05;

// Weights in task scaling, relative to that of a change in the direction of the hand's translation:
// for a change in the direction of its rotation, and for any change to the joints. The rotation's
// must dominate the joints', or a saturated arm turns its hand to move it sooner.
constexpr double kScalingOrientationWeight = 0.03;
constexpr double kScalingJointWeight = 1e-6;

// The cost of dropping the whole task, relative to a change of the same size in the null space. It
// is low enough that a saturated arm does not swing its elbow to gain speed.
constexpr double kScalingWeight = 3;

Vector6 PerHalf(double position, double orientation) {
  return {position, position, position, orientation, orientation, orientation};
}

// J' W J + `diagonal` I, where `weights` is the diagonal of W.
JointMatrix Metric(const Jacobian& J, const Vector6& weights, double diagonal) {
  JointMatrix metric(J.cols(), J.cols());
  for (Eigen::Index j = 0; j < J.cols(); ++j) {
    const Vector6 weighted = weights.cwiseProduct(J.col(j));
    for (Eigen::Index i = 0; i <= j; ++i) metric(i, j) = metric(j, i) = weighted.dot(J.col(i));
    metric(j, j) += diagonal;
  }
  return metric;
}

}  // namespace

Limits::Limits(LimitSettings settings, const ArmScale& scale, int max_distances)
    : rows_(std::move(settings), scale),
      qp_(static_cast<int>(scale.unit.size()),
          2 * static_cast<int>(scale.unit.size()) + max_distances) {}

// A hand that is held back ends where its remaining Jacobian is singular. So, as in
// TaskPriorityDls, the `drive` beyond the joint damping is damped in proportion to the error.
//
// The weights depend on the errors. That is iteratively reweighted least squares, at one iteration
// a step.
JointVector Limits::SolveFirstStage(const Jacobian& jacobian, const JointVector& drive,
                                    double violation) {
  const double stiffness = rows_.stiffness();
  const Eigen::Vector2d errors = last_errors_.cwiseMax(0).cwiseMin(violation / stiffness);
  const double orientation = kOrientationWeight * (errors[0] + kQuadraticBelow);
  const double damping = kErrorDamping * (errors[0] + orientation * errors[1]);
  const double diagonal = damping + kPostureWeight * orientation;
  JointMatrix metric = Metric(jacobian, PerHalf(1, orientation), diagonal);
  JointVector change = qp_.Solve(metric, -damping * drive,
                                 std::min(kRelativeSoftness / diagonal, kMaxFirstStageSoftness));
  const Vector6 error = Times(jacobian, change) / stiffness;
  errors_ = {error.head<3>().norm(), error.tail<3>().norm()};
  return change;
}

// Two further variables take away shares of the task: of its whole acceleration, which helps
// against a torque limit, and of its drive, which helps against a speed limit. They have no bounds,
// so they are eliminated from the cost.
Limits::Solution Limits::ScaleTask(const DesiredMotion& desired, const Jacobian& jacobian,
                                   const JointVector& x, const JointVector& drive) {
  const Eigen::Index n = x.size();
  JointMatrix metric;
  JointVector whole_gradient = x;
  JointVector drive_gradient = drive;
  Eigen::Matrix2d gram;
  if (const TaskState* hand = desired.hand) {
    const Vector6 weights = PerHalf(1, kScalingOrientationWeight);
    const Vector6 hand_whole =
        Times(jacobian, x) + rows_.scale().Unitless(hand->drift.cwiseProduct(hand->axes));
    const Vector6 hand_drive =
        hand_whole +
        desired.damping * rows_.scale().Unitless(hand->velocity.cwiseProduct(hand->axes));
    const Vector6 weighted_whole = weights.cwiseProduct(hand_whole);
    const Vector6 weighted_drive = weights.cwiseProduct(hand_drive);
    metric = Metric(jacobian, weights, kScalingJointWeight);
    whole_gradient = TransposeTimes(jacobian, weighted_whole);
    drive_gradient = TransposeTimes(jacobian, weighted_drive);
    gram << weighted_whole.dot(hand_whole), weighted_whole.dot(hand_drive),
        weighted_whole.dot(hand_drive), weighted_drive.dot(hand_drive);
  } else {
    metric = (1 + kScalingJointWeight) * JointMatrix::Identity(n, n);
    gram << x.dot(x), x.dot(drive), x.dot(drive), drive.dot(drive);
  }
  const double task_size = gram(0, 0);
  gram.diagonal().array() += kScalingWeight * kScalingJointWeight *
                             std::max({x.squaredNorm(), drive.squaredNorm(), kNegligible});

  // The Schur complement, one variable at a time.
  const double overlap = gram(0, 1) / gram(0, 0);
  drive_gradient -= overlap * whole_gradient;
  const double per_whole = 1 / gram(0, 0);
  const double per_drive = 1 / (gram(1, 1) - overlap * gram(0, 1));
  WithSize(n, [&](auto size) {
    for (Eigen::Index j = 0; j < size; ++j) {
      auto column = metric.col(j);
      Sized(column, size) -= per_whole * whole_gradient[j] * Sized(whole_gradient, size) +
                             per_drive * drive_gradient[j] * Sized(drive_gradient, size);
    }
  });
  const JointVector change =
      qp_.Solve(metric, JointVector::Zero(n), kRelativeSoftness / kScalingJointWeight);

  double saturation = 0;
  if (qp_.HasActiveHardRow()) {
    const double removed = std::abs(whole_gradient.dot(change));
    saturation = std::max(removed < task_size ? removed / task_size : 1, kNegligible);
  }
  return {x + change, saturation};
}

Limits::Solution Limits::Solve(const ArmState& arm, const DesiredMotion& desired,
                               const TorqueBounds& torque) {
  Solution solution{desired.acceleration.cwiseQuotient(rows_.scale().unit)};
  JointVector& x = solution.acceleration;
  const JointVector damping = -desired.damping * arm.v.cwiseQuotient(rows_.scale().unit);
  Jacobian jacobian;
  if (desired.hand != nullptr) {
    jacobian = rows_.scale().Unitless(desired.hand->jacobian, desired.hand->axes);
  }
  if (desired.limits_ranges) {
    const double violation = rows_.WriteFirstStage(arm, desired, torque, x, qp_);
    if (violation > 0 && desired.hand != nullptr) {
      x += SolveFirstStage(jacobian, x - damping, violation);
    } else if (violation > 0) {
      JointMatrix metric = JointMatrix::Identity(x.size(), x.size());
      x += qp_.Solve(metric, JointVector::Zero(x.size()), kJointSoftness);
    }
  } else {
    for (Eigen::Index j = 0; j < x.size(); ++j) {
      if (torque.overload[j] == 0) continue;
      const Interval bounds = torque.OverloadBounds(j, x[j]);
      x[j] = std::clamp(x[j], bounds.lower, bounds.upper);
    }
  }
  if (rows_.WriteTaskScaling(arm, desired, torque, x, qp_) > kNegligible) {
    solution = ScaleTask(desired, jacobian, x, x - damping);
  }
  x = x.cwiseProduct(rows_.scale().unit);
  return solution;
}

}  // namespace mjreach
