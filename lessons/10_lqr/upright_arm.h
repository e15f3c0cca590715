/// \file
/// Lesson 10: the two-link arm on a wall, its linearisation, and its regulator.
#pragma once

#include <mujoco/mujoco.h>

#include <algorithm>
#include <numbers>
#include <stdexcept>

#include "lessons/10_lqr/run.h"
#include "lessons/common/arm.h"

namespace lqr {

using Eigen::Vector2d;
using Eigen::Vector4d;
using workbook::Arm;

inline constexpr char kModel[] = "robots/two_link";
inline constexpr double kDt = 0.01;        ///< s
inline constexpr double kGravity = 9.81;   ///< m/s², along -y.
inline constexpr double kEffort = 1e-4;    ///< The weight on each squared torque.
inline constexpr double kUpperArm = 0.31;  ///< m
inline constexpr double kForearm = 0.27;   ///< m

/// An `edit` for Arm. Gravity pulls along -y, in the arm's plane. The motors are there only
/// because `mjd_transitionFD` takes its u from them.
inline void Upright(mjSpec* spec) {
  spec->option.timestep = kDt;
  spec->option.gravity[1] = -kGravity;
  spec->option.gravity[2] = 0;
  for (const char* joint : {"shoulder", "elbow"}) {
    mjsActuator* motor = mjs_addActuator(spec, nullptr);
    mjs_setToMotor(motor);
    motor->trntype = mjTRN_JOINT;
    mjs_setString(motor->target, joint);
  }
}

/// The pose that the model starts in.
inline Vector2d Home(const Arm& arm) { return Vector2d(arm.model()->qpos0); }

/// The state x = (q, 0).
inline VectorXd AtRest(const Vector2d& q) { return Vector4d(q[0], q[1], 0, 0); }

/// One step of the engine, as a function of x = (q, v) and the torque. It computes in `arm`'s data.
inline Dynamics Engine(Arm& arm) {
  return [&arm](const VectorXd& x, const VectorXd& u) -> VectorXd {
    if (x.size() != 4 || u.size() != 2) {
      throw std::runtime_error("f(x, u) takes a state of 4 numbers and a control of 2.");
    }
    arm.SetState(x.head(2), x.tail(2));
    arm.Step(u);
    if (!arm.BlewUp()) return Vector4d(arm.q()[0], arm.q()[1], arm.v()[0], arm.v()[1]);
    arm.Reset();  // The engine has put the arm back home, which must not pass for success.
    return Vector4d::Constant(kInfinity);
  };
}

/// g(q).
inline VectorXd HoldingTorque(Arm& arm, const Vector2d& q) {
  arm.SetState(q);
  return arm.Gravity();
}

/// The hand's position at each state, one a column.
inline MatrixXd HandPath(Arm& arm, const MatrixXd& states) {
  MatrixXd path = MatrixXd::Constant(2, states.cols(), kInfinity);
  for (Eigen::Index k = 0; k < states.cols() && states.col(k).allFinite(); ++k) {
    arm.SetState(states.col(k).head(2));
    path.col(k) = arm.Hand().head<2>();
  }
  return path;
}

/// One of eight points on a circle round the hand's start.
inline Vector2d Target(int number) {
  const double angle = number * std::numbers::pi / 4;
  return {0.075 * std::cos(angle), 0.35 + 0.075 * std::sin(angle)};
}

/// The pose that puts the hand at a point within reach, by the law of cosines.
inline Vector2d PoseFor(const Vector2d& hand) {
  const double elbow =
      std::acos((hand.squaredNorm() - kUpperArm * kUpperArm - kForearm * kForearm) /
                (2 * kUpperArm * kForearm));
  const double lead =
      std::atan2(kForearm * std::sin(elbow), kUpperArm + kForearm * std::cos(elbow));
  return {std::atan2(hand.y(), hand.x()) - lead, elbow};
}

struct Linearisation {
  MatrixXd A, B;
};

//! [linearise]
/// Central differences: each column is the answer to a nudge of one input, up and down.
inline Linearisation Linearise(const Dynamics& f, const VectorXd& x, const VectorXd& u,
                               double nudge = 1e-5) {
  Linearisation model{MatrixXd(x.size(), x.size()), MatrixXd(x.size(), u.size())};
  for (Eigen::Index i = 0; i < x.size(); ++i) {
    const VectorXd dx = nudge * VectorXd::Unit(x.size(), i);
    model.A.col(i) = (f(x + dx, u) - f(x - dx, u)) / (2 * nudge);
  }
  for (Eigen::Index i = 0; i < u.size(); ++i) {
    const VectorXd du = nudge * VectorXd::Unit(u.size(), i);
    model.B.col(i) = (f(x, u + du) - f(x, u - du)) / (2 * nudge);
  }
  return model;
}
//! [linearise]

/// The same by one-sided differences, for comparison.
inline Linearisation LineariseOneSided(const Dynamics& f, const VectorXd& x, const VectorXd& u,
                                       double nudge) {
  Linearisation model{MatrixXd(x.size(), x.size()), MatrixXd(x.size(), u.size())};
  const VectorXd next = f(x, u);
  for (Eigen::Index i = 0; i < x.size(); ++i) {
    model.A.col(i) = (f(x + nudge * VectorXd::Unit(x.size(), i), u) - next) / nudge;
  }
  for (Eigen::Index i = 0; i < u.size(); ++i) {
    model.B.col(i) = (f(x, u + nudge * VectorXd::Unit(u.size(), i)) - next) / nudge;
  }
  return model;
}

//! [engine]
/// The engine's own finite differences. It writes its matrices row by row.
inline Linearisation TransitionFd(Arm& arm, const VectorXd& x, const VectorXd& u) {
  Eigen::Matrix<double, 4, 4, Eigen::RowMajor> A;
  Eigen::Matrix<double, 4, 2, Eigen::RowMajor> B;
  arm.Reset();
  std::copy_n(u.data(), 2, arm.data()->ctrl);
  arm.SetState(x.head(2), x.tail(2));
  mjd_transitionFD(arm.model(), arm.data(), 1e-6, /*flg_centered=*/true, A.data(), B.data(),
                   nullptr, nullptr);
  arm.Reset();
  return {A, B};
}
//! [engine]

/// The arm's weights: an error of 1 rad costs as much as a speed of 10 rad/s.
inline Problem Weighted(const Linearisation& model, double effort = kEffort) {
  const MatrixXd W = Vector4d(1, 1, 0.01, 0.01).asDiagonal();
  return {model.A, model.B, W, effort * MatrixXd::Identity(2, 2), W};
}

//! [regulator]
struct Regulator {
  /// The law u = u* + K (x - x*).
  VectorXd operator()(int /*step*/, const VectorXd& x) const { return u_goal + K * (x - x_goal); }

