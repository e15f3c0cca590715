/// \file
/// Lesson 10: the two-link arm on a wall, and the references that results are compared with.
#pragma once

#include <mujoco/mujoco.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <string>
#include <vector>

#include "lessons/common/lesson.h"
#include "lessons/common/planar.h"
#include "lessons/common/simulate.h"
#include "lessons/common/table.h"

namespace lqr {

using Eigen::MatrixXd;
using Eigen::Vector2d;
using Eigen::Vector4d;
using Eigen::VectorXd;
using workbook::Arm;
using workbook::kForearm;
using workbook::kInfinity;
using workbook::kTwoLinks;
using workbook::kUpperArm;
using workbook::Lesson;
using workbook::List;
using workbook::Motion;
using workbook::Plot;
using workbook::Rows;
using workbook::Sample;

/// The next state, f(x, u).
using Dynamics = std::function<VectorXd(const VectorXd&, const VectorXd&)>;

/// The control at step k and state x.
using Law = std::function<VectorXd(int, const VectorXd&)>;

/// The Jacobians of f(x, u) at one point: A = ∂f/∂x and B = ∂f/∂u.
struct Linearisation {
  MatrixXd A, B;
};

// The arm.

inline constexpr double kDt = 0.01;            ///< The time step, s.
inline constexpr int kSettlingSteps = 300;     ///< Long enough for the arm to come to rest.
inline constexpr double kEffortWeight = 1e-4;  ///< On each squared torque, 1/(N·m)².

/// W for the arm: an error of 1 rad costs as much as a speed of 10 rad/s.
inline MatrixXd StateWeight() { return Vector4d(1, 1, 0.01, 0.01).asDiagonal(); }

/// An `edit` for Arm. The motors are there only because `mjd_transitionFD` takes its u from them.
inline void OnWallWithMotors(mjSpec* spec) {
  workbook::OnWall(spec);
  spec->option.timestep = kDt;
  for (const char* joint : {"shoulder", "elbow"}) {
    mjsActuator* motor = mjs_addActuator(spec, nullptr);
    mjs_setToMotor(motor);
    motor->trntype = mjTRN_JOINT;
    mjs_setString(motor->target, joint);
  }
}

inline Arm ArmOnWall() { return Arm(kTwoLinks.model, {}, OnWallWithMotors); }

/// The home pose, which the model starts in.
inline Vector2d Home(const Arm& arm) { return Vector2d(arm.model()->qpos0); }

/// The pose that puts the hand at a point within reach, by the law of cosines.
inline Vector2d InverseKinematics(const Vector2d& hand) {
  const double elbow =
      std::acos((hand.squaredNorm() - kUpperArm * kUpperArm - kForearm * kForearm) /
                (2 * kUpperArm * kForearm));
  const double offset =
      std::atan2(kForearm * std::sin(elbow), kUpperArm + kForearm * std::cos(elbow));
  return {std::atan2(hand.y(), hand.x()) - offset, elbow};
}

/// The state x = (q, 0).
inline VectorXd AtRest(const Vector2d& q) { return Vector4d(q[0], q[1], 0, 0); }

/// The state x = (q, v).
inline VectorXd State(const Sample& at) { return Vector4d(at.q[0], at.q[1], at.v[0], at.v[1]); }

/// g(q), N·m. It leaves the arm in that pose.
inline VectorXd GravityTorque(Arm& arm, const Vector2d& q) {
  arm.SetState(q);
  return arm.Gravity();
}

/// One step of the engine, as a function of the state and the torque.
inline Dynamics ArmDynamics(Arm& arm) {
  return [&arm](const VectorXd& x, const VectorXd& u) { return workbook::NextState(arm, x, u); };
}

/// Simulates the arm from the state `start`, with the torque u = law(k, x) at step k.
inline Motion Drive(Arm& arm, const Law& law, const VectorXd& start, int steps) {
  arm.Reset();
  arm.SetState(start.head(2), start.tail(2));
  int k = 0;
  return workbook::Simulate(arm, steps * kDt, [&](const Arm& now) {
    return k < steps ? law(k++, workbook::StateVector(now)) : VectorXd();
  });
}

// References, which share no code with mathematics.h.

//! [dense]
/// The matrix that takes x₀ to all the optimal controls, stacked as U = (u₀, u₁, ...).
inline MatrixXd DenseSolve(const MatrixXd& A, const MatrixXd& B, const MatrixXd& W,
                           const MatrixXd& R, const MatrixXd& W_final, int steps) {
  const Eigen::Index n = B.rows();
  const Eigen::Index m = B.cols();
  MatrixXd S = MatrixXd::Identity(n, n);  // The state at step k is S x₀ + T U.
  MatrixXd T = MatrixXd::Zero(n, m * steps);
  MatrixXd left = MatrixXd::Zero(m * steps, m * steps);  // The equation is left U = -right x₀.
  MatrixXd right = MatrixXd::Zero(m * steps, n);
  for (int k = 0; k < steps; ++k) {
    S = A * S;
    T = A * T;
    T.middleCols(m * k, m) = B;
    const MatrixXd& weight = k + 1 < steps ? W : W_final;
    left.block(m * k, m * k, m, m) += R;
    left += T.transpose() * weight * T;
    right += T.transpose() * weight * S;
  }
  return -left.ldlt().solve(right);
}
//! [dense]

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

/// A and B by one-sided differences, which are less accurate than central ones.
inline Linearisation LineariseOneSided(const Dynamics& f, const VectorXd& x, const VectorXd& u,
                                       double epsilon) {
  Linearisation model{MatrixXd(x.size(), x.size()), MatrixXd(x.size(), u.size())};
  const VectorXd next = f(x, u);
  for (Eigen::Index i = 0; i < x.size(); ++i) {
    model.A.col(i) = (f(x + epsilon * VectorXd::Unit(x.size(), i), u) - next) / epsilon;
  }
  for (Eigen::Index i = 0; i < u.size(); ++i) {
    model.B.col(i) = (f(x, u + epsilon * VectorXd::Unit(u.size(), i)) - next) / epsilon;
  }
  return model;
}

// Tables.

inline std::string Cell(double value, int decimals) {
  return std::isfinite(value) ? fmt::format("{:.{}f}", value, decimals) : "diverges";
}

void Experiments(workbook::Lesson& lesson);
void View();

}  // namespace lqr
