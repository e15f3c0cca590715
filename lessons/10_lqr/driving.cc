// Lesson 10: holding and steering the arm with the gains.

#include "lessons/10_lqr/steps.h"

namespace lqr {
namespace {

void Gains(Lesson& lesson, const Regulator& home) {
  lesson.Step("gains", "The arm's gains");
  lesson.Say(
      "Charge 1 for each squared angle error, 0.01 for each squared speed and 1e-4 for each "
      "squared extra torque. K has a row for each joint, and a column for each entry of x.");
  lesson.Show("K", home.K);
  constexpr int kSteps = 40;
  const VectorXd start = Vector4d(0.1, -0.2, 0.5, 1);
  const Run run =
      Simulate(Linear(home.problem), Following(Riccati(home.problem, kSteps)), start, kSteps);
  const VectorXd dense = DenseSolve(home.problem, kSteps) * start;
  lesson.CheckBelow("40 steps of the recursion, against a dense solve (N·m)",
                    workbook::Value(run.u.reshaped()).Distance(dense), 1e-8);
}

void Holding(Lesson& lesson, Arm& arm, const Regulator& home) {
  lesson.Step("hold", "Holding a pose");
  lesson.Say(
      "Let go of the real arm 0.02 rad from its pose at each joint. The torque u* alone balances "
      "it like a pencil on its tip. With u = u* + K δx it comes back.");
  const VectorXd offset = Vector4d(0.02, -0.02, 0, 0);
  const Law no_feedback = [&](int, const VectorXd&) { return home.u_goal; };
  const Run loose = Deviations(Simulate(Engine(arm), no_feedback, home.x_goal + offset, 40), home);
  const Run held = Deviations(Simulate(Engine(arm), home, home.x_goal + offset, kArmSteps), home);
  const Problem& problem = home.problem;
  lesson.CheckAbove("spectral radius with u* alone", SpectralRadius(problem.A), 1);
  lesson.Check("with K: predicted, against the real arm's from 1 s to 2 s",
               SpectralRadius(problem.A + problem.B * home.K),
               std::pow(held.x.col(200).norm() / held.x.col(100).norm(), 0.01), 1e-3);
  lesson.Check("the real arm's cost / δxᵀ V δx", Cost(problem, held) / Quadratic(home.V, offset), 1,
               0.01);
  const std::vector<double> times = Times(loose.x.cols(), kDt);
  const MatrixXd early = held.x.leftCols(loose.x.cols());
  lesson.Figure("hold", {Plot("Let go near the pose: with K (solid) and without (dashed)",
                              "time (s)", "angle error (rad)")
                             .Line("shoulder", times, List(early.row(0)))
                             .Dashed("", times, List(loose.x.row(0)))
                             .Line("elbow", times, List(early.row(1)))
                             .Dashed("", times, List(loose.x.row(1)))});
}

void Trading(Lesson& lesson, Arm& arm) {
  lesson.Step("trade", "The weights are a trade");
  lesson.Say(
      "Keep W and change the price of torque, R = r I. The arm starts 0.1 rad from its pose at "
      "each joint. Dearer torque must buy less of it, and leave more error.");
  Rows rows{{"r", "Σ δxᵀ W δx", "Σ ‖δu‖²", "peak δu (N·m)", "spectral radius"}};
  double last_error = 0;
  double last_effort = kInfinity;
  int exceptions = 0;
  for (const double r : {1e-5, 1e-4, 1e-3, 1e-2, 1e-1}) {
    const Regulator regulator = Design(arm, Home(arm), r);
    const VectorXd start = regulator.x_goal + Vector4d(0.1, -0.1, 0, 0);
    const Run run = Deviations(Simulate(Engine(arm), regulator, start, kArmSteps), regulator);
    const double effort = run.u.squaredNorm();
    const double error = Cost(regulator.problem, run) - r * effort;
    exceptions += error > last_error && effort < last_effort ? 0 : 1;
    last_error = error;
    last_effort = effort;
    rows.push_back({fmt::format("{:.0e}", r), Cell(error, 4), Cell(effort, 1),
                    Cell(run.u.cwiseAbs().maxCoeff(), 2), Cell(RadiusAtGoal(arm, regulator), 4)});
  }
  lesson.Table(rows);
  lesson.CheckBelow("rows in which error did not rise and effort fall", exceptions, 1);
}

void Steering(Lesson& lesson, Arm& arm, const Regulator& home) {
  lesson.Step("steer", "Steering: move the goal");
  lesson.Say(
      "To reach, keep K and move x* and u* to the pose that puts the hand on the target. Here are "
      "eight targets on a circle of radius 7.5 cm, with 1 s for each.");
  Plot plot("Eight reaches with one gain", "x (m)", "y (m)");
  MatrixXd targets(2, 8);
  double miss = 0;
  Vector2d peak = Vector2d::Zero();
  for (int i = 0; i < targets.cols(); ++i) {
    targets.col(i) = Target(i);
    const Run run = Simulate(Engine(arm), AimedAt(arm, home, PoseFor(Target(i))), home.x_goal, 100);
    const MatrixXd path = HandPath(arm, run.x);
    miss = std::max(miss, (path.col(path.cols() - 1) - Target(i)).norm());
    peak = peak.cwiseMax(Vector2d(run.u.cwiseAbs().rowwise().maxCoeff()));
    plot.Line(i == 0 ? "the hand" : "", List(path.row(0)), List(path.row(1)));
  }
  lesson.Show("peak torque at each joint (N·m)", peak);
  lesson.CheckBelow("largest miss of the engine's hand (m)", miss, 1e-4);
  plot.Points("targets", List(targets.row(0)), List(targets.row(1)));
  lesson.Figure("steer", {plot.EqualAxes()});
}

}  // namespace

void Driving(Lesson& lesson, Arm& arm, const Regulator& home) {
  Gains(lesson, home);
  Holding(lesson, arm, home);
  Trading(lesson, arm);
  Steering(lesson, arm, home);
}

}  // namespace lqr
