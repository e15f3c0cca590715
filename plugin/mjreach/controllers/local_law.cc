#include "mjreach/controllers/local_law.h"

#include "mjreach/config/gains.h"

namespace mjreach {
namespace {

// The arm is on a clearance within this many reaches of it, and is pulled inwards by an error of
// more than that. With much more, an obstacle that is merely passed would count. With much less,
// one that iLQR's plan keeps off would not.
constexpr double kOnClearance = 1e-3;

}  // namespace

LocalLaw::LocalLaw(const Config& config, DrivenArm& arm, HandTask& task)
    : arm_(arm),
      task_(task),
      limits_speeds_(config.Has("maxjointspeed")),
      gains_(ReadOscGains(config, task.axes(), task.hand().scale().reach)),
      distances_(config.model(), task.obstacles(), arm.coupling(), task.hand().scale().reach),
      limits_(ReadOscLimits(config, arm.coupling(), gains_, task.hand().scale()),
              task.hand().scale(), distances_.max_count()),
      hold_(arm.size()),
      router_(config, arm, &task, gains_.rate) {}

Command LocalLaw::Track(const mjModel* m, mjData* d, const OscGains& gains,
                        const TaskReference& reference, const Stage& stage) {
  return KeepLimits(m, d, gains,
                    osc_.Solve(gains, task_.hand().scale(), arm_.state(), task_.state(), reference,
                               task_.posture()),
                    stage);
}

// An arm that waits for a route still gives way to obstacles that move.
std::optional<Command> LocalLaw::Route(const mjModel* m, mjData* d, const Stage& stage) {
  if (stage.first) {
    router_.Update(m, d, {task_.hand().target().InWorld(d), {}}, task_.stall().Miss());
  }
  if (router_.HasArm() && !router_.IsParked()) {
    task_.ExpectArrival(router_.End());
  } else {
    task_.RegainMargins(m, d, stage);
  }
  if (!router_.HasArm()) return {};
  task_.DetectStall(Vector6::Zero());
  return router_.IsParked() ? KeepLimits(m, d, gains_, router_.Acceleration(stage), stage)
                            : router_.Follow(m, d, stage);
}

Command LocalLaw::KeepLimits(const mjModel* m, mjData* d, const OscGains& gains,
                             const JointVector& acceleration, const Stage& stage) {
  limits_.Update(arm_.state());
  DesiredMotion desired{acceleration, 2 * gains.rate, &task_.state(), {}};
  if (!task_.obstacles().empty())
    desired.distances = distances_.Find(m, d, limits_.rows().braking().Horizon());
  Command command = arm_.InverseDynamics(m, d, limits_, desired);
  const double near = kOnClearance * task_.hand().scale().reach;
  for (const DistanceConstraint& constraint : desired.distances) {
    command.is_obstructed |= constraint.distance < near && constraint.gradient.dot(acceleration) <
                                                               -gains.rate * gains.rate * near;
  }
  // Force control has put the contact into the bias torque.
  if (stage.first) arm_.Predict(command.acceleration, gains.task.force_axes.any());
  return command;
}

JointVector LocalLaw::Guard(const mjModel* m, mjData* d, const JointVector& torque, bool steer) {
  steer = steer && !task_.obstacles().empty();
  if (!limits_speeds_ && !steer) return torque;
  const ArmState& arm = arm_.state();
  const JointVector wanted = arm_.Acceleration(d, torque);
  DesiredMotion desired{
      wanted, 2 * gains_.rate, steer ? &task_.state() : nullptr, {}, limits_speeds_};
  limits_.Update(arm);
  if (steer) desired.distances = distances_.Find(m, d, limits_.rows().braking().Horizon());
  if (limits_.rows().Allow(arm, desired)) return torque;
  return torque +
         Times(arm.inertia, arm_.InverseDynamics(m, d, limits_, desired).acceleration - wanted);
}

Command LocalLaw::Hold(const mjModel* m, const mjData* d, Condition reason) {
  const JointVector acceleration = hold_.Hold(arm_.state());
  limits_.Update(arm_.state());
  Command command = arm_.InverseDynamics(m, d, limits_, {acceleration, 0, nullptr, {}});
  command.condition = reason;
  return command;
}

}  // namespace mjreach
