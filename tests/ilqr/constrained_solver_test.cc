// The solver with constraints, against a dense solve that shares no code with it.

#include "tests/ilqr/linear_quadratic.h"

namespace mjreach::test {
BOOST_AUTO_TEST_SUITE(constrained_solver)

using Eigen::MatrixXd;

// lower <= C (x, u) <= upper, with a column of bounds for each knot. They start as none.
class LinearRows : public ilqr::Constraints {
 public:
  LinearRows(const ilqr::Shape& shape, int count)
      : C(MatrixXd::Zero(count, shape.states + shape.controls)),
        lower(MatrixXd::Constant(count, shape.steps + 1, -HUGE_VAL)),
        upper(-lower) {}

  [[nodiscard]] int Count() const override { return static_cast<int>(C.rows()); }

  void Evaluate(int /*k*/, ilqr::ConstVector x, ilqr::ConstVector u, ilqr::Vector values) override {
    values = C.leftCols(x.size()) * x + C.rightCols(u.size()) * u;
  }

  void Bounds(int k, ilqr::Vector least, ilqr::Vector most) override {
    least = lower.col(k);
    most = upper.col(k);
  }

  MatrixXd C, lower, upper;
};

// The problem in the controls alone: minimise u' P u / 2 + p' u, with A u + a within the bounds.
struct Condensed {
  Condensed(const LinearQuadratic& problem, const LinearRows& rows) {
    const int steps = problem.GetShape().steps;
    const Eigen::Index size = steps * problem.nu;
    // The last column of each holds what does not depend on the controls.
    MatrixXd z = MatrixXd::Zero(problem.nx + problem.nu, size + 1);
    MatrixXd cost = MatrixXd::Zero(size + 1, size + 1);
    MatrixXd values(rows.lower.size(), size + 1);
    z.col(size).head(problem.nx) = problem.start;
    for (int k = 0; k <= steps; ++k) {
      z.bottomRows(problem.nu).setZero();
      if (k < steps) z.block(problem.nx, k * problem.nu, problem.nu, problem.nu).setIdentity();
      cost += z.transpose() * problem.H * z;
      values.middleRows(k * rows.C.rows(), rows.C.rows()) = rows.C * z;
      z.topRows(problem.nx) = problem.F * z;
    }
    P = cost.topLeftCorner(size, size);
    p = cost.col(size).head(size);
    A = values.leftCols(size);
    a = values.col(size);
  }

