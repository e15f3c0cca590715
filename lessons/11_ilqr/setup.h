/// \file
/// Lesson 11: the planar arms as the planner sees them, a reach's settings, and measurements.
#pragma once

#include <mujoco/mujoco.h>

#include <Eigen/Dense>
#include <algorithm>
#include <string>
#include <vector>

#include "lessons/common/lesson.h"
#include "lessons/common/planar.h"
#include "lessons/common/simulate.h"
#include "lessons/common/table.h"

namespace ilqr {

using Eigen::Vector2d;
using workbook::Arm;
using workbook::kInfinity;
using workbook::kThreeLinks;
using workbook::kTwoLinks;
using workbook::Lesson;
using workbook::List;
using workbook::Motion;
using workbook::PlanarArm;
using workbook::Plot;
using workbook::Rows;

// Any size up to the three-link arm's six states. With a largest size, Eigen needs no heap.
using Vector = Eigen::Matrix<double, Eigen::Dynamic, 1, Eigen::ColMajor, 6, 1>;
using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor, 6, 6>;

inline constexpr double kDt = 0.01;          ///< The time step, s.
inline constexpr double kFinalWeight = 1e4;  ///< On the final miss and speed, each squared.
inline constexpr double kArrived = 1e-3;     ///< The largest final miss, m, and joint speed, rad/s.

/// What the experiments vary from one reach to another.
struct Settings {
  int steps = 100;
  double effort = 1e-6;      ///< The running weight on ‖u‖².
  double distance = 0;       ///< The running weight on ‖hand - target‖².
  double limit = kInfinity;  ///< On each joint's torque, N·m.
};

/// A planar arm's dynamics and kinematics, as functions of the state x = (q, v). It computes in
/// `arm`'s data, so that arm must not be simulated as well.
class ArmModel {
 public:
  explicit ArmModel(Arm& arm) : arm_(&arm) {}

  [[nodiscard]] int joints() const { return arm_->joints(); }

  /// At rest in the model's start pose.
  [[nodiscard]] Vector Start() const {
    Vector x = Vector::Zero(Eigen::Index{2} * joints());
    std::copy_n(arm_->model()->qpos0, joints(), x.data());
    return x;
  }

  //! [step]
  /// The parts of `mj_step` that these arms need: solve M a = u - bias, update v, and then q.
  [[nodiscard]] Vector Step(const Vector& x, const Vector& u) const {
    const mjModel* m = arm_->model();
    mjData* d = arm_->data();
    const int n = joints();
    SetPose(x);
    std::copy_n(x.data() + n, n, d->qvel);
    Vector bias(n);
    mj_comVel(m, d);
    mj_rne(m, d, 0, bias.data());
    const Vector net = u - bias;
    Vector acceleration(n);
    mj_solveM(m, d, acceleration.data(), net.data(), 1);
    Vector next = x;
    next.tail(n) += kDt * acceleration;
    next.head(n) += kDt * next.tail(n);
    return next;
  }
  //! [step]

  /// The hand's position p(q), m.
  [[nodiscard]] Vector2d Hand(const Vector& x) const {
    SetPose(x);
    return arm_->Hand().head<2>();
  }

  /// J = ∂p/∂q.
  [[nodiscard]] Matrix Jacobian(const Vector& x) const {
    SetPose(x);
    return arm_->Jacobian().topRows(2);
  }

  /// The hand at each state, one in each column.
  [[nodiscard]] Eigen::Matrix2Xd Path(const auto& states) const {
    Eigen::Matrix2Xd path(2, std::ssize(states));
    for (Eigen::Index k = 0; k < path.cols(); ++k) path.col(k) = Hand(states[k]);
    return path;
  }

 private:
  // Computes everything that depends on q alone, unless q is unchanged.
  void SetPose(const Vector& x) const {
    const mjModel* m = arm_->model();
    mjData* d = arm_->data();
    if (std::equal(x.data(), x.data() + joints(), d->qpos)) return;
    std::copy_n(x.data(), joints(), d->qpos);
    mj_kinematics(m, d);
    mj_comPos(m, d);
    mj_makeM(m, d);
    mj_factorM(m, d);
  }

  Arm* arm_;
};

/// An `edit` for Arm that gives the engine the plan's time step.
inline void UsePlanStep(mjSpec* spec) { spec->option.timestep = kDt; }

/// Applies `torques` in open loop, one in each step, to the three-link arm in the full engine.
inline Motion Replay(const auto& torques) {
  Arm arm(kThreeLinks.model, {}, UsePlanStep);
  std::size_t k = 0;
  return workbook::Simulate(arm, static_cast<double>(torques.size()) * kDt, [&](const Arm&) {
    return k < torques.size() ? Eigen::VectorXd(torques[k++]) : Eigen::VectorXd();
  });
}

//! [deviation]
/// A path's greatest distance from the line through its ends, over the distance between them.
inline double Deviation(const Eigen::Matrix2Xd& path) {
  const Vector2d chord = path.rightCols<1>() - path.col(0);
  const Eigen::RowVector2d across(-chord.y(), chord.x());
  return (across * (path.colwise() - path.col(0))).cwiseAbs().maxCoeff() / chord.squaredNorm();
}
//! [deviation]

/// Adds a path, with a point in each column, to a plot.
inline void DrawPath(Plot& plot, const std::string& name, const Eigen::Matrix2Xd& path,
                     Plot::Style style = Plot::Style::kLine) {
  plot.series.push_back({name, List(path.row(0)), List(path.row(1)), style});
}

void Experiments(workbook::Lesson& lesson);
void View();

}  // namespace ilqr
