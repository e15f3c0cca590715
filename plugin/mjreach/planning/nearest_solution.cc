#include "mjreach/planning/nearest_solution.h"

#include "mjreach/planning/retreat.h"

namespace mjreach {
namespace {

// The search budget for a pose that cannot be reached, in rounds.
constexpr int kMaxIkRounds = 400;

// A miss that is backed out of a collision keeps this many arm lengths from it.
constexpr double kMissMargin = 1e-3;

}  // namespace

IkSolver::Attempt NearestSolution(KinematicArm& arm, IkSolver& solver, ArmGeometry* geometry,
                                  const IkGoal& goal, unsigned seed) {
  const auto is_free = [geometry](const JointVector& q) {
    return geometry == nullptr || geometry->IsFree(q);
  };
  const IkSolver::Attempt start = solver.Measure(goal, arm.Clamp(arm.start()));
  IkSolver::Attempt best = start;  // Whether it is free or not.
  IkSolver::Attempt best_free{start.q};
  solver.Start(goal, arm.start(), seed);
  for (int round = 0; round < kMaxIkRounds; ++round) {
    for (const IkSolver::Attempt& attempt : solver.Round()) {
      if (attempt.IsBetterThan(best)) best = attempt;
      if (!attempt.IsBetterThan(best_free) || !is_free(attempt.q)) continue;
      if (attempt.solved) return attempt;
      best_free = attempt;
    }
  }

  if (start.IsBetterThan(best_free) && is_free(start.q)) best_free = start;
  for (const JointVector& from : {best_free.q, best.q}) {
    std::optional<JointVector> q = solver.Descend(goal, from).q;
    if (!is_free(*q)) q = Retreat(arm, *geometry, *q, {kMissMargin * arm.scale().arm_length});
    if (!q) continue;
    if (const auto polished = solver.Measure(goal, *q); polished.IsBetterThan(best_free)) {
      best_free = polished;
    }
  }
  return best_free;
}

}  // namespace mjreach
