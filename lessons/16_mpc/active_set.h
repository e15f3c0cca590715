/// \file
/// Lesson 16: a reference QP solver, against which the augmented Lagrangian is checked.
#pragma once

#include <Eigen/Dense>
#include <vector>

namespace mpc {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// Minimises ½ μᵀ Q μ - bᵀ μ over μ >= 0, for a positive definite Q, by an active-set method.
/// The multipliers of any strictly convex QP solve a problem of this form, which is its dual.
inline VectorXd MinimiseNonNegative(const MatrixXd& Q, const VectorXd& b) {
  VectorXd mu = VectorXd::Zero(b.size());
  std::vector<Eigen::Index> active;
  for (Eigen::Index round = 0; round < 10 * b.size(); ++round) {
    VectorXd descent = b - Q * mu;
    for (const Eigen::Index i : active) descent[i] = 0;
    Eigen::Index steepest = 0;
    if (!(descent.maxCoeff(&steepest) > 1e-10)) break;
    active.push_back(steepest);
    // Go towards the minimum over the active entries. One that reaches zero on the way leaves.
    for (bool arrived = false; !arrived && !active.empty();) {
      const VectorXd wanted = MatrixXd(Q(active, active)).llt().solve(VectorXd(b(active)));
      const VectorXd now = mu(active);
      const VectorXd shares = (wanted.array() < 0).select(now.array() / (now - wanted).array(), 1);
      Eigen::Index leaving = 0;
      const double share = shares.minCoeff(&leaving);
      mu(active) = now + share * (wanted - now);
      arrived = !(share < 1);
      if (arrived) continue;
      mu[active[leaving]] = 0;
      active.erase(active.begin() + leaving);
    }
  }
  return mu;
}

/// The minimum of ½ Uᵀ H U + fᵀ U subject to C U <= d, found without an augmented Lagrangian.
inline VectorXd ActiveSetSolution(const MatrixXd& H, const VectorXd& f, const MatrixXd& C,
                                  const VectorXd& d) {
  const MatrixXd inverse = H.inverse();
  MatrixXd Q = C * inverse * C.transpose();
  Q.diagonal().array() += 1e-12;  // Rows may be linearly dependent.
  const VectorXd mu = MinimiseNonNegative(Q, -d - C * (inverse * f));
  return -inverse * (f + C.transpose() * mu);
}

}  // namespace mpc
