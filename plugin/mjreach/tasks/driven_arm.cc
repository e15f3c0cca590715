#include "mjreach/tasks/driven_arm.h"

#include <algorithm>
#include <cmath>

#include "mjreach/arm/motors.h"

#include "mjreach/math/second_order.h"
#include "mjreach/math/solve.h"

namespace mjreach {
namespace {

// The disturbance estimate is at most the torque that gives the arm's whole mass this acceleration
// at full extension, m/s². It stops an arm with no torque limits from winding up without end
// against an applied force that resists it. A value near gravity's would not cancel a load as heavy
// as the arm.
constexpr double kMaxDisturbanceAcceleration = 100;

// A torque within this share of its range from a limit is reported as saturated. The limits shift
// with the disturbance estimate between solves, so at 0 the report would flicker.
constexpr double kSaturationTolerance = 1e-3;

// The limits' QP keeps a torque this share of its limit inside it, which covers its rounding.
constexpr double kTorqueMargin = 1e-6;

// A joint counts as fully overloaded once its load exceeds its limit by this share. The ramp keeps
// an arm that sags until it can just bear itself from chattering.
constexpr double kFullOverload = 0.05;

double Inside(double limit, double direction) {
  return std::isfinite(limit) ? limit + direction * kTorqueMargin * std::abs(limit) : limit;
}

// Unlike Eigen's cwiseMin() and cwiseMax(), this is sure to keep a NaN.
JointVector Clamp(const JointVector& torque, const JointVector& lower, const JointVector& upper) {
  JointVector clamped(torque.size());
  for (Eigen::Index j = 0; j < torque.size(); ++j) {
    clamped[j] = std::min(std::max(torque[j], lower[j]), upper[j]);
  }
  return clamped;
}

}  // namespace

DrivenArm::DrivenArm(const mjModel* m, const Coupling& coupling, State& state)
    : coupling_(coupling),
      state_(state),
      dynamics_(m, coupling),
      undriven_motion_(m, coupling, undriven(), state.undriven_step),
      disturbance_bound_(JointVector::Zero(size())) {
  state.undriven_acceleration.setZero(std::ssize(undriven()));
}

double DrivenArm::Mass(const mjModel* m) const {
  return m->body_subtreemass[m->dof_bodyid[coupling_.Lead(0).dof]];
}

void DrivenArm::SetUpObserver(const mjModel* m, const ArmScale& scale, double rate) {
  observer_rate_ = rate;
  disturbance_bound_ =
      kMaxDisturbanceAcceleration * Mass(m) * scale.arm_length * scale.travel.cwiseInverse();
}

const ArmState& DrivenArm::Read(const mjModel* m, const mjData* d, const Stage& stage) {
  dynamics_.Read(m, d, state_.arm);
  undriven_motion_.Read(m, d, dynamics_, stage.first, state_.arm);
  if (stage.first) {
    state_.start_velocity = state_.arm.v;
    state_.prediction.observer_gain = 0;
    state_.switched_off = CountSwitchedOff(m, coupling_);
    state_.has_failed = false;
  }
  return state_.arm;
}

Command DrivenArm::InverseDynamics(const mjModel* m, const mjData* d, const ArmState& arm,
                                   Limits& limits, const DesiredMotion& desired) {
  const Eigen::Index size = arm.q.size();
  JointVector bias(size);
  Command command{Times(arm.inertia, desired.acceleration), JointVector(size)};
  if (dynamics_.HasResistiveTorque()) command.torque += ResistiveTorque(m, desired.acceleration);
  bool saturated = false;
  WithSize(size, [&](auto n) {
    Sized(bias, n) = Sized(arm.bias, n) - Sized(state_.observer.estimate(), n);
    dynamics_.AddUndrivenTorque(d, state_.undriven_acceleration, bias);
    Sized(command.acceleration, n) = Sized(desired.acceleration, n);
    auto torque = Sized(command.torque, n);
    torque += Sized(bias, n);
    saturated = (torque - Sized(arm.upper_torque, n))
                    .cwiseMax(Sized(arm.lower_torque, n) - torque)
                    .maxCoeff() > 0;
  });
  if (saturated || !limits.rows().Allow(arm, desired))
    command = SolveLimits(m, d, arm, limits, desired, bias);
  return command;
}

// `base` is the bias torque, less the disturbance.
// If gravity alone saturates a joint, that joint is clamped and the others are served as if it
// held.
Command DrivenArm::SolveLimits(const mjModel* m, const mjData* d, const ArmState& arm,
                               Limits& limits, const DesiredMotion& desired, JointVector base) {
  const JointVector gravity = dynamics_.GravityTorque(m, d);
  const JointVector assumed = ResistiveTorque(m, desired.acceleration);
  if (dynamics_.HasResistiveTorque()) base += assumed;
  const Eigen::Index n = base.size();
  TorqueBounds spare{JointVector(n), JointVector(n), JointVector(n)};
  for (Eigen::Index j = 0; j < n; ++j) {
    const double load = WeightToBear(gravity[j], arm.bias[j]);
    double lower = Inside(arm.lower_torque[j], 1);
    double upper = Inside(arm.upper_torque[j], -1);
    const double excess = std::max(load - upper, 0.0) + std::min(load - lower, 0.0);
    spare.overload[j] =
        excess == 0 ? 0 : std::clamp(excess / (kFullOverload * std::abs(load)), -1.0, 1.0);
    // Its torque row recedes to infinity as the overload grows, so that it stops scaling the task.
    if (excess != 0) (excess > 0 ? upper : lower) += excess / (1 - std::abs(spare.overload[j]));
    spare.lower[j] = lower - base[j];
    spare.upper[j] = upper - base[j];
  }
  const auto [acceleration, saturation] = limits.Solve(arm, desired, spare);

  // The friction depends on the acceleration. Its change is made up for as far as the torque limits
  // allow.
  Command command{base + Times(arm.inertia, acceleration), acceleration,
                  spare.overload.any() ? 1 : saturation};
  if (!dynamics_.HasResistiveTorque() && !spare.overload.any()) return command;
  const JointVector change = ResistiveTorque(m, acceleration) - assumed;
  for (Eigen::Index j = 0; j < n; ++j) {
    double& torque = command.torque[j];
    const bool clamp = spare.overload[j] != 0;
    const double lower = clamp ? arm.lower_torque[j] : std::min(arm.lower_torque[j], torque);
    const double upper = clamp ? arm.upper_torque[j] : std::max(arm.upper_torque[j], torque);
    torque = std::min(std::max(torque + change[j], lower), upper);
  }
  return command;
}

JointVector DrivenArm::ModelTorque(const mjData* d, const JointVector& acceleration) const {
  JointVector torque = state().bias + Times(state().inertia, acceleration);
  dynamics_.AddUndrivenTorque(d, state_.undriven_acceleration, torque);
  return torque;
}

JointVector DrivenArm::Acceleration(const mjData* d, const JointVector& torque) const {
  const ArmState& arm = state();
  const auto inside = [](double direction) {
    return [=](double limit) { return Inside(limit, direction); };
  };
  JointVector bias = arm.bias;
  dynamics_.AddUndrivenTorque(d, state_.undriven_acceleration, bias);
  const JointVector clamped = Clamp(torque, arm.lower_torque.unaryExpr(inside(1)) + disturbance(),
                                    arm.upper_torque.unaryExpr(inside(-1)) + disturbance());
  return SolveSymmetric(arm.inertia, clamped - bias);
}

bool DrivenArm::IsOnTorqueLimit(const JointVector& torque) const {
  const ArmState& arm = state();
  const JointVector slack = (arm.upper_torque - torque).cwiseMin(torque - arm.lower_torque);
  return (slack.array() < kSaturationTolerance * (arm.upper_torque - arm.lower_torque).array())
      .any();
}

Command DrivenArm::GravityCompensation(const mjModel* m, const mjData* d) const {
  const JointVector torque = dynamics_.GravityTorque(m, d);
  const bool saturated = (torque.array() < state_.arm.lower_torque.array()).any() ||
                         (torque.array() > state_.arm.upper_torque.array()).any();
  return {torque, JointVector::Zero(torque.size()), saturated ? 1.0 : 0.0};
}

// Joint damping on top of the bias torque, or no torque where even that is not finite.
void DrivenArm::Brake(const mjModel* m, mjData* d) const {
  const ArmState& arm = state_.arm;
  const JointVector torque = arm.bias - 2 * DefaultRate(arm.timestep) * Times(arm.inertia, arm.v);
  WriteTorques(m, d, coupling_, arm,
               torque.unaryExpr([](double value) { return std::isfinite(value) ? value : 0; }));
}

void DrivenArm::ExpectTorque(const JointVector& torque) {
  if (state_.prediction.observer_gain == 0 || !torque.any()) return;
  state_.prediction.acceleration += SolveSymmetric(state_.arm.inertia, torque);
}

void DrivenArm::Write(const mjModel* m, mjData* d, const Command& command, bool add_ctrl) {
  Command& kept = state_.command;
  kept = command;

  if (add_ctrl) AddCtrl(m, d, coupling_, kept.torque);
  // A sum is finite only if all of its terms are.
  const bool finite = std::isfinite(kept.torque.sum());
  state_.has_failed = state_.has_failed || !finite;
  if (finite) {
    WriteTorques(m, d, coupling_, state_.arm, kept.torque);
  } else {
    Brake(m, d);
  }
}

JointVector DrivenArm::WrittenTorque() const {
  return Clamp(state_.command.torque, state_.arm.lower_torque, state_.arm.upper_torque);
}

JointVector DrivenArm::MeasuredAcceleration(const mjData* d) const {
  return (coupling_.Rates(d->qvel) - state_.start_velocity) / state_.arm.timestep;
}

void DrivenArm::Observe(const mjModel* m, const mjData* d, const Interaction& interaction) {
  const ArmState& arm = state_.arm;
  if (!interaction.load.any()) state_.observer.DropLoad();
  // While other actuators drive the arm, no law predicts it. Its load is then read directly, so
  // that it does not sag when it is handed back.
  if (state_.switched_off > 0) {
    JointVector load = CartesianAppliedTorque(coupling_.joints(), d);
    coupling_.map().Project(load);
    load += interaction.load;
    state_.observer.Update(arm, load - state_.observer.estimate(), interaction.load,
                           observer_rate_ * arm.timestep, disturbance_bound_);
    return;
  }
  const Prediction& predicted = state_.prediction;
  if (predicted.observer_gain == 0 || (predicted.models_contact && interaction.IsBlocked())) return;
  const JointVector acceleration = MeasuredAcceleration(d);
  JointVector residual =
      Times(arm.inertia, acceleration - predicted.acceleration) - interaction.blocking;
  dynamics_.AddUndrivenTorque(
      d, undriven_motion_.Measure(m, d, acceleration) - predicted.undriven_acceleration, residual);
  state_.observer.Update(arm, residual, interaction.load, predicted.observer_gain,
                         disturbance_bound_);
}

void DrivenArm::Advance(const mjModel* m, mjData* d) {
  KeepAwake(m, d, coupling_.joints());
  if (undriven().empty()) return;
  undriven_motion_.Filter(undriven_motion_.Measure(m, d, MeasuredAcceleration(d)),
                          state_.undriven_acceleration);
}

}  // namespace mjreach
