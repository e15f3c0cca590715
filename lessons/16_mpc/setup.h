/// \file
/// Lesson 16: the two-link arm's reach.
#pragma once

#include <Eigen/Dense>
#include <cmath>

#include "lessons/16_mpc/exercises.h"
#include "lessons/common/planar.h"
#include "lessons/common/table.h"

namespace workbook {
class Lesson;
}

namespace mpc {

using Eigen::MatrixXd;
using Eigen::Vector2d;
using Eigen::Vector3d;
using Eigen::VectorXd;
using mjreach::show::Plot;
using workbook::Arm;
using workbook::Fixed;
using workbook::Motion;
using workbook::Rows;
using workbook::Sample;

inline constexpr double kPlanStep = 0.02;  ///< s
inline constexpr double kJointSpeed = 2;   ///< The joints' speed limit, rad/s.
inline const Vector2d kGoal(-0.3, 1.2);    ///< rad
inline const Vector2d kMotors(9, 3);       ///< The torque limits, N·m.

/// An `edit` for the two-link arm: it hangs on a wall, and its motors are weak.
inline void WeakOnWall(mjSpec* spec) {
  workbook::OnWall(spec);
  for (const int i : {0, 1}) {
    mjsJoint* joint =
        mjs_asJoint(mjs_findElement(spec, mjOBJ_JOINT, i == 0 ? "shoulder" : "elbow"));
    joint->actfrcrange[0] = -kMotors[i];
    joint->actfrcrange[1] = kMotors[i];
  }
}

/// What the motors make of a commanded torque.
inline VectorXd Clip(const VectorXd& torque, const VectorXd& limit) {
  return torque.cwiseMin(limit).cwiseMax(-limit);
}

/// Whether a new step of a plan begins now, if those steps last `period`.
inline bool TimeToPlan(const Arm& arm, double period = kPlanStep) {
  return std::lround(arm.time() / arm.timestep()) % std::lround(period / arm.timestep()) == 0;
}

/// The two-link arm's hand at the joint angles q, m.
inline Vector2d HandAt(const VectorXd& q) {
  return workbook::kUpperArm * Vector2d(std::cos(q[0]), std::sin(q[0])) +
         workbook::kForearm * Vector2d(std::cos(q[0] + q[1]), std::sin(q[0] + q[1]));
}

inline double FastestJoint(const Sample& at) { return at.v.cwiseAbs().maxCoeff(); }

void Experiments(workbook::Lesson& lesson);
void View();

}  // namespace mpc
