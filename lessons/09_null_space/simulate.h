/// \file
/// Lesson 9: runs the three-link arm and measures it. It knows no projector.
#pragma once

#include <Eigen/Dense>
#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

#include "lessons/common/arm.h"

namespace null_space {

inline constexpr const char* kModel = "robots/three_link";

using Matrix23 = Eigen::Matrix<double, 2, 3>;
using Matrix32 = Eigen::Matrix<double, 3, 2>;

/// What the laws need to know of the arm, at one instant.
struct State {
  explicit State(const workbook::Arm& arm)
      : J(arm.Jacobian().topRows(2)),
        M(arm.Mass()),
        q(arm.q()),
        v(arm.v()),
        bias(arm.Bias()),
        x(arm.Hand().head<2>()),
        drift(arm.JacobianDot().topRows(2) * v) {}

  Matrix23 J;
  Eigen::Matrix3d M;
  Eigen::Vector3d q, v;
  Eigen::Vector3d bias;   ///< c + g, N·m.
  Eigen::Vector2d x;      ///< The hand, m.
  Eigen::Vector2d drift;  ///< Jdot qdot, m/s².
};

//! [hand]
inline Eigen::Matrix2d TaskInertia(const State& s) {
  const Eigen::Matrix2d inverse_inertia = s.J * s.M.inverse() * s.J.transpose();
  return inverse_inertia.inverse();
}

/// The first task: a critically damped spring from the hand to `target`.
struct HandTask {
  Eigen::Vector2d target;
  double kp = 100;  ///< 1/s²

  [[nodiscard]] Eigen::Vector2d Command(const State& s) const {
    return kp * (target - s.x) - 2 * std::sqrt(kp) * s.J * s.v;
  }
  [[nodiscard]] Eigen::Vector3d Torque(const State& s) const {
    return s.J.transpose() * TaskInertia(s) * (Command(s) - s.drift) + s.bias;
  }
};
//! [hand]

/// The hand's acceleration under `torque`, as the engine finds it by passing accelerations from
/// link to link. No Jacobian is involved. Gravity must be at right angles to the arm's plane.
inline Eigen::Vector2d HandAcceleration(workbook::Arm& arm, const Eigen::Vector3d& torque) {
  const mjModel* m = arm.model();
  arm.Acceleration(torque);
  mj_rnePostConstraint(m, arm.data());
  Eigen::Matrix<double, 6, 1> felt;  // Angular, then linear.
  mj_objectAcceleration(m, arm.data(), mjOBJ_SITE, mj_name2id(m, mjOBJ_SITE, "hand"), felt.data(),
                        0);
  return felt.segment<2>(3);
}

/// The base, the elbow, the wrist and the hand at the pose `q`. It leaves the arm there.
inline Eigen::Matrix<double, 2, 4> Skeleton(workbook::Arm& arm, const Eigen::Vector3d& q) {
  arm.SetState(q);
  Eigen::Matrix<double, 2, 4> points;
  points << Eigen::Map<const Eigen::Matrix3d>(arm.data()->xanchor).topRows<2>(),
      arm.Hand().head<2>();
  return points;
}

/// One motion, with an entry for every step.
struct Motion {
  std::vector<double> time;        ///< s
  std::vector<double> hand_error;  ///< The hand's distance from its target, mm.
  std::vector<double> speed;       ///< The length of qdot, rad/s.
  std::vector<double> wrist;       ///< rad
  Eigen::Vector3d last_q = Eigen::Vector3d::Zero();
  bool blew_up = false;
};

using Controller = std::function<Eigen::Vector3d(const State&)>;

/// Runs from the arm's start pose for `duration` seconds, or until the simulation blows up.
/// The target of the arm's plugin is set too, if it has one.
inline Motion Simulate(workbook::Arm& arm, const Eigen::Vector2d& target, double duration,
                       const Controller& controller) {
  Motion motion;
  arm.Reset();
  if (arm.model()->nmocap > 0) arm.SetTarget({target.x(), target.y(), 0});
  for (long step = std::lround(duration / arm.timestep()); step >= 0 && !arm.BlewUp(); --step) {
    const State s(arm);
    motion.time.push_back(arm.time());
    motion.hand_error.push_back(1000 * (s.x - target).norm());
    motion.speed.push_back(s.v.norm());
    motion.wrist.push_back(s.q[2]);
    motion.last_q = s.q;
    if (step > 0) arm.Step(controller(s));
  }
  motion.blew_up = arm.BlewUp();
  return motion;
}

/// The largest of `values`, leaving out the share `skipped` at their start.
inline double Peak(const std::vector<double>& values, double skipped = 0) {
  const long first = std::lround(skipped * static_cast<double>(values.size() - 1));
  return *std::max_element(values.begin() + first, values.end());
}

}  // namespace null_space
