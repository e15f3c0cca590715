/// \file
/// The iterative linear-quadratic regulator, for any dynamics and cost.
///
/// Bounds on the controls follow Tassa, Mansard and Todorov, "Control-limited differential dynamic
/// programming" (2014). Other constraints are met by an augmented Lagrangian, as in Howell, Jackson
/// and Manchester, "ALTRO: a fast solver for constrained trajectory optimization" (2019).
#pragma once

#include <memory>
#include <vector>

#include "mjreach/export.h"
#include "mjreach/ilqr/constraints.h"
#include "mjreach/ilqr/problem.h"

namespace mjreach::ilqr {

/// One line of a solve's history. The first line is the first guess.
struct Iteration {
  double cost = 0;
  double regularization = 0;  ///< The \f$\lambda\f$ that the backward pass used.
  double step = 0;            ///< The \f$\alpha\f$ that the line search took; 0 if it took none.
  double seconds = 0;         ///< Wall time since the solve began.
  double violation = 0;       ///< The largest of any constraint.
};

struct Options {
  int max_iterations = 100;

  /// The solve has converged when a full step's expected reduction is less than
  /// `tolerance` x cost + `absolute_tolerance`.
  double tolerance = 1e-7;
  double absolute_tolerance = 1e-20;  ///< See `tolerance`.

  /// The first \f$\lambda\f$. The diagonal of each knot's cost Hessian grows by this share of
  /// itself, and that of \f$Q_{uu}\f$ by a millionth of that share. So \f$\lambda\f$ has no units.
  double regularization = 0;

  /// If not null, gets a line for each iteration, after any that it has. Nothing else allocates.
  std::vector<Iteration>* history = nullptr;

  /// A solve has only converged once no constraint is violated by more than this.
  double constraint_tolerance = 1e-6;

  /// The first weight \f$\rho\f$ on half of a violation's square. It grows as needed.
  double penalty = 1;
};

enum class Outcome {
  kConverged,       ///< The expected reduction is below the tolerance.
  kIterationLimit,  ///< The trajectory is the best so far.
  kStalled,         ///< No step lowers the cost. The trajectory is the best so far.
  kNotConvex,       ///< No regularisation made \f$Q_{uu}\f$ positive definite.
  kDiverged,        ///< The first guess has no finite cost.
  kInfeasible,      ///< The constraints cannot be met nearby. The trajectory violates them least.
};

/// Wall time spent in each phase, s.
struct PhaseTimes {
  double derivatives = 0;  ///< In Problem::Linearize(), and in any rollout that shares its work.
  double backward = 0;     ///< In the Riccati recursion.
  double rollouts = 0;     ///< In the first guess and the line searches.
};

struct Result {
  Outcome outcome = Outcome::kIterationLimit;
  double cost = 0;
  int iterations = 0;
  double regularization = 0;  ///< The \f$\lambda\f$ to go on with.
  PhaseTimes seconds;
  double violation = 0;  ///< The largest of any constraint. `cost` has no penalty for it.
};

/// iLQR with Levenberg-Marquardt regularisation, a backtracking line search, and bounds on the
/// controls inside the backward pass. All memory is taken by the constructor.
class MJREACH_API Solver {
 public:
  /// \throws std::invalid_argument if a size is not positive.
  explicit Solver(const Shape& shape);

  /// The same, with room for a Constraints::Count() of up to `constraints`.
  Solver(const Shape& shape, int constraints);

  Solver(const Solver&) = delete;
  Solver& operator=(const Solver&) = delete;
  ~Solver();

  /// Solves from the state `start`, beginning with Problem::Guess().
  /// \throws std::invalid_argument if the problem or `start` does not fit the solver.
  Result Solve(Problem& problem, ConstVector start, const Options& options = {});

  /// Solves from `start`, beginning with the trajectory in States() and Controls(). That need not
  /// start at `start`, nor obey the dynamics exactly: feedback closes the gaps. It begins
  /// with Problem::Guess() after all if that costs less than half as much.
  Result Resume(Problem& problem, ConstVector start, const Options& options = {});

  /// Solve() subject to constraints. The first guess need not meet them.
  Result Solve(Problem& problem, Constraints& constraints, ConstVector start,
               const Options& options = {});

  /// Resume() subject to constraints. It also begins with the last solve's multipliers.
  Result Resume(Problem& problem, Constraints& constraints, ConstVector start,
                const Options& options = {});

  /// The Lagrange multiplier of one constraint at knot k: positive on its upper bound, negative on
  /// its lower one, and otherwise 0.
  [[nodiscard]] double Multiplier(int k, int constraint) const;

  /// One column for each knot. The view lasts until the next solve.
  MatrixView States();

  /// One column for each step. The view lasts until the next solve.
  MatrixView Controls();

  /// \f$K_k^\top\f$, states x controls, in \f$u = u_k + K_k (x - x_k)\f$.
  [[nodiscard]] ConstMatrixView GainTranspose(int k) const;

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace mjreach::ilqr
