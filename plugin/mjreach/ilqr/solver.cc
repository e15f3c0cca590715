#include "mjreach/ilqr/solver.h"

#include <stdexcept>

#include "mjreach/ilqr/optimizer.h"
#include "mjreach/ilqr/user_problem.h"

namespace mjreach::ilqr {
namespace {

// The largest factor by which penalties grow. It is large because a problem's units are unknown,
// and is bounded by rounding in the Riccati recursion.
constexpr double kMaxUserGrowth = 1e10;

}  // namespace

class Solver::Impl {
 public:
  Impl(const Shape& shape, int constraints)
      : user(shape, constraints), optimizer(user.structure(), kMaxUserGrowth) {}

  UserProblem user;
  Optimizer optimizer;
};

Solver::Solver(const Shape& shape) : Solver(shape, 0) {}

Solver::Solver(const Shape& shape, int constraints) {
  if (constraints < 0) throw std::invalid_argument("ilqr::Solver: constraints must be 0 or more.");
  impl_ = std::make_unique<Impl>(Checked(shape), constraints);
}

Solver::~Solver() = default;

Result Solver::Solve(Problem& problem, ConstVector start, const Options& options) {
  impl_->user.Set(problem, nullptr, options.penalty);
  return impl_->optimizer.Solve(impl_->user, start, options);
}

Result Solver::Resume(Problem& problem, ConstVector start, const Options& options) {
  impl_->user.Set(problem, nullptr, options.penalty);
  return impl_->optimizer.Resume(impl_->user, start, options);
}

Result Solver::Solve(Problem& problem, Constraints& constraints, ConstVector start,
                     const Options& options) {
  impl_->user.Set(problem, &constraints, options.penalty);
  return impl_->optimizer.Solve(impl_->user, start, options);
}

Result Solver::Resume(Problem& problem, Constraints& constraints, ConstVector start,
                      const Options& options) {
  impl_->user.Set(problem, &constraints, options.penalty);
  return impl_->optimizer.Resume(impl_->user, start, options);
}

double Solver::Multiplier(int k, int constraint) const {
  const bool is_knot = k >= 0 && k <= impl_->user.structure().shape.steps;
  return is_knot ? impl_->optimizer.multipliers().Find(k, constraint) : 0;
}

MatrixView Solver::States() { return impl_->optimizer.States(); }

MatrixView Solver::Controls() { return impl_->optimizer.Controls(); }

ConstMatrixView Solver::GainTranspose(int k) const { return impl_->optimizer.GainTranspose(k); }

}  // namespace mjreach::ilqr
