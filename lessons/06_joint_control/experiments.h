/// \file
/// Lesson 6: the gains, runs and measurements that the program's steps share.
#pragma once

#include "lessons/06_joint_control/laws.h"
#include "lessons/common/lesson.h"

namespace joint_control {

using workbook::Lesson;
using workbook::List;
using workbook::Plot;
using Rows = std::vector<std::vector<std::string>>;

inline constexpr double kStiffness = 20;  ///< K (N m/rad)
inline constexpr double kDamper = 2;      ///< D (N m s/rad)
inline constexpr double kKp = 100;        ///< 1/s²

/// A move from Start() to `target` under computed torque.
inline Motion Move(Arm& arm, const Gains& gains, double seconds,
                   const Vector2d& target = Target()) {
  return Simulate(arm, Start(), seconds,
                  [&](const Arm& now) { return ComputedTorque(now, Wanted(now, gains, target)); });
}

/// The closed-form angles at the instants of `motion`.
inline Eigen::Matrix2Xd ClosedForm(const Motion& motion, const Gains& gains,
                                   const Vector2d& target = Target()) {
  Eigen::Matrix2Xd q = motion.q;
  for (Eigen::Index i = 0; i < q.cols(); ++i) q.col(i) = Ideal(gains, target, motion.time[i]);
  return q;
}

/// Each joint's largest distance from the closed form (rad).
inline Vector2d Deviation(const Motion& motion, const Gains& gains,
                          const Vector2d& target = Target()) {
  const Eigen::Matrix2Xd q = ClosedForm(motion, gains, target);
  return {workbook::Value(motion.q.row(0)).Distance(q.row(0)),
          workbook::Value(motion.q.row(1)).Distance(q.row(1))};
}

/// What a time step h may add to Deviation(). The engine's rule is of first order, so it is the
/// size of the move times ω h.
inline double SteppingError(const Arm& arm, const Gains& gains) {
  return (Target() - Start()).norm() * std::sqrt(gains.kp) * arm.timestep();
}

/// When the shoulder is last more than 2 % of its step from the target (s).
inline double SettlingTime(const Motion& motion) {
  const double band = 0.02 * (Target() - Start())[0];
  Eigen::Index i = motion.q.cols() - 1;
  while (i > 0 && std::abs(motion.q(0, i) - Target()[0]) <= band) --i;
  return motion.time[i];
}

/// A table's row: a name, then a number for each joint.
inline std::vector<std::string> Row(const std::string& name, const Vector2d& values) {
  const auto text = [](double x) { return fmt::format("{:.4f}", std::abs(x) < 5e-5 ? 0 : x); };
  return {name, text(values[0]), text(values[1])};
}

void CommonMistakes(Lesson& lesson);
void CompareWithPlugin(Lesson& lesson);
void View();

}  // namespace joint_control
