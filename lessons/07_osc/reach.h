/// \file
/// Lesson 7: runs reaches and measures them. It knows no control law.
#pragma once

#include <Eigen/Dense>
#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <string>
#include <vector>

#include "lessons/common/arm.h"
#include "mjreach/show/plot.h"

namespace osc {

inline constexpr int kTargets = 8;

/// A planar arm and the circle that its targets lie on.
struct Course {
  const char* name;
  const char* model;
  double centre_y, radius;  ///< m

  /// Target 0 is on the right, and the others follow anticlockwise.
  [[nodiscard]] Eigen::Vector2d Target(int i) const {
    const double angle = 2 * std::numbers::pi * i / kTargets;
    return {radius * std::cos(angle), centre_y + radius * std::sin(angle)};
  }
};

inline constexpr Course kTwoLinks{"two links", "robots/two_link", 0.35, 0.075};
inline constexpr Course kThreeLinks{"three links", "robots/three_link", 2, 0.4};

/// An `edit` for Arm that hangs it on a wall: gravity pulls along -y, in the arm's plane.
inline void OnWall(mjSpec* spec) {
  spec->option.gravity[1] = -9.81;
  spec->option.gravity[2] = 0;
}

//! [plugin]
/// The two-link arm on the wall, with the plugin following a mocap body.
inline workbook::Arm WithPlugin(mjtIntegrator integrator, double timestep) {
  const workbook::Arm::Plugin plugin{"osc", {{"axes", "x y"}, {"kp", "100"}}};
  return workbook::Arm(kTwoLinks.model, plugin, [&](mjSpec* spec) {
    OnWall(spec);
    spec->option.integrator = integrator;
    spec->option.timestep = timestep;
  });
}
//! [plugin]

inline Eigen::Vector3d InSpace(const Eigen::Vector2d& point, double z = 0) {
  return {point.x(), point.y(), z};
}

/// The hand's acceleration under `torque`, as the engine finds it by passing accelerations from
/// link to link. No Jacobian is involved.
inline Eigen::Vector2d HandAcceleration(workbook::Arm& arm, const Eigen::VectorXd& torque) {
  const mjModel* m = arm.model();
  arm.Acceleration(torque);
  mj_rnePostConstraint(m, arm.data());
  Eigen::Matrix<double, 6, 1> felt;  // Angular, then linear. It reads -gravity when at rest.
  mj_objectAcceleration(m, arm.data(), mjOBJ_SITE, mj_name2id(m, mjOBJ_SITE, "hand"), felt.data(),
                        0);
  return felt.segment<2>(3) + Eigen::Vector2d(m->opt.gravity);
}

struct Sample {
  double time;
  Eigen::VectorXd q, v;
  Eigen::Vector2d hand;
};

/// One motion, with a sample at every step.
struct Reach {
  Eigen::Vector2d target;
  std::vector<Sample> samples;

  /// How far a sample's hand is to the left of the line from the start to the target, m.
  [[nodiscard]] double Sideways(const Sample& sample) const {
    const Eigen::Vector2d along = (target - samples.front().hand).normalized();
    return Eigen::Vector2d(-along.y(), along.x()).dot(sample.hand - target);
  }
};

using Controller =
    std::function<Eigen::VectorXd(const workbook::Arm& arm, const Eigen::Vector2d& target)>;

/// Runs from the arm's start pose for `duration` seconds, or until the simulation blows up.
/// The target of the arm's plugin is set too, if it has one.
inline Reach Simulate(workbook::Arm& arm, const Controller& controller,
                      const Eigen::Vector2d& target, double duration) {
  Reach reach{target, {}};
  arm.Reset();
  if (arm.model()->nmocap > 0) arm.SetTarget(InSpace(target));
  for (long step = std::lround(duration / arm.timestep()); step >= 0 && !arm.BlewUp(); --step) {
    reach.samples.push_back({arm.time(), arm.q(), arm.v(), arm.Hand().head<2>()});
    if (step > 0) arm.Step(controller(arm, target));
  }
  return reach;
}

/// A reach to each of the course's targets.
inline std::vector<Reach> ReachAll(workbook::Arm& arm, const Controller& controller,
                                   const Course& course, double duration = 1) {
  std::vector<Reach> reaches(kTargets);
  for (int i = 0; i < kTargets; ++i)
    reaches[i] = Simulate(arm, controller, course.Target(i), duration);
  return reaches;
}

/// The largest value of `measure(reach, sample)` over all samples of all reaches.
template <typename Measure>
double Largest(const std::vector<Reach>& reaches, const Measure& measure) {
  double largest = 0;
  for (const Reach& reach : reaches) {
    for (const Sample& sample : reach.samples) {
      const double value = measure(reach, sample);
      if (std::isnan(value)) return value;
      largest = std::max(largest, value);
    }
  }
  return largest;
}

/// The furthest that the hand deviates from its straight line, m.
inline double Deviation(const std::vector<Reach>& reaches) {
  return Largest(reaches,
                 [](const Reach& r, const Sample& at) { return std::abs(r.Sideways(at)); });
}

/// The furthest that a reach ends from its target, m.
inline double Miss(const std::vector<Reach>& reaches) {
  double miss = 0;
  for (const Reach& reach : reaches)
    miss = std::max(miss, (reach.samples.back().hand - reach.target).norm());
  return miss;
}

/// Adds the hand's paths to a plot, under one name.
inline void DrawPaths(mjreach::show::Plot& plot, const std::string& name,
                      const std::vector<Reach>& reaches,
                      mjreach::show::Plot::Style style = mjreach::show::Plot::Style::kLine) {
  for (const Reach& reach : reaches) {
    mjreach::show::Plot::Series path{&reach == reaches.data() ? name : "", {}, {}, style};
    for (const Sample& sample : reach.samples) {
      path.x.push_back(sample.hand.x());
      path.y.push_back(sample.hand.y());
    }
    plot.series.push_back(path);
  }
}

}  // namespace osc
