#include "mjreach/ocp/reach.h"

#include <algorithm>
#include <cmath>

#include "mjreach/math/singularity.h"

namespace mjreach {
namespace {

// Reserves the torques that cancel the disturbance and friction.
void SetTorqueLimits(const ArmModel& model, const ReachStart& now, ReachConstraints& limits) {
  // Friction gets at most this share of the torque range at each end. At 0.5 the plan would have
  // none.
  constexpr double kMaxFrictionShare = 0.25;
  JointVector lower = now.arm.lower_torque + now.disturbance;
  JointVector upper = now.arm.upper_torque + now.disturbance;
  for (int j = 0; j < model.layout().driven; ++j) {
    const double friction =
        model.tree().coordinates()[model.coordinates().driven()[j]].friction_loss;
    const double room = std::min(friction, kMaxFrictionShare * (upper[j] - lower[j]));
    lower[j] += room;
    upper[j] -= room;
  }
  limits.SetTorqueLimits(model, lower, upper);
}

// A base that moves but is not planned looks like a target that moves the other way. It is expected
// to keep its velocity.
void SetTargetMotion(const ArmScale& scale, const ReachStart& now, const Horizon& horizon,
                     const TaskPriorityDls& dls, Reach& reach) {
  const TaskState& task = now.task;
  Vector6 drift = Vector6::Zero();
  if (reach.base_moves) {
    drift = (Times(task.jacobian, now.arm.v) - task.velocity).cwiseProduct(task.axes);
    const Vector6 twist = scale.Unitless(drift);
    reach.base_velocity =
        TransposeTimes(dls.Invert(twist).transpose, twist).cwiseProduct(scale.unit);
  }
  reach.cost.velocity.reference.colwise() = reach.base_velocity;
  reach.path.Predict(drift, now.target_motion, horizon.applied, horizon.lead, reach.cost.timestep,
                     reach.steps);
}

// The running weights, if there are any, draw the hand to the straight way between the waypoints.
// Like the base, the waypoints are taken to stand still.
void SetWaypoints(const Tree& tree, const ReachStart& now, Reach& reach) {
  ReachCost& cost = reach.cost;
  cost.hand.target_link = -1;
  cost.hand.target = tree.InLink(-1, now.hand);
  cost.waypoints.clear();
  reach.path.Predict(Vector6::Zero(), {}, 0, 0, cost.timestep, 0);
  TimedPose from{0, now.hand, {}};
  int k = 0;
  for (TimedPose to : reach.waypoints) {
    const int index = KnotAtOrAfter(to.time, cost.timestep);
    cost.waypoints.push_back(
        {{cost.hand.hand_link, -1, cost.hand.hand, tree.InLink(-1, to.pose), to.axes},
         index,
         index * cost.timestep - to.time});
    if (to.axes.tail<3>().isZero()) to.pose.orientation = from.pose.orientation;
    for (; k <= (cost.waypoints.size() == reach.waypoints.size() ? reach.steps : index); ++k) {
      const double share = std::min((k * cost.timestep - from.time) / (to.time - from.time), 1.0);
      reach.path.Append(
          {from.pose.position + share * (to.pose.position - from.pose.position) - now.hand.position,
           from.pose.orientation.slerp(share, to.pose.orientation) *
               now.hand.orientation.conjugate()});
    }
    from = to;
  }
}

// A posture that pulled a joint against its limit would push the hand off its target instead. So
// it only goes as far as the ranges allow.
double ShareInRange(const ArmState& arm, const JointVector& motion) {
  constexpr double kRangeMargin = 1e-3;  // rad or m. It must exceed the plan's own margin.
  double share = 1;
  for (Eigen::Index j = 0; j < motion.size(); ++j) {
    const double room = motion[j] > 0 ? arm.upper_q[j] - arm.q[j] : arm.q[j] - arm.lower_q[j];
    if (std::abs(motion[j]) > kRangeMargin)
      share = std::min(share, (room - kRangeMargin) / std::abs(motion[j]));
  }
  return std::max(share, 0.0);
}

void SetPosture(const ArmScale& scale, const ReachStart& now, const TaskPriorityDls& dls,
                ReachCost& cost) {
  const TaskPriorityDls::Inverse exact = dls.Invert(Vector6::Zero());
  const JointVector error = PostureError(scale, now.arm, now.posture);
  const JointVector motion =
      dls.NullPart(exact, error.cwiseQuotient(scale.unit)).cwiseProduct(scale.unit);
  cost.posture.reference = now.arm.q + ShareInRange(now.arm, motion) * error;
  const double weight =
      cost.weights.posture * dls.Invert(scale.Unitless(now.task.error)).secondary_gain;
  const Eigen::Index n = now.arm.q.size();
  cost.posture_weight.resize(n, n);
  for (Eigen::Index j = 0; j < n; ++j) {
    const JointVector column = dls.NullPart(exact, JointVector::Unit(n, j) / scale.unit[j]);
    cost.posture_weight.col(j) = weight * column.cwiseQuotient(scale.unit);
  }
}

// Unlike the posture, this covers the passive joints too.
JointVector Escape(const Knot& knot, ArmScale scale, const Vector6& error, const Reach& reach) {
  const ReachCost& cost = reach.cost;
  const ReachConstraints& limits = reach.constraints;
  scale.unit = limits.unit;
  const Jacobian J = cost.hand.RelativeJacobian(knot);
  TaskPriorityDls dls;
  dls.Factor(scale.Unitless(J, cost.hand.axes), cost.hand.axes);
  return SingularityEscape(
      dls, scale.Unitless(J, Vector6::Ones()), scale.Unitless(error),
      PreferredBend(reach.start.head(limits.unit.size()), limits.lower, limits.upper));
}

}  // namespace

int KnotAtOrAfter(double time, double timestep) {
  constexpr double kRounding = 1e-9;  // In steps, so that a time that is on a knot counts as on it.
  return std::max(static_cast<int>(std::ceil(time / timestep - kRounding)), 1);
}

Reach::Reach(const mjModel* m, const ArmModel& model, const Hand& hand, TreeObstacles* obstacles,
             const PlannerSettings& settings)
    : base_moves(hand.HasMovingBase() && model.IsFullyActuated()),
      steps(settings.steps),
      start(model.state()),
      waypoints(settings.waypoints),
      path(steps),
      constraints(model, settings.max_speed, obstacles),
      base_velocity(JointVector::Zero(model.layout().dofs)) {
  cost.timestep = settings.timestep;
  cost.hand.path = &path;
  cost.hand.hand_link = model.tree().LinkOf(m, hand.site().Body(m));
  cost.hand.target_link = model.tree().LinkOf(m, hand.target().Body(m));
  cost.effort.reference.resize(model.layout().driven, steps);
  cost.velocity.reference.resize(model.layout().dofs, steps + 1);
}

void Reach::SetUp(ArmModel& model, const ArmScale& scale, const UserWeights& user,
                  const ReachStart& now, const Horizon& horizon) {
  const PlanLayout& layout = model.layout();
  steps = horizon.steps;
  start = model.state();
  start.head(layout.dofs) += horizon.lead * model.state().segment(layout.velocity, layout.dofs);

  cost.weights = ChooseWeights(user, horizon.objective, model, scale, now.task.error,
                               horizon.orientation_share);
  cost.damped = horizon.objective == Objective::kTrack;
  cost.hand.axes = now.task.axes;
  cost.hand.hand = model.tree().InLink(cost.hand.hand_link, now.hand);
  cost.hand.target = model.tree().InLink(cost.hand.target_link, now.target);
  constraints.SetUp(model, scale, start, cost.weights.penalty,
                    horizon.applied > 0 ? scale.Unitless(now.task.error).norm() : 0);
  SetTorqueLimits(model, now, constraints);

  TaskPriorityDls dls;
  dls.Factor(scale.Unitless(now.task.jacobian, now.task.axes), now.task.axes);
  SetTargetMotion(scale, now, horizon, dls, *this);
  if (!waypoints.empty()) SetWaypoints(model.tree(), now, *this);
  if (cost.weights.posture > 0) SetPosture(scale, now, dls, cost);
  escape = Escape(At(model, 0, model.state().data(), nullptr), scale, now.task.error, *this);
}

}  // namespace mjreach
