/// \file
/// Lesson 9: the three-link arm, and the measurements of a motion with two tasks.
#pragma once

#include <fmt/format.h>

#include <Eigen/Dense>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "lessons/common/arm.h"
#include "lessons/common/lesson.h"
#include "lessons/common/planar.h"
#include "lessons/common/simulate.h"
#include "lessons/common/table.h"

namespace null_space {

using workbook::PlanarState;
using workbook::Rows;
using workbook::Sample;

inline constexpr const char* kModel = workbook::kThreeLinks.model;
inline constexpr double kRounding = 1e-12;  ///< The tolerance for a result that should be exact.

/// The secondary task's torque u0 in the examples at the start pose, N·m.
inline const Eigen::Vector3d kExampleTorque(-1, 0, 1);

/// Resets the arm, and returns the hand's position there, m.
inline Eigen::Vector2d HandAtStart(workbook::Arm& arm) {
  arm.Reset();
  return arm.Hand().head<2>();
}

/// Simulates `law`, which gives the joint torque (N·m), for `seconds` from the start pose.
inline workbook::Motion FromStart(workbook::Arm& arm, double seconds,
                                  const std::function<Eigen::VectorXd(const PlanarState&)>& law) {
  arm.Reset();
  return workbook::Simulate(arm, seconds,
                            [&](workbook::Arm& now) { return law(PlanarState(now)); });
}

/// The hand's distance from `target`, in mm.
inline workbook::Measure HandError(const Eigen::Vector2d& target) {
  return [target](const Sample& at) { return 1000 * (at.hand.head<2>() - target).norm(); };
}

inline double JointSpeed(const Sample& at) { return at.v.norm(); }
inline double WristAngle(const Sample& at) { return at.q[2]; }

/// The disturbance (m/s²) that the engine finds when `torque` is applied to the arm at rest.
inline Eigen::Vector2d DisturbanceAtRest(workbook::Arm& arm, const Eigen::VectorXd& torque) {
  return arm.HandAcceleration(torque).head<2>();
}

/// For each named torque P u0, its component along `n` and the disturbance that it causes.
inline Rows TorqueTable(workbook::Arm& arm, const Eigen::Vector3d& n,
                        const std::vector<std::pair<const char*, Eigen::Vector3d>>& torques) {
  Rows rows{{"", "torque along n (N·m)", "disturbance (m/s²)"}};
  for (const auto& [name, torque] : torques) {
    rows.push_back({name, fmt::format("{:.6f}", n.dot(torque)),
                    fmt::format("{:.6f}", DisturbanceAtRest(arm, torque).norm())});
  }
  return rows;
}

void Experiments(workbook::Lesson& lesson);
void View();

}  // namespace null_space
