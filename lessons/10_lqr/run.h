/// \file
/// Lesson 10: running a control law, and adding up what it cost.
#pragma once

#include <functional>
#include <limits>

#include "lessons/10_lqr/riccati.h"

namespace lqr {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

/// The next state, f(x, u).
using Dynamics = std::function<VectorXd(const VectorXd&, const VectorXd&)>;

/// The control at step k and state x.
using Law = std::function<VectorXd(int, const VectorXd&)>;

/// N + 1 states and the N controls between them, one a column.
struct Run {
  [[nodiscard]] VectorXd Last() const { return x.col(x.cols() - 1); }

  MatrixXd x, u;
};

/// A run that blows up is infinite from there on.
inline Run Simulate(const Dynamics& f, const Law& law, const VectorXd& start, int steps) {
  Run run{MatrixXd::Constant(start.size(), steps + 1, kInfinity),
          MatrixXd::Constant(law(0, start).size(), steps, kInfinity)};
  VectorXd x = start;
  for (int k = 0; k <= steps && x.norm() < 1e3; ++k) {
    run.x.col(k) = x;
    if (k == steps) break;
    const VectorXd u = law(k, x);
    run.u.col(k) = u;
    x = f(x, u);
  }
  return run;
}

inline Dynamics Linear(const Problem& problem) {
  return [problem](const VectorXd& x, const VectorXd& u) -> VectorXd {
    return problem.A * x + problem.B * u;
  };
}

/// u = Kₖ x.
inline Law Following(const std::vector<Stage>& stages) {
  return [stages](int k, const VectorXd& x) -> VectorXd { return stages[k].K * x; };
}

/// u = K x.
inline Law Constant(const MatrixXd& K) {
  return [K](int, const VectorXd& x) -> VectorXd { return K * x; };
}

/// xᵀ M x.
inline double Quadratic(const MatrixXd& M, const VectorXd& x) { return x.dot(M * x); }

//! [cost]
/// The run's cost from step `first` to its end.
inline double Cost(const Problem& problem, const Run& run, int first = 0) {
  if (!run.x.allFinite()) return kInfinity;
  double cost = Quadratic(problem.W_final, run.Last());
  for (int k = first; k < run.u.cols(); ++k) {
    cost += Quadratic(problem.W, run.x.col(k)) + Quadratic(problem.R, run.u.col(k));
  }
  return cost;
}
//! [cost]

/// 0, dt, 2 dt and so on, for a plot.
inline std::vector<double> Times(Eigen::Index count, double dt) {
  std::vector<double> times(count);
  for (Eigen::Index k = 0; k < count; ++k) times[k] = static_cast<double>(k) * dt;
  return times;
}

}  // namespace lqr
