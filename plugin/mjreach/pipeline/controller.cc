#include "mjreach/pipeline/controller.h"

#include "mjreach/config/plugin_type.h"
#include "mjreach/config/route_settings.h"
#include "mjreach/math/second_order.h"

namespace mjreach {
namespace {

// The default `ki` of a plan, 1/s. It is low because the observer is updated only once for each
// solve, and would take each bump for a lasting load.
constexpr double kPlanObserverRate = 12;

Plugin PluginOf(const Config& config) {
  return PluginTypeOf(config.model(), config.instance())->id;
}

double ObserverRate(const Config& config) {
  return ReadObserverRate(config, PluginOf(config) == Plugin::kIlqr ? kPlanObserverRate : 0);
}

// Only these keys pair the arm with what is not a part of the robot.
bool GuardsSurroundings(const Config& config) {
  return config.Flag("route") || config.Has("obstacles");
}

// The limits and routes act at twice the law's own rate. So the limits leave its ordinary moves
// alone, and a route is followed closely.
double TwiceTheRate(const Config& config, const FeedbackLaw& law) {
  return std::min(2 * law.rate(), FastestRate(config.model()->opt.timestep));
}

std::unique_ptr<FeedbackLaw> MakeFeedback(const Config& config, const HandTask* hand,
                                          const JointTask* joints) {
  if (hand != nullptr) return std::make_unique<OscLaw>(*hand);
  return std::make_unique<JointLaw>(*joints, config.model()->opt.timestep);
}

}  // namespace

Controller::State::State(const Config& config, int size)
    : arm(size, MaxUndrivenDofs(config.model()), ObserverRate(config) > 0),
      supervisor{PluginOf(config) == Plugin::kIlqr, GuardsSurroundings(config),
                 config.Flag("route")},
      hold(size),
      margins(GuardsSurroundings(config) ? static_cast<int>(config.model()->nmocap) : 0),
      limiter(size) {
  if (PluginOf(config) == Plugin::kJoint) {
    joints.emplace(config, size);
  } else {
    hand.emplace(config, size);
  }
  const int target_size = joints ? size : 0;
  if (supervisor.has_guard) history.emplace(target_size);
  if (supervisor.has_plan) plan = PlanLaw::LargestMemory(config, size);
  if (supervisor.has_routes) route.emplace(size, target_size);
}

int Controller::MaxStateSize(const Config& config) {
  const mjModel* m = config.model();
  const auto actuators =
      std::count(m->actuator_plugin, m->actuator_plugin + m->nactuator, config.instance());
  const int joints = std::clamp(static_cast<int>(actuators), 1, kMaxJoints);
  return CountState(StepCycle::Memory(joints), State(config, joints));
}

Controller::Controller(const Config& config, Coupling coupling, const NameResolver& names)
    : coupling_(std::move(coupling)),
      state_(config, coupling_.size()),
      cycle_(config, coupling_),
      arm_(config.model(), coupling_, state_.arm),
      hand_task_(state_.hand ? std::make_unique<HandTask>(config, names, arm_, *state_.hand)
                             : nullptr),
      joint_task_(state_.joints
                      ? std::make_unique<JointTask>(config, coupling_, arm_.state(), *state_.joints)
                      : nullptr),
      task_(hand_task_ ? static_cast<Task*>(hand_task_.get()) : joint_task_.get()),
      margins_({config.model(), Dofs(coupling_.joints()), task_->frame().Body(config.model()),
                ReadCollisionSettings(config, names, task_->scale().arm_length)},
               state_.margins),
      feedback_(MakeFeedback(config, hand_task_.get(), joint_task_.get())),
      plan_(state_.plan
                ? std::make_unique<PlanLaw>(config, arm_, *hand_task_, margins_, *state_.plan)
                : nullptr),
      route_(config, arm_, *task_, margins_.model().settings(), TwiceTheRate(config, *feedback_),
             state_.route ? &*state_.route : nullptr),
      supervisor_({!plan_ || plan_->CanYield(), task_->scale().arm_length}, state_.supervisor),
      limiter_(
          {TwiceTheRate(config, *feedback_),
           ReadMaxJointSpeed(config, coupling_, task_->SpeedUnits(), feedback_->DefaultSpeed())},
          task_->scale(), arm_, margins_, state_.limiter),
      interaction_(config.model(), coupling_, task_->frame()) {
  arm_.SetUpObserver(config.model(), task_->scale(), ObserverRate(config));
}

void Controller::Compute(const mjModel* m, mjData* d) {
  const Stage stage = cycle_.Begin(m, d, state_);
  arm_.Read(m, d, stage);
  if (stage.fresh && stage.first) margins_.model().ForgetSamples();
  margins_.Capture(m, d, stage.first);
  if (state_.route) route_.Begin(m, d, limiter_);
  if (plan_) plan_->Reserve(m, d);
  limiter_.ReadPayload(m, d);

  const bool is_target_valid = task_->Read(m, d, stage, !supervisor_.IsFollowing());
  if (stage.first) Supervise(m, d, stage, is_target_valid);
  SetIntent(m, d);
  if (stage.first && supervisor_.law() == Law::kPlan) {
    supervisor_.Review(plan_->Solve(m, d, supervisor_.IsNewLaw()));
  }

  if (!HasMotion()) {
    state_.limiter.outcome = {};
    const bool is_idle = supervisor_.law() == Law::kIdle;
    return Output(m, d, is_idle ? arm_.Idle() : arm_.GravityCompensation(m, d), stage);
  }
  // A passive joint needs the plan to keep its balance, so only the plan keeps the distances.
  const bool keeps_distances = supervisor_.law() != Law::kPlan || plan_->CanYield();
  Command command = limiter_.Apply(m, d, RunLaw(d, stage), stage, keeps_distances);
  // A plan has allowed for the torque limits, so the limits have nothing to take away.
  if (supervisor_.law() == Law::kPlan)
    command.saturation = arm_.IsOnTorqueLimit(command.torque) ? 1 : 0;
  Output(m, d, command, stage);
}

void Controller::Supervise(const mjModel* m, const mjData* d, const Stage& stage,
                           bool is_target_valid) {
  Supervisor::Situation now{m->opt.timestep, arm_.IsSwitchedOff(), is_target_valid,
                            plan_ && plan_->IsOnTime()};
  if (is_target_valid) now.progress = task_->ReadProgress();
  if (state_.history) {
    now.has_obstacle_jumped =
        state_.margins.velocities.Observe(m, d, task_->scale().arm_length, stage.fresh);
  }
  if (state_.history && is_target_valid) {
    const Setpoint target = task_->Target(m, d);
    now.distance = task_->Distance(task_->Actual(d), target);
    std::tie(now.target_step, now.target_speed) = state_.history->Observe(
        *task_, target, m->opt.timestep, supervisor_.mode() < Supervisor::Mode::kTracking);
  }
  supervisor_.Decide(now, state_.route ? &route_ : nullptr);
  if (supervisor_.mode() == Supervisor::Mode::kRouting) {
    task_->ExpectArrival(route_.state().trajectory.End());
  }
}

// A hand that is not heading for its target is meant to stay where it is.
void Controller::SetIntent(const mjModel* m, const mjData* d) {
  if (!margins_.NeedsIntent()) return;
  using Mode = Supervisor::Mode;
  const bool heads_for_target =
      supervisor_.mode() == Mode::kTracking || supervisor_.mode() == Mode::kRouting;
  margins_.SetIntent(heads_for_target
                         ? Margins::Intent{supervisor_.IsTargetSlow(), task_->HandMove(m, d)}
                         : Margins::Intent{});
}

bool Controller::HasMotion() const {
  return supervisor_.law() != Law::kIdle && !feedback_->IsPassive();
}

Motion Controller::RunLaw(const mjData* d, const Stage& stage) {
  if (supervisor_.law() != Law::kHold) state_.hold.Release();
  switch (supervisor_.law()) {
    case Law::kFeedback:
      return feedback_->Run(arm_);
    case Law::kPlan:
      return plan_->Run(d, stage);
    case Law::kRoute:
      return route_.Run(supervisor_.clock() + stage.elapsed,
                        supervisor_.mode() == Supervisor::Mode::kRouting);
    default:
      return {state_.hold.Hold(arm_.state())};
  }
}

// A joint task's `ctrl` is its target. With any other, it adds to the force.
void Controller::Output(const mjModel* m, mjData* d, const Command& command, const Stage& stage) {
  arm_.Write(m, d, command, !joint_task_);
  if (!stage.first || !HasMotion() || supervisor_.law() == Law::kHold) return;
  if (supervisor_.law() == Law::kPlan) return plan_->Predict(m, d, command);
  arm_.Predict(command.acceleration,
               supervisor_.law() == Law::kFeedback && feedback_->ModelsContact());
  // A plan's observer leaves `ctrl` alone, so the laws that stand in for it do too.
  if (plan_) arm_.ExpectTorque(arm_.WrittenTorque() - command.torque);
}

void Controller::Advance(const mjModel* m, mjData* d) {
  const bool measures_disturbance = HasMotion() && limiter_.IsObserving();
  const Interaction& interaction = interaction_.interaction();
  if (measures_disturbance || plan_ || arm_.observer_rate() > 0 || task_->NeedsInteraction()) {
    interaction_.Read(m, d);
    arm_.Observe(m, d, interaction);
  }
  if (measures_disturbance) {
    limiter_.Observe(d, interaction);
  } else {
    state_.limiter.disturbance.setZero();
  }
  task_->Advance(m, d, interaction);
  arm_.Advance(m, d);
  if (plan_) plan_->Advance(m->opt.timestep);
  Supervisor::Outcome outcome = state_.limiter.outcome;
  outcome.is_touching = interaction.is_touching;
  supervisor_.Finish(outcome, m->opt.timestep);
  cycle_.End(m, d, condition(), state_);
}

Condition Controller::condition() const {
  return arm_.HasFailed() ? Condition::kNonFiniteTorque : supervisor_.condition();
}

Margins& Controller::CaptureMargins(const mjModel* m, mjData* d) {
  margins_.Capture(m, d, false);
  return margins_;
}

Status Controller::ReadStatus(const mjModel* m, mjData* d) {
  // The status gives an obstacle's distance up to this many arm lengths beyond the clearance.
  constexpr double kSensingDistance = 0.25;

  Status status{};
  status[kSaturation] = arm_.command().saturation;
  status[kCondition] = static_cast<int>(condition());
  status[kArrived] =
      supervisor_.HasArrived() && !feedback_->IsPassive() && !arm_.HasFailed() ? 1 : 0;
  task_->ReadStatus(m, d, status);
  if (plan_) plan_->ReadStatus(status);
  const CollisionModel& collision = margins_.model();
  if (!collision.settings().obstacles.empty()) {
    status[kObstacleDistance] = CaptureMargins(m, d).NearestObstacle(
        collision.clearance() + kSensingDistance * collision.arm_length());
  }
  return status;
}

void Controller::ReadErrors(const mjModel* m, const mjData* d, Status& status) const {
  if (task_->ReadErrors(m, d, status) > 1) status[kArrived] = 0;
}

void Controller::Draw(const mjModel* m, const mjData* d, mjvScene* scene) {
  if (!cycle_.HasBegun()) cycle_.Load(m, d, state_);
  task_->Draw(m, d, cycle_.HasBegun(), scene);
  if (plan_ && supervisor_.law() == Law::kPlan) plan_->Draw(scene);
  if (state_.route && supervisor_.mode() == Supervisor::Mode::kRouting) {
    route_.Draw(m, d, supervisor_.clock(), scene);
  }
}

ReachPlanner& Controller::PrepareSolve(const mjModel* m, mjData* d,
                                       std::vector<TimedPose> waypoints) {
  cycle_.Reset();
  const Stage stage = cycle_.Begin(m, d, state_);
  arm_.Read(m, d, stage);
  hand_task_->ReadTowards(m, d, stage,
                          waypoints.empty() ? task_->Target(m, d).pose : waypoints.back().pose);
  CaptureMargins(m, d).SetIntent({true, task_->HandMove(m, d)});
  return plan_->PrepareSolve(m, d, std::move(waypoints));
}

}  // namespace mjreach
