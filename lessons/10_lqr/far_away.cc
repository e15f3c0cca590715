// Lesson 10: where one linearisation stops being good.

#include "lessons/10_lqr/steps.h"

namespace lqr {
namespace {

// How far the real arm's first step is from the linear model's.
double StepError(Arm& arm, const Regulator& home, const VectorXd& offset) {
  const VectorXd x = home.x_goal + offset;
  const VectorXd predicted = Linear(home.problem)(offset, home.K * offset);
  return (Engine(arm)(x, home(0, x)) - home.x_goal - predicted).norm();
}

// The real arm's cost on its way home, over what V predicted.
double ActualOverPredicted(Arm& arm, const Regulator& home, const VectorXd& offset) {
  const Run run = Simulate(Engine(arm), home, home.x_goal + offset, kArmSteps);
  return Cost(home.problem, Deviations(run, home)) / Quadratic(home.V, offset);
}

VectorXd ElbowOpenedBy(double angle) { return Vector4d(0, -angle, 0, 0); }

void FarStart(Lesson& lesson, Arm& arm, const Regulator& home) {
  lesson.Step("far_start", "Far from the pose, the prediction fails");
  lesson.Say(
      "The linear model drops the terms of second order, so twice as far away it is four times "
      "as wrong. Start with the elbow opened further and further, and let the arm come home.");
  Rows rows{{"opened by (rad)", "error of one step", "actual / predicted"}};
  for (const double angle : {0.01, 0.1, 0.5, 1.0, 1.5, 1.8}) {
    rows.push_back({Cell(angle, 2),
                    fmt::format("{:.1e}", StepError(arm, home, ElbowOpenedBy(angle))),
                    Cell(ActualOverPredicted(arm, home, ElbowOpenedBy(angle)), 3)});
  }
  lesson.Table(rows);
  lesson.Check(
      "error of one step at 0.002 rad / at 0.001 rad",
      StepError(arm, home, ElbowOpenedBy(0.002)) / StepError(arm, home, ElbowOpenedBy(0.001)), 4,
      0.05);
  lesson.CheckAbove("actual / predicted at 1.8 rad",
                    ActualOverPredicted(arm, home, ElbowOpenedBy(1.8)), 1.5);
}

Plot RadiusPlot(Arm& arm, const Regulator& home) {
  std::vector<double> elbows;
  std::vector<double> old_gain;
  std::vector<double> new_gain;
  for (int i = 0; i <= 56; ++i) {
    const Vector2d q(home.x_goal[0], 0.05 * i);
    elbows.push_back(q[1]);
    old_gain.push_back(RadiusAtGoal(arm, AimedAt(arm, home, q)));
    new_gain.push_back(RadiusAtGoal(arm, Design(arm, q)));
  }
  return Plot("One gain at many goals", "the goal's elbow angle (rad)", "spectral radius (factor)")
      .Line("K from home", elbows, old_gain)
      .Line("K from the goal", elbows, new_gain)
      .Dashed("unstable above", {0, elbows.back()}, {1, 1})
      .Points("home", {home.x_goal[1]}, {RadiusAtGoal(arm, home)});
}

Plot ShakePlot(Arm& arm, const Regulator& home, const Vector2d& q) {
  const Run old_gain = Simulate(Engine(arm), AimedAt(arm, home, q), home.x_goal, 130);
  const Run new_gain = Simulate(Engine(arm), Design(arm, q), home.x_goal, 130);
  const std::vector<double> times = Times(old_gain.x.cols(), kDt);
  return Plot(fmt::format("Opening the elbow to {} rad", q[1]), "time (s)", "elbow's speed (rad/s)")
      .Line("K from home", times, List(old_gain.x.row(3)))
      .Line("K from the goal", times, List(new_gain.x.row(3)));
}

void FarGoal(Lesson& lesson, Arm& arm, const Regulator& home) {
  lesson.Step("far_goal", "At a far goal, the gain itself fails");
  lesson.Say(
      "Now send the arm away from home, straightening its elbow. M changes, and B with it. Take A "
      "and B at the goal: the spectral radius of A + B K there should predict whether the arm "
      "settles. "
      "The miss is ‖x - x*‖ after 3 s.");
  Rows rows{{"", "K from home", "", "K from the goal", ""},
            {"elbow (rad)", "radius", "miss", "radius", "miss"}};
  int wrong_forecasts = 0;
  double worst_old = 0;
  double worst_new = 0;
  for (const double elbow : {1.5, 1.0, 0.7, 0.4, 0.2}) {
    const Vector2d q(home.x_goal[0], elbow);
    rows.push_back({Cell(elbow, 1)});
    const auto attempt = [&](const Regulator& regulator) {
      const double radius = RadiusAtGoal(arm, regulator);
      const Run run = Simulate(Engine(arm), regulator, home.x_goal, kArmSteps);
      const double miss = (run.Last() - regulator.x_goal).norm();
      wrong_forecasts += (radius < 1) == (miss < 1e-3) ? 0 : 1;
      rows.back().push_back(Cell(radius, 3));
      rows.back().push_back(Cell(miss, 6));
      return miss;
    };
    worst_old = std::max(worst_old, attempt(AimedAt(arm, home, q)));
    worst_new = std::max(worst_new, attempt(Design(arm, q)));
  }
  lesson.Table(rows);
  lesson.CheckBelow("runs that the spectral radius predicted wrongly", wrong_forecasts, 1);
  lesson.CheckAbove("largest miss with K from home", worst_old, 1);
  lesson.CheckBelow("largest miss with K from the goal", worst_new, 1e-9);
  lesson.Figure("far_goal", {RadiusPlot(arm, home), ShakePlot(arm, home, {home.x_goal[0], 0.2})});
}

void WhyItShakes(Lesson& lesson, Arm& arm, const Regulator& home) {
  lesson.Step("overshoot", "Why it shakes");
  lesson.Say(
      "B(3, 1) is the speed that 1 N·m at the elbow gives the elbow in one step. Multiply by the "
      "gain on that speed, -K(1, 3), for the share of the speed that one step takes away. A share "
      "above 2 leaves more speed than there was, in the other direction.");
  Rows rows{{"elbow (rad)", "B(3, 1)", "share taken away"}};
  const auto share = [&](double elbow) {
    const double response = Design(arm, {home.x_goal[0], elbow}).problem.B(3, 1);
    rows.push_back({Cell(elbow, 2), Cell(response, 3), Cell(-home.K(1, 3) * response, 2)});
    return -home.K(1, 3) * response;
  };
  const double at_home = share(home.x_goal[1]);
  const double straight = share(0.2);
  lesson.Table(rows);
  lesson.CheckBelow("the share at home", at_home, 1);
  lesson.CheckAbove("the share with the arm nearly straight", straight, 2);
}

}  // namespace

void FarAway(Lesson& lesson, Arm& arm, const Regulator& home) {
  FarStart(lesson, arm, home);
  FarGoal(lesson, arm, home);
  WhyItShakes(lesson, arm, home);
}

}  // namespace lqr
