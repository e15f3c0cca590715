#include "mjreach/host/plan.h"

#include <algorithm>
#include <chrono>

#include "mjreach/arm/error_trap.h"
#include "mjreach/arm/shallow_model.h"
#include "mjreach/config/ilqr_settings.h"
#include "mjreach/config/text.h"
#include "mjreach/host/inspect.h"
#include "mjreach/host/plan_guide.h"
#include "mjreach/host/registry.h"
#include "mjreach/math/stopwatch.h"
#include "mjreach/pipeline/controller.h"

namespace mjreach {
namespace {

// The largest violation of a plan that is reported as feasible.
constexpr double kFeasible = 1e-4;

// The most solves for one plan.
constexpr int kMaxAttempts = 5;

// A column of a Plan: `ratio` times one of the planner's coordinates, plus `offset`.
struct Column {
  std::string name;
  int index;
  double ratio = 1;
  double offset = 0;
  int torque = -1;  // Its row of the controls, unless it is passive or shares another's.
};

std::string DofName(const mjModel* m, int dof) {
  const int joint = m->dof_jntid[dof];
  std::string name = NameOf(m, mjOBJ_JOINT, joint);
  if (IsScalar(m, dof)) return name;
  return name + (IsLinear(m, dof) ? "." : ".r") +
         static_cast<char>('x' + (dof - m->jnt_dofadr[joint]) % 3);
}

// One for each actuator, in their order, and then one for each passive coordinate.
std::vector<Column> Columns(const mjModel* m, const Coordinates& coordinates) {
  const std::vector<Motor>& motors = coordinates.coupling().motors();
  const std::vector<int>& driven = coordinates.driven();
  std::vector<Column> columns(motors.size());
  for (int i = 0; i < std::ssize(motors); ++i) {
    const Motor& motor = motors[i];
    columns[motor.slot] = {ActuatedName(m, motor.actuator), driven[motor.coordinate], motor.ratio,
                           motor.offset, i == motor.coordinate ? i : -1};
  }
  for (int i = 0; i < coordinates.size(); ++i) {
    if (std::find(driven.begin(), driven.end(), i) != driven.end()) continue;
    columns.push_back({DofName(m, coordinates.LeadDof(i)), i});
  }
  return columns;
}

// The torque of step k, with what cancels friction.
JointVector PlannedTorque(const mjModel* m, const ArmState& arm, ReachPlanner& planner, int k) {
  const Coordinates& coordinates = planner.model().coordinates();
  const Coupling& coupling = coordinates.coupling();
  const double timestep = planner.reach().cost.timestep;
  const auto joint_velocities = [&](int knot) {
    JointVector v(coupling.size());
    for (Eigen::Index j = 0; j < v.size(); ++j) {
      v[j] = planner.solver().States()(planner.model().layout().velocity + coordinates.driven()[j],
                                       knot);
    }
    coupling.map().Expand(v);
    return v;
  };
  const JointVector v = joint_velocities(k);
  const JointVector next = joint_velocities(k + 1);
  JointVector torque(v.size());
  for (Eigen::Index j = 0; j < v.size(); ++j) {
    torque[j] = FrictionTorque(m, coupling.joints()[j].dof, coupling.map().IsCoupled(j), v[j],
                               (next[j] - v[j]) / timestep, timestep);
  }
  coupling.map().Project(torque);
  torque += planner.solver().Controls().col(k).head(coupling.size());
  return torque.cwiseMax(arm.lower_torque).cwiseMin(arm.upper_torque);
}

void CopyStep(const JointVector& torque, const std::vector<Column>& columns, ReachPlanner& planner,
              int k, Plan& plan) {
  const ilqr::ConstMatrixView gains = planner.solver().GainTranspose(k);
  const std::ptrdiff_t n = std::ssize(columns);
  for (int r = 0; r < plan.driven; ++r) {
    const Column& row = columns[r];
    plan.torque.push_back(row.torque < 0 ? 0 : torque[row.torque] / row.ratio);
    double* by_state = &plan.gains[(std::ptrdiff_t{k} * plan.driven + r) * 2 * n];
    for (int c = 0; c < n && row.torque >= 0; ++c) {
      const Column& column = columns[c];
      if (column.torque < 0 && c < plan.driven) continue;
      const double factor = 1 / (row.ratio * column.ratio);
      by_state[c] = factor * gains(column.index, row.torque);
      by_state[n + c] =
          factor * gains(planner.model().layout().velocity + column.index, row.torque);
    }
  }
}

void CopyTrajectory(const mjModel* m, const DrivenArm& arm, ReachPlanner& planner, Plan& plan) {
  const int velocity = planner.model().layout().velocity;
  const std::vector<Column> columns = Columns(m, planner.model().coordinates());
  const ilqr::MatrixView x = planner.solver().States();
  plan.gains.resize(2 * columns.size() * plan.driven * plan.steps);
  for (const Column& column : columns) plan.joints.push_back(column.name);
  for (int k = 0; k <= plan.steps; ++k) {
    for (const Column& column : columns) {
      plan.qpos.push_back(column.ratio * x(column.index, k) + column.offset);
      plan.qvel.push_back(column.ratio * x(velocity + column.index, k));
    }
    for (const double value : planner.HandPosition(k)) plan.hand.push_back(value);
    if (k < plan.steps)
      CopyStep(PlannedTorque(m, arm.state(), planner, k), columns, planner, k, plan);
  }
  const Vector6 error = planner.FinalError();
  plan.position_error = error.head<3>().norm();
  plan.orientation_error = error.tail<3>().norm();
  plan.falls_short = planner.FallsShort(error);
}

DataPtr CopyAtVelocityStage(const mjModel* m, const mjData* d, const Config& config) {
  if (!AreFinite(d->qpos, m->nq) || !AreFinite(d->qvel, m->nv)) {
    config.Fail("qpos or qvel is not finite. Reset the data.");
  }
  DataPtr copy;
  try {
    copy.reset(mj_makeData(m));
  } catch (const std::exception&) {
    const Controller refused(
        config);  // Unlike the engine, this says why an edited model is refused.
    throw;
  }
  mj_copyState(m, d, copy.get(), mjSTATE_INTEGRATION);
  ForwardPosition(m, copy.get());
  ForwardVelocity(m, copy.get());
  if (mjcb_passive != nullptr) std::copy_n(d->qfrc_passive, m->nv, copy->qfrc_passive);
  return copy;
}

// A waypoint's orientation counts on the instance's axes of rotation, or on all three if it has
// none.
std::vector<TimedPose> ReadWaypoints(const Config& config, const Controller& controller,
                                     const std::vector<Waypoint>& waypoints) {
  const double timestep = controller.plan()->settings().timestep;
  const double longest = MaxPlanSteps(controller.arm().size()) * timestep;
  std::vector<TimedPose> poses;
  for (const auto& [time, pos, quat] : waypoints) {
    const std::string which = "waypoint " + std::to_string(poses.size() + 1);
    const double before = poses.empty() ? 0 : poses.back().time;
    if (!(time > before && time <= longest)) {
      config.Fail(which + " has the time " + FormatNumber(time) + " s. Give one after " +
                  FormatNumber(before) + " s and up to " + FormatNumber(longest) +
                  " s, counted from the plan's start.");
    }
    TimedPose pose{time, {Vector3(pos.data())}, controller.hand_task()->axes()};
    if (quat) pose.pose.orientation = ReadQuaternion(quat->data());
    const double norm = pose.pose.orientation.norm();
    if (!(pose.pose.position.norm() < mjMAXVAL && norm > mjMINVAL && norm < mjMAXVAL)) {
      config.Fail(which + " " + kNotAValidPose);
    }
    pose.pose.orientation.normalize();
    if (!quat || pose.axes.tail<3>().isZero()) pose.axes.tail<3>().setConstant(quat ? 1 : 0);
    poses.push_back(pose);
  }
  return poses;
}

// A plan that meets its constraints at the knots may still cut a corner between them. It is then
// solved again, with wider margins there.
void SolveUntilFree(ReachPlanner& planner, const Eigen::MatrixXd& guide, int max_iterations,
                    Plan& plan) {
  for (int attempt = 0; attempt < kMaxAttempts; ++attempt) {
    plan.history.clear();
    planner.problem().SetGuide(guide);
    plan.result = planner.SolveCold({.max_iterations = max_iterations, .history = &plan.history});
    if (plan.result.outcome == ilqr::Outcome::kDiverged) return;
    plan.violation = planner.Violation(1, planner.reach().steps);
    plan.feasible = plan.violation <= kFeasible;
    if (!plan.feasible) break;
    const double depth = planner.PadWhereItTouches();
    if (depth == 0) break;
    plan.violation = std::max(depth, 2 * kFeasible);
    plan.feasible = false;
  }
  // The solver has met the bounds that it was given, but not the real ones.
  if (!plan.feasible && plan.result.outcome == ilqr::Outcome::kConverged) {
    plan.result.outcome = ilqr::Outcome::kInfeasible;
  }
}

Plan SolvePlan(const mjModel* m, const mjData* d, const std::vector<Waypoint>& waypoints,
               const std::string& name, int max_iterations) {
  const ErrorTrap trap;
  const Config config(m, FindInstance(m, d, name, "mjreach.ilqr", "plan").id);
  if (max_iterations < 1 || max_iterations > kMaxIterations) {
    config.Fail("max_iterations " + std::to_string(max_iterations) +
                " is not allowed. Give a whole number from 1 to " + std::to_string(kMaxIterations) +
                ".");
  }
  const DataPtr copy = CopyAtVelocityStage(m, d, config);
  Controller& controller = *ControllerOf(copy.get(), config.instance());
  if (waypoints.empty() && !controller.hand_task()->hand().TargetIsValid(m, copy.get())) {
    config.Reject("target", kNotAValidPose);
  }

  Plan plan;
  plan.history.reserve(max_iterations + 1);
  const auto began = std::chrono::steady_clock::now();
  ReachPlanner& planner =
      controller.PrepareSolve(m, copy.get(), ReadWaypoints(config, controller, waypoints));
  const Eigen::MatrixXd guide = PlanGuide(m, copy.get(), controller, planner);
  SolveUntilFree(planner, guide, max_iterations, plan);
  plan.seconds = SecondsSince(began);
  if (plan.result.outcome == ilqr::Outcome::kDiverged) {
    config.Fail("the plan diverged. Shorten timestep, which is " +
                FormatNumber(planner.reach().cost.timestep) + " s.");
  }

  plan.steps = planner.reach().steps;
  plan.driven = static_cast<int>(controller.arm().coupling().motors().size());
  plan.timestep = planner.reach().cost.timestep;
  plan.derivatives = planner.model().derivatives();
  CopyTrajectory(m, controller.arm(), planner, plan);
  return plan;
}

}  // namespace

Plan MakePlan(const mjModel* m, const mjData* d, const std::string& name, int max_iterations) {
  return SolvePlan(m, d, {}, name, max_iterations);
}

Plan MakePlanThrough(const mjModel* m, const mjData* d, const std::vector<Waypoint>& waypoints,
                     const std::string& name, int max_iterations) {
  if (waypoints.empty())
    throw Error("plan: there are no waypoints. Give at least one, or plan to the target.");
  return SolvePlan(m, d, waypoints, name, max_iterations);
}

}  // namespace mjreach
