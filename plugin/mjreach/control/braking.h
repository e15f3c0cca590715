/// \file
/// How fast a joint or a distance may approach its limit, given the torque that can stop the arm.
///
/// These are control barrier functions: see Ames et al., "Control barrier functions: theory and
/// applications" (2019). All of them allow one manoeuvre, which is to slow every joint alike within
/// the braking time. The motors can do that, so the bounds can all be met at once.
#pragma once

#include <algorithm>
#include <cmath>

#include "mjreach/model/arm_state.h"

namespace mjreach {

/// The time (s) in which the spare torque would take away the arm's momentum \f$H v\f$.
inline double StoppingTime(const ArmState& arm) {
  // A joint is taken to have at least this share of its load to spare. At 0, one that can only just
  // bear its load would freeze the arm.
  constexpr double kMinSpareShare = 0.02;
  double time = 0;
  WithSize(arm.v.size(), [&](auto n) {
    for (Eigen::Index j = 0; j < n; ++j) {
      const double lower = arm.lower_torque[j];
      const double upper = arm.upper_torque[j];
      if (lower == -kInfinity && upper == kInfinity) continue;
      const auto column = arm.inertia.col(j);
      const double momentum = Sized(column, n).dot(Sized(arm.v, n));
      const double spare = std::max(momentum > 0 ? arm.bias[j] - lower : upper - arm.bias[j],
                                    kMinSpareShare * std::abs(arm.bias[j]));
      if (std::abs(momentum) > time * spare && spare > 0) time = std::abs(momentum) / spare;
    }
  });
  return time;
}

/// The bounds on an acceleration at one instant.
class Braking {
 public:
  Braking() = default;

  /// `rate` is \f$\gamma\f$ in 1/s. The braking time \f$T\f$ is the larger of \f$1/\gamma\f$ and
  /// `stopping_time`.
  Braking(double rate, double stopping_time)
      : rate_(rate), slowing_(stopping_time * rate > 1 ? 1 / stopping_time : rate) {}

  [[nodiscard]] double rate() const { return rate_; }

  /// \f$1 / T\f$
  [[nodiscard]] double slowing() const { return slowing_; }

  /// A distance that takes longer than this (s) to close at its present speed needs no braking yet.
  [[nodiscard]] double Horizon() const { return 1 / slowing_ + 1 / rate_; }

  /// The least \f$\ddot d\f$ for a distance \f$d\f$ that must stay positive.
  ///
  /// It keeps \f$b = d + T \dot d\f$ positive, by \f$\dot b \ge -\gamma b\f$. With strong motors
  /// that is a critically damped spring of rate \f$\gamma\f$. If \f$b\f$ is negative already, the
  /// bound is at most \f$\dot d^2 / d\f$, which stops in time and still leaves the motors torque to
  /// spare.
  [[nodiscard]] double MinAcceleration(double distance, double speed) const {
    const double barrier = -rate_ * speed - slowing_ * (speed + rate_ * distance);
    const bool late = distance > 0 && speed < -slowing_ * distance;
    return late ? std::min(barrier, speed * speed / distance) : barrier;
  }

  /// The largest acceleration of a joint that is `spare_speed` below its top speed.
  [[nodiscard]] double MaxAcceleration(double spare_speed) const {
    return (spare_speed > 0 ? rate_ : slowing_) * spare_speed;
  }

 private:
  double rate_ = 1;
  double slowing_ = 1;  // 1 / T
};

}  // namespace mjreach
