#include "mjreach/pipeline/plan_law.h"

#include "mjreach/arm/planned_dofs.h"
#include "mjreach/config/ilqr_settings.h"
#include "mjreach/tasks/overlay.h"

namespace mjreach {
namespace {

MpcSettings ReadSettings(const Config& config, const Coupling& coupling, const Hand& hand) {
  const mjModel* m = config.model();
  const auto dofs = static_cast<int>(
      PlannedDofs(m, coupling.joints(), hand.site().Body(m), hand.target().Body(m)).size());
  MpcSettings settings = ReadMpcSettings(config, dofs, m->opt.timestep);
  if (config.Has("maxjointspeed")) {
    settings.planner.max_speed =
        ReadMaxJointSpeed(config, coupling, hand.scale().travel, kInfinity);
  }
  return settings;
}

}  // namespace

// A plan covers at most the hand's tree, less what is beyond the hand. The key `site` may lack the
// prefix that attaching has given the site's name.
Mpc::Memory PlanLaw::LargestMemory(const Config& config, int joints) {
  const mjModel* m = config.model();
  const std::string wanted = config.Text("site");
  int most_dofs = joints;
  int most_centres = 0;  // See Coordinates::CentreSize().
  for (int site = 0; site < m->nsite; ++site) {
    const int wrist = LastDof(m, m->site_bodyid[site]);
    if (wrist < 0 || NameOf(m, mjOBJ_SITE, site).find(wanted) == std::string::npos) continue;
    int dofs = 0;
    int rotational = 0;
    for (int dof = 0; dof < m->nv; ++dof) {
      const bool beyond_hand = dof != wrist && IsAtOrAbove(m, wrist, dof);
      if (m->dof_treeid[dof] != m->dof_treeid[wrist] || beyond_hand) continue;
      ++dofs;
      if (!IsScalar(m, dof) && !IsLinear(m, dof)) ++rotational;
    }
    most_dofs = std::max(most_dofs, std::min(dofs, kMaxJoints));
    most_centres = std::max(most_centres, 4 * rotational / 3);
  }
  // The engine's own step may be edited later, but that can only lengthen the plan's.
  return {ReadMpcSettings(config, joints, 0), {most_dofs, joints}, most_centres};
}

PlanLaw::PlanLaw(const Config& config, DrivenArm& arm, HandTask& task, Margins& margins,
                 Mpc::Memory& memory)
    : arm_(arm),
      task_(task),
      margins_(margins),
      mpc_(config.model(), arm.coupling(), task.hand(), margins,
           ReadSettings(config, arm.coupling(), task.hand()), memory) {
  CheckDerivatives(config, mpc_.planner.model().derivatives());
  if (config.Flag("route") && !CanYield()) {
    config.Reject(
        "route",
        "needs an actuator on every hinge and slide of the arm. Add those, or leave the key out.");
  }
}

ReachStart PlanLaw::Start(const mjData* d) const {
  return {arm_.state(),    task_.state(),      task_.frame().InWorld(d), task_.reference().pose,
          task_.posture(), arm_.disturbance(), task_.TargetMotion(d)};
}

Supervisor::PlanReport PlanLaw::Solve(const mjModel* m, const mjData* d, bool restart) {
  has_solved_ = mpc_.Replan(m, d, Start(d), restart);
  const SolveSummary& solve = mpc_.memory.summary;
  Supervisor::PlanReport report{solve.condition};
  if (!has_solved_) return report;
  report.shakes_base = arm_.undriven_motion().recoil() != nullptr &&
                       (solve.condition != Condition::kFollowing || mpc_.planner.ShakesBase());
  report.is_stuck =
      !solve.Failed() && margins_.kinds() != 0 && mpc_.planner.IsStuck(task_.state().error);
  return report;
}

Motion PlanLaw::Run(const mjData* d, const Stage& stage) {
  return {arm_.Acceleration(d, mpc_.Torque(d, arm_.state(), stage.elapsed)), 2 * task_.gains().rate,
          &task_.state(), CanYield(), settings().max_speed.size() > 0};
}

// The observer compares the plant with the planner's own model, which is only current just after a
// solve. It must not take the user's `ctrl` for a disturbance.
void PlanLaw::Predict(const mjModel* m, const mjData* d, const Command& command) {
  if (!has_solved_ || arm_.observer_rate() == 0) return;
  const JointVector torque =
      arm_.ModelTorque(d, command.acceleration) + arm_.WrittenTorque() - command.torque;
  ArmModel& model = mpc_.planner.model();
  const Coordinates& coordinates = model.coordinates();
  const JointVector acceleration =
      model.Acceleration(model.state().data(), torque.data(), m->opt.timestep);
  JointVector driven(arm_.size());
  for (Eigen::Index j = 0; j < driven.size(); ++j)
    driven[j] = acceleration[coordinates.driven()[j]];
  JointVector undriven(std::ssize(arm_.undriven()));
  for (Eigen::Index i = 0; i < undriven.size(); ++i) {
    const int index = coordinates.IndexOfPassive(arm_.undriven()[i]);
    undriven[i] = index < 0 ? 0 : acceleration[index];
  }
  const double period = std::max(mpc_.settings().period * settings().timestep, m->opt.timestep);
  arm_.Predict({driven, arm_.undriven_motion().Unexplained(undriven, driven),
                -std::expm1(-arm_.observer_rate() * period), !model.IsAnalytic()});
}

void PlanLaw::ReadStatus(Status& status) {
  const SolveSummary& solve = mpc_.memory.summary;
  status[kDerivatives] = static_cast<int>(mpc_.planner.model().derivatives());
  status[kIterations] = solve.iterations;
  status[kCost] = solve.cost;
  status[kPlannedError] = solve.position_error;
}

void PlanLaw::Draw(mjvScene* scene) const {
  DrawPath(scene, mpc_.memory.path, task_.scale().arm_length, PathKind::kPlan);
}

ReachPlanner& PlanLaw::PrepareSolve(const mjModel* m, const mjData* d,
                                    std::vector<TimedPose> waypoints) {
  ReachStart now = Start(d);
  now.disturbance.setZero();
  now.target_motion = {};
  PlannerSettings plan = settings();
  const bool has_waypoints = !waypoints.empty();
  if (has_waypoints) {
    plan.steps = std::max(KnotAtOrAfter(waypoints.back().time, plan.timestep), 2);
    plan.waypoints = std::move(waypoints);
    waypoint_planner_ =
        std::make_unique<ReachPlanner>(m, arm_.coupling(), task_.hand(), margins_, plan);
  }
  ReachPlanner& planner = has_waypoints ? *waypoint_planner_ : mpc_.planner;
  const bool arrives = has_waypoints || mpc_.settings().reach_mode;
  planner.Capture(m, d, now,
                  {arrives ? Objective::kArrive : Objective::kTrackAndArrive, plan.steps, 0});
  return planner;
}

}  // namespace mjreach
