/// \file
/// Lesson 7: reaches to the eight targets, with their measurements and plots.
#pragma once

#include <fmt/format.h>

#include <Eigen/Dense>
#include <algorithm>
#include <cmath>
#include <functional>
#include <string>
#include <vector>

#include "lessons/common/lesson.h"
#include "lessons/common/planar.h"
#include "lessons/common/table.h"

namespace osc {

using Eigen::Vector2d;
using Eigen::VectorXd;
using workbook::Arm;
using workbook::InSpace;
using workbook::kThreeLinks;
using workbook::kTwoLinks;
using workbook::Lesson;
using workbook::Millimetres;
using workbook::OnWall;
using workbook::PlanarArm;
using workbook::Plot;
using workbook::Rows;
using workbook::Sample;

/// The tolerance for results that differ by rounding alone.
inline constexpr double kRounding = 1e-11;

/// The target of the worked examples, (0, 0.425) m.
inline Vector2d ExampleTarget() { return kTwoLinks.Target(2); }

/// The two-link arm on the wall, at its start pose, with the joint velocities (2, -1) rad/s.
inline Arm MovingArm() {
  Arm arm(kTwoLinks.model, {}, OnWall);
  arm.SetState(arm.q(), Vector2d(2, -1));
  return arm;
}

/// A motion from rest at the start pose towards a target.
struct Reach {
  /// The vector from the hand to the target, m.
  [[nodiscard]] Vector2d Error(const Sample& at) const { return target - at.hand.head<2>(); }

  /// How far the hand is to the left of the line from its start to the target, m.
  [[nodiscard]] double Sideways(const Sample& at) const {
    const Vector2d along = Error(motion.First()).normalized();
    return Vector2d(along.y(), -along.x()).dot(Error(at));
  }

  Vector2d target;
  workbook::Motion motion;
};
using Reaches = std::vector<Reach>;

/// Chooses the joint torque (N·m) that takes the hand to `target`.
using ReachController = std::function<VectorXd(const Arm& arm, const Vector2d& target)>;

/// Simulates a reach to each of the targets of `planar`.
inline Reaches ReachAll(Arm& arm, const PlanarArm& planar, const ReachController& controller,
                        double seconds = 1) {
  Reaches reaches;
  for (int i = 0; i < PlanarArm::kTargets; ++i) {
    const Vector2d target = planar.Target(i);
    arm.Reset();
    reaches.push_back({target, workbook::Simulate(arm, seconds, [&](const Arm& now) {
                         return controller(now, target);
                       })});
  }
  return reaches;
}

/// The same for 1 s, on an arm that lies flat.
inline Reaches ReachAllFlat(const PlanarArm& planar, const ReachController& controller,
                            double timestep = 0.002) {
  Arm arm(planar.model);
  arm.model()->opt.timestep = timestep;
  return ReachAll(arm, planar, controller);
}

/// The largest value of `measure` over all samples of all reaches. NaN if any value is.
inline double Largest(const Reaches& reaches,
                      const std::function<double(const Reach&, const Sample&)>& measure) {
  double largest = 0;
  for (const Reach& reach : reaches) {
    const double value = reach.motion.Largest([&](const Sample& at) { return measure(reach, at); });
    if (std::isnan(value)) return value;
    largest = std::max(largest, value);
  }
  return largest;
}

/// The hand's largest distance from the straight line to its target, m.
inline double Deviation(const Reaches& reaches) {
  return Largest(reaches,
                 [](const Reach& reach, const Sample& at) { return std::abs(reach.Sideways(at)); });
}

/// The hand's largest distance from its target at the end of a reach, m.
inline double FinalError(const Reaches& reaches) {
  double largest = 0;
  for (const Reach& reach : reaches)
    largest = std::max(largest, reach.Error(reach.motion.Last()).norm());
  return largest;
}

/// Adds the hand's paths to a plot, under one name.
inline void DrawPaths(Plot& plot, const std::string& name, const Reaches& reaches,
                      Plot::Style style = Plot::Style::kLine) {
  for (const Reach& reach : reaches)
    workbook::DrawPath(plot, &reach == reaches.data() ? name : "", reach.motion, style);
}

void Experiments(workbook::Lesson& lesson);
void View();

}  // namespace osc
