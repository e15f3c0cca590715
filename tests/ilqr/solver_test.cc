// The solver, against the Riccati recursion and the optimality conditions.

#include "mjreach/ilqr/solver.h"

#include "tests/ilqr/linear_quadratic.h"

namespace mjreach::test {
BOOST_AUTO_TEST_SUITE(solver)

using Eigen::MatrixXd;

BOOST_AUTO_TEST_CASE(one_iteration_gives_the_riccati_solution) {
  for (const ilqr::Shape& shape :
       {ilqr::Shape{5, 2, 20}, ilqr::Shape{8, 4, 20}, ilqr::Shape{16, 8, 20},
        ilqr::Shape{8, 4, 20, 0.1}, ilqr::Shape{16, 8, 20, 0.1}, ilqr::Shape{18, 5, 20, 0.1}}) {
    BOOST_TEST_INFO_SCOPE(shape.states << " states, h = " << shape.semi_implicit_step);
    LinearQuadratic problem(shape, 7);
    ilqr::Solver solver(shape);
    const ilqr::Result result = solver.Solve(problem, problem.start);
    BOOST_TEST((result.outcome == ilqr::Outcome::kConverged));
    BOOST_TEST(result.iterations == 1);

    MatrixXd P = problem.H.topLeftCorner(shape.states, shape.states);
    for (int k = shape.steps - 1; k >= 0; --k) {
      const MatrixXd Q = problem.H + problem.F.transpose() * P * problem.F;
      const MatrixXd Qux = Q.bottomLeftCorner(shape.controls, shape.states);
      const MatrixXd K = -InverseOf(Q.bottomRightCorner(shape.controls, shape.controls)) * Qux;
      P = Q.topLeftCorner(shape.states, shape.states) + Qux.transpose() * K;
      BOOST_TEST(Largest(solver.GainTranspose(k).transpose() - K) < 1e-9);
      BOOST_TEST(Largest(solver.Controls().col(k) - K * solver.States().col(k)) < 1e-9);
    }
    BOOST_TEST(std::abs(result.cost - 0.5 * problem.start.dot(P * problem.start)) < 1e-9);
  }
}

BOOST_AUTO_TEST_CASE(bounded_controls_meet_the_optimality_conditions) {
  for (unsigned seed = 0; seed < 5; ++seed) {
    LinearQuadratic problem({6, 3, 15}, seed);
    problem.bound = 0.15;
    ilqr::Solver solver(problem.GetShape());
    solver.Solve(problem, problem.start, {.tolerance = 1e-14});
    const MatrixXd u = solver.Controls();
    BOOST_TEST(Largest(u) == problem.bound);
    for (Eigen::Index i = 0; i < u.size(); ++i) {
      MatrixXd change = MatrixXd::Zero(u.rows(), u.cols());
      change(i) = 1e-3;
      const double slope = (problem.Cost(u + change) - problem.Cost(u - change)) / 2e-3;
      const double projected = std::clamp(u(i) - slope, -problem.bound, problem.bound);
      BOOST_TEST(std::abs(projected - u(i)) < 1e-5);
    }
  }
}

BOOST_AUTO_TEST_CASE(default_derivatives_find_the_same_optimum) {
  LinearQuadratic problem({4, 2, 10}, 2);
  ilqr::Solver solver(problem.GetShape());
  solver.Solve(problem, problem.start);
  const MatrixXd exact = solver.Controls();
  problem.exact = false;
  solver.Solve(problem, problem.start);
  BOOST_TEST(Largest(solver.Controls() - exact) < 1e-7);
}

BOOST_AUTO_TEST_CASE(resuming_from_another_start_takes_one_iteration) {
  LinearQuadratic problem({4, 2, 10}, 2);
  ilqr::Solver warm(problem.GetShape());
  ilqr::Solver cold(problem.GetShape());
  warm.Solve(problem, problem.start);
  problem.start[1] += 0.5;
  warm.Resume(problem, problem.start, {.max_iterations = 1});
  cold.Solve(problem, problem.start);
  BOOST_TEST(Largest(warm.Controls() - cold.Controls()) < 1e-9);
}

// The cost (u² - 1)² has a negative curvature at the first guess.
class DoubleWell : public ilqr::Problem {
 public:
  [[nodiscard]] ilqr::Shape GetShape() const override { return {1, 1, 3}; }
  double Step(int /*k*/, ilqr::ConstVector x, ilqr::ConstVector u, ilqr::Vector next) override {
    next = x + u;
    return std::pow(u[0] * u[0] - 1, 2);
  }
  double FinalCost(ilqr::ConstVector /*x*/) override { return 0; }
  void Guess(int /*k*/, ilqr::ConstVector /*x*/, ilqr::Vector u) override { u[0] = 0.1; }
};

BOOST_AUTO_TEST_CASE(regularisation_copes_with_negative_curvature) {
  DoubleWell problem;
  ilqr::Solver solver(problem.GetShape());
  std::vector<ilqr::Iteration> history;
  solver.Solve(problem, VectorXd::Zero(1), {.history = &history});
  BOOST_TEST(Largest(solver.Controls().cwiseAbs() - MatrixXd::Ones(1, 3)) < 1e-6);
  BOOST_TEST(history[1].regularization >= 1);
  BOOST_TEST(std::is_sorted(history.rbegin(), history.rend(),
                            [](auto a, auto b) { return a.cost < b.cost; }));
}

BOOST_AUTO_TEST_CASE(heavy_regularisation_is_not_taken_for_convergence_and_wears_off) {
  LinearQuadratic problem({4, 2, 10}, 2);
  ilqr::Solver solver(problem.GetShape());
  const double optimum = solver.Solve(problem, problem.start).cost;
  const ilqr::Result result = solver.Solve(problem, problem.start, {.regularization = 1e8});
  BOOST_TEST(result.cost < optimum * (1 + 1e-6));
  const ilqr::Options light{.regularization = 2e-9};
  BOOST_TEST(solver.Solve(problem, problem.start, light).regularization == 0);
}

// One step, x' = u, towards the minimum of Rosenbrock's valley at (1, 1). A third control has no
// effect and no cost. The expansion is Gauss-Newton's.
class Valley : public ilqr::Problem {
 public:
  static constexpr double kSteepness = 100;