  VectorXd x_goal, u_goal;
  Problem problem;
  MatrixXd K, V;
};

/// Linearises at rest in pose `q`, and finds the steady gain that holds the arm there.
inline Regulator Design(Arm& arm, const Vector2d& q, double effort = kEffort) {
  const VectorXd x = AtRest(q);
  const VectorXd u = HoldingTorque(arm, q);
  const Problem problem = Weighted(Linearise(Engine(arm), x, u), effort);
  const Steady steady = SteadyState(problem);
  if (!steady.settled) throw std::runtime_error("the Riccati recursion has no steady state here.");
  return {x, u, problem, steady.K, steady.V};
}
//! [regulator]

//! [steer]
/// The same gain, aimed at another pose. The holding torque moves with the goal.
inline Regulator AimedAt(Arm& arm, Regulator regulator, const Vector2d& q) {
  regulator.x_goal = AtRest(q);
  regulator.u_goal = HoldingTorque(arm, q);
  return regulator;
}
//! [steer]

/// The run as the linear problem sees it: δx = x - x* and δu = u - u*.
inline Run Deviations(const Run& run, const Regulator& regulator) {
  return {run.x.colwise() - regulator.x_goal, run.u.colwise() - regulator.u_goal};
}

/// How a small error grows at each step, if the regulator's gain is used at its present goal.
inline double RadiusAtGoal(Arm& arm, const Regulator& regulator) {
  const auto [A, B] = Linearise(Engine(arm), regulator.x_goal, regulator.u_goal);
  return SpectralRadius(A + B * regulator.K);
}

}  // namespace lqr
