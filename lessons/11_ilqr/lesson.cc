// Lesson 11: which torques make the best reach, when the arm is not linear?
//
// The algorithm is in problem.h, passes.h and solver.h, in that order. This file watches it work
// on one reach; steps.h lists the other parts of the program.

#include "lessons/11_ilqr/steps.h"

namespace ilqr {
namespace {

// One field of every iteration, for a plot.
std::vector<double> Column(const Result& result, double Iteration::* field) {
  std::vector<double> values;
  values.reserve(result.history.size());
  for (const Iteration& line : result.history) values.push_back(line.*field);
  return values;
}

std::vector<double> Numbers(const Result& result) {
  const auto count = std::ssize(result.history);
  return List(Eigen::VectorXd::LinSpaced(count, 1, static_cast<double>(count)));
}

int CostRises(const Problem& problem, const Result& result) {
  int rises = 0;
  double before = Coast(problem).cost;
  for (const Iteration& line : result.history) {
    rises += line.cost > before ? 1 : 0;
    before = line.cost;
  }
  return rises;
}

// The first iteration whose cost is within 0.1% of `least`; one past the last if none is.
int IterationsToReach(const Result& result, double least) {
  const auto near = [&](const Iteration& line) { return line.cost < 1.001 * least; };
  return static_cast<int>(std::ranges::find_if(result.history, near) - result.history.begin()) + 1;
}

void TheProblem(Lesson& lesson, const Reach& reach) {
  lesson.Step("problem", "A reach is a list of torques");
  lesson.Say(
      "The three-link arm has 50 steps of 0.01 s to put its hand on a target and stop. The state "
      "is x = (q, v), and a plan is one torque vector u for each step. Its cost is\n"
      "    1e-6 Σ ‖u‖²  +  1e4 ‖hand - target‖²  +  1e4 ‖v‖²,\n"
      "with the last two terms taken at the end. The first guess is to do nothing.");
  lesson.Show("hand (m)", reach.Hand(reach.start));
  lesson.Show("distance to the target (m)", reach.Miss(reach.start));
  lesson.Show("cost of doing nothing", Coast(reach).cost);

  Arm arm(kThreeLinks.model, {}, UsePlanStep);
  const Trajectory run = Simulate(reach, [](int k, const Vector&) -> Vector {
    return 20 * Eigen::Vector3d(std::sin(0.1 * k), std::cos(0.2 * k), -0.3);
  });
  for (const Vector& u : run.u) arm.Step(u);
  lesson.CheckBelow("after 50 steps, our f(x, u) differs from mj_step by",
                    (run.x.back() - State(arm)).norm(), 1e-12);
}

void OneIteration(Lesson& lesson, const Reach& reach) {
  lesson.Step("reduction", "One backward pass, and its expected reduction");
  lesson.Say(
      "Linearise along the guess and solve that LQR problem from the last step back. Each step "
      "gets a correction δu = α d + K δx. The forward pass tries it on the real arm. The linear "
      "model expects to save (2α - α²) times what the full step would.");
  //! [reduction]
  const Trajectory guess = Coast(reach);
  const Policy policy = ConvexBackwardPass(Expand(reach, guess), 0);
  const auto expected = [&](double alpha) {
    return (2 - alpha) * alpha * policy.expected_reduction;
  };
  const auto saved = [&](double alpha) {
    return guess.cost - ForwardPass(reach, guess, policy, alpha).cost;
  };
  //! [reduction]
  Rows rows{{"α", "expected reduction", "actual reduction"}};
  for (const double alpha : {1.0, 0.5, 0.25, 0.1, 0.01}) {
    rows.push_back({fmt::format("{}", alpha), fmt::format("{:.1f}", expected(alpha)),
                    fmt::format("{:.1f}", saved(alpha))});
  }
  lesson.Table(rows);
  lesson.Check("actual / expected, at α = 0.0001", saved(1e-4) / expected(1e-4), 1, 1e-3);

  std::vector<double> alphas;
  std::vector<double> model;
  std::vector<double> real;
  for (int i = 0; i <= 40; ++i) {
    alphas.push_back(i / 40.0);
    model.push_back(guess.cost - expected(alphas.back()));
    real.push_back(guess.cost - saved(alphas.back()));
  }
  lesson.Figure("reduction",
                {Plot("Along the first correction", "step length α (1 = full)", "cost (no unit)")
                     .Line("the real arm", alphas, real)
                     .Dashed("the linear model", alphas, model)});
}

void Repeat(Lesson& lesson, const Reach& reach, const Result& solved) {
  lesson.Step("repeat", "Linearise again, and again");
  lesson.Say(
      "The better plan passes through new states, where the arm has another A and B. So expand "
      "along it and repeat, until the backward pass expects no further reduction.");
  Rows rows{{"iterations", "cost", "miss (mm)", "verdict"}};
  Plot plot("The hand's path, as the plan improves", "x (m)", "y (m)");
  for (const Result& result : {Solve(reach, {.iterations = 1}), Solve(reach, {.iterations = 4}),
                               Solve(reach, {.iterations = 10}), solved}) {
    const std::size_t count = result.history.size();
    rows.push_back({fmt::format("{}", count), fmt::format("{:.4g}", result.plan.cost),
                    fmt::format("{:.3f}", 1e3 * reach.Miss(result.plan.x.back())),
                    Verdict(result)});
    const Eigen::Matrix2Xd path = reach.Path(result.plan);
    plot.Line(fmt::format("iteration {}", count), List(path.row(0)), List(path.row(1)));
  }
  lesson.Table(rows);
  Arm arm(kThreeLinks.model, {}, UsePlanStep);
  const Eigen::Vector2d target = kThreeLinks.Target(4);
  plot.Label({arm.Hand().x(), arm.Hand().y()}, "start");
  for (const Vector& u : solved.plan.u) arm.Step(u);
  lesson.CheckBelow("the engine, given those torques, misses by (m)",
                    (arm.Hand().head<2>() - target).norm(), kArrived);
  lesson.Figure("repeat", {plot.Points("target", {target.x()}, {target.y()}).EqualAxes()});
}

void Regularisation(Lesson& lesson, const Reach& reach, const Result& full_steps) {
  lesson.Step("lambda", "Levenberg-Marquardt: a price on change");
  lesson.Say(
      "Adding λ I to Quu charges for each change of torque, and so shortens the step. Start at "
      "λ = 1 and take full steps only. If the cost falls, keep the step and divide λ by 10. If "
      "not, throw it away and multiply λ by 10.");
  const std::vector<Iteration>& history = full_steps.history;
  Rows rows{{"iteration", "λ", "step", "cost"}};
  int against_rule = history[0].lambda == 1 ? 0 : 1;
  int rises = 0;
  double before = Coast(reach).cost;
  for (std::size_t i = 0; i < 10; ++i) {
    const bool good = history[i].cost < before;
    const bool rose = history.at(i + 1).lambda > history[i].lambda;
    rises += rose ? 1 : 0;
    against_rule += good == rose ? 1 : 0;
    before = history[i].cost;
    rows.push_back({fmt::format("{}", i + 1), fmt::format("{:g}", history[i].lambda),
                    good ? "kept" : "refused", fmt::format("{:.1f}", history[i].cost)});
  }
  lesson.Table(rows);
  lesson.CheckAbove("times that λ rose", rises, 0);
  lesson.CheckBelow("times that λ went against the rule", against_rule, 1);
  lesson.Figure("lambda",
                {Plot("Full steps only: the cost", "iteration", "cost (no unit)")
                     .Line("cost", Numbers(full_steps), Column(full_steps, &Iteration::cost))
                     .LogY(),
                 Plot("Full steps only: the regularisation", "iteration", "λ (1/(N·m)²)")
                     .Line("λ", Numbers(full_steps), Column(full_steps, &Iteration::lambda))
                     .LogY()});

  lesson.Step("descent", "A large λ is gradient descent");
  lesson.Say("When λ swamps Quu, K vanishes and -λ d becomes the gradient of the total cost.");
  constexpr double kHuge = 1e10;
  const Trajectory guess = Coast(reach);
  const Policy timid = ConvexBackwardPass(Expand(reach, guess), kHuge);
  lesson.Check("-λ d at step 0, against differences of whole runs", -kHuge * timid.gains[0].d,
               CostGradient(reach, guess, 0), 1e-3);
}

void Searching(Lesson& lesson, const Reach& reach, const Result& full_steps,
               const Result& searched) {
  lesson.Step("search", "A line search: the same direction, a shorter step");
  lesson.Say(
      "A step that is too long may still point the right way. Before giving it up, try α = 1/2, "
      "1/4 and so on. Compare that with full steps only, and with no safeguard at all: λ = 0 and "
      "every step taken.");
  const Options blindly{.iterations = 20, .lambda = 0, .halvings = 0, .guarded = false};
  const Result blind = Solve(reach, blindly);
  Arm small_arm(kTwoLinks.model);
  const Reach easy(small_arm, kTwoLinks.Target(0), {.steps = 50});
  const Result easy_searched = Solve(easy);

  Rows rows{{"", "iterations", "cost rose", "last cost", "within 0.1% at"}};
  const auto add = [&](const char* name, const Problem& problem, const Result& result,
                       const Result& best) {
    const int count = IterationsToReach(result, best.plan.cost);
    rows.push_back({name, fmt::format("{}", result.history.size()),
                    fmt::format("{}", CostRises(problem, result)),
                    fmt::format("{:.4g}", result.plan.cost),
                    count > std::ssize(result.history) ? "-" : fmt::format("{}", count)});
  };
  add("3 links, no safeguard", reach, blind, searched);
  add("3 links, full steps, λ", reach, full_steps, searched);
  add("3 links, line search, λ", reach, searched, searched);
  add("2 links, no safeguard", easy, Solve(easy, blindly), easy_searched);
  add("2 links, line search, λ", easy, easy_searched, easy_searched);
  lesson.Table(rows);
  const double least = searched.plan.cost;
  lesson.CheckAbove("with no safeguard, times that the cost rose", CostRises(reach, blind), 0);
  lesson.CheckBelow("with the line search", CostRises(reach, searched), 1);
  lesson.CheckBelow("iterations to within 0.1%: the line search, against full steps",
                    IterationsToReach(searched, least), IterationsToReach(full_steps, least));

  const auto excess = [&](const Result& result) {
    std::vector<double> costs = Column(result, &Iteration::cost);
    for (double& cost : costs) cost = cost / least - 1;
    return costs;
  };
  lesson.Figure("search", {Plot("Three ways to take a step", "iteration", "cost / least cost - 1")
                               .Line("line search, λ", Numbers(searched), excess(searched))
                               .Line("full steps, λ", Numbers(full_steps), excess(full_steps))
                               .Dashed("no safeguard", Numbers(blind), excess(blind))
                               .LogY()});
}

void Teach(Lesson& lesson) {
  Arm arm(kThreeLinks.model);
  const Reach reach(arm, kThreeLinks.Target(4), {.steps = 50});  // The furthest of the eight.
  const Result searched = Solve(reach);
  const Result full_steps = Solve(reach, {.halvings = 0});
  TheProblem(lesson, reach);
  OneIteration(lesson, reach);
  LinearSystem(lesson);
  Repeat(lesson, reach, searched);
  Regularisation(lesson, reach, full_steps);
  Searching(lesson, reach, full_steps, searched);
  Reaches(lesson);
  Traps(lesson);
}

}  // namespace
}  // namespace ilqr

int main(int argc, char** argv) {
  return workbook::Main(argc, argv, 11, "iLQR", ilqr::Teach, ilqr::View);
}
