/// \file
/// Lesson 8: three ways from the hand's commanded acceleration to joint torques.
#pragma once

#include <Eigen/Dense>
#include <algorithm>
#include <cmath>

#include "lessons/08_singularities/ellipse.h"
#include "lessons/common/arm.h"

namespace singularities {

inline constexpr double kKp = 100;  ///< 1/s²
inline constexpr double kKv = 20;   ///< 1/s

/// What the laws need to know of a two-link arm and its target, at one instant.
struct State {
  State(const workbook::Arm& arm, double arm_length, const Eigen::Vector2d& target)
      : length(arm_length),
        J(arm.Jacobian().topRows(2)),
        M(arm.Mass()),
        v(arm.v()),
        bias(arm.Bias()),
        drift(arm.JacobianDot().topRows(2) * v),
        a(kKp * (target - arm.Hand().head<2>()) - kKv * J * v) {}

  double length;  ///< Of the stretched arm, m.
  Eigen::Matrix2d J, M;
  Eigen::Vector2d v;      ///< Joint speeds, rad/s.
  Eigen::Vector2d bias;   ///< c + g, N·m.
  Eigen::Vector2d drift;  ///< Jdot qdot, m/s².
  Eigen::Vector2d a;      ///< The hand's commanded acceleration, m/s².
};

//! [none]
/// The inverse of the task inertia, 1/kg. It exists at every pose.
inline Eigen::Matrix2d InverseInertia(const State& s) {
  return s.J * s.M.inverse() * s.J.transpose();
}

inline Eigen::Vector2d OscTorque(const State& s, const Eigen::Matrix2d& Lambda) {
  return s.J.transpose() * Lambda * (s.a - s.drift) + s.bias;
}

inline Eigen::Vector2d ExactTorque(const State& s) {
  return OscTorque(s, InverseInertia(s).inverse());
}
//! [none]

//! [threshold]
inline constexpr double kThreshold = 0.005;

inline Eigen::Matrix2d ThresholdedInertia(const State& s) {
  const double determinant = (s.J * s.J.transpose()).determinant();
  if (std::abs(determinant) > kThreshold * kThreshold) return InverseInertia(s).inverse();

  // The inverse task inertia is symmetric and never negative, so its singular values are its
  // eigenvalues.
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix2d> modes;
  modes.computeDirect(InverseInertia(s));
  Eigen::Matrix2d Lambda = Eigen::Matrix2d::Zero();
  for (const int i : {0, 1}) {
    const Eigen::Vector2d direction = modes.eigenvectors().col(i);
    const double value = modes.eigenvalues()[i];
    if (value >= kThreshold) Lambda += direction * direction.transpose() / value;
  }
  return Lambda;
}
//! [threshold]

inline Eigen::Vector2d ThresholdTorque(const State& s) {
  return OscTorque(s, ThresholdedInertia(s));
}

//! [gain]
/// The plugin's damping. Nothing here has a unit: lengths are in arm lengths.
struct Damping {
  double band = 0.08;      ///< sigma_0
  double floor = 0.001;    ///< epsilon
  double curvature = 0.1;  ///< kappa

  [[nodiscard]] double LambdaSquared(double sigma, double error) const {
    const double inside = std::max(0.0, 1 - sigma * sigma / (band * band));
    return inside * inside * (floor * floor + curvature * error);
  }

  /// What takes the place of 1 / sigma.
  [[nodiscard]] double Gain(double sigma, double error) const {
    return sigma / (sigma * sigma + LambdaSquared(sigma, error));
  }
};
//! [gain]

//! [inverse]
/// From hand motion (m) to joint motion (rad). `J` is in m, and `error` in arm lengths.
inline Eigen::Matrix2d DampedMap(const Eigen::Matrix2d& J, double length, double error,
                                 const Damping& damping = {}) {
  const Eigen::Matrix2d unitless = J / length;
  const Ellipse ellipse(unitless);
  Eigen::Matrix2d inverse = Eigen::Matrix2d::Zero();
  for (const int i : {0, 1}) {
    const double sigma = ellipse.sigma[i];
    const Eigen::Vector2d n = ellipse.directions.col(i);
    // Jᵀ n is sigma w, which brings the gain's numerator with it.
    inverse += unitless.transpose() * n * n.transpose() /
               (sigma * sigma + damping.LambdaSquared(sigma, error));
  }
  return inverse / length;
}
//! [inverse]

//! [damped]
/// Every joint brakes, and `invert(J, length, error)` adds what the hand needs on top of that.
template <typename Inverter>
Eigen::Vector2d BrakedTorque(const State& s, const Inverter& invert, double brake_rate = kKv) {
  const Eigen::Vector2d brake = -brake_rate * s.v;
  const Eigen::Vector2d drive = s.a - s.drift - s.J * brake;
  const double error = drive.norm() / (kKp * s.length);
  return s.M * (brake + invert(s.J, s.length, error) * drive) + s.bias;
}
//! [damped]

inline Eigen::Vector2d DampedTorque(const State& s, const Damping& damping = {},
                                    double brake_rate = kKv) {
  const auto invert = [&](const Eigen::Matrix2d& J, double length, double error) {
    return DampedMap(J, length, error, damping);
  };
  return BrakedTorque(s, invert, brake_rate);
}

}  // namespace singularities
