#include "mjreach/ocp/mpc.h"

#include <algorithm>

namespace mjreach {
namespace {

// A cold solve gets this many times the iterations of a warm one.
constexpr int kColdIterationFactor = 10;

// A new reach gets at least this many iterations. It must arrive on time, so it has to converge.
constexpr int kMinReachIterations = 100;

// A target has moved if it is this many arm lengths or radians from where it was when the reach
// began. It only has to exceed rounding.
constexpr double kTargetTolerance = 1e-6;

// A problem is reported as infeasible once both the arm and its plan have violated a constraint by
// kReportedViolation (rad, rad/s or m) in kPersistentViolations solves in a row. The wait lets the
// multipliers settle.
constexpr int kPersistentViolations = 5;
constexpr double kReportedViolation = 1e-3;

}  // namespace

Mpc::Memory::Memory(const MpcSettings& settings, const PlanLayout& layout, int centre_size)
    : schedule({settings.planner.timestep, settings.planner.steps, settings.period,
                settings.reach_mode}),
      policy(layout, settings.planner.timestep, settings.planner.steps, settings.period),
      centres(Eigen::VectorXd::Zero(centre_size)),
      reach_effort(JointVector::Zero(layout.driven)) {}

Mpc::Mpc(const mjModel* m, const Coupling& coupling, const Hand& hand, Margins& margins,
         const MpcSettings& settings, Memory& kept)
    : planner(m, coupling, hand, margins, settings.planner),
      memory(kept),
      hand_(hand),
      settings_(settings) {
  memory = {settings, planner.model().layout(), planner.model().coordinates().CentreSize()};
}

bool Mpc::TargetMoved(const Pose& target, const Vector6& axes) const {
  const Vector6 move = PoseError(target, memory.reach_target, Vector6::Ones());
  return move.head<3>().norm() > kTargetTolerance * hand_.scale().arm_length ||
         (axes.tail<3>().any() && move.tail<3>().norm() > kTargetTolerance);
}

bool Mpc::Replan(const mjModel* m, const mjData* d, const ReachStart& now, bool restart) {
  const Pose target = Inverse(hand_.Base(d)) * now.target;
  // A target whose motion is predicted needs no new reach.
  if (!now.target_motion.velocity.isZero(0)) memory.reach_target = target;
  const std::optional<MpcSchedule::Solve> solve = memory.schedule.Next(
      {.restart = restart,
       .failed = memory.summary.Failed(),
       .target_moved = settings_.reach_mode && TargetMoved(target, now.task.axes)},
      now.arm.timestep);
  if (!solve) return false;

  planner.Capture(m, d, now,
                  {solve->arriving ? Objective::kArrive : Objective::kTrack, solve->steps,
                   PlanLead(settings_.planner.timestep, now.arm.semi_implicit_step),
                   solve->new_reach ? 1 : 1 - memory.summary.orientation_given_up,
                   settings_.period * settings_.planner.timestep});
  // Every solve of one reach has the same cost, so that the plan does not change along the way.
  if (solve->new_reach) {
    memory.reach_target = target;
    memory.reach_effort = planner.holding_torque();
  }
  if (solve->arriving) planner.SetEffortReference(memory.reach_effort);
  Store(Solve(*solve), solve->arriving);
  return true;
}

ilqr::Result Mpc::Solve(const MpcSchedule::Solve& solve) {
  if (!solve.warm || (!solve.arriving && planner.IsAtSingularity())) {
    return planner.SolveCold(
        {.max_iterations = std::max(solve.arriving ? kMinReachIterations : 0,
                                    kColdIterationFactor * settings_.iterations)});
  }
  const ArmModel& model = planner.model();
  memory.policy.WarmStart(planner.solver(), solve.shift);
  ilqr::MatrixView x = planner.solver().States();
  for (Eigen::Index k = 0; k < x.cols(); ++k) {
    model.coordinates().Recentre(memory.centres.data(), model.centres().data(), x.col(k).data());
  }
  if (!solve.arriving) planner.SetEffortReferenceAlongTrajectory();
  planner.SetFeedforwardAlongTrajectory();
  return planner.SolveWarm(
      {.max_iterations = settings_.iterations, .regularization = memory.summary.regularization},
      solve.arriving ? memory.summary.growth : 1);
}

void Mpc::Store(const ilqr::Result& result, bool arriving) {
  const bool diverged = result.outcome == ilqr::Outcome::kDiverged;
  if (diverged || result.outcome == ilqr::Outcome::kNotConvex) {
    memory.summary = {diverged ? Condition::kDiverged : Condition::kNotConvex, result.iterations};
    return;
  }
  const int steps = planner.reach().steps;
  memory.policy.Store(planner.solver(), steps);
  memory.centres = planner.model().centres();
  for (int i = 0; i < Path::ColsAtCompileTime; ++i) {
    memory.path.col(i) = planner.HandPosition(i * steps / (Path::ColsAtCompileTime - 1));
  }
  const Vector6 error = planner.FinalError();
  // The cost of a reach stays the same until it has arrived.
  const double share = arriving ? planner.orientation_share() : planner.NextOrientationShare(error);
  const bool violates =
      result.violation > kReportedViolation && planner.Violation(0, 0) > kReportedViolation;
  const int violations = violates ? memory.summary.violations + 1 : 0;
  Condition condition = planner.FallsShort(error) ? Condition::kFallsShort : Condition::kFollowing;
  if (violations >= kPersistentViolations) condition = Condition::kInfeasible;
  memory.summary = {condition,
                    result.iterations,
                    result.cost,
                    error.head<3>().norm(),
                    result.regularization,
                    1 - share,
                    std::min(violations, kPersistentViolations),
                    planner.solver().growth()};
}

JointVector Mpc::Torque(const mjData* d, const ArmState& arm, double elapsed) {
  const Coordinates& coordinates = planner.model().coordinates();
  JointVector q(coordinates.size());
  JointVector v(coordinates.size());
  coordinates.Read(memory.centres.data(), d, q.data(), v.data());
  return memory.policy.Torque(q, v, memory.schedule.age() + elapsed, arm.semi_implicit_step);
}

}  // namespace mjreach
