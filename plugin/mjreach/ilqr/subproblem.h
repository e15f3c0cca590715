/// \file
/// The step of one iteration: it minimises the model of the cost, with the rows linearised.
/// Internal.
#pragma once

#include "mjreach/ilqr/riccati.h"

namespace mjreach::ilqr {

/// The penalties make that problem piecewise quadratic. It is solved by Newton's method with an
/// exact line search, as in Hermans, Themelis and Patrinos, "QPALM" (2022). Each Newton step is one
/// Riccati recursion, and only a step that changes which rows are active needs another.
class Subproblem {
 public:
  explicit Subproblem(const Structure& structure);

  /// Sets the policy, and each Row::change. Returns false as Riccati::Backward() does.
  /// `has_gaps` says that `at` is not a rollout from the setting's start.
  bool Solve(const Setting& setting, Trajectory& at, double regularization, bool has_gaps);

  /// Whether the last solve found the minimum, and not just a better point.
  [[nodiscard]] bool IsSettled() const { return is_settled_; }

  /// The states that the model predicts for the policy with this \f$\alpha\f$.
  void Predict(const Setting& setting, const Trajectory& at, double alpha,
               Trajectory& predicted) const;

  LqModel model;
  Policy policy;

 private:
  // A function of the share of the way from `step_` to `newton_`, to second order.
  struct Parabola {
    double value = 0, slope = 0, curvature = 0;
  };

  bool Project(const Setting& setting, Trajectory& at) const;
  void Advance(const Setting& setting, Trajectory& at, double share);
  Parabola CostAlongLine(const Setting& setting, double regularization);
  double Descend(const Setting& setting, Trajectory& at, double regularization);

  std::unique_ptr<Riccati> riccati_;
  Eigen::MatrixXd step_, newton_;  // The change in each z: so far, and by the latest policy.
  Eigen::MatrixXd closing_;        // The part of it that closes the gaps.
  Eigen::VectorXd direction_, product_;
  bool has_gaps_ = false;
  bool is_settled_ = false;
};

}  // namespace mjreach::ilqr
