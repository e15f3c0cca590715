// Lesson 10's window: steer the arm with one gain, and compare it with its linear model.

#include <fmt/format.h>

#include "lessons/10_lqr/steps.h"
#include "mjreach/show/window.h"

namespace lqr {
namespace {

namespace show = mjreach::show;

constexpr double kInFront = 0.04;  // How far the drawings stand out from the arm's plane, m.
constexpr double kSlowMotion = 0.4;
constexpr int kShownSteps = 80;

Eigen::Vector3d InFront(const Vector2d& point) { return {point.x(), point.y(), kInFront}; }

Vector2d Elbow(const Vector2d& q) { return kUpperArm * Vector2d(std::cos(q[0]), std::sin(q[0])); }

Vector2d Tip(const Vector2d& q) {
  return Elbow(q) + kForearm * Vector2d(std::cos(q.sum()), std::sin(q.sum()));
}

void ShowPose(show::Window& window, const Vector2d& q, show::Colour colour) {
  window.Line(InFront(Vector2d::Zero()), InFront(Elbow(q)), colour);
  window.Line(InFront(Elbow(q)), InFront(Tip(q)), colour);
  window.Dot(InFront(Tip(q)), colour);
}

void ShowPath(show::Window& window, const MatrixXd& states, show::Colour colour) {
  for (Eigen::Index k = 1; k < states.cols() && states.col(k).allFinite(); ++k) {
    const Vector2d from = Tip(states.col(k - 1).head(2));
    const Vector2d to = Tip(states.col(k).head(2));
    if ((to - from).norm() > 1e-5) window.Line(InFront(from), InFront(to), colour);
  }
}

// What will happen from one state, on the real arm and on the linear model.
struct Forecast {
  MatrixXd real, linear;
  double predicted = 0, actual = 0, radius = 0;
};

Forecast Foresee(Arm& arm, const Regulator& regulator, const VectorXd& x) {
  const VectorXd offset = x - regulator.x_goal;
  const Run real = Simulate(Engine(arm), regulator, x, kArmSteps);
  const Run linear =
      Simulate(Linear(regulator.problem), Constant(regulator.K), offset, kShownSteps);
  return {real.x.leftCols(kShownSteps + 1), linear.x.colwise() + regulator.x_goal,
          Quadratic(regulator.V, offset), Cost(regulator.problem, Deviations(real, regulator)),
          RadiusAtGoal(arm, regulator)};
}

void ShowForecast(show::Window& window, const Forecast& forecast) {
  ShowPath(window, forecast.linear, show::kBlue);
  ShowPath(window, forecast.real, show::kYellow);
  window.Readout("blue: the linear model", "predicts " + Cell(forecast.predicted, 3));
  window.Readout("yellow: the real arm",
                 (std::isfinite(forecast.actual) ? "costs " : "") + Cell(forecast.actual, 3));
  window.Readout("spectral radius at the goal",
                 Cell(forecast.radius, 3) + (forecast.radius < 1 ? ", stable" : ", UNSTABLE"));
}

void OnStage(mjSpec* spec) {
  Upright(spec);
  workbook::AddStage(spec, -0.1);
}

}  // namespace

void View() {
  Arm arm(kModel, {}, OnStage);
  const Dynamics f = Engine(arm);
  Vector2d goal = Home(arm);
  Vector2d linearised_at = goal;
  VectorXd x = AtRest(goal);
  double effort = kEffort;
  bool stale = true;

  show::Window window("Lesson 10: LQR", arm.model());
  window.LookAt({0.08, 0.22, 0}, 1.35, 90, -89.9);
  window.AddKnob({"goal's elbow (rad)", &goal[1], 0.2, -2.8, 2.8});
  window.AddKnob({"goal's shoulder (rad)", &goal[0], 0.2, -3.2, 3.2});
  window.AddKnob({"price of torque, r", &effort, 10, 1e-6, 1, true});
  const auto add_key = [&](char key, const char* description, const std::function<void()>& action) {
    window.AddKey(key, description, [&stale, action] {
      action();
      stale = true;
    });
  };
  add_key(' ', "knock the arm", [&] { x += Vector4d(0, 0, -4, 6); });
  add_key('L', "linearise at the goal", [&] { linearised_at = goal; });
  add_key('G', "go again, from the white pose", [&] { x = AtRest(linearised_at); });
  add_key('R', "reset", [&] {
    linearised_at = goal = Home(arm);
    x = AtRest(goal);
    effort = kEffort;
  });
  show::LivePlot& costs = window.AddPlot("Cost to go, by V", "time (s)", {"real state"});
  show::LivePlot& errors = window.AddPlot("Angle error (rad)", "time (s)", {"shoulder", "elbow"});
  show::LivePlot& torques = window.AddPlot("Torque (N m)", "time (s)", {"shoulder", "elbow"});

  Regulator regulator;
  Forecast forecast;
  double time = 0;
  for (double clock = 0; window.Begin(arm.data()); window.End()) {
    if (window.Changed() || stale) {
      regulator = AimedAt(arm, Design(arm, linearised_at, effort), goal);
      forecast = Foresee(arm, regulator, x);
      stale = false;
    }
    clock += kSlowMotion * window.FrameTime();
    while (time < clock) {
      const VectorXd u = regulator(0, x);
      const VectorXd error = x - regulator.x_goal;
      costs.Add(time, {Quadratic(regulator.V, error)});
      errors.Add(time, {error[0], error[1]});
      torques.Add(time, {u[0], u[1]});
      x = f(x, u);
      time += kDt;
      if (x.norm() < 300) continue;
      x = AtRest(linearised_at);  // It blew up.
      stale = true;
    }
    arm.SetState(x.head(2), x.tail(2));
    ShowPose(window, linearised_at, show::kWhite);
    ShowPose(window, goal, show::kGreen);
    window.Arrow(InFront({0.45, 0.1}), InFront({0.45, 0}), show::kPurple, "gravity");
    window.Readout("white, green", "where K was found, the goal");
    ShowForecast(window, forecast);
  }
}

}  // namespace lqr
