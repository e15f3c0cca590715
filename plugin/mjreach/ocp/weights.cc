// The defaults follow Bryson's rule: a term costs 1 per second when its quantity has its typical
// size. Sizes for a slide are those for a hinge, times the arm length.

#include "mjreach/ocp/weights.h"

#include <algorithm>
#include <cmath>

namespace mjreach {
namespace {

// The joints' typical speed, rad/s.
constexpr double kTypicalSpeed = 2.5;

// The joints' typical acceleration, rad/s².
constexpr double kTypicalAcceleration = 60;

// The typical torque is at least this many times what gravity, springs and dampers take. Otherwise
// saving effort would outweigh the target, and a small or heavily damped arm would creep.
constexpr double kPassiveTorqueMargin = 6;

// The hand's typical error once it is close, in arm lengths. It sets the stiffness of the hold,
// which the plan's step limits.
constexpr double kNearError = 0.05;

// Beyond this error, in arm lengths, the position weight falls more slowly than the error's square
// grows. Without that, the arm would hardly stretch towards a target that is out of reach.
constexpr double kFarError = 0.4;

// The position error, in arm lengths, that costs as much as an orientation error of 1 rad.
constexpr double kArmLengthsPerRadian = 0.25;

// The rate at which the posture recovers, 1/s. Near the hand's own rate it disturbs the hand.
constexpr double kPostureRate = 5;

// A `w_effort` of 0 is taken as this share of the default, since a plan with free effort may have
// no single optimum.
constexpr double kMinEffortShare = 1e-3;

// A receding plan's final cost stands for this many more seconds of running cost, so that an
// underactuated arm ends its plan balanced.
constexpr double kTailSeconds = 10;

// The final weights of a plan that must arrive, for an error of one arm length and a speed of 1
// rad/s.
constexpr double kArrivalWeight = 1e5;
constexpr double kArrivalVelocityWeight = 1e3;

// The factor by which the first penalty outweighs the running cost.
constexpr double kRunningPenaltyRatio = 100;

double Square(double x) { return x * x; }

// The square of a joint's typical travel, which converts a hinge's weight into a slide's.
double TravelSquared(const TreeCoordinate& coordinate, const ArmScale& scale) {
  return coordinate.slide ? Square(scale.arm_length) : 1;
}

void SetEffortWeights(const UserWeights& user, const ArmModel& model, const ArmScale& scale,
                      Weights& w) {
  const Tree& tree = model.tree();
  const double gravity = ToVector3(tree.gravity()).norm();
  const double acceleration =
      std::max(kTypicalAcceleration, kPassiveTorqueMargin * gravity / scale.arm_length);
  w.effort.resize(scale.travel.size());
  for (Eigen::Index j = 0; j < w.effort.size(); ++j) {
    const int i = model.coordinates().driven()[j];
    const TreeCoordinate& joint = tree.coordinates()[i];
    const double passive = kTypicalSpeed * joint.damping[0] + std::abs(joint.stiffness);
    const double torque = acceleration * tree.TypicalInertia(i) + kPassiveTorqueMargin * passive;
    const double usual = 1 / Square(torque * scale.travel[j]);
    w.effort[j] = user.effort == 0.0 ? kMinEffortShare * usual : user.effort.value_or(usual);
  }
}

void SetVelocityWeights(const UserWeights& user, Objective objective, const ArmModel& model,
                        const ArmScale& scale, Weights& w) {
  const int n = model.layout().dofs;
  w.running.velocity.setZero(n);
  w.final.velocity.setZero(n);
  for (int i = 0; i < n; ++i) {
    if (model.coordinates().MayDrift(i)) continue;
    const double travel = TravelSquared(model.tree().coordinates()[i], scale);
    const double running = 1 / (Square(kTypicalSpeed) * travel);
    w.running.velocity[i] = user.velocity.value_or(running);
    w.final.velocity[i] = user.final_velocity.value_or(
        objective == Objective::kTrack ? running : kArrivalVelocityWeight / travel);
  }
}

// What pushes against a constraint is the target, and the cost of stopping in time.
double FirstPenalty(const ArmModel& model, const ArmScale& scale, const Weights& w) {
  const Tree& tree = model.tree();
  const double area = Square(scale.arm_length);
  double stopping = 0;
  for (Eigen::Index j = 0; j < w.effort.size(); ++j) {
    const int i = model.coordinates().driven()[j];
    const double effort = w.effort[j] * Square(kTypicalAcceleration * tree.TypicalInertia(i));
    stopping += TravelSquared(tree.coordinates()[i], scale) *
                (Square(kTypicalSpeed) * w.running.velocity[i] + effort) /
                static_cast<double>(w.effort.size());
  }
  const double final = area * w.final.position + w.final.orientation;
  const double running =
      kRunningPenaltyRatio * (area * w.running.position + w.running.orientation + 2 * stopping);
  return final + running;
}

}  // namespace

Weights ChooseWeights(const UserWeights& user, Objective objective, const ArmModel& model,
                      const ArmScale& scale, const Vector6& error, double orientation_share) {
  // The typical error is the present one. So the joints approach the target at about kTypicalSpeed
  // however far it is, and the hold stiffens as the hand comes close.
  const double area = Square(scale.arm_length);
  const double squared_error =
      error.head<3>().squaredNorm() / area +
      orientation_share * Square(kArmLengthsPerRadian * error.tail<3>().norm());
  const double tracking =
      1 / (std::min(squared_error, kFarError * std::sqrt(squared_error)) + Square(kNearError));
  const double orientation_ratio = orientation_share * Square(kArmLengthsPerRadian) * area;

  Weights w;
  const bool tracks = objective != Objective::kArrive;
  w.running.position = user.position.value_or(tracks ? tracking / area : 0);
  w.running.orientation = user.orientation.value_or(orientation_ratio * w.running.position);
  w.final.position = user.final_position.value_or(
      (objective == Objective::kTrack ? kTailSeconds * tracking : kArrivalWeight) / area);
  w.final.orientation = user.final_orientation.value_or(orientation_ratio * w.final.position);
  const double posture = Square(kPostureRate / kTypicalSpeed) * Square(kNearError) * tracking;
  w.posture = user.posture.value_or(tracks && !user.Any() ? posture : 0);
  SetVelocityWeights(user, objective, model, scale, w);
  SetEffortWeights(user, model, scale, w);
  w.penalty = FirstPenalty(model, scale, w);
  return w;
}

}  // namespace mjreach
