/// \file
/// Lesson 8: the two-link arm at any size and mass, under any of the methods.
#pragma once

#include <fmt/format.h>

#include <Eigen/Dense>
#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <string>
#include <vector>

#include "lessons/08_singularities/methods.h"
#include "lessons/common/arm.h"

namespace singularities {

inline constexpr double kUpperArm = 0.31;                ///< m
inline constexpr double kForearm = 0.27;                 ///< m
inline constexpr double kLength = kUpperArm + kForearm;  ///< m
inline constexpr double kInside = 0.9;                   ///< A target's distance, in arm lengths.
inline constexpr double kPast = 1.1;                     ///< Likewise.
inline constexpr double kDuration = 1.5;                 ///< Of a reach, s.

/// Factors on all of the arm's lengths and on all of its masses.
struct Scale {
  double size = 1, mass = 1;

  /// The factor on the torques of one and the same joint motion.
  [[nodiscard]] double Torque() const { return mass * size * size; }
};

struct Method {
  enum class Plugin { kNone, kUnlimited, kLimited };

  std::string name;
  std::function<Eigen::Vector2d(const State&)> law;  ///< Empty if the plugin drives.
  Plugin plugin = Plugin::kNone;
};

inline Method ExactInverse() { return {"exact inverse", ExactTorque}; }
inline Method Threshold() { return {"threshold", ThresholdTorque}; }
inline Method Damped() {
  return {"damping", [](const State& s) { return DampedTorque(s); }};
}
inline Method RealPlugin() { return {"plugin", {}, Method::Plugin::kUnlimited}; }
inline Method LimitedPlugin() { return {"plugin, limited", {}, Method::Plugin::kLimited}; }

/// The pose with this elbow angle that has the hand on the y axis.
inline Eigen::Vector2d Pointing(double elbow) {
  const double lead =
      std::atan2(kForearm * std::sin(elbow), kUpperArm + kForearm * std::cos(elbow));
  return {std::numbers::pi / 2 - lead, elbow};
}

/// One instant, scaled back to the original arm.
struct Sample {
  double time;
  Eigen::Vector2d q, v, hand, torque;
};

/// One motion, with a sample at every step.
struct Reach {
  double distance;  ///< Of the target, in arm lengths.
  bool blew_up = false;
  std::vector<Sample> samples;

  /// The largest torque at either joint, N·m.
  [[nodiscard]] double Peak() const {
    double peak = 0;
    for (const Sample& at : samples) peak = std::max(peak, at.torque.cwiseAbs().maxCoeff());
    return peak;
  }

  /// How far the hand ends from the best place that it could be in, m.
  [[nodiscard]] double Miss() const {
    const double best = std::clamp(distance * kLength, kUpperArm - kForearm, kLength);
    return (samples.back().hand - Eigen::Vector2d(0, best)).norm();
  }

  /// The largest joint speed in the last 0.2 s, rad/s.
  [[nodiscard]] double LateSpeed() const {
    double speed = 0;
    for (const Sample& at : samples) {
      if (at.time > samples.back().time - 0.2) speed = std::max(speed, at.v.cwiseAbs().maxCoeff());
    }
    return speed;
  }

  /// `measure(sample)` for each sample, to plot.
  template <typename Measure>
  [[nodiscard]] std::vector<double> Trace(const Measure& measure) const {
    std::vector<double> values(samples.size());
    std::transform(samples.begin(), samples.end(), values.begin(), measure);
    return values;
  }
  [[nodiscard]] std::vector<double> Times() const {
    return Trace([](const Sample& at) { return at.time; });
  }
  [[nodiscard]] std::vector<double> Elbows() const {
    return Trace([](const Sample& at) { return at.q[1]; });
  }
  [[nodiscard]] std::vector<double> Torques() const {
    return Trace([](const Sample& at) { return at.torque.cwiseAbs().maxCoeff(); });
  }
};

/// An arm with its controller. Targets lie on the y axis, at a distance given in arm lengths.
class Rig {
 public:
  explicit Rig(const Method& method, const Scale& scale = {})
      : method_(method),
        scale_(scale),
        arm_("robots/two_link", PluginFor(method), [&](mjSpec* spec) {
          Resize(spec, scale);
          if (method.plugin == Method::Plugin::kUnlimited) RemoveTorqueLimits(spec);
        }) {}

  /// Puts the arm at rest at `q`, or at its start pose if that is empty.
  void Place(double distance, const Eigen::VectorXd& q = {}) {
    target_ = {0, distance * kLength * scale_.size};
    arm_.Reset();
    if (q.size() > 0) arm_.SetState(q);
    if (!method_.law) arm_.SetTarget({target_.x(), target_.y(), 0});
  }

  [[nodiscard]] State Read() const { return {arm_, kLength * scale_.size, target_}; }

  /// What the controller applies now, N·m.
  [[nodiscard]] Eigen::Vector2d Torque() const {
    if (method_.law) return method_.law(Read());
    return arm_.ActuatorTorque();
  }

  /// Runs for kDuration, or until the simulation blows up.
  Reach Run(double distance, const Eigen::VectorXd& q = {}) {
    Reach reach{distance, false, {}};
    Place(distance, q);
    for (long i = std::lround(kDuration / arm_.timestep()); i > 0 && !reach.blew_up; --i) {
      const Eigen::Vector2d u = Torque();
      reach.samples.push_back({arm_.time(), arm_.q(), arm_.v(), arm_.Hand().head<2>() / scale_.size,
                               u / scale_.Torque()});
      arm_.Step(method_.law ? u : Eigen::Vector2d(0, 0));
      reach.blew_up = arm_.BlewUp();
    }
    return reach;
  }

 private:
  //! [plugin]
  static workbook::Arm::Plugin PluginFor(const Method& method) {
    if (method.plugin == Method::Plugin::kNone) return {};
    workbook::Arm::Plugin plugin{"osc", {{"axes", "x y"}}};
    plugin.config["kp"] = fmt::format("{}", kKp);
    if (method.plugin == Method::Plugin::kUnlimited) {
      plugin.config["maxspeed"] = "1e6";  // Takes the place of the cap on the error.
      plugin.config["maxjointspeed"] = "1e6";
    }
    return plugin;
  }

  static void RemoveTorqueLimits(mjSpec* spec) {
    for (const char* name : {"shoulder", "elbow"})
      mjs_asJoint(mjs_findElement(spec, mjOBJ_JOINT, name))->actfrclimited = mjLIMITED_FALSE;
  }
  //! [plugin]

  // The geoms are left as they are: they touch nothing and give the links no mass.
  static void Resize(mjSpec* spec, const Scale& scale) {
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

  Method method_;
  Scale scale_;
  workbook::Arm arm_;
  Eigen::Vector2d target_{0, 0};
};

/// The torques (N·m) with which the arm pushes along `force` (N), as the engine finds them.
inline Eigen::VectorXd EngineTorque(const workbook::Arm& arm, const Eigen::Vector2d& force) {
  const mjModel* m = arm.model();
  const Eigen::Vector3d push(force.x(), force.y(), 0);
  const Eigen::Vector3d no_moment(0, 0, 0);
  Eigen::VectorXd torque = Eigen::VectorXd::Zero(arm.joints());
  mj_applyFT(m, arm.data(), push.data(), no_moment.data(), arm.Hand().data(),
             m->site_bodyid[mj_name2id(m, mjOBJ_SITE, "hand")], torque.data());
  return torque;
}

}  // namespace singularities
