/// \file
/// Lesson 11: the two passes, repeated, with regularisation and a line search.
#pragma once

#include <algorithm>
#include <string>
#include <utility>

#include "lessons/11_ilqr/passes.h"

namespace ilqr {

struct Options {
  int iterations = 100;  ///< At most.
  double lambda = 1;     ///< The first λ.
  int halvings = 10;     ///< Of the line search; 0 tries the full step only.
  bool guarded = true;   ///< If false, a step is taken even if it raises the cost.
};

struct Iteration {
  double cost;    ///< Afterwards.
  double lambda;  ///< That the backward pass used.
  double alpha;   ///< That the line search took; 0 if it took none.
};

struct Result {
  Trajectory plan;
  Policy policy;  ///< From the last backward pass that succeeded.
  std::vector<Iteration> history;
  bool converged = false;    ///< No step is expected to give a reduction worth having.
  bool falls_short = false;  ///< Converged or not, the plan fails at its task.
};

inline std::string Verdict(const Result& result) {
  return std::string(result.falls_short ? "falls short, " : "arrives, ") +
         (result.converged ? "converged" : "out of iterations");
}

//! [search]
/// Replaces `plan` with the first better one among α = 1, ½, ¼, … Returns that α, or 0.
inline double LineSearch(const Problem& problem, const Policy& policy, const Options& options,
                         Trajectory& plan) {
  double alpha = 1;
  for (int halving = 0; halving <= options.halvings; ++halving, alpha /= 2) {
    Trajectory trial = ForwardPass(problem, plan, policy, alpha);
    if (trial.cost < plan.cost || (!options.guarded && trial.cost < kInfinity)) {
      plan = std::move(trial);
      return alpha;
    }
  }
  return 0;
}
//! [search]

//! [lambda]
/// Trusts the expansion more after a long step, and less after a very short one or none.
inline double NextLambda(double lambda, double alpha) {
  if (alpha >= 0.5) return lambda / 10;
  if (alpha >= 0.1) return lambda;
  return std::max(10 * lambda, 1e-9);
}
//! [lambda]

//! [solve]
inline Result Solve(const Problem& problem, const Options& options = {}) {
  Result result;
  result.plan = Coast(problem);
  Expansion expansion = Expand(problem, result.plan);
  double lambda = options.lambda;
  while (std::ssize(result.history) < options.iterations) {
    const std::optional<Policy> policy = BackwardPass(expansion, lambda);
    if (policy) result.policy = *policy;

    // A large λ makes every expected reduction small. Believe one only if λ is well below luu.
    const bool settled = policy && policy->expected_reduction <= 1e-5 * result.plan.cost;
    result.converged = settled && lambda < problem.effort / 2;
    if (result.converged) break;

    const double alpha =
        policy && !settled ? LineSearch(problem, *policy, options, result.plan) : 0;
    if (alpha > 0) expansion = Expand(problem, result.plan);
    result.history.push_back({result.plan.cost, lambda, alpha});
    lambda = settled ? lambda / 10 : NextLambda(lambda, alpha);
  }
  result.falls_short = problem.FallsShort(result.plan.x.back());
  return result;
}
//! [solve]

}  // namespace ilqr
