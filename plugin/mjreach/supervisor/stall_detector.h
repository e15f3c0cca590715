/// \file
/// Tells when an arm has come to rest short of its target.
#pragma once

#include <cmath>

#include "mjreach/supervisor/criteria.h"

namespace mjreach {

class StallDetector {
 public:
  void Update(const Progress& now, double timestep) {
    if (now.error > 1 && now.speed < kMaxRate * now.error) {
      time_ = std::min(time_ + timestep, kPatience);
      gain_ += timestep * (now.closing_speed - (IsStalled() ? gain_ / kPatience : 0));
      const double rate = gain_ > 0 ? kProgressRate : kRecedingRate;
      if (std::abs(gain_) < kPatience * std::max(kCreepSpeed, rate * now.error)) return;
    }
    time_ = gain_ = 0;
  }

  [[nodiscard]] bool IsStalled() const { return time_ >= kPatience; }

  void VisitState(auto& visit) { visit(time_, gain_); }

 private:
  // The arm is at rest if its mean speed towards the target is below this many tolerances a second.
  static constexpr double kCreepSpeed = 0.3;
  // It is also at rest if that speed is below this share of its error a second. A hand that creeps
  // in a soft contact is slower.
  static constexpr double kProgressRate = 0.02;
  // It may recede faster than that, as when an object that it has put down slips in its grasp.
  static constexpr double kRecedingRate = 0.2;

  // In both cases, it must not move in any direction by more than this share of its error a second.
  // That is above MPC's ripple, and below the speed of a hand that slides along a wall.
  static constexpr double kMaxRate = 0.7;

  static constexpr double kPatience = 0.25;  // s. It outlasts the start of a move.

  double time_ = 0;
  double gain_ = 0;  // Towards the target, in about the last `time_`.
};

}  // namespace mjreach
