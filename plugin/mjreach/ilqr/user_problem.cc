#include "mjreach/ilqr/user_problem.h"

#include <stdexcept>

#include "mjreach/math/types.h"

namespace mjreach::ilqr {

UserProblem::UserProblem(const Shape& shape, int constraints)
    : structure_{shape, shape.states + shape.controls, constraints, constraints},
      expansion_(shape),
      no_control_(Eigen::VectorXd::Zero(shape.controls)),
      values_(constraints),
      lower_(constraints),
      upper_(constraints),
      jacobian_(constraints * structure_.dense) {
  structure_.shape.semi_implicit_step = 0;  // That leaves room for dynamics of either form.
}

void UserProblem::Set(Problem& problem, Constraints* constraints, double penalty) {
  count_ = constraints == nullptr ? 0 : constraints->Count();
  if (count_ < 0 || count_ > structure_.rows) {
    throw std::invalid_argument(
        "ilqr::Solver: it has no room for these constraints. Make it with "
        "Solver(problem.GetShape(), constraints.Count()).");
  }
  if (!(penalty > 0 && penalty < kInfinity)) {
    throw std::invalid_argument("ilqr::Options: penalty must be finite and above 0.");
  }
  problem_ = &problem;
  constraints_ = constraints;
  penalty_ = penalty;
}

void UserProblem::Expand(Trajectory& at, LqModel& model) {
  const int steps = GetShape().steps;
  problem_->Linearize({at.x.data(), at.x.rows(), steps + 1}, {at.u.data(), at.u.rows(), steps},
                      expansion_);
  for (int k = 0; k <= steps; ++k) {
    model.Gradient(k) = expansion_.Gradient(k);
    model.Block(k) = expansion_.Hessian(k);
    if (k == steps) break;
    MatrixView dynamics = model.Dynamics(k);
    dynamics = expansion_.Dynamics(k).bottomRows(dynamics.cols()).transpose();
    Differentiate(at, k, at.u.col(k));
  }
  Differentiate(at, steps, no_control_);

  // The last knot has no controls, and a Problem may have left anything in their place.
  model.Gradient(steps).tail(at.u.rows()).setZero();
  model.Block(steps).rightCols(at.u.rows()).setZero();
  model.Block(steps).bottomRows(at.u.rows()).setZero();
}

void UserProblem::Differentiate(Trajectory& at, int k, ConstVector u) {
  if (at.rows.At(k).empty()) return;
  MatrixView jacobian(jacobian_.data(), count_, structure_.dense);
  jacobian.setZero();
  constraints_->Differentiate(k, at.x.col(k), u, jacobian);
  for (const Row& row : at.rows.At(k)) at.rows.Gradient(k, row) = jacobian.row(row.id).transpose();
}

void UserProblem::Constrain(int k, const double* x, const double* u, Rows& rows) {
  if (count_ == 0) return;
  lower_.setConstant(-kInfinity);
  upper_.setZero();
  values_.setZero();
  constraints_->Bounds(k, lower_.head(count_), upper_.head(count_));
  constraints_->Evaluate(
      k, Eigen::VectorXd::Map(x, structure_.shape.states),
      Eigen::VectorXd::Map(u == nullptr ? no_control_.data() : u, no_control_.size()),
      values_.head(count_));
  for (int i = 0; i < count_; ++i) {
    if (!(lower_[i] <= upper_[i])) {
      throw std::invalid_argument(
          "ilqr::Constraints: a lower bound is above its upper one. Upper bounds come in as 0, so "
          "set both.");
    }
    if (lower_[i] == -kInfinity && upper_[i] == kInfinity) continue;
    rows.Add(k, {.id = i,
                 .value = values_[i],
                 .lower = lower_[i],
                 .upper = upper_[i],
                 .penalty = penalty_});
  }
}

}  // namespace mjreach::ilqr
