// Lesson 16: how can a controller keep to limits that it will only meet later?

#include "lessons/common/lesson.h"

#include <functional>
#include <utility>

#include "lessons/16_mpc/active_set.h"
#include "lessons/16_mpc/mathematics.h"
#include "lessons/16_mpc/setup.h"
#include "mjreach/ilqr/solver.h"

namespace mpc {
namespace {

using workbook::Lesson;
using workbook::List;

//! [cart]
constexpr double kCartStep = 0.1;  // s
constexpr double kWall = 0.05;     // m, just beyond the goal at 0.
constexpr double kSpeed = 1.75;    // m/s
const Vector2d kStart(-5, 0);      // m and m/s

Problem Cart(int steps) {
  Problem cart = DoubleIntegrators(1, kCartStep, 0.1, 0.01);  // W = diag(1, 0.1) and R = 0.01.
  cart.steps = steps;
  cart.controls = {MatrixXd{{1}, {-1}}, VectorXd{{1, 1}}};  // |u| <= 1 N
  cart.states = {MatrixXd{{1, 0}, {0, 1}, {0, -1}}, VectorXd{{kWall, kSpeed, kSpeed}}};
  return cart;
}
//! [cart]

// A run of the cart for 16 s. Its motor clips the force, and it passes through the wall.
struct CartRun {
  explicit CartRun(const std::function<VectorXd(const VectorXd&)>& law) {
    const Problem cart = Cart(1);
    VectorXd x = kStart;
    for (int k = 0; k < 160; ++k) {
      const VectorXd u = Clip(law(x), VectorXd::Ones(1));
      time.push_back(k * kCartStep);
      position.push_back(x[0]);
      speed.push_back(x[1]);
      force.push_back(u[0]);
      cost += x.dot(cart.W * x) + u.dot(cart.R * u);
      x = cart.A * x + cart.B * u;
    }
  }

  [[nodiscard]] double Furthest() const { return workbook::Highest(position); }
  [[nodiscard]] double TopSpeed() const { return workbook::Highest(speed); }

