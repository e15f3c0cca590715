/// \file
/// The one controller, of which the three plugins are configurations.
#pragma once

#include <memory>

#include "mjreach/config/driven_joints.h"
#include "mjreach/control/position_hold.h"
#include "mjreach/pipeline/limiter.h"
#include "mjreach/pipeline/plan_law.h"
#include "mjreach/pipeline/route_law.h"
#include "mjreach/pipeline/step_cycle.h"

namespace mjreach {

/// One instance in one mjData. Each step runs five stages: task, supervisor, law, limits and
/// output.
///
/// Compute() works on a copy of `plugin_state`, and Advance() writes that copy back. So the torque
/// is a function of the mjData's state alone, however often Compute() runs.
class Controller {
 public:
  explicit Controller(const Config& config) : Controller(config, FindDrivenJoints(config)) {}
  Controller(const Controller&) = delete;
  Controller& operator=(const Controller&) = delete;
  ~Controller() = default;

  /// An upper bound on StateSize(). The compiler asks for that size before it has connected
  /// actuators to joints, so this holds for the largest arm that the model could turn out to have.
  static int MaxStateSize(const Config& config);

  /// How many numbers of `plugin_state` it uses.
  int StateSize() { return cycle_.StateSize(state_); }

  void Compute(const mjModel* m, mjData* d);

  /// Ends the step, after the engine has integrated it. Requires cycle().IsPending().
  void Advance(const mjModel* m, mjData* d);

  /// Takes over the step in progress of the same instance in another mjData.
  void CopyStep(const Controller& other) {
    state_ = other.state_;
    cycle_ = other.cycle_;
  }

  /// These two are as of the last Compute(). They require cycle().HasBegun().
  [[nodiscard]] Condition condition() const;
  Status ReadStatus(const mjModel* m, mjData* d);

  /// Sets a status's errors from `d`, which only needs its position stage.
  void ReadErrors(const mjModel* m, const mjData* d, Status& status) const;

  /// Adds the overlays.
  void Draw(const mjModel* m, const mjData* d, mjvScene* scene);

  /// Sets a planner up for one solve from `d`, whose velocity stage must be done. Requires plan().
  ReachPlanner& PrepareSolve(const mjModel* m, mjData* d, std::vector<TimedPose> waypoints);

  /// The pairs, as they are in `d`.
  Margins& CaptureMargins(const mjModel* m, mjData* d);

  [[nodiscard]] StepCycle& cycle() { return cycle_; }
  [[nodiscard]] const DrivenArm& arm() const { return arm_; }
  [[nodiscard]] const Task& task() const { return *task_; }
  [[nodiscard]] const Supervisor& supervisor() const { return supervisor_; }
  [[nodiscard]] RouteLaw& route() { return route_; }

  /// Null for `mjreach.joint`.
  [[nodiscard]] const HandTask* hand_task() const { return hand_task_.get(); }

  /// Null but for `mjreach.ilqr`.
  [[nodiscard]] const PlanLaw* plan() const { return plan_.get(); }

 private:
  // All that the stages remember. What VisitState() reaches is kept in `plugin_state`, and the rest
  // lasts for a step.
  struct State {
    State(const Config& config, int joints);

    void VisitState(auto& visit) {
      visit(arm, hand, joints, history, supervisor, hold, plan, route, margins, limiter);
    }

    DrivenArm::State arm;
    std::optional<HandTask::State> hand;
    std::optional<JointTask::State> joints;
    std::optional<TargetHistory> history;
    Supervisor::State supervisor;
    PositionHold hold;
    std::optional<Mpc::Memory> plan;
    std::optional<RouteLaw::State> route;
    Margins::State margins;
    Limiter::State limiter;
  };

  Controller(const Config& config, const Coupling& coupling)
      : Controller(config, coupling, NameResolver(config, coupling.joints())) {}
  Controller(const Config& config, Coupling coupling, const NameResolver& names);

  void Supervise(const mjModel* m, const mjData* d, const Stage& stage, bool is_target_valid);
  void SetIntent(const mjModel* m, const mjData* d);
  Motion RunLaw(const mjData* d, const Stage& stage);
  void Output(const mjModel* m, mjData* d, const Command& command, const Stage& stage);
  [[nodiscard]] bool HasMotion() const;

  Coupling coupling_;
  State state_;
  StepCycle cycle_;
  DrivenArm arm_;
  std::unique_ptr<HandTask> hand_task_;
  std::unique_ptr<JointTask> joint_task_;
  Task* task_;
  Margins margins_;
  std::unique_ptr<FeedbackLaw> feedback_;
  std::unique_ptr<PlanLaw> plan_;
  RouteLaw route_;
  Supervisor supervisor_;
  Limiter limiter_;
  InteractionReader interaction_;
};

}  // namespace mjreach
