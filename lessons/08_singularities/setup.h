/// \file
/// Lesson 8: the two-link arm at any size and mass, its targets, and the measurements of a reach.
#pragma once

#include <fmt/format.h>

#include <Eigen/Dense>
#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

#include "lessons/common/arm.h"
#include "lessons/common/lesson.h"
#include "lessons/common/planar.h"
#include "lessons/common/simulate.h"
#include "lessons/common/table.h"

namespace singularities {

using workbook::kForearm;
using workbook::kUpperArm;
using workbook::PlanarState;
using workbook::Rows;
using workbook::Sample;

inline constexpr double kKp = 100;                       ///< The hand's position gain, 1/s².
inline constexpr double kKv = 20;                        ///< The hand's velocity gain, 1/s.
inline constexpr double kLength = kUpperArm + kForearm;  ///< One arm length, m.
inline constexpr double kInside = 0.9;    ///< A reachable target's distance, in arm lengths.
inline constexpr double kOutside = 1.1;   ///< An unreachable target's distance, in arm lengths.
inline constexpr double kDuration = 1.5;  ///< The duration of a reach, s.

/// What a control law is given besides the arm's state.
struct Task {
  Eigen::Vector2d target{0, 0};  ///< m
  double length = kLength;       ///< The length of the straight arm, m.
};

/// A controller to test: one of the lesson's laws, or the plugin.
struct Method {
  enum class Plugin { kNone, kUnlimited, kLimited };

  std::string name;
  std::function<Eigen::Vector2d(const PlanarState&, const Task&)> law;  ///< Empty for the plugin.
  Plugin plugin = Plugin::kNone;
};

inline const Method kUnlimitedPlugin{"plugin", {}, Method::Plugin::kUnlimited};
inline const Method kLimitedPlugin{"plugin, limited", {}, Method::Plugin::kLimited};

//! [plugin]
inline workbook::Arm::Plugin PluginFor(const Method& method) {
  if (method.plugin == Method::Plugin::kNone) return {};
  workbook::Arm::Plugin plugin{"osc", {{"axes", "x y"}}};
  plugin.config["kp"] = fmt::format("{}", kKp);
  if (method.plugin == Method::Plugin::kUnlimited) {
    plugin.config["maxspeed"] = "1e6";  // This replaces the cap on the error.
    plugin.config["maxjointspeed"] = "1e6";
  }
  return plugin;
}

inline void RemoveTorqueLimits(mjSpec* spec) {
  for (const char* name : {"shoulder", "elbow"}) {
    mjsJoint* joint = mjs_asJoint(mjs_findElement(spec, mjOBJ_JOINT, name));
    joint->actfrclimited = mjLIMITED_FALSE;
  }
}
//! [plugin]

/// Factors on all of the arm's lengths and on all of its masses.
struct Scale {
  /// The factor on the torques that a given joint motion needs.
  [[nodiscard]] double Torque() const { return mass * size * size; }

  double size = 1, mass = 1;
};

/// Scales the model. The geoms keep their size, since they neither collide nor add mass.
inline void Resize(mjSpec* spec, const Scale& scale) {
  for (const char* name : {"upper_arm", "forearm"}) {
    mjsBody* body = mjs_findBody(spec, name);
    body->mass *= scale.mass;
    mju_scl3(body->pos, body->pos, scale.size);
    mju_scl3(body->ipos, body->ipos, scale.size);
    mju_scl3(body->inertia, body->inertia, scale.Torque());
  }
  mjsSite* hand = mjs_asSite(mjs_findElement(spec, mjOBJ_SITE, "hand"));
  mju_scl3(hand->pos, hand->pos, scale.size);
}

/// The pose that has this elbow angle (rad) and the hand on the y axis.
inline Eigen::Vector2d PoseOnAxis(double elbow) {
  const double offset =
      std::atan2(kForearm * std::sin(elbow), kUpperArm + kForearm * std::cos(elbow));
  return {std::numbers::pi / 2 - offset, elbow};
}

inline double LargerTorque(const Sample& at) { return at.torque.cwiseAbs().maxCoeff(); }
inline double LargerSpeed(const Sample& at) { return at.v.cwiseAbs().maxCoeff(); }
inline double ElbowAngle(const Sample& at) { return at.q[1]; }

/// A motion towards a target on the y axis. Positions and torques are scaled back to the original
/// arm, so that arms of different sizes and masses can be compared.
struct Reach {
  /// The largest torque at either joint, N·m.
  [[nodiscard]] double PeakTorque() const { return motion.Largest(LargerTorque); }

