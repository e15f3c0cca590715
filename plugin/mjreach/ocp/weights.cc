// The defaults follow Bryson's rule: a term costs 1 per second when its quantity has its typical
// size. Sizes for a slide are those for a hinge, times the arm's reach.

#include "mjreach/ocp/weights.h"

#include <algorithm>
#include <cmath>

namespace mjreach {
namespace {

// The joints' typical speed, rad/s. Much more exceeds what real arms can do, and much less makes a
// move across the workspace take many horizons.
constexpr double kTypicalSpeed = 2.5;

// Their typical acceleration, rad/s². Much more saturates the motors at every start. With much
// less, the hand is slow to start and to stop.
constexpr double kTypicalAcceleration = 60;

// The typical torque is at least this many times what gravity, springs and dampers take. With less,
// saving effort outweighs the target, and a small or heavily damped arm creeps.
constexpr double kPassiveTorqueMargin = 6;

// The hand's typical error once it is close, in reaches. It sets the stiffness of the hold: a much
// smaller one is too stiff for the plan's step, and a much larger one settles slowly.
constexpr double kNearError = 0.05;

// Beyond this error, in reaches, the position weight falls more slowly than the error's square
// grows. Without that, the arm would hardly stretch towards a target that is out of reach.
constexpr double kFarError = 0.4;

// The position error, in reaches, that costs as much as an orientation error of 1 rad. With much
// more, the orientation pulls the hand off its path. With much less, it lags behind.
constexpr double kReachesPerRadian = 0.25;

// The rate at which the posture recovers, 1/s. Near the hand's own rate it disturbs the hand.
constexpr double kPostureRate = 5;

// A `w_effort` of 0 is taken as this share of the default, since a plan with free effort may have
// no single optimum. A much smaller share makes the backward pass ill-conditioned.
constexpr double kMinEffortShare = 1e-3;

// A receding plan's final cost stands for this many more seconds of running cost. With much less,
// an underactuated arm does not end its plan balanced.
constexpr double kTailSeconds = 10;

// The final weights of a plan that must arrive, for an error of one reach and a speed of 1 rad/s.
// With much smaller ones it ends millimetres short. Much larger ones slow convergence.
constexpr double kArrivalWeight = 1e5;
constexpr double kArrivalVelocityWeight = 1e3;

// By how much the penalty on a joint limit outweighs whatever pushes against it, during the plan
// and at its end. With much less the limit gives way, and much more slows convergence.
constexpr double kRunningPenaltyRatio = 100;
constexpr double kFinalPenaltyRatio = 20;

// The running penalty on an obstacle is this many times that on a joint limit, because the
// clearance is a smaller share of the motion. With 1, a fast arm uses up the clearance.
constexpr double kObstaclePenaltyFactor = 10;

double Square(double x) { return x * x; }

// The square of a joint's typical travel, which converts a hinge's weight into a slide's.
double TravelSquared(const TreeCoordinate& coordinate, const ArmScale& scale) {
  return coordinate.slide ? Square(scale.reach) : 1;
}

void SetEffortWeights(const UserWeights& user, const ArmModel& model, const ArmScale& scale,
                      Weights& w) {
  const Tree& tree = model.tree();
  const double gravity = ToVector3(tree.gravity()).norm();
  const double acceleration =
      std::max(kTypicalAcceleration, kPassiveTorqueMargin * gravity / scale.reach);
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

// Makes a joint that is slower than the others more expensive to move, for as long as the plan
// would otherwise exceed its top speed. `pace` is the share of kTypicalSpeed at which the joints
// move.
void PenalizeSlowJoints(const UserWeights& user, const ArmModel& model, const ArmScale& scale,
                        double pace, Weights& w) {
  if (user.max_speed.size() == 0 || user.velocity) return;
  const JointVector speeds = user.max_speed.cwiseQuotient(scale.travel).cwiseMin(kTypicalSpeed);
  for (Eigen::Index j = 0; j < speeds.size(); ++j) {
    w.running.velocity[model.coordinates().driven()[j]] *=
        std::max(1.0, Square(pace * speeds.maxCoeff() / speeds[j]));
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

// A penalty must outweigh whatever pushes against it: the target, and the cost of stopping in time.
void SetPenaltyWeights(const UserWeights& user, const ArmModel& model, const ArmScale& scale,
                       Weights& w) {
  const Tree& tree = model.tree();
  const double area = Square(scale.reach);
  double stopping = 0;
  for (Eigen::Index j = 0; j < w.effort.size(); ++j) {
    const int i = model.coordinates().driven()[j];
    const double effort = w.effort[j] * Square(kTypicalAcceleration * tree.TypicalInertia(i));
    stopping += TravelSquared(tree.coordinates()[i], scale) *
                (Square(kTypicalSpeed) * w.running.velocity[i] + effort) /
                static_cast<double>(w.effort.size());
  }
  const double final = kFinalPenaltyRatio * (area * w.final.position + w.final.orientation);
  const double running =
      kRunningPenaltyRatio * (area * w.running.position + w.running.orientation + 2 * stopping);
  w.running.obstacles = user.obstacles.value_or(kObstaclePenaltyFactor * running / area);
  w.final.obstacles = user.obstacles.value_or(final / area);
  w.running.limits.resize(tree.size());
  w.final.limits.resize(tree.size());
  for (int i = 0; i < tree.size(); ++i) {
    w.running.limits[i] =
        user.limits.value_or(running / TravelSquared(tree.coordinates()[i], scale));
    w.final.limits[i] = user.limits.value_or(final / TravelSquared(tree.coordinates()[i], scale));
  }
}

}  // namespace

Weights ChooseWeights(const UserWeights& user, Objective objective, const ArmModel& model,
                      const ArmScale& scale, const Vector6& error, double orientation_share) {
  // The typical error is the present one. So the joints approach the target at about kTypicalSpeed
  // however far it is, and the hold stiffens as the hand comes close.
  const double area = Square(scale.reach);
  const double squared_error =
      error.head<3>().squaredNorm() / area +
      orientation_share * Square(kReachesPerRadian * error.tail<3>().norm());
  const double tracking =
      1 / (std::min(squared_error, kFarError * std::sqrt(squared_error)) + Square(kNearError));
  const double orientation_ratio = orientation_share * Square(kReachesPerRadian) * area;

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
  SetPenaltyWeights(user, model, scale, w);
  const double pace = std::sqrt(squared_error / (squared_error + Square(kNearError)));
  PenalizeSlowJoints(user, model, scale, tracks ? pace : 1, w);
  return w;
}

}  // namespace mjreach
