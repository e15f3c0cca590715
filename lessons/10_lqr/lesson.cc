// Lesson 10: which feedback gains are the best ones?
//
// The recursion is in riccati.h. This file tries it on two systems that really are linear;
// steps.h lists the parts that take it to an arm.

#include <numbers>

#include "lessons/10_lqr/steps.h"

namespace lqr {
namespace {

constexpr double kCartDt = 0.1;  // s
constexpr int kCartSteps = 30;

MatrixXd Scalar(double value) { return MatrixXd::Constant(1, 1, value); }

// The next x is x + u. A step costs x² + u², and the last state x².
Problem OneNumber() { return {Scalar(1), Scalar(1), Scalar(1), Scalar(1), Scalar(1)}; }

//! [cart]
// A cart of 1 kg on a rail. The state is its position and velocity, and u is the force on it.
Problem Cart(double dt = kCartDt) {
  return {.A = Eigen::Matrix2d{{1, dt}, {0, 1}},
          .B = Vector2d(dt * dt / 2, dt),
          .W = Eigen::Matrix2d{{1, 0}, {0, 0.1}},
          .R = Scalar(0.1),
          .W_final = Eigen::Matrix2d{{100, 0}, {0, 100}}};
}
//! [cart]

void OneChoice(Lesson& lesson) {
  lesson.Step("choice", "One step, by hand");
  lesson.Say(
      "Start with one number. The next x is x + u, a step costs x² + u², and the last state costs "
      "x². At x = 1 with one step left, a push is paid for now and what it leaves is paid for "
      "later. Try many pushes, and compare the best with the recursion's.");
  const Eigen::ArrayXd u = Eigen::ArrayXd::LinSpaced(201, -1.5, 0.5);
  const Eigen::ArrayXd now = 1 + u.square();
  const Eigen::ArrayXd later = (1 + u).square();
  const Eigen::ArrayXd total = now + later;
  Eigen::Index best = 0;
  const double least = total.minCoeff(&best);
  const Stage stage = StepBack(OneNumber(), Scalar(1));
  lesson.Check("the best u and its cost, against a search", {stage.K(0, 0), stage.V(0, 0)},
               {u[best], least}, 1e-12);
  lesson.Figure("choice", {Plot("One step left, at x = 1", "control u (no unit)", "cost (no unit)")
                               .Dashed("now: x² + u²", List(u), List(now))
                               .Dashed("later: (x + u)²", List(u), List(later))
                               .Line("their sum, Q", List(u), List(total))
                               .Points("the least, V", {u[best]}, {least})});
}

void ByHand(Lesson& lesson) {
  lesson.Step("by_hand", "Work backwards");
  lesson.Say(
      "That least cost is the price of arriving with one step left, so it serves as the 'later' "
      "of the step before. Repeat. By hand the prices come out as 1, 3/2, 8/5, 21/13: ratios of "
      "Fibonacci numbers. With the price V x², the best push is K x.");
  constexpr int kSteps = 5;
  const std::vector<Stage> stages = Riccati(OneNumber(), kSteps);
  Rows rows{{"steps left", "K", "V", "by hand"}};
  double below = 1;
  double above = 1;
  double worst = 0;
  for (int left = 1; left <= kSteps; ++left) {
    below += above;
    above += below;
    const Stage& stage = stages[kSteps - left];
    worst = std::max(worst, std::abs(stage.V(0, 0) - above / below));
    rows.push_back({fmt::format("{}", left), Cell(stage.K(0, 0), 6), Cell(stage.V(0, 0), 6),
                    fmt::format("{}/{}", above, below)});
  }
  lesson.Table(rows);
  lesson.CheckBelow("largest difference from the fractions", worst, 1e-14);
}

// The states whose cost to go equals that of x, one a column.
MatrixXd Contour(const MatrixXd& V, const VectorXd& x) {
  MatrixXd points(2, 121);
  for (int i = 0; i < points.cols(); ++i) {
    const double angle = i * std::numbers::pi / 60;
    const VectorXd direction = Vector2d(std::cos(angle), std::sin(angle));
    points.col(i) = direction * std::sqrt(Quadratic(V, x) / Quadratic(V, direction));
  }
  return points;
}

void CostToGo(Lesson& lesson, const std::vector<Stage>& stages, const Run& run) {
  lesson.Step("cart", "The cost to go is a prediction");
  lesson.Say(
      "A cart of 1 kg starts 1 m from its goal and has 30 steps of 0.1 s. Before it moves, the "
      "recursion says that the cost will be xᵀ V x from any state onwards. Follow its gains, and "
      "add up "
      "the actual costs.");
  lesson.Show("K at step 0", stages[0].K);
  lesson.Show("V at step 0", stages[0].V);
  VectorXd predicted(kCartSteps + 1);
  VectorXd actual(kCartSteps + 1);
  for (int k = 0; k <= kCartSteps; ++k) {
    predicted[k] = Quadratic(stages[k].V, run.x.col(k));
    actual[k] = Cost(Cart(), run, k);
  }
  lesson.Check("predicted at step 0, against actual", predicted[0], actual[0], 1e-12);
  lesson.CheckBelow("largest difference, from any step on",
                    (predicted - actual).cwiseAbs().maxCoeff(), 1e-12);

  Plot plot("The cart goes down the cost to go", "position (m)", "velocity (m/s)");
  plot.Line("the cart", List(run.x.row(0)), List(run.x.row(1)))
      .Points("", List(run.x.row(0)), List(run.x.row(1)))
      .Label({1, 0}, "start");
  for (const int k : {0, 5, 10}) {
    const MatrixXd contour = Contour(stages[k].V, run.x.col(k));
    plot.Dashed(fmt::format("V = {:.1f}, step {}", predicted[k], k), List(contour.row(0)),
                List(contour.row(1)));
  }
  lesson.Figure("cart", {plot});
}

void AllAtOnce(Lesson& lesson, const Run& run) {
  lesson.Step("dense", "The whole problem at once");
  lesson.Say(
      "Is that really the least? The total cost is one quadratic in all 30 forces, so a single "
      "30 x 30 linear system gives its minimum. That solve knows nothing of a cost to go.");
  const VectorXd forces = DenseSolve(Cart(), kCartSteps) * run.x.col(0);
  lesson.Check("the first three forces (N)", run.u.leftCols(3), forces.head(3), 1e-10);
  lesson.CheckBelow("largest difference, over all 30 (N)", workbook::Value(run.u).Distance(forces),
                    1e-10);
}

void Feedback(Lesson& lesson, const std::vector<Stage>& stages, const Run& run) {
  lesson.Step("feedback", "A list of forces is not a law");
  lesson.Say(
      "The dense solve gives forces for one start, and the recursion gives gains for every state. "
      "To see the difference, make the cart 20% heavier and tell neither of them.");
  Problem heavy = Cart();
  heavy.B /= 1.2;
  const Law replay = [&](int k, const VectorXd&) -> VectorXd { return run.u.col(k); };
  const Run blind = Simulate(Linear(heavy), replay, run.x.col(0), kCartSteps);
  const Run seeing = Simulate(Linear(heavy), Following(stages), run.x.col(0), kCartSteps);
  lesson.Table({{"", "ends at (mm)", "cost"},
                {"the list", Cell(1e3 * blind.Last()[0], 1), Cell(Cost(heavy, blind), 3)},
                {"the gains", Cell(1e3 * seeing.Last()[0], 1), Cell(Cost(heavy, seeing), 3)}});
  lesson.CheckBelow("the gains' miss / the list's", std::abs(seeing.Last()[0] / blind.Last()[0]),
                    0.1);
}

Plot GainPlot(const std::vector<Stage>& stages, const MatrixXd& steady_K) {
  MatrixXd gains(kCartSteps, 2);
  for (int k = 0; k < kCartSteps; ++k) gains.row(k) = -stages[k].K;
  const std::vector<double> times = Times(kCartSteps, kCartDt);
  const std::vector<double> ends{0, times.back()};
  return Plot("The cart's gains, and their steady values (dashed)", "time (s)", "-K (N/m, N·s/m)")
      .Line("on position", times, List(gains.col(0)))
      .Dashed("", ends, {-steady_K(0, 0), -steady_K(0, 0)})
      .Line("on velocity", times, List(gains.col(1)))
      .Dashed("", ends, {-steady_K(0, 1), -steady_K(0, 1)});
}

void NoDeadline(Lesson& lesson, const std::vector<Stage>& stages) {
  lesson.Step("steady", "With no deadline, one gain");
  lesson.Say(
      "Far from the end, one step more makes no difference: V and K settle, and forget the final "
      "cost. For the single number, V = 1 + V / (1 + V) has the golden ratio as its root.");
  lesson.Check("the single number's steady V", SteadyState(OneNumber()).V, std::numbers::phi,
               1e-11);
  const Problem cart = Cart();
  const Steady steady = SteadyState(cart);
  lesson.Table({{fmt::format("The cart's V settles after {} steps back.", steady.steps)}});
  Problem no_final_cost = cart;
  no_final_cost.W_final.setZero();
  lesson.Check("its K, against a dense solve of 100 steps with no final cost", steady.K,
               DenseSolve(no_final_cost, 100).row(0), 1e-8);
  lesson.CheckBelow("spectral radius under u = K x", SpectralRadius(cart.A + cart.B * steady.K), 1);
  Problem unplugged = cart;
  unplugged.B.setZero();
  const Steady hopeless = SteadyState(unplugged);
  lesson.CheckAbove(fmt::format("with B = 0 there is none: ‖V‖ after {} steps", hopeless.steps),
                    hopeless.V.norm(), 1e6);
  lesson.Figure("steady", {GainPlot(stages, steady.K)});

  lesson.Step("pd", "The steady gain is a PD controller");
  lesson.Say(
      "K multiplies a position and a velocity, so it is -(kp, kv). For short steps and weights "
      "W = diag(w0, w1) and R = r, the cart has a closed form:\n"
      "    kp = √(w0 / r),   kv = √(w1 / r + 2 kp).");
  const double kp = std::sqrt(cart.W(0, 0) / cart.R(0, 0));
  const Vector2d exact(kp, std::sqrt(cart.W(1, 1) / cart.R(0, 0) + 2 * kp));
  Rows rows{{"dt (s)", "kp", "kv"}};
  std::vector<double> errors;
  for (const double dt : {0.1, 0.01, 0.001}) {
    const MatrixXd gains = -SteadyState(Cart(dt)).K;
    rows.push_back({fmt::format("{}", dt), Cell(gains(0, 0), 4), Cell(gains(0, 1), 4)});
    errors.push_back(workbook::Value(gains).Distance(exact));
  }
  rows.push_back({"closed form", Cell(exact[0], 4), Cell(exact[1], 4)});
  lesson.Table(rows);
  lesson.Check("a tenth of the step leaves a tenth of the gap", errors[2] / errors[1], 0.1, 0.005);
}

void Teach(Lesson& lesson) {
  OneChoice(lesson);
  ByHand(lesson);
  const std::vector<Stage> stages = Riccati(Cart(), kCartSteps);
  const Run run = Simulate(Linear(Cart()), Following(stages), Vector2d(1, 0), kCartSteps);
  CostToGo(lesson, stages, run);
  AllAtOnce(lesson, run);
  Feedback(lesson, stages, run);
  NoDeadline(lesson, stages);

  Arm arm(kModel, {}, Upright);
  Linearising(lesson, arm);
  const Regulator home = Design(arm, Home(arm));
  Driving(lesson, arm, home);
  FarAway(lesson, arm, home);
  Traps(lesson, arm, home);
}

}  // namespace
}  // namespace lqr

int main(int argc, char** argv) {
  return workbook::Main(argc, argv, 10, "LQR", lqr::Teach, lqr::View);
}
