/// \file
/// Lesson 7: the control laws that the program and the window share.
#pragma once

#include <Eigen/Dense>

#include "lessons/common/arm.h"

namespace osc {

//! [state]
/// What the laws need to know of a planar arm, at one instant.
struct State {
  explicit State(const workbook::Arm& arm)
      : J(arm.Jacobian().topRows(2)),
        M(arm.Mass()),
        g(arm.Gravity()),
        c(arm.Bias() - g),
        x(arm.Hand().head<2>()),
        x_dot(J * arm.v()),
        drift(arm.JacobianDot().topRows(2) * arm.v()) {}

  Eigen::MatrixXd J, M;
  Eigen::VectorXd g, c;      ///< Gravity and Coriolis torque, N·m.
  Eigen::Vector2d x, x_dot;  ///< The hand, m and m/s.
  Eigen::Vector2d drift;     ///< Jdot qdot, m/s².
};
//! [state]

//! [inertia]
/// The mass (kg) that a force on the hand meets.
inline Eigen::Matrix2d TaskInertia(const State& s) {
  const Eigen::Matrix2d inverse_inertia = s.J * s.M.inverse() * s.J.transpose();
  return inverse_inertia.inverse();
}
//! [inertia]

//! [simplified]
struct Gains {
  double kp = 100;  ///< 1/s²
  double kv = 20;   ///< 1/s; 2 sqrt(kp) is critical damping.
};

/// The acceleration that the hand should have.
inline Eigen::Vector2d Command(const State& s, const Gains& gains, const Eigen::Vector2d& target,
                               const Eigen::Vector2d& target_velocity = {0, 0}) {
  return gains.kp * (target - s.x) + gains.kv * (target_velocity - s.x_dot);
}

/// Gives the hand the acceleration `a` if the arm is at rest.
inline Eigen::VectorXd SimplifiedTorque(const State& s, const Eigen::Vector2d& a) {
  const Eigen::Vector2d force = TaskInertia(s) * a;
  return s.J.transpose() * force + s.g;
}
//! [simplified]

//! [full]
/// Gives the hand the acceleration `a` at any speed.
inline Eigen::VectorXd FullTorque(const State& s, const Eigen::Vector2d& a) {
  const Eigen::Vector2d force = TaskInertia(s) * (a - s.drift);
  return s.J.transpose() * force + s.c + s.g;
}
//! [full]

/// A way from a commanded acceleration to joint torques.
struct Law {
  const char* name;
  Eigen::VectorXd (*torque)(const State& s, const Eigen::Vector2d& a);
};

/// Treats the hand as 1 kg in every direction.
inline constexpr Law kNoInertia{"no task inertia",
                                [](const State& s, const Eigen::Vector2d& a) -> Eigen::VectorXd {
                                  return s.J.transpose() * a + s.g;
                                }};
inline constexpr Law kSimplified{"simplified", SimplifiedTorque};
inline constexpr Law kCoriolisOnly{"Coriolis only",
                                   [](const State& s, const Eigen::Vector2d& a) -> Eigen::VectorXd {
                                     return SimplifiedTorque(s, a) + s.c;
                                   }};
inline constexpr Law kDriftOnly{"drift only", [](const State& s, const Eigen::Vector2d& a) {
                                  return SimplifiedTorque(s, a - s.drift);
                                }};
inline constexpr Law kFull{"full", FullTorque};

void View();

}  // namespace osc
