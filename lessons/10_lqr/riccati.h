/// \file
/// Lesson 10: the linear-quadratic problem and the Riccati recursion that solves it.
#pragma once

#include <Eigen/Dense>
#include <cmath>
#include <vector>

namespace lqr {

using Eigen::MatrixXd;
using Eigen::VectorXd;

//! [problem]
/// A step takes x to A x + B u, and costs xᵀ W x + uᵀ R u. The last state costs xᵀ W_final x.
struct Problem {
  MatrixXd A, B;
  MatrixXd W, R, W_final;
};

/// What is known at one step: the best control is K x, and the least cost to go is xᵀ V x.
struct Stage {
  MatrixXd K, V;
};
//! [problem]

//! [recursion]
/// One step of the recursion. `V` is the cost to go of the step after this one.
inline Stage StepBack(const Problem& problem, const MatrixXd& V) {
  const auto& [A, B, W, R, W_final] = problem;
  const MatrixXd H = R + B.transpose() * V * B;
  const MatrixXd G = B.transpose() * V * A;
  const MatrixXd K = -H.ldlt().solve(G);
  const MatrixXd closed_loop = A + B * K;
  return {K, W + K.transpose() * R * K + closed_loop.transpose() * V * closed_loop};
}

/// Stages 0 to `steps`. The last has a cost but no gain.
inline std::vector<Stage> Riccati(const Problem& problem, int steps) {
  std::vector<Stage> stages(steps + 1);
  stages[steps].V = problem.W_final;
  for (int k = steps - 1; k >= 0; --k) stages[k] = StepBack(problem, stages[k + 1].V);
  return stages;
}
//! [recursion]

struct Steady {
  MatrixXd K, V;
  int steps = 0;  ///< How many steps back were taken.
  bool settled = false;
};

//! [steady]
/// Steps back until V stops changing, or gives up.
inline Steady SteadyState(const Problem& problem) {
  Steady steady{{}, problem.W_final, 0, false};
  while (!steady.settled && steady.steps < 20000) {
    const auto [K, V] = StepBack(problem, steady.V);
    steady = {K, V, steady.steps + 1, (V - steady.V).norm() < 1e-12 * V.norm()};
  }
  return steady;
}
//! [steady]

/// The factor by which x ← F x grows at each step in the long run: its spectral radius, the size
/// of F's largest eigenvalue. It is the limit of ‖Fⁿ‖^(1/n), and forty squarings reach n = 2⁴⁰.
inline double SpectralRadius(MatrixXd F) {
  double logarithm = 0;
  for (int squarings = 0; squarings <= 40; ++squarings) {
    const double size = F.norm();
    if (size == 0) return 0;
    logarithm += std::ldexp(std::log(size), -squarings);
    F /= size;
    F = F * F;
  }
  return std::exp(logarithm);
}

}  // namespace lqr
