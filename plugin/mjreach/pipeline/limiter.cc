#include "mjreach/pipeline/limiter.h"

#include "mjreach/arm/payload.h"
#include "mjreach/math/solve.h"

namespace mjreach {
namespace {

// A pair is on its margin if it is within this many arm lengths of the margin. The law pulls it
// inwards if its error is larger than the same distance.
constexpr double kOnMargin = 1e-3;

// The QP is solved again while its solution brings further pairs into range, at most this often.
constexpr int kMaxSolves = 4;

// The disturbance is followed at this rate, 1/s, which is ten times that of the limits. So a load
// uses up a small part of the narrowest margin before it is allowed for.
constexpr double kDisturbanceRate = 200;

// The torque limits may leave a distance row short by the acceleration of an error of this many arm
// lengths. Beyond that the arm gives up its task, and stops all its joints.
constexpr double kToleratedShortfall = 0.01;

}  // namespace

Limiter::Limiter(LimitSettings settings, const ArmScale& scale, DrivenArm& arm, Margins& margins,
                 State& state)
    : arm_(arm),
      margins_(margins),
      state_(state),
      limits_(std::move(settings), scale, DistanceConstraints::kMaxCount),
      distances_(margins, arm.coupling().map()) {}

void Limiter::ReadPayload(const mjModel* m, const mjData* d) {
  const CollisionModel& collision = margins_.model();
  state_.has_payload = margins_.kinds() != 0 && !collision.held().empty();
  if (!state_.has_payload) return;
  state_.loaded = arm_.state();
  state_.loaded.inertia += PayloadInertia(m, d, arm_.coupling(), collision.hand_body(),
                                          collision.held(), arm_.state().inertia);
}

Command Limiter::Apply(const mjModel* m, const mjData* d, const Motion& motion, const Stage& stage,
                       bool keeps_distances) {
  state_.outcome = {};
  const JointMatrix& bare = arm_.state().inertia;
  const JointMatrix& loaded = state_.loaded.inertia;
  Command command;
  if (state_.has_payload) {
    // The payload's weight leaves less torque to brake with.
    state_.loaded.bias = arm_.state().bias - LoadTorque();
    limits_.Update(state_.loaded, state_.errors);
    state_.loaded.bias = arm_.state().bias;
    command = Solve(m, d, motion,
                    motion.knows_payload ? motion.acceleration
                                         : SolveSymmetric(loaded, Times(bare, motion.acceleration)),
                    keeps_distances);
  } else {
    limits_.Update(arm_.state(), state_.errors);
    command = Solve(m, d, motion, motion.acceleration, keeps_distances);
  }
  state_.errors = limits_.errors();
  if (!IsObserving()) return command;
  if (stage.first) state_.first_acceleration = command.acceleration;
  state_.last_acceleration = command.acceleration;
  if (state_.has_payload)
    command.acceleration = SolveSymmetric(bare, Times(loaded, command.acceleration));
  return command;
}

Command Limiter::Solve(const mjModel* m, const mjData* d, const Motion& motion,
                       const JointVector& acceleration, bool keeps_distances) {
  DesiredMotion desired{acceleration, motion.damping,       motion.hand,
                        {},           motion.limits_ranges, motion.limits_speeds};
  return keeps_distances && margins_.kinds() != 0
             ? KeepDistances(m, d, motion, desired)
             : arm_.InverseDynamics(m, d, Plant(), limits_, desired);
}

Command Limiter::KeepDistances(const mjModel* m, const mjData* d, const Motion& motion,
                               DesiredMotion& desired) {
  const LimitRows& rows = limits_.rows();
  const Braking& braking = rows.distance_braking();
  distances_.Begin({braking.Horizon(), 1 / (braking.rate() * braking.slowing())},
                   state_.disturbance, motion.route);
  distances_.Add(desired.acceleration);
  Command command;
  for (int solve = 0; solve < kMaxSolves; ++solve) {
    desired.distances = distances_.constraints();
    // A law that is pushed aside no longer keeps to the ranges by itself.
    if (!rows.AllowDistances(desired.distances, desired.acceleration)) {
      desired.limits_ranges = true;
      desired.disturbance = &state_.disturbance;
    }
    command = arm_.InverseDynamics(m, d, Plant(), limits_, desired);
    if (command.acceleration == desired.acceleration || !distances_.Add(command.acceleration) ||
        rows.AllowDistances(distances_.constraints(), command.acceleration)) {
      break;
    }
  }

  // The task could keep up the speed whose centrifugal force leaves no torque to brake with.
  if (CannotBrake(command)) command = EmergencyStop(command);

  const double near = kOnMargin * margins_.model().arm_length();
  for (const DistanceConstraint& constraint : distances_.constraints()) {
    if (constraint.distance >= near) continue;
    state_.outcome.is_on_margin = true;
    state_.outcome.is_obstructed |=
        constraint.gradient.dot(desired.acceleration) + constraint.drift + constraint.disturbance <
        -rows.stiffness() * near;
  }
  double& relaxation = margins_.state().relaxation;
  relaxation = motion.route != nullptr ? 1 : std::min(relaxation, distances_.needed_relaxation());
  return command;
}

bool Limiter::CannotBrake(const Command& command) const {
  const LimitRows& rows = limits_.rows();
  const double tolerated = kToleratedShortfall * rows.stiffness() * margins_.model().arm_length();
  const auto constraints = distances_.constraints();
  return command.saturation > 0 &&
         std::any_of(constraints.begin(), constraints.end(), [&](const DistanceConstraint& pair) {
           return pair.gradient.dot(arm_.state().v) < -kSlowSpeed &&
                  rows.Shortfall(pair, command.acceleration) > tolerated;
         });
}

// Each motor damps its own joint. Unlike a computed torque, that still takes energy away when it is
// clamped.
Command Limiter::EmergencyStop(const Command& command) const {
  const ArmState& arm = Plant();
  const JointVector damping =
      limits_.rows().distance_braking().rate() * arm.inertia.diagonal().cwiseProduct(arm.v);
  const JointVector torque =
      (command.torque - Times(arm.inertia, command.acceleration + state_.disturbance) - damping)
          .cwiseMax(arm.lower_torque)
          .cwiseMin(arm.upper_torque);
  return {torque, command.acceleration + SolveSymmetric(arm.inertia, torque - command.torque), 1};
}

// Runge-Kutta's first and last stages are at the two ends of the step.
void Limiter::Observe(const mjData* d, const Interaction& interaction) {
  const ArmState& arm = Plant();
  JointVector excess =
      arm_.MeasuredAcceleration(d) - (state_.first_acceleration + state_.last_acceleration) / 2;
  if (interaction.IsBlocked()) excess -= SolveSymmetric(arm.inertia, interaction.blocking);
  const double gain = std::min(kDisturbanceRate * arm.timestep, 0.5);
  if (excess.allFinite()) state_.disturbance += gain * (excess - state_.disturbance);
}

}  // namespace mjreach
