#include "mjreach/ilqr/rollout.h"

#include <cmath>

namespace mjreach::ilqr {
namespace {

void ConstrainKnot(StructuredProblem& problem, int k, int steps, Trajectory& trajectory) {
  trajectory.rows.Clear(k);
  problem.Constrain(k, trajectory.x.col(k).data(), k < steps ? trajectory.u.col(k).data() : nullptr,
                    trajectory.rows);
}

void Clamp(const Setting& setting, auto&& u) {
  u = u.cwiseMax(setting.lower).cwiseMin(setting.upper);
}

bool Finish(StructuredProblem& problem, const Setting& setting, Trajectory& trial) {
  const int steps = setting.shape.steps;
  trial.cost += problem.FinalCost(trial.x.col(steps));
  if (!std::isfinite(trial.cost)) return false;
  ConstrainKnot(problem, steps, steps, trial);
  return true;
}

// `law(k)` sets a step's controls.
bool Simulate(StructuredProblem& problem, const Setting& setting, Trajectory& trial, auto law) {
  const int steps = setting.shape.steps;
  trial.cost = 0;
  trial.x.col(0) = setting.start;
  for (int k = 0; k < steps; ++k) {
    law(k);
    Clamp(setting, trial.u.col(k));
    trial.cost += problem.Step(k, trial.x.col(k), trial.u.col(k), trial.x.col(k + 1));
    if (!std::isfinite(trial.cost + trial.x.col(k + 1).sum())) return false;
    ConstrainKnot(problem, k, steps, trial);
  }
  return Finish(problem, setting, trial);
}

}  // namespace

void Constrain(StructuredProblem& problem, int steps, Trajectory& trajectory) {
  for (int k = 0; k <= steps; ++k) ConstrainKnot(problem, k, steps, trajectory);
}

bool Rollout::Guess(StructuredProblem& problem, const Setting& setting, Trajectory& trial) {
  return Simulate(problem, setting, trial, [&](int k) {
    trial.u.col(k).setZero();
    problem.Guess(k, trial.x.col(k), trial.u.col(k));
  });
}

bool Rollout::Invert(StructuredProblem& problem, const Setting& setting, const Trajectory& at,
                     Subproblem& subproblem, double alpha, Trajectory& trial) {
  subproblem.Predict(setting, at, alpha, trial);
  problem.Invert(trial, trial.is_differentiated ? &subproblem.model : nullptr);
  trial.cost = 0;
  for (int k = 0; k < setting.shape.steps; ++k) {
    trial.cost += problem.Cost(k, trial.x.col(k).data(), trial.u.col(k).data());
    if (!std::isfinite(trial.cost)) return false;
    ConstrainKnot(problem, k, setting.shape.steps, trial);
  }
  return Finish(problem, setting, trial);
}

bool Rollout::Follow(StructuredProblem& problem, const Setting& setting, const Trajectory& at,
                     Subproblem& subproblem, double alpha, Trajectory& trial) {
  const Policy& policy = subproblem.policy;
  auto deviation = change_.head(setting.shape.states);
  return Simulate(problem, setting, trial, [&](int k) {
    auto u = trial.u.col(k);
    deviation = trial.x.col(k) - at.x.col(k);
    u = at.u.col(k) + alpha * policy.feedforward.col(k) +
        policy.GainTranspose(k).transpose().lazyProduct(deviation);
    if (!setting.shape.steers) return;
    Clamp(setting, u);
    const MatrixView Ft = subproblem.model.Dynamics(k);
    change_.tail(u.size()) = u - at.u.col(k);
    predicted_ = at.x.col(k + 1);
    predicted_.tail(Ft.cols()).noalias() += Ft.transpose().lazyProduct(change_);
    problem.Steer(k, trial.x.col(k), predicted_, u);
  });
}

}  // namespace mjreach::ilqr
