/// \file
/// The task-space law: the hand's commanded acceleration under motion, impedance and force control.
#pragma once

#include "mjreach/model/reference.h"
#include "mjreach/model/task_state.h"

namespace mjreach {

/// The hand's gains, one for each of x y z rx ry rz.
struct TaskGains {
  Vector6 stiffness = Vector6::Zero();  ///< In 1/s², or in N/m and N·m/rad if `impedance`.
  Vector6 dampratio = Vector6::Ones();
  bool impedance = false;
  Vector6 force_axes = Vector6::Zero();  ///< 1 for each axis that follows a force.
  Eigen::Vector2d max_speed;             ///< m/s and rad/s; infinite to use `max_error` alone.
  Eigen::Vector2d max_error;             ///< m and rad: the error is capped at these.

  /// 1 for each axis that is pulled towards the target.
  [[nodiscard]] Vector6 MotionAxes() const {
    return Vector6::NullaryExpr(
        [this](Eigen::Index axis) { return IsMotionAxis(axis) ? 1.0 : 0.0; });
  }
  [[nodiscard]] bool IsMotionAxis(Eigen::Index axis) const {
    return stiffness[axis] > 0 && force_axes[axis] == 0;
  }
};

/// The hand's commanded acceleration.
///
/// On motion axes it is \f$\ddot x^* + k_p e + 2 \zeta \sqrt{k_p}\, (\dot x^* - \dot x)\f$. Under
/// impedance control, \f$\Lambda^{-1} K\f$ takes the place of \f$k_p\f$, and each of its modes is
/// damped at the ratio \f$\zeta\f$. On force axes, a share of the force error accelerates the hand
/// against `damping` (1/s). Only those two cases read `inverse_inertia`, \f$\Lambda^{-1}\f$.
Vector6 TaskAcceleration(const TaskGains& gains, const TaskState& task,
                         const TaskReference& reference, const Matrix6& inverse_inertia,
                         double damping, double timestep);

}  // namespace mjreach
