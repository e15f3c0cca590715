/// \file
/// A problem with constraints, in the form that the solver works on. Internal.
#pragma once

#include "mjreach/ilqr/lq_model.h"

namespace mjreach::ilqr {

/// The solver calls Expand() in place of Linearize().
class StructuredProblem : public Problem {
 public:
  /// Writes the model along a trajectory, and any gradient of its rows that Constrain() has not.
  virtual void Expand(Trajectory& at, LqModel& model) = 0;

  /// Adds the rows of knot k. `u` is null at the last one.
  virtual void Constrain(int k, const double* x, const double* u, Rows& rows) = 0;

  /// Called if the first guess violates a row. It may make Guess() a more cautious one, and returns
  /// whether it has.
  virtual bool GuessCautiously() { return false; }

  /// Whether the states determine the controls, as those of a fully driven arm do. The knots of a
  /// rollout then no longer depend on each other, and the next two take the place of Step().
  ///
  /// The controls are then outputs, which a rollout cannot clamp. So Constrain() must add rows for
  /// their bounds. Bounds() only applies to the first guess, and to one last rollout.
  [[nodiscard]] virtual bool IsInvertible() const { return false; }

  /// Sets the controls to those that cause the states. Unless `model` is null, it also writes the
  /// dynamics there, which shares much of the work. Expand() then has no need to.
  virtual void Invert(Trajectory& /*trajectory*/, LqModel* /*model*/) {}

  /// What Step() returns.
  virtual double Cost(int /*k*/, const double* /*x*/, const double* /*u*/) { return 0; }
};

}  // namespace mjreach::ilqr
