/// \file
/// Lesson 6: the upright two-link arm, the move that it makes, and measurements of that move.
#pragma once

#include <fmt/format.h>

#include <Eigen/Dense>
#include <cmath>
#include <functional>
#include <string>
#include <vector>

#include "lessons/common/lesson.h"
#include "lessons/common/planar.h"
#include "lessons/common/table.h"

namespace joint_control {

using Eigen::Vector2d;
using workbook::Arm;
using workbook::Lesson;
using workbook::Motion;
using workbook::Plot;
using workbook::Rows;
using workbook::Sample;

inline constexpr double kStiffness = 20;  ///< K (N m/rad)
inline constexpr double kDamping = 2;     ///< D (N m s/rad)
inline constexpr double kKp = 100;        ///< 1/s²

/// The lesson's move, as (shoulder, elbow) in rad. The shoulder rises and the elbow stays still.
inline Vector2d Start() { return {-0.3, 1}; }
inline Vector2d Target() { return {0.3, 1}; }

/// An `edit` that stands the two-link arm in the x-z plane, with angles from +x towards +z, and
/// sets a time step of 1 ms.
inline void StandUp(mjSpec* spec) {
  mjsBody* base = mjs_findBody(spec, "base");
  base->quat[0] = base->quat[1] = std::sqrt(0.5);  // A quarter turn about x.
  spec->option.timestep = 0.001;
}

inline Arm UprightArm(const Arm::Plugin& plugin = {}) {
  return Arm(workbook::kTwoLinks.model, plugin, StandUp);
}

/// For drawing the upright arm: its x-z plane looks the same as this flat arm's x-y plane.
inline Arm FlatArm() { return Arm(workbook::kTwoLinks.model); }

/// Simulates from rest at `start`.
inline Motion Move(Arm& arm, double seconds, const workbook::Controller& controller,
                   const Vector2d& start = Start()) {
  arm.Reset(start);
  return workbook::Simulate(arm, seconds, controller);
}

/// The joint angles (rad) that a motion should have, as a function of time.
using Reference = std::function<Vector2d(double)>;

/// One joint's angle in the reference, at the times of the motion's samples.
inline Plot::Values Angles(const Motion& motion, int joint, const Reference& reference) {
  return motion.Trace([&](const Sample& at) { return reference(at.time)[joint]; });
}

/// Each joint's largest distance from the reference (rad). Infinite if the simulation blew up.
inline Vector2d Deviation(const Motion& motion, const Reference& reference) {
  if (motion.blew_up) return Vector2d::Constant(workbook::kInfinity);
  const auto largest = [&](int joint) {
    return motion.Largest(
        [&](const Sample& at) { return std::abs(at.q[joint] - reference(at.time)[joint]); });
  };
  return {largest(0), largest(1)};
}

/// The Deviation() from the closed form that the time step h may cause. The engine's integrator is
/// of first order, so this is the size of the move times ω h.
inline double IntegrationError(const Arm& arm, double kp) {
  return (Target() - Start()).norm() * std::sqrt(kp) * arm.timestep();
}

/// How far the shoulder rises past its target, as a fraction of its move. Negative if it does not
/// reach the target.
inline double Overshoot(const Motion& motion) {
  const double peak = motion.Largest([](const Sample& at) { return at.q[0]; });
  return (peak - Target()[0]) / (Target() - Start())[0];
}

/// The last time (s) at which the shoulder's error is more than 2 % of its move.
inline double SettlingTime(const Motion& motion) {
  const double band = 0.02 * (Target() - Start())[0];
  std::size_t i = motion.samples.size() - 1;
  while (i > 0 && std::abs(motion.samples[i].q[0] - Target()[0]) <= band) --i;
  return static_cast<double>(i) * motion.samples.at(1).time;  // Sample 1 is one time step in.
}

/// A table's row: a name, then a number for each joint.
inline std::vector<std::string> Row(const std::string& name, const Vector2d& values) {
  const auto text = [](double x) { return fmt::format("{:.4f}", std::abs(x) < 5e-5 ? 0 : x); };
  return {name, text(values[0]), text(values[1])};
}

void Experiments(workbook::Lesson& lesson);
void View();

}  // namespace joint_control
