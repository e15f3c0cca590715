#include "mjreach/ocp/reach.h"

#include <algorithm>

#include "mjreach/math/singularity.h"

namespace mjreach {
namespace {

void SetJointLimits(const ArmModel& model, const ArmScale& scale, const Eigen::VectorXd& start,
                    const Vector6& error, JointLimitResidual& limits) {
  const int n = model.layout().dofs;
  limits.start = start.head(n);
  limits.unit.resize(n);
  for (int i = 0; i < n; ++i)
    limits.unit[i] = model.tree().coordinates()[i].slide ? scale.length : 1;
  limits.SetBounds(model.tree(), scale.Unitless(error));
}

// Leaves room for the torques that cancel the disturbance and friction.
void SetTorqueLimits(const ArmModel& model, const ReachStart& now, Reach& reach) {
  // Friction gets at most this share of the range at each end. At 0.5 the plan would have none.
  constexpr double kMaxFrictionShare = 0.25;
  reach.lower_torque = now.arm.lower_torque + now.disturbance;
  reach.upper_torque = now.arm.upper_torque + now.disturbance;
  for (int j = 0; j < model.layout().driven; ++j) {
    const double friction =
        model.tree().coordinates()[model.coordinates().driven()[j]].friction_loss;
    const double room =
        std::min(friction, kMaxFrictionShare * (reach.upper_torque[j] - reach.lower_torque[j]));
    reach.lower_torque[j] += room;
    reach.upper_torque[j] -= room;
  }
}

// A base that moves but is not planned looks like a target that moves the other way. It is expected
// to keep its velocity.
void SetBaseMotion(const ArmScale& scale, const ReachStart& now, const TaskPriorityDls& dls,
                   ReachCost& cost) {
  const TaskState& task = now.task;
  cost.hand.target_velocity =
      (Times(task.jacobian, now.arm.v) - task.velocity).cwiseProduct(task.axes);
  const Vector6 twist = scale.Unitless(cost.hand.target_velocity);
  cost.velocity.reference =
      TransposeTimes(dls.Invert(twist).transpose, twist).cwiseProduct(scale.unit);
}

void SetPosture(const ArmScale& scale, const ReachStart& now, const TaskPriorityDls& dls,
                ReachCost& cost) {
  cost.posture.reference = now.arm.q + PostureError(scale, now.arm, now.posture);
  const TaskPriorityDls::Inverse exact = dls.Invert(Vector6::Zero());
  const double weight =
      cost.weights.posture * dls.Invert(scale.Unitless(now.task.error)).secondary_gain;
  const Eigen::Index n = now.arm.q.size();
  cost.posture_weight.resize(n, n);
  for (Eigen::Index j = 0; j < n; ++j) {
    const JointVector column = dls.NullPart(exact, JointVector::Unit(n, j) / scale.unit[j]);
    cost.posture_weight.col(j) = weight * column.cwiseQuotient(scale.unit);
  }
}

// Unlike the two above, this covers the passive joints too.
JointVector Escape(const Knot& knot, ArmScale scale, const Vector6& error, const ReachCost& cost) {
  const JointLimitResidual& limits = cost.limits;
  scale.unit = limits.unit;
  const Jacobian J = cost.hand.RelativeJacobian(knot);
  TaskPriorityDls dls;
  dls.Factor(scale.Unitless(J, cost.hand.axes), cost.hand.axes);
  return SingularityEscape(dls, scale.Unitless(J, Vector6::Ones()), scale.Unitless(error),
                           PreferredBend(limits.start, limits.lower, limits.upper));
}

}  // namespace

Reach::Reach(const mjModel* m, const ArmModel& model, const Hand& hand, TreeObstacles* obstacles,
             double timestep, int max_steps)
    : base_moves(hand.HasMovingBase() && model.IsFullyActuated()),
      steps(max_steps),
      start(model.state()) {
  cost.timestep = timestep;
  cost.hand.hand_link = model.tree().LinkOf(m, hand.site().Body(m));
  cost.hand.target_link = model.tree().LinkOf(m, hand.target().Body(m));
  cost.effort.reference.resize(model.layout().driven, max_steps);
  cost.velocity.reference.setZero(model.layout().dofs);
  cost.clearance.obstacles = obstacles;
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
  SetJointLimits(model, scale, start, now.task.error, cost.limits);
  SetTorqueLimits(model, now, *this);

  TaskPriorityDls dls;
  dls.Factor(scale.Unitless(now.task.jacobian, now.task.axes), now.task.axes);
  if (base_moves) SetBaseMotion(scale, now, dls, cost);
  if (cost.weights.posture > 0) SetPosture(scale, now, dls, cost);
  escape = Escape(At(model, 0, model.state().data(), nullptr), scale, now.task.error, cost);
}

}  // namespace mjreach
