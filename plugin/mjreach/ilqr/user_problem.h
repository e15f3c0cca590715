/// \file
/// Presents a Problem and its Constraints to the solver. Internal.
#pragma once

#include "mjreach/ilqr/constraints.h"
#include "mjreach/ilqr/structured_problem.h"

namespace mjreach::ilqr {

/// It assumes no structure: every Hessian and every gradient is dense.
class UserProblem final : public StructuredProblem {
 public:
  UserProblem(const Shape& shape, int constraints);

  [[nodiscard]] const Structure& structure() const { return structure_; }

  /// `constraints` may be null. `penalty` is that of each of their rows.
  /// \throws std::invalid_argument if there is no room for them.
  void Set(Problem& problem, Constraints* constraints, double penalty);

  [[nodiscard]] Shape GetShape() const override { return problem_->GetShape(); }
  double Step(int k, ConstVector x, ConstVector u, Vector next) override {
    return problem_->Step(k, x, u, next);
  }
  double FinalCost(ConstVector x) override { return problem_->FinalCost(x); }
  void Bounds(Vector lower, Vector upper) override { problem_->Bounds(lower, upper); }
  void Guess(int k, ConstVector x, Vector u) override { problem_->Guess(k, x, u); }
  void Steer(int k, ConstVector x, ConstVector predicted, Vector u) override {
    problem_->Steer(k, x, predicted, u);
  }
  void Expand(Trajectory& at, LqModel& model) override;
  void Constrain(int k, const double* x, const double* u, Rows& rows) override;

 private:
  void Differentiate(Trajectory& at, int k, ConstVector u);

  Structure structure_;
  Problem* problem_ = nullptr;
  Constraints* constraints_ = nullptr;
  int count_ = 0;
  double penalty_ = 0;
  Expansion expansion_;
  Eigen::VectorXd no_control_, values_, lower_, upper_, jacobian_;
};

}  // namespace mjreach::ilqr
