#include "mjreach/math/singularity.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

namespace mjreach {
namespace {

// Errors are in arm lengths or radians, and curvatures in arm lengths per rad².

// The largest escape offset, rad.
constexpr double kMaxEscape = 0.05;

// The escape fades in over this much error, curvature and length of its direction, which keeps the
// torque continuous.
constexpr double kEscapeRamp = 0.01;

// Enough rounds for the escape to bend where the hand gains most, and not just along `preference`.
constexpr int kPowerIterations = 24;

// The largest bend that ElbowBias() keeps, rad. It survives an overshoot, and hardly shortens the
// arm.
constexpr double kMaxElbowBend = 0.02;

// The bias fades in over this much curvature, so that it acts on an elbow but not on a wrist.
constexpr double kElbowCurvature = 0.05;

// S y, where y' S y is the hand's second-order motion along `direction` for the joint motion y.
JointVector HessianTimes(const Jacobian& J, const Vector6& direction, const JointVector& y) {
  JointVector result = JointVector::Zero(y.size());
  for (Eigen::Index i = 0; i < y.size(); ++i) {
    const Vector3 lever = J.col(i).head<3>().cross(direction.head<3>()) +
                          0.5 * J.col(i).tail<3>().cross(direction.tail<3>());
    for (Eigen::Index j = 0; j <= i; ++j) {
      const double entry = J.col(j).tail<3>().dot(lever);
      result[i] += entry * y[j];
      if (j < i) result[j] += entry * y[i];
    }
  }
  return result;
}

double Ramp(double value, double width) { return std::clamp(value / width, 0.0, 1.0); }

// The escape for one priority level, within the null space of `exact`.
JointVector EscapeAlong(const TaskPriorityDls& dls, const TaskPriorityDls::Inverse& exact,
                        const Jacobian& J, const Vector6& error, const JointVector& preference) {
  const Vector6 direction = error / error.norm();
  // Power iteration finds the Hessian's leading eigenvector. The shift makes every eigenvalue
  // positive.
  const double shift = 1 + J.topRows<3>().colwise().norm().sum();
  JointVector y = dls.NullPart(exact, preference);
  for (int round = 0; round < kPowerIterations; ++round) {
    y = dls.NullPart(exact, y + HessianTimes(J, direction, y) / shift);
    y /= std::max(y.norm(), kEscapeRamp);
  }
  const double curvature = y.dot(HessianTimes(J, direction, y));
  return kMaxEscape * Ramp(curvature, kEscapeRamp) * Ramp(error.norm(), kEscapeRamp) * y;
}

}  // namespace

JointVector PreferredBend(const JointVector& q, const JointVector& lower,
                          const JointVector& upper) {
  // The size of a fixed, irregular pattern that breaks ties. It outweighs the fifth power below
  // over the middle 60% of a range, but not near a limit.
  constexpr double kTieBreak = 0.1;
  constexpr double kGoldenAngle = 2.4;  // rad; its multiples never fall into a short cycle.
  JointVector bend(q.size());
  for (Eigen::Index j = 0; j < bend.size(); ++j) {
    bend[j] = kTieBreak * std::sin(1 + kGoldenAngle * static_cast<double>(j * j));
    const double range = upper[j] - lower[j];
    if (std::isfinite(range) && range > 0) {
      bend[j] += std::pow((upper[j] + lower[j] - 2 * q[j]) / range, 5);
    }
  }
  return bend;
}

JointVector SingularityEscape(const TaskPriorityDls& dls, const Jacobian& jacobian,
                              const Vector6& error, const JointVector& preference) {
  const Vector6 singular = dls.SingularPart(error);
  JointVector offset = JointVector::Zero(jacobian.cols());
  for (const Eigen::Index first : {0, 3}) {
    Vector6 part = Vector6::Zero();
    part.segment<3>(first) = singular.segment<3>(first);
    if (part.norm() < kNegligible) continue;
    // Position has priority, so its escape may disturb the orientation.
    offset += EscapeAlong(dls, first == 0 ? dls.InvertPosition() : dls.Invert(Vector6::Zero()),
                          jacobian, part, preference);
  }
  return offset;
}

JointVector ElbowBias(const TaskPriorityDls& dls, const Jacobian& jacobian, const Vector6& error,
                      const JointVector& side) {
  const TaskPriorityDls::Inverse damped = dls.Invert(error);
  const double unreachable = 1 - damped.secondary_gain;
  if (unreachable < kNegligible) return JointVector::Zero(side.size());
  Vector6 outward = Vector6::Zero();
  outward.head<3>() = error.head<3>().normalized();

  // Only joints that shorten the arm are biased. One that rolls about the arm would never stop.
  JointVector is_elbow(side.size());
  for (Eigen::Index j = 0; j < side.size(); ++j) {
    const auto column = jacobian.col(j);
    const double curvature = column.tail<3>().cross(column.head<3>()).dot(outward.head<3>());
    is_elbow[j] = Ramp(-curvature, kElbowCurvature);
  }
  const JointVector bend =
      side.cwiseMax(-kMaxElbowBend).cwiseMin(kMaxElbowBend).cwiseProduct(is_elbow);
  const JointVector slope = HessianTimes(jacobian, outward, bend).cwiseProduct(is_elbow);
  const double stretched = Ramp(-slope.dot(bend), kElbowCurvature * bend.squaredNorm() + 1e-12);
  // At this bend the target pulls the joints by slope / c. The bias cancels that pull.
  return dls.NullPart(damped,
                      -unreachable * stretched / TaskPriorityDls::kPositionErrorDamping * slope);
}

}  // namespace mjreach
