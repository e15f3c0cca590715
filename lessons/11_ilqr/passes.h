/// \file
/// Lesson 11: the backward pass and the forward pass.
#pragma once

#include <mujoco/mujoco.h>

#include <array>
#include <optional>
#include <stdexcept>

#include "lessons/11_ilqr/problem.h"

namespace ilqr {

/// The derivatives of Q(δx, δu): the cost of one step and of all that follows it.
struct ActionValue {
  Vector x, u;
  Matrix xx, ux, uu;
};

/// One step's correction, δu = d + K δx.
struct Gains {
  Vector d;
  Matrix K;
};

struct Policy {
  std::vector<Gains> gains;
  double expected_reduction = 0;  ///< How much the expansion says that a full step will save.
};

//! [q]
inline ActionValue StepBack(const Stage& s, const Quadratic& V) {
  const Matrix VA = V.hessian * s.A;
  const Matrix VB = V.hessian * s.B;
  return {.x = s.lx + s.A.transpose() * V.gradient,
          .u = s.lu + s.B.transpose() * V.gradient,
          .xx = s.lxx + s.A.transpose() * VA,
          .ux = s.B.transpose() * VA,
          .uu = s.luu + s.B.transpose() * VB};
}
//! [q]

//! [limits]
/// The best d between `lower` and `upper`. A control that is held at a limit gets no feedback.
inline Gains WithinLimits(const ActionValue& Q, const Matrix& H, const Vector& lower,
                          const Vector& upper) {
  const auto m = static_cast<int>(H.rows());
  Vector d = Vector::Zero(m);
  std::array<int, 6> index{};
  std::array<double, 78> scratch{};  // The engine asks for m (m + 7) numbers.
  const int free_count = mju_boxQP(d.data(), scratch.data(), index.data(), H.data(), Q.u.data(), m,
                                   lower.data(), upper.data());
  Matrix free = Matrix::Zero(m, m);  // Keeps the rows of the free controls.
  for (int i = 0; i < free_count; ++i) free(index[i], index[i]) = 1;
  const Matrix reduced = free * H * free + (Matrix::Identity(m, m) - free);
  const Matrix Qux = free * Q.ux;
  return {d, -reduced.llt().solve(Qux)};
}
//! [limits]

//! [gains]
/// Minimises Q + ½ λ ‖δu‖² over δu. Gives nothing if that has no minimum.
inline std::optional<Gains> Minimise(const ActionValue& Q, double lambda, const Vector& lower,
                                     const Vector& upper) {
  const Matrix H = Q.uu + lambda * Matrix::Identity(Q.u.size(), Q.u.size());
  const Eigen::LLT<Matrix> cholesky(H);
  if (cholesky.info() != Eigen::Success) return std::nullopt;
  const Vector d = -cholesky.solve(Q.u);
  if ((d.array() < lower.array() || d.array() > upper.array()).any()) {
    return WithinLimits(Q, H, lower, upper);
  }
  return Gains{d, -cholesky.solve(Q.ux)};
}
//! [gains]

//! [value]
/// V(δx) = Q(δx, d + K δx), for any d and K.
inline Quadratic Substitute(const ActionValue& Q, const Gains& gains) {
  const auto& [d, K] = gains;
  const Vector slope = Q.u + Q.uu * d;  // Both are zero if d and K minimise Q itself.
  const Matrix cross = Q.ux + Q.uu * K;
  const Vector Vx = Q.x + Q.ux.transpose() * d + K.transpose() * slope;
  const Matrix Vxx = Q.xx + Q.ux.transpose() * K + K.transpose() * cross;
  return {Vx, 0.5 * (Vxx + Vxx.transpose())};  // Rounding would slowly spoil the symmetry.
}
//! [value]

//! [backward]
inline std::optional<Policy> BackwardPass(const Expansion& expansion, double lambda) {
  Policy policy{std::vector<Gains>(expansion.stages.size()), 0};
  Quadratic V = expansion.last;
  for (auto k = std::ssize(expansion.stages) - 1; k >= 0; --k) {
    const Stage& stage = expansion.stages[k];
    const ActionValue Q = StepBack(stage, V);
    const std::optional<Gains> gains = Minimise(Q, lambda, stage.lower, stage.upper);
    if (!gains) return std::nullopt;
    V = Substitute(Q, *gains);
    policy.gains[k] = *gains;
    policy.expected_reduction -= gains->d.dot(Q.u + 0.5 * Q.uu * gains->d);
  }
  return policy;
}
//! [backward]

/// The backward pass, for a caller that knows the cost to be convex.
inline Policy ConvexBackwardPass(const Expansion& expansion, double lambda) {
  const std::optional<Policy> policy = BackwardPass(expansion, lambda);
  if (!policy) throw std::runtime_error("Quu is not positive definite. Raise lambda.");
  return *policy;
}

//! [forward]
inline Trajectory ForwardPass(const Problem& problem, const Trajectory& old, const Policy& policy,
                              double alpha) {
  return Simulate(problem, [&](int k, const Vector& x) -> Vector {
    const auto& [d, K] = policy.gains[k];
    return old.u[k] + alpha * d + K * (x - old.x[k]);
  });
}
//! [forward]

}  // namespace ilqr
