#include "mjreach/config/gains.h"

#include <algorithm>
#include <cmath>

#include "mjreach/config/text.h"
#include "mjreach/math/second_order.h"

namespace mjreach {
namespace {

constexpr Range kGainRange{0, 1e9, "1/s²"};
constexpr Range kDampratioRange{0, 100};

// Without `maxspeed`, the position error (arm lengths) and the orientation error (rad) are capped
// at these. At the default gain, this limits the hand to 1.75 arm lengths and 5 rad a second.
constexpr double kMaxPositionError = 0.35;
constexpr double kMaxOrientationError = 1;

// The highest observer gain that `ki` may give. Near 1, the observer amplifies every bump.
constexpr double kMaxObserverGain = 0.5;

void CheckGain(const Config& config, const char* key, double kp, double dampratio) {
  const double timestep = config.model()->opt.timestep;
  if (kp < HighestGain(dampratio, timestep)) return;
  config.Reject(config.Has(key) ? key : "dampratio",
                "is too high for the timestep of " + FormatNumber(timestep) +
                    " s. With dampratio " + FormatNumber(dampratio) + ", keep " + key + " below " +
                    FormatNumber(HighestGain(dampratio, timestep)) + ", or shorten the timestep.");
}

void ReadSpeedLimits(const Config& config, double arm_length, OscGains& gains) {
  gains.task.max_speed = ReadMaxHandSpeed(config);
  gains.task.max_error = {kMaxPositionError * arm_length, kMaxOrientationError};
  for (int half = 0; half < 2; ++half) {
    if (std::isfinite(gains.task.max_speed[half])) gains.task.max_error[half] = kInfinity;
  }
}

// One number limits the linear half alone.
std::optional<Eigen::Vector2d> ReadHalves(const Config& config, const char* key, const char* units,
                                          double highest) {
  const std::vector<double> limits = config.Numbers(key, 2, units, {1e-6, highest});
  if (limits.empty()) return {};
  return Eigen::Vector2d(limits[0], SplitList(config.Text(key)).size() > 1 ? limits[1] : kInfinity);
}

}  // namespace

JointVector ReadMaxJointSpeed(const Config& config, const Coupling& coupling,
                              const JointVector& unit, double fallback) {
  const std::vector<double> speeds = config.Numbers(
      "maxjointspeed", static_cast<int>(coupling.motors().size()), "actuator", kSpeedRange);
  if (SplitList(config.Text("maxjointspeed")).size() <= 1)
    return (speeds.empty() ? fallback : speeds[0]) * unit;
  JointVector limits = JointVector::Constant(coupling.size(), kInfinity);
  for (const Motor& motor : coupling.motors()) {
    double& speed = limits[motor.coordinate];
    speed = std::min(speed, speeds[motor.slot] / motor.SpeedRatio());
  }
  return limits;
}

Eigen::Vector2d ReadMaxHandSpeed(const Config& config) {
  return ReadHalves(config, "maxspeed", "of m/s and rad/s", 1e6)
      .value_or(Eigen::Vector2d::Constant(kInfinity));
}

JointGains ReadJointGains(const Config& config, const Coupling& coupling) {
  const int n = coupling.size();
  const auto count = static_cast<int>(coupling.motors().size());
  const double rate = DefaultRate(config.model()->opt.timestep);
  const std::vector<double> kp = config.Numbers("kp", count, "actuator", kGainRange);
  const std::vector<double> ratio = config.Numbers("dampratio", count, "actuator", kDampratioRange);
  JointGains gains{JointVector(n), JointVector(n)};
  for (int j = 0; j < n; ++j) {
    const int slot = coupling.motors()[j].slot;
    const double dampratio = ratio.empty() ? 1 : ratio[slot];
    gains.kp[j] = kp.empty() ? rate * rate : kp[slot];
    gains.kv[j] = 2 * dampratio * std::sqrt(gains.kp[j]);
    CheckGain(config, "kp", gains.kp[j], dampratio);
  }
  return gains;
}

std::optional<Eigen::Vector2d> ReadMaxForce(const Config& config) {
  return ReadHalves(config, "maxforce", "of N and N·m", 1e12);
}

double ReadObserverRate(const Config& config, double fallback) {
  const double fastest = kMaxObserverGain / config.model()->opt.timestep;
  return config.Number("ki", {0, fastest, "1/s"}).value_or(std::min(fallback, fastest));
}

OscGains ReadOscGains(const Config& config, const Vector6& axes, double arm_length) {
  const double timestep = config.model()->opt.timestep;
  const double rate = DefaultRate(timestep);
  OscGains gains;
  TaskGains& task = gains.task;
  task.impedance = config.Has("stiffness");
  if (task.impedance && config.Has("kp")) {
    config.Reject("stiffness", "and kp both set the stiffness. Give one of the two.");
  }
  task.dampratio = config.PerAxis("dampratio", axes, 1, kDampratioRange);
  task.stiffness = task.impedance
                       ? config.PerAxis("stiffness", axes, 0, {0, 1e12, "N/m or N·m/rad"})
                       : config.PerAxis("kp", axes, rate * rate, kGainRange);
  task.force_axes = config.Axes("force_axes", Vector6::Zero());
  if ((task.force_axes.array() > axes.array()).any()) {
    config.Reject("force_axes", "names an axis that is not controlled. Add it to axes.");
  }

  const std::optional<double> posture = config.Number("posture_kp", kGainRange);
  if (posture) CheckGain(config, "posture_kp", *posture, 1);
  double stiffest = posture.value_or(0);
  for (int axis = 0; axis < 6 && !task.impedance; ++axis) {
    CheckGain(config, "kp", task.stiffness[axis], task.dampratio[axis]);
    stiffest = std::max(stiffest, task.stiffness[axis]);
  }
  gains.rate = std::min(std::max(rate, std::sqrt(stiffest)), FastestRate(timestep));
  gains.posture_stiffness = posture.value_or(gains.rate * gains.rate);
  ReadSpeedLimits(config, arm_length, gains);
  return gains;
}

}  // namespace mjreach
