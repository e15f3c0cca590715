#include "mjreach/planning/retreat.h"

#include "mjreach/math/solve.h"

namespace mjreach {
namespace {

// Enough pushes to get a hand out of a corner.
constexpr int kMaxPushes = 16;

// The longest push, rad, within which the distance's gradient is trusted.
constexpr double kLongestPush = 0.2;

// A push aims at this multiple of the distance. At 1 the pushes may close in on it and never get
// there.
constexpr double kOvershoot = 1.2;

// The weight of the joints' motion, relative to the hand's.
constexpr double kRetreatJointWeight = 0.01;

}  // namespace

std::optional<JointVector> Retreat(KinematicArm& arm, ArmGeometry& geometry, JointVector q,
                                   const ArmGeometry::Required& required) {
  const ArmScale& scale = arm.scale();
  for (int push = 0; push <= kMaxPushes; ++push) {
    const std::optional<ArmGeometry::Near> tightest = geometry.Tightest(q, required);
    if (!tightest) return arm.IsInRange(q) ? std::optional(q) : std::nullopt;
    const auto& [pair, closest] = *tightest;
    const Jacobian relative = arm.PointJacobian(geometry.model().LinkOf(pair.geom), closest.point) -
                              arm.PointJacobian(geometry.model().LinkOf(pair.other), closest.point);
    const JointVector gradient =
        TransposeTimes(relative, Stack(closest.normal, Vector3::Zero())).cwiseProduct(scale.unit);
    const Jacobian hand = scale.Unitless(
        arm.PointJacobian(arm.hand_link(), arm.HandInWorld().position), Vector6::Ones());
    JointMatrix metric(arm.size(), arm.size());
    for (int i = 0; i < arm.size(); ++i) metric.col(i) = TransposeTimes(hand, hand.col(i));
    metric.diagonal().array() += kRetreatJointWeight;
    JointVector step = SolveSymmetric(metric, gradient);
    if (!(step.dot(gradient) > kNegligible * scale.arm_length * scale.arm_length)) return {};
    step *=
        (kOvershoot * required.Of(geometry.model(), pair) - closest.distance) / step.dot(gradient);
    q = arm.Clamp(q + LimitFactor(step.norm(), kLongestPush) * step.cwiseProduct(scale.unit));
  }
  return {};
}

}  // namespace mjreach
