#include "mjreach/controllers/driven_arm.h"

#include <algorithm>
#include <cmath>

#include "mjreach/arm/motors.h"
#include "mjreach/config/driven_joints.h"
#include "mjreach/math/second_order.h"
#include "mjreach/math/solve.h"

namespace mjreach {
namespace {

// The disturbance estimate is at most the torque that gives the arm's whole mass this acceleration
// at full reach, m/s². It stops an arm with no torque limits from winding up without end against
// an applied force that resists it. A value near gravity's would not cancel a load as heavy as the
// arm.
constexpr double kMaxDisturbanceAcceleration = 100;

// A torque within this share of its range from a limit is reported as saturated. The limits shift
// with the disturbance estimate between solves, so at 0 the report would flicker.
constexpr double kSaturationTolerance = 1e-3;

// The limits' QP keeps a torque this share of its limit inside it, which covers its rounding. Much
// more would waste torque.
constexpr double kTorqueMargin = 1e-6;

// A joint is given up once this share of its load is too much for it. With a much smaller share, an
// arm that sags until it can just bear itself chatters. With a much larger one, the joint keeps the
// others from moving.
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

ArmSize MaxArmSize(const Config& config) {
  const mjModel* m = config.model();
  const auto actuators =
      std::count(m->actuator_plugin, m->actuator_plugin + m->nactuator, config.instance());
  return {std::clamp(static_cast<int>(actuators), 1, kMaxJoints), MaxUndrivenDofs(m)};
}

DrivenArm::DrivenArm(const Config& config)
    : coupling_(FindDrivenJoints(config)),
      dynamics_(config.model(), coupling_),
      undriven_motion_(config.model(), coupling_, undriven()),
      disturbance_bound_(JointVector::Zero(size())),
      memory_({size(), static_cast<int>(undriven().size())}) {}

double DrivenArm::Mass(const mjModel* m) const {
  return m->body_subtreemass[m->dof_bodyid[coupling_.Lead(0).dof]];
}

void DrivenArm::SetUpObserver(const mjModel* m, const ArmScale& scale, double rate) {
  observer_rate_ = rate;
  disturbance_bound_ =
      kMaxDisturbanceAcceleration * Mass(m) * scale.reach * scale.travel.cwiseInverse();
}

const ArmState& DrivenArm::Read(const mjModel* m, const mjData* d, const Stage& stage) {
  dynamics_.Read(m, d, step_.state);
  undriven_motion_.Read(m, d, dynamics_, stage.first, step_.state);
  if (stage.first) {
    step_.start_velocity = step_.state.v;
    step_.prediction.observer_gain = 0;
    step_.switched_off = CountSwitchedOff(m, coupling_);
    step_.non_finite = false;
  }
  return step_.state;
}

Command DrivenArm::InverseDynamics(const mjModel* m, const mjData* d, Limits& limits,
                                   const DesiredMotion& desired) {
  const ArmState& arm = step_.state;
  const Eigen::Index size = arm.q.size();
  JointVector bias(size);
  Command command{Times(arm.inertia, desired.acceleration), JointVector(size)};
  if (dynamics_.HasResistiveTorque()) command.torque += ResistiveTorque(m, desired.acceleration);
  bool saturated = false;
  WithSize(size, [&](auto n) {
    Sized(bias, n) = Sized(arm.bias, n) - Sized(memory_.observer.estimate(), n);
    dynamics_.AddUndrivenTorque(d, memory_.undriven_acceleration, bias);
    Sized(command.acceleration, n) = Sized(desired.acceleration, n);
    auto torque = Sized(command.torque, n);
    torque += Sized(bias, n);
    saturated = (torque - Sized(arm.upper_torque, n))
                    .cwiseMax(Sized(arm.lower_torque, n) - torque)
                    .maxCoeff() > 0;
  });
  if (saturated || !limits.rows().Allow(arm, desired))
    command = SolveLimits(m, d, limits, desired, bias);
  return command;
}

// `base` is the bias torque, less the disturbance.
// If gravity alone saturates a joint, that joint is clamped and the others are served as if it
// held.
Command DrivenArm::SolveLimits(const mjModel* m, const mjData* d, Limits& limits,
                               const DesiredMotion& desired, JointVector base) {
  const ArmState& arm = step_.state;
  const JointVector gravity = dynamics_.GravityTorque(m, d);
  const JointVector assumed = ResistiveTorque(m, desired.acceleration);
  if (dynamics_.HasResistiveTorque()) base += assumed;
  const Eigen::Index n = base.size();
  TorqueRoom room{JointVector(n), JointVector(n), JointVector(n)};
  for (Eigen::Index j = 0; j < n; ++j) {
    const double load = WeightToBear(gravity[j], arm.bias[j]);
    double lower = Inside(arm.lower_torque[j], 1);
    double upper = Inside(arm.upper_torque[j], -1);
    const double excess = std::max(load - upper, 0.0) + std::min(load - lower, 0.0);
    room.overload[j] =
        excess == 0 ? 0 : std::clamp(excess / (kFullOverload * std::abs(load)), -1.0, 1.0);
    // Its torque row recedes to infinity as the overload grows, so that it stops scaling the task.
    if (excess != 0) (excess > 0 ? upper : lower) += excess / (1 - std::abs(room.overload[j]));
    room.lower[j] = lower - base[j];
    room.upper[j] = upper - base[j];
  }
  const auto [acceleration, saturation] = limits.Solve(arm, desired, room);

  // The friction depends on the acceleration. Its change is made up for as far as there is room.
  Command command{base + Times(arm.inertia, acceleration), acceleration,
                  room.overload.any() ? 1 : saturation};
  if (!dynamics_.HasResistiveTorque() && !room.overload.any()) return command;
  const JointVector change = ResistiveTorque(m, acceleration) - assumed;
  for (Eigen::Index j = 0; j < n; ++j) {
    double& torque = command.torque[j];
    const bool clamp = room.overload[j] != 0;
    const double lower = clamp ? arm.lower_torque[j] : std::min(arm.lower_torque[j], torque);
    const double upper = clamp ? arm.upper_torque[j] : std::max(arm.upper_torque[j], torque);
    torque = std::min(std::max(torque + change[j], lower), upper);
  }
  return command;
}

JointVector DrivenArm::Acceleration(const mjData* d, const JointVector& torque) const {
  JointVector bias = step_.state.bias;
  dynamics_.AddUndrivenTorque(d, memory_.undriven_acceleration, bias);
  return SolveSymmetric(step_.state.inertia, torque - bias);
}

Command DrivenArm::GravityCompensation(const mjModel* m, const mjData* d) const {
  const JointVector torque = dynamics_.GravityTorque(m, d);
  const bool saturated = (torque.array() < step_.state.lower_torque.array()).any() ||
                         (torque.array() > step_.state.upper_torque.array()).any();
  return {torque, JointVector::Zero(torque.size()), saturated ? 1.0 : 0.0};
}

DrivenArm::Saturated DrivenArm::Saturate(const mjModel* m, const JointVector& torque) {
  const ArmState& arm = step_.state;
  const JointVector& disturbance = memory_.observer.estimate();
  const JointVector lower = arm.lower_torque + disturbance;
  const JointVector upper = arm.upper_torque + disturbance;
  JointVector model_torque = Clamp(torque, lower, upper);
  const JointVector slack = (upper - model_torque).cwiseMin(model_torque - lower);
  const bool saturated = (slack.array() < kSaturationTolerance * (upper - lower).array()).any();

  Command command{model_torque - disturbance, SolveSymmetric(arm.inertia, model_torque - arm.bias),
                  saturated ? 1.0 : 0.0};
  if (dynamics_.HasResistiveTorque()) {
    const JointVector wanted = command.torque + ResistiveTorque(m, command.acceleration);
    command.torque = Clamp(wanted, arm.lower_torque, arm.upper_torque);
    model_torque += command.torque - wanted;
  }
  return {command, model_torque};
}

// Joint damping on top of the bias torque, or no torque where even that is not finite.
void DrivenArm::Brake(const mjModel* m, mjData* d) const {
  const ArmState& arm = step_.state;
  const JointVector torque = arm.bias - 2 * DefaultRate(arm.timestep) * Times(arm.inertia, arm.v);
  WriteTorques(m, d, coupling_, arm,
               torque.unaryExpr([](double value) { return std::isfinite(value) ? value : 0; }));
}

void DrivenArm::ExpectTorque(const JointVector& torque) {
  if (step_.prediction.observer_gain == 0 || !torque.any()) return;
  step_.prediction.acceleration += SolveSymmetric(step_.state.inertia, torque);
}

void DrivenArm::Write(const mjModel* m, mjData* d, const Command& command, bool add_ctrl) {
  Command& kept = step_.command;
  kept = command;
  step_.reported = command.condition;
  if (add_ctrl) AddCtrl(m, d, coupling_, kept.torque);
  // A sum is finite only if all of its terms are.
  const bool finite = std::isfinite(kept.torque.sum());
  step_.non_finite = step_.non_finite || !finite;
  if (finite) {
    WriteTorques(m, d, coupling_, step_.state, kept.torque);
  } else {
    Brake(m, d);
  }
}

JointVector DrivenArm::WrittenTorque() const {
  return Clamp(step_.command.torque, step_.state.lower_torque, step_.state.upper_torque);
}

Status DrivenArm::ReadStatus() const {
  Status status{};
  status[kSaturation] = step_.command.saturation;
  status[kCondition] = static_cast<int>(condition());
  return status;
}

JointVector DrivenArm::MeasuredAcceleration(const mjData* d) const {
  return (coupling_.Rates(d->qvel) - step_.start_velocity) / step_.state.timestep;
}

void DrivenArm::Observe(const mjModel* m, const mjData* d, const Interaction& interaction) {
  const ArmState& arm = step_.state;
  if (!interaction.load.any()) memory_.observer.DropLoad();
  // While other actuators have the arm, no law predicts it. Its load is then read directly, so that
  // it does not sag when it is handed back.
  if (step_.switched_off > 0) {
    JointVector load = CartesianAppliedTorque(coupling_.joints(), d);
    coupling_.map().Project(load);
    load += interaction.load;
    memory_.observer.Update(arm, load - memory_.observer.estimate(), interaction.load,
                            observer_rate_ * arm.timestep, disturbance_bound_);
    return;
  }
  const Prediction& predicted = step_.prediction;
  if (predicted.observer_gain == 0 || (predicted.models_contact && interaction.IsBlocked())) return;
  const JointVector acceleration = MeasuredAcceleration(d);
  JointVector residual =
      Times(arm.inertia, acceleration - predicted.acceleration) - interaction.blocking;
  dynamics_.AddUndrivenTorque(
      d, undriven_motion_.Measure(m, d, acceleration) - predicted.undriven_acceleration, residual);
  memory_.observer.Update(arm, residual, interaction.load, predicted.observer_gain,
                          disturbance_bound_);
}

void DrivenArm::Advance(const mjModel* m, mjData* d) {
  KeepAwake(m, d, coupling_.joints());
  if (undriven().empty()) return;
  undriven_motion_.Filter(undriven_motion_.Measure(m, d, MeasuredAcceleration(d)),
                          memory_.undriven_acceleration);
}

}  // namespace mjreach