  /// The hand's final distance from the reachable point that is nearest to the target, m.
  [[nodiscard]] double FinalError() const {
    const double nearest = std::clamp(distance * kLength, kUpperArm - kForearm, kLength);
    return (motion.Last().hand.head<2>() - Eigen::Vector2d(0, nearest)).norm();
  }

  /// The largest joint speed in the last 0.2 s, rad/s.
  [[nodiscard]] double ResidualSpeed() const {
    return motion.Largest(LargerSpeed, motion.Last().time - 0.2);
  }

  double distance = 0;  ///< The target's distance from the shoulder, in arm lengths.
  workbook::Motion motion;
};

/// The two-link arm, scaled, with its controller.
class ControlledArm {
 public:
  explicit ControlledArm(Method method, const Scale& scale = {})
      : method_(std::move(method)),
        scale_(scale),
        arm_(workbook::kTwoLinks.model, PluginFor(method_), [&](mjSpec* spec) {
          Resize(spec, scale);
          if (method_.plugin == Method::Plugin::kUnlimited) RemoveTorqueLimits(spec);
        }) {}

  /// Puts the target on the y axis at `distance` arm lengths, and the arm at rest at `q`. An empty
  /// `q` means the start pose.
  void Reset(double distance, const Eigen::VectorXd& q = {}) {
    task_ = {{0, distance * kLength * scale_.size}, kLength * scale_.size};
    arm_.Reset(q);
    if (!method_.law) arm_.SetTarget(workbook::InSpace(task_.target));
  }

  [[nodiscard]] PlanarState State() const { return PlanarState(arm_); }
  [[nodiscard]] const Task& task() const { return task_; }

  /// The torque that the controller applies in the present state, N·m.
  [[nodiscard]] Eigen::Vector2d Torque() const {
    if (method_.law) return method_.law(State(), task_);
    return arm_.ActuatorTorque();
  }

  /// Resets the arm and simulates a reach, with a sample at the start of each time step.
  Reach Run(double distance, const Eigen::VectorXd& q = {}) {
    Reset(distance, q);
    workbook::Controller controller;
    if (method_.law) controller = [&](workbook::Arm&) -> Eigen::VectorXd { return Torque(); };
    Reach reach{distance, workbook::Simulate(arm_, kDuration - arm_.timestep(), controller)};
    for (Sample& at : reach.motion.samples) {
      at.hand /= scale_.size;
      at.torque /= scale_.Torque();
    }
    return reach;
  }

 private:
  Method method_;
  Scale scale_;
  workbook::Arm arm_;
  Task task_;
};

/// The joint torques (N·m) that exert `force` (N) at the hand, as the engine computes them.
inline Eigen::VectorXd EngineTorque(const workbook::Arm& arm, const Eigen::Vector2d& force) {
  const mjModel* m = arm.model();
  const Eigen::Vector3d no_moment(0, 0, 0);
  Eigen::VectorXd torque = Eigen::VectorXd::Zero(arm.joints());
  mj_applyFT(m, arm.data(), workbook::InSpace(force).data(), no_moment.data(), arm.Hand().data(),
             m->site_bodyid[mj_name2id(m, mjOBJ_SITE, "hand")], torque.data());
  return torque;
}

/// The corners of a regular polygon on the unit circle, one in each column. The last repeats the
/// first.
inline Eigen::Matrix2Xd UnitCircle(int sides) {
  Eigen::Matrix2Xd points(2, sides + 1);
  for (int i = 0; i <= sides; ++i) {
    const double angle = 2 * std::numbers::pi * i / sides;
    points.col(i) << std::cos(angle), std::sin(angle);
  }
  return points;
}

inline std::string ThreeDigits(double value) { return fmt::format("{:.3g}", value); }

/// The heading of a table of reaches. ReachRow() makes its other rows.
inline Rows ReachTable(const std::string& first_column, const std::string& unit = "") {
  return {{first_column, "peak torque", "final error", "residual speed"},
          {unit, "(N·m)", "(mm)", "(rad/s)"}};
}

inline std::vector<std::string> ReachRow(const std::string& name, const Reach& reach) {
  if (reach.motion.blew_up) return {name, ThreeDigits(reach.PeakTorque()), "diverges", "-"};
  return {name, ThreeDigits(reach.PeakTorque()), fmt::format("{:.2f}", 1000 * reach.FinalError()),
          fmt::format("{:.3f}", reach.ResidualSpeed())};
}

void Experiments(workbook::Lesson& lesson);
void View();

}  // namespace singularities
