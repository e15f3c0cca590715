/// \file
/// Lesson 12: the point attractor, the synapse, and the two rules that make the one from the other.
#pragma once

#include <Eigen/Dense>
#include <cmath>
#include <functional>

namespace neural {

inline constexpr double kTau = 0.1;  ///< The synapse's time constant (s).
inline constexpr double kDt = 1e-3;  ///< The usual time step (s).

/// The matrices of A x + B u. The state is a position (m) and its velocity (m/s).
struct System {
  Eigen::Matrix2d A;
  Eigen::Vector2d B;
};

//! [attractor]
/// The acceleration is alpha (beta (u - p) - velocity), critically damped.
inline System Attractor(double alpha) {
  const double beta = alpha / 4;
  return {Eigen::Matrix2d{{0, 1}, {-alpha * beta, -alpha}}, {0, alpha * beta}};
}
//! [attractor]

/// The attractor's position after a unit step from rest, in closed form.
inline Eigen::VectorXd ExactResponse(double alpha, const Eigen::VectorXd& times) {
  const Eigen::ArrayXd phase = alpha / 2 * times.array();
  return 1 - (1 + phase) * (-phase).exp();
}

/// The zero-order hold of lesson 4: the exponential of [A, B; 0, 0] dt holds Ad and Bd.
inline System ZeroOrderHold(const System& system, double dt) {
  Eigen::Matrix3d block = Eigen::Matrix3d::Zero();
  block.topLeftCorner<2, 2>() = system.A * dt;
  block.topRightCorner<2, 1>() = system.B * dt;
  int halvings = 0;
  for (; block.norm() > 0.5; ++halvings) block /= 2;
  Eigen::Matrix3d term = Eigen::Matrix3d::Identity();
  Eigen::Matrix3d sum = term;
  for (int k = 1; k <= 16; ++k) {
    term = term * block / k;
    sum += term;
  }
  for (; halvings > 0; --halvings) sum *= sum;
  return {sum.topLeftCorner<2, 2>(), sum.topRightCorner<2, 1>()};
}

/// A low-pass filter with time constant `tau`, stepped every `dt`. Both are in seconds.
struct Synapse {
  /// The share of its state that survives one step.
  [[nodiscard]] double a() const { return std::exp(-dt / tau); }

  double tau = kTau;
  double dt = kDt;
};

//! [continuous]
inline System ContinuousRule(const System& system, double tau) {
  return {tau * system.A + Eigen::Matrix2d::Identity(), tau * system.B};
}
//! [continuous]

//! [discrete]
inline System DiscreteRule(const System& system, const Synapse& synapse) {
  const auto [Ad, Bd] = ZeroOrderHold(system, synapse.dt);
  const double a = synapse.a();
  return {(Ad - a * Eigen::Matrix2d::Identity()) / (1 - a), Bd / (1 - a)};
}
//! [discrete]

/// The times at which StepResponse() reports: 0, dt, ... up to one second.
inline Eigen::VectorXd Times(double dt) {
  const Eigen::Index steps = std::lround(1 / dt);
  return Eigen::VectorXd::LinSpaced(steps + 1, 0, static_cast<double>(steps) * dt);
}

/// What the loop feeds back when its state is x. Called once a step.
using Estimate = std::function<Eigen::Vector2d(const Eigen::Vector2d& x)>;

inline Eigen::Vector2d Perfect(const Eigen::Vector2d& x) { return x; }

//! [loop]
/// The position after a unit step from rest, with `wiring` = (A', B') around the synapse.
inline Eigen::VectorXd StepResponse(const System& wiring, const Synapse& synapse,
                                    const Estimate& estimate = Perfect) {
  const double a = synapse.a();
  const double u = 1;
  Eigen::Vector2d x = Eigen::Vector2d::Zero();
  Eigen::VectorXd positions(Times(synapse.dt).size());
  for (double& position : positions) {
    position = x[0];
    x = a * x + (1 - a) * (wiring.A * estimate(x) + wiring.B * u);
  }
  return positions;
}
//! [loop]

/// How far a step response deviates from the exact one (m). NaN if it has blown up.
inline double LargestError(const Eigen::VectorXd& positions, double alpha, double dt) {
  return (positions - ExactResponse(alpha, Times(dt))).cwiseAbs().maxCoeff<Eigen::PropagateNaN>();
}

}  // namespace neural