  std::vector<double> time, position, speed, force;
  double cost = 0;
};

// The cart under MPC, and how many of its QPs were infeasible.
std::pair<CartRun, int> RunMpc(const Problem& cart) {
  Mpc mpc;
  int infeasible = 0;
  const CartRun run([&](const VectorXd& x) {
    VectorXd u = mpc.Control(cart, x);
    infeasible += mpc.plan.Feasible() ? 0 : 1;
    return u;
  });
  return {run, infeasible};
}

// The cost of a plan, summed along its states.
double PlanCost(const Problem& p, const VectorXd& x, const VectorXd& U) {
  const MatrixXd states = Predict(p, x, U);
  double cost = states.col(p.steps).dot(p.W_N * states.col(p.steps));
  for (int k = 0; k < p.steps; ++k)
    cost += states.col(k).dot(p.W * states.col(k)) + p.R(0, 0) * U[k] * U[k];
  return cost;
}

void RecedingHorizon(Lesson& lesson) {
  lesson.Step("receding", "Without constraints, MPC is LQR");
  lesson.Say(
      "At each step, MPC plans N steps ahead and applies the first control. Without constraints "
      "that control is linear in the state, so two solves measure its gain. Try it on a cart, "
      "with no terminal cost and with LQR's cost to go V as the terminal cost.");
  const auto gain = [](const Problem& p) {
    return MatrixXd{{Mpc().Control(p, Vector2d(1, 0))[0], Mpc().Control(p, Vector2d(0, 1))[0]}};
  };
  const auto text = [](const MatrixXd& K) { return Fixed(K(0), 3) + "  " + Fixed(K(1), 3); };
  const MatrixXd steady = Gain(Cart(1), SteadyCostToGo(Cart(1)));
  Rows rows{{"N", "gain with W_N = 0", "gain with W_N = V"}};
  double from_riccati = 0;
  double from_steady = 0;
  for (const int steps : {1, 2, 3, 5, 10, 30}) {
    Problem with = Cart(steps);
    with.controls = with.states = {};
    Problem without = with;
    without.W_N.setZero();
    const MatrixXd first = Gain(without, CostToGo(without, without.W_N, steps - 1));
    from_riccati = std::max(from_riccati, (gain(without) - first).norm());
    from_steady = std::max(from_steady, (gain(with) - steady).norm());
    rows.push_back({std::to_string(steps), text(gain(without)), text(gain(with))});
  }
  lesson.Table(rows);
  lesson.CheckBelow("W_N = 0: largest difference from the recursion's K_0", from_riccati, 1e-8);
  lesson.CheckBelow("W_N = V: largest difference from the steady gain", from_steady, 1e-8);
}

void WithConstraints(Lesson& lesson) {
  lesson.Step("constraints", "Constraints make each plan a QP");
  lesson.Say(
      "The cart starts 5 m from its goal, and a wall stands 0.05 m beyond that. Its force is "
      "limited to 1 N and its speed to 1.75 m/s. Compare MPC with LQR whose force is clipped.");
  const Problem cart = Cart(30);
  const MatrixXd K = Gain(cart, cart.W_N);
  const CartRun clipped([&](const VectorXd& x) -> VectorXd { return K * x; });
  const CartRun planned = RunMpc(cart).first;
  lesson.Table({{"", "top speed (m/s)", "furthest (m)"},
                {"limit", Fixed(kSpeed, 3), Fixed(kWall, 3)},
                {"clipped LQR", Fixed(clipped.TopSpeed(), 3), Fixed(clipped.Furthest(), 3)},
                {"MPC, N = 30", Fixed(planned.TopSpeed(), 3), Fixed(planned.Furthest(), 3)}});
  lesson.Check("MPC reaches both limits, and passes neither",
               {planned.TopSpeed(), planned.Furthest()}, {kSpeed, kWall}, 1e-6);
  lesson.CheckAbove("clipped LQR passes the wall by (m)", clipped.Furthest() - kWall, 0.5);
  Plot position("The cart's position", "time (s)", "position (m)");
  position.Line("MPC", planned.time, planned.position);
  position.Line("clipped LQR", clipped.time, clipped.position)
      .Dashed("wall", {0, 9}, {kWall, kWall});
  Plot force("Its force", "time (s)", "force (N)");
  force.Line("MPC", planned.time, planned.force).Line("clipped LQR", clipped.time, clipped.force);
  lesson.Figure("constraints", {position.RangeX(0, 9), force.RangeX(0, 9)});
}

void Multipliers(Lesson& lesson) {
  lesson.Step("rounds", "The augmented Lagrangian");
  lesson.Say(
      "Each round minimises the cost plus a penalty on the shifted constraints, and then updates "
      "the multipliers:\n"
      "    μ ← max(0, μ + ρ (C U - d))\n"
      "Solve the cart's first QP, with a fixed penalty ρ.");
  const Qp qp = Condense(Cart(50), kStart);
  const Solution cold{VectorXd::Zero(qp.f.size()), VectorXd::Zero(qp.d.size())};
  Plot plot("The method of multipliers", "round", "largest violation");
  Rows rows{{"largest violation", "round 1", "round 2", "round 4", "round 8"}};
  double gradient = 0;
  for (const double rho : {100, 1000, 10000}) {
    Solution s = cold;
    std::vector<double> rounds;
    std::vector<double> violations;
    for (int round = 1; round <= 8; ++round) {
      Round(qp, rho, s);
      gradient = std::max(gradient, (qp.H * s.U + qp.f + qp.C.transpose() * s.mu).norm());
      rounds.push_back(round);
      violations.push_back(s.violation);
    }
    const std::string name = fmt::format("ρ = {:g}", rho);
    plot.Line(name, rounds, violations);
    rows.push_back({name});
    for (const int i : {0, 1, 3, 7}) rows.back().push_back(fmt::format("{:.1e}", violations[i]));
  }
  lesson.Table(rows);
  lesson.CheckBelow("every round ends at a minimum of L: the largest gradient", gradient, 1e-6);
  lesson.Figure("rounds", {plot.LogY()});

  lesson.Step("optimal", "The result is the QP's minimum");
  lesson.Say(
      "An active-set method must find the same plan. And a multiplier is the rate at which the "
      "least cost falls as its bound is relaxed, which a central difference can measure.");
  const Solution s = Solve(qp);
  lesson.CheckBelow("largest difference from an active-set method (N)",
                    (s.U - ActiveSetSolution(qp.H, qp.f, qp.C, qp.d)).cwiseAbs().maxCoeff(), 1e-6);
  const auto least_cost = [&](double relaxed) {
    Qp changed = qp;
    changed.d[0] += relaxed;
    return PlanCost(Cart(50), kStart, Solve(changed).U);
  };
  lesson.Show("multiplier of u_0 <= 1 N", s.mu[0]);
  lesson.Check("fall in the least cost, per newton of that bound",
               (least_cost(-1e-3) - least_cost(1e-3)) / 2e-3, s.mu[0], 1e-3);
}

void Feasibility(Lesson& lesson) {
  lesson.Step("feasibility", "The horizon, and recursive feasibility");
  lesson.Say(
      "A short plan can end in a state from which the wall cannot be avoided. Requiring every "
      "plan to end at rest prevents that, but limits the speed to (N - 1) h times the largest "
      "deceleration.");
  Plot plot("A short horizon, N = 10", "position (m)", "speed (m/s)");
  Rows rows{{"plan", "infeasible QPs", "top speed (m/s)", "furthest (m)", "cost"}};
  std::vector<double> speeds;
  int fewest_without = 160;
  int most_with = 0;
  for (const bool at_rest : {false, true}) {
    for (const int steps : {5, 10, 15, 30}) {
      Problem cart = Cart(steps);
      if (at_rest) cart.terminal = SpeedLimit(1, 0);
      const auto [run, infeasible] = RunMpc(cart);
      rows.push_back({fmt::format("N = {}{}", steps, at_rest ? ", ends at rest" : ""),
                      std::to_string(infeasible), Fixed(run.TopSpeed(), 3),
                      Fixed(run.Furthest(), 3), Fixed(run.cost, 1)});
      if (steps == 10) plot.Line(at_rest ? "ends at rest" : "free end", run.position, run.speed);
      if (!at_rest && steps <= 10) fewest_without = std::min(fewest_without, infeasible);
      if (at_rest) most_with = std::max(most_with, infeasible);
      if (at_rest) speeds.push_back(run.TopSpeed());
    }
  }
  lesson.Table(rows);
  lesson.CheckAbove("free end, N <= 10: fewest infeasible QPs", fewest_without, 0);
  lesson.Check("ending at rest: most infeasible QPs", most_with, 0, 0);
  lesson.Check("its top speeds for N = 5, 10, 15", {speeds[0], speeds[1], speeds[2]},
               {0.4, 0.9, 1.4}, 1e-6);
  const VectorXd v = VectorXd::LinSpaced(41, 0, 2);
  plot.Dashed("last chance to brake", List(kWall - v.array().square() / 2), List(v));
  lesson.Figure("feasibility", {plot});
}

void Stability(Lesson& lesson) {
  lesson.Step("lyapunov", "The plan's cost is a Lyapunov function");
  lesson.Say(
      "With N = 60, each plan ends where LQR keeps every constraint. The least cost must then "
      "fall at each step by the cost of that step, so the first plan predicts the whole run's.");
  const Problem cart = Cart(60);
  Mpc mpc;
  std::vector<double> least;
  const CartRun run([&](const VectorXd& x) {
    VectorXd u = mpc.Control(cart, x);
    least.push_back(PlanCost(cart, x, mpc.plan.U));
    return u;
  });
  Rows rows{{"time (s)"}, {"least cost"}};
  for (const int k : {0, 10, 20, 30, 40, 50}) {
    rows[0].push_back(Fixed(run.time[k], 0));
    rows[1].push_back(Fixed(least[k], 3));
  }
  lesson.Table(rows);
  lesson.Check("the cost of the whole run is the first plan's", run.cost, least[0], 1e-5);
}

void WarmStarts(Lesson& lesson) {
  lesson.Step("warm", "Warm starts");
  lesson.Say(
      "Count the Newton steps of the next 50 solves, with N = 60. A guess changes only the work, "
      "since the QP has one minimum.");
  const Problem cart = Cart(60);
  std::array<int, 3> steps{};
  double difference = 0;
  VectorXd x = kStart;
  Solution last = Solve(Condense(cart, x));
  for (int k = 0; k < 50; ++k) {
    x = cart.A * x + cart.B * last.U.head(1);
    const Qp qp = Condense(cart, x);
    const Solution cold = Solve(qp);
    steps[0] += cold.newton_steps;
    steps[1] += Solve(qp, {Shift(cart, last).U, VectorXd::Zero(qp.d.size())}).newton_steps;
    last = Solve(qp, Shift(cart, last));
    steps[2] += last.newton_steps;
    difference = std::max(difference, (last.U - cold.U).cwiseAbs().maxCoeff());
  }
  lesson.Table({{"guess", "Newton steps per solve"},
                {"zeros", Fixed(steps[0] / 50.0, 1)},
                {"shifted plan", Fixed(steps[1] / 50.0, 1)},
                {"shifted plan and multipliers", Fixed(steps[2] / 50.0, 1)}});
  lesson.CheckAbove("the warm start divides the work by", 1.0 * steps[0] / steps[2], 5);
  lesson.CheckBelow("largest difference between the plans (N)", difference, 1e-4);
}

// The cart, in the form that the plugin's solver takes.
class PluginCart : public mjreach::ilqr::Problem, public mjreach::ilqr::Constraints {
 public:
  using ConstVector = mjreach::ilqr::ConstVector;
  using Vector = mjreach::ilqr::Vector;