  explicit Valley(int controls) : controls_(controls) {}

  [[nodiscard]] ilqr::Shape GetShape() const override { return {2, controls_, 1}; }
  double Step(int /*k*/, ilqr::ConstVector /*x*/, ilqr::ConstVector u, ilqr::Vector next) override {
    next[0] = u[0];
    next[1] = u[1];
    return 0;
  }
  double FinalCost(ilqr::ConstVector x) override {
    return std::pow(1 - x[0], 2) + std::pow(kSteepness * (x[1] - x[0] * x[0]), 2);
  }
  void Linearize(const ilqr::ConstMatrixView& x, const ilqr::ConstMatrixView& /*u*/,
                 ilqr::Expansion& expansion) override {
    expansion.Dynamics(0)(0, 2) = expansion.Dynamics(0)(1, 3) = 1;
    const double side = kSteepness * (x(1, 1) - x(0, 1) * x(0, 1));
    const std::array slope{-2 * kSteepness * x(0, 1), kSteepness};
    for (const int i : {0, 1}) {
      expansion.Gradient(1)[i] = 2 * side * slope[i] + (i == 0 ? 2 * (x(0, 1) - 1) : 0);
      for (const int j : {0, 1}) {
        expansion.Hessian(1)(i, j) = 2 * slope[i] * slope[j] + (i + j == 0 ? 2 : 0);
      }
    }
  }

 private:
  int controls_;
};

BOOST_AUTO_TEST_CASE(the_watchdog_crosses_a_curved_valley) {
  Valley problem(2);
  ilqr::Solver solver(problem.GetShape());
  // With a budget of five iterations, the solver has too few to spend on the watchdog.
  BOOST_TEST(solver.Solve(problem, VectorXd::Zero(2), {.max_iterations = 5}).cost > 0.1);
  const ilqr::Result result = solver.Solve(problem, VectorXd::Zero(2));
  BOOST_TEST(result.cost < 1e-15);
  BOOST_TEST(result.iterations < 20);
}

BOOST_AUTO_TEST_CASE(a_control_with_no_effect_and_no_cost_does_no_harm) {
  Valley problem(3);
  ilqr::Solver solver(problem.GetShape());
  BOOST_TEST(solver.Solve(problem, VectorXd::Zero(2), {.max_iterations = 500}).cost < 1e-15);
}

// One step of a unit mass, with the costs u² and q². Its first guess is u = 1.
class SteeredMass : public ilqr::Problem {
 public:
  explicit SteeredMass(bool steers) : steers_(steers) {}

  [[nodiscard]] ilqr::Shape GetShape() const override { return {2, 1, 1, 1.0, steers_}; }
  double Step(int /*k*/, ilqr::ConstVector x, ilqr::ConstVector u, ilqr::Vector next) override {
    next[1] = x[1] + u[0];
    next[0] = x[0] + next[1];
    return u[0] * u[0];
  }
  double FinalCost(ilqr::ConstVector x) override { return x[0] * x[0]; }
  void Guess(int /*k*/, ilqr::ConstVector /*x*/, ilqr::Vector u) override { u[0] = 1; }
  void Steer(int /*k*/, ilqr::ConstVector x, ilqr::ConstVector predicted, ilqr::Vector u) override {
    u[0] = predicted[1] - x[1];
    was_steered = true;
  }

  bool was_steered = false;

 private:
  bool steers_;
};

BOOST_AUTO_TEST_CASE(a_problem_gives_the_first_guess_and_steers_if_its_shape_says_so) {
  for (const bool steers : {false, true}) {
    SteeredMass problem(steers);
    ilqr::Solver solver(problem.GetShape());
    std::vector<ilqr::Iteration> history;
    const ilqr::Result result = solver.Solve(problem, Eigen::Vector2d(1, 0), {.history = &history});
    BOOST_TEST(problem.was_steered == steers);
    BOOST_REQUIRE(history.size() == 2U);
    BOOST_TEST(history[0].cost == 5);
    BOOST_TEST(history[1].step == 1);
    BOOST_TEST(std::abs(result.cost - 0.5) < 1e-9);
    BOOST_TEST(result.seconds.derivatives + result.seconds.backward + result.seconds.rollouts > 0);
  }
}

BOOST_AUTO_TEST_CASE(misuse_is_reported) {
  DoubleWell problem;
  ilqr::Solver solver(problem.GetShape());
  BOOST_CHECK_THROW(ilqr::Solver({0, 1, 1}), std::invalid_argument);
  BOOST_CHECK_THROW(solver.Solve(problem, VectorXd::Zero(2)), std::invalid_argument);
  BOOST_TEST((solver.Solve(problem, VectorXd::Constant(1, std::nan(""))).outcome ==
              ilqr::Outcome::kDiverged));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace mjreach::test