  MatrixXd P, A;
  VectorXd p, a;
};

struct DenseSolution {
  VectorXd u, multipliers;
};

// Hildreth's method: exact ascent on one multiplier at a time.
DenseSolution SolveDensely(const LinearQuadratic& problem, const LinearRows& rows) {
  const Condensed qp(problem, rows);
  const MatrixXd inverse = InverseOf(qp.P);
  const MatrixXd response = inverse * qp.A.transpose();
  DenseSolution solution{-inverse * qp.p, VectorXd::Zero(qp.a.size())};
  double largest = HUGE_VAL;
  for (int sweep = 0; sweep < 100'000 && largest > 1e-12; ++sweep) {
    largest = 0;
    for (Eigen::Index i = 0; i < qp.a.size(); ++i) {
      const double compliance = qp.A.row(i).dot(response.col(i));
      if (compliance == 0) continue;
      const double free =
          qp.A.row(i).dot(solution.u) + qp.a[i] + compliance * solution.multipliers[i];
      const double change = (free - std::clamp(free, rows.lower(i), rows.upper(i))) / compliance -
                            solution.multipliers[i];
      solution.multipliers[i] += change;
      solution.u -= change * response.col(i);
      largest = std::max(largest, std::abs(change));
    }
  }
  BOOST_REQUIRE(largest <= 1e-12);
  return solution;
}

// Random rows that some random controls meet: a band, an upper bound, and a final equality.
LinearRows& Surround(LinearRows& rows, LinearQuadratic& problem, unsigned seed) {
  Random random(seed);
  for (double& entry : rows.C.reshaped()) entry = random(-1, 1);
  rows.C.row(1).tail(problem.nu).setZero();
  const int steps = problem.GetShape().steps;
  VectorXd x = problem.start;
  VectorXd u(problem.nu);
  VectorXd values(3);
  for (int k = 0; k <= steps; ++k) {
    for (double& entry : u) entry = k < steps ? random(-0.5, 0.5) : 0;
    rows.Evaluate(k, x, u, values);
    rows.lower(0, k) = values[0] - 0.1;
    rows.upper.col(k).head(2) = values.head(2).array() + 0.1;
    problem.Step(k, VectorXd(x), u, x);
  }
  rows.lower(2, steps) = rows.upper(2, steps) = values[2];
  return rows;
}

BOOST_AUTO_TEST_CASE(controls_and_multipliers_are_those_of_a_dense_solve) {
  unsigned seed = 0;
  for (const ilqr::Shape& shape : {ilqr::Shape{5, 3, 12}, ilqr::Shape{8, 4, 12, 0.1},
                                   ilqr::Shape{16, 8, 12}, ilqr::Shape{16, 8, 12, 0.1}}) {
    for (const double penalty : {0.01, 1.0, 1e4}) {
      BOOST_TEST_INFO_SCOPE(shape.states << " states, penalty " << penalty);
      LinearQuadratic problem(shape, ++seed);
      LinearRows rows(shape, 3);
      const DenseSolution dense = SolveDensely(problem, Surround(rows, problem, 100 + seed));
      BOOST_TEST((dense.multipliers.array().abs() > 1e-3).count() > 8);

      ilqr::Solver solver(shape, rows.Count());
      const ilqr::Result result =
          solver.Solve(problem, rows, problem.start,
                       {.tolerance = 1e-12, .constraint_tolerance = 1e-8, .penalty = penalty});
      BOOST_TEST((result.outcome == ilqr::Outcome::kConverged));
      BOOST_TEST(result.violation <= 1e-8);
      BOOST_TEST(Largest(solver.Controls().reshaped() - dense.u) < 1e-5);
      BOOST_TEST(std::abs(result.cost - problem.Cost(solver.Controls())) < 1e-9 * result.cost);
      VectorXd multipliers(dense.multipliers.size());
      for (int i = 0; i < multipliers.size(); ++i) multipliers[i] = solver.Multiplier(i / 3, i % 3);
      BOOST_TEST(Largest(multipliers - dense.multipliers) < 1e-4 * Largest(dense.multipliers));
    }
  }
}

BOOST_AUTO_TEST_CASE(bounds_on_the_controls_hold_beside_the_constraints) {
  const ilqr::Shape shape{5, 3, 12};
  LinearQuadratic problem(shape, 3);
  LinearRows rows(shape, 3);
  Surround(rows, problem, 4);
  problem.bound = 0.5;
  LinearRows all(shape, 6);
  all.C << rows.C, MatrixXd::Zero(3, 5), MatrixXd::Identity(3, 3);
  all.lower << rows.lower, MatrixXd::Constant(3, 13, -problem.bound);
  all.upper << rows.upper, MatrixXd::Constant(3, 13, problem.bound);

  ilqr::Solver solver(shape, rows.Count());
  solver.Solve(problem, rows, problem.start, {.tolerance = 1e-12, .constraint_tolerance = 1e-8});
  BOOST_TEST(Largest(solver.Controls()) == problem.bound);
  BOOST_TEST(Largest(solver.Controls().reshaped() - SolveDensely(problem, all).u) < 1e-5);
}

BOOST_AUTO_TEST_CASE(resuming_keeps_the_multipliers) {
  const ilqr::Shape shape{5, 3, 12};
  LinearQuadratic problem(shape, 1);
  LinearRows rows(shape, 3);
  ilqr::Solver solver(shape, rows.Count());
  const ilqr::Result cold = solver.Solve(problem, Surround(rows, problem, 2), problem.start);
  const ilqr::Result warm = solver.Resume(problem, rows, problem.start);
  BOOST_TEST(cold.iterations > 3);
  BOOST_TEST(warm.iterations <= 1);
  BOOST_TEST((warm.outcome == ilqr::Outcome::kConverged));
}

// The same value must be at most -0.1 and at least 0.3, so the least violation is at 0.1.
BOOST_AUTO_TEST_CASE(rows_that_conflict_are_violated_least_and_reported) {
  const ilqr::Shape shape{4, 2, 10};
  LinearQuadratic problem(shape, 2);
  LinearRows rows(shape, 2);
  rows.C.col(0).setOnes();
  rows.upper(0, 10) = -0.1;
  rows.lower(1, 10) = 0.3;
  ilqr::Solver solver(shape, rows.Count());
  const ilqr::Result result = solver.Solve(problem, rows, problem.start);
  BOOST_TEST((result.outcome == ilqr::Outcome::kInfeasible));
  BOOST_TEST(std::abs(solver.States()(0, 10) - 0.1) < 1e-6);
  BOOST_TEST(std::abs(result.violation - 0.2) < 1e-6);
}

BOOST_AUTO_TEST_CASE(misuse_of_constraints_is_reported) {
  const ilqr::Shape shape{4, 2, 10};
  LinearQuadratic problem(shape, 2);
  LinearRows rows(shape, 2);
  ilqr::Solver solver(shape, 2);
  BOOST_CHECK_THROW(ilqr::Solver(shape, -1), std::invalid_argument);
  BOOST_CHECK_THROW(ilqr::Solver(shape).Solve(problem, rows, problem.start), std::invalid_argument);
  BOOST_CHECK_THROW(solver.Solve(problem, rows, problem.start, {.penalty = 0}),
                    std::invalid_argument);
  rows.lower(0, 3) = 1;
  rows.upper(0, 3) = 0;
  BOOST_CHECK_THROW(solver.Solve(problem, rows, problem.start), std::invalid_argument);
  rows.lower(0, 3) = -1;
  rows.C(0, 0) = std::nan("");
  BOOST_TEST((solver.Solve(problem, rows, problem.start).outcome == ilqr::Outcome::kDiverged));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace mjreach::test