  explicit PluginCart(mpc::Problem cart) : p_(std::move(cart)) {}

  [[nodiscard]] mjreach::ilqr::Shape GetShape() const override { return {2, 1, p_.steps}; }
  double Step(int /*k*/, ConstVector x, ConstVector u, Vector next) override {
    next = p_.A * x + p_.B * u;
    return x.dot(p_.W * x) + u.dot(p_.R * u);
  }
  double FinalCost(ConstVector x) override { return x.dot(p_.W_N * x); }

  [[nodiscard]] int Count() const override { return 5; }
  void Evaluate(int /*k*/, ConstVector x, ConstVector u, Vector values) override {
    values << p_.controls.C * u - p_.controls.d, p_.states.C * x - p_.states.d;
  }

 private:
  mpc::Problem p_;
};

void PluginSolver(Lesson& lesson) {
  lesson.Step("solver", "The plugin's solver finds the same plan");
  lesson.Say(
      "The plugin's solver minimises the same augmented Lagrangian, by Riccati recursions instead "
      "of dense solves. Give it the cart's first problem.");
  const Solution ours = Solve(Condense(Cart(50), kStart));
  PluginCart cart(Cart(50));
  mjreach::ilqr::Solver solver(cart.GetShape(), cart.Count());
  solver.Solve(cart, cart, kStart, {.tolerance = 1e-12, .constraint_tolerance = 1e-8});
  const VectorXd theirs = solver.Controls().transpose();
  lesson.CheckBelow("largest difference between the plans (N)",
                    (theirs - ours.U).cwiseAbs().maxCoeff(), 1e-4);
  lesson.Check("the plugin's multiplier of u_0 <= 1 N is ours", solver.Multiplier(0, 0), ours.mu[0],
               1e-3);
}

void SolverMistakes(Lesson& lesson) {
  lesson.Step("penalty", "Common mistake: a penalty without multipliers");
  lesson.Say("With μ held at zero, the violation only falls in proportion to 1 / ρ.");
  const Qp qp = Condense(Cart(50), kStart);
  Rows rows{{"ρ"}, {"largest violation"}};
  Solution s{VectorXd::Zero(qp.f.size()), {}};
  for (const double rho : {1e2, 1e3, 1e4, 1e5}) {
    s.mu = VectorXd::Zero(qp.d.size());
    Round(qp, rho, s);
    rows[0].push_back(fmt::format("{:g}", rho));
    rows[1].push_back(Fixed(s.violation, 5));
  }
  lesson.Table(rows);
  const double largest = Solve(qp).mu.maxCoeff();
  lesson.Check("ρ times the last violation is near the largest multiplier", 1e5 * s.violation,
               largest, 0.01 * largest);

  lesson.Step("first_knot", "Common mistake: constraining the measured state");
  lesson.Say("A gust has left the cart at 1.8 m/s. No control can change x_0.");
  const Problem cart = Cart(30);
  const Vector2d x(-4, 1.8);
  Qp wrong = Condense(cart, x);
  lesson.CheckBelow("violation with constraints from x_1 on", Solve(wrong).violation, 1e-7);
  const Eigen::Index rows_before = wrong.d.size();
  wrong.C.conservativeResizeLike(MatrixXd::Zero(rows_before + 3, cart.steps));
  wrong.d.conservativeResize(rows_before + 3);
  wrong.d.tail(3) = cart.states.d - cart.states.C * x;
  lesson.Check("violation with constraints on x_0 too", Solve(wrong).violation, 0.05, 1e-9);
}

void Teach(Lesson& lesson) {
  RecedingHorizon(lesson);
  WithConstraints(lesson);
  Multipliers(lesson);
  Feasibility(lesson);
  Stability(lesson);
  WarmStarts(lesson);
  PluginSolver(lesson);
  SolverMistakes(lesson);
  Experiments(lesson);
}

}  // namespace
}  // namespace mpc

int main(int argc, char** argv) {
  return workbook::Main(argc, argv, 16, "Model predictive control", mpc::Teach, mpc::View);
}
