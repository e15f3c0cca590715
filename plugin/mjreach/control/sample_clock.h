/// \file
/// When a signal's samples have arrived, and whether the next one is overdue.
#pragma once

#include <algorithm>
#include <array>

namespace mjreach {

/// How long before a sample the three before it arrived, s.
struct SampleAges {
  double first, second, third;

  [[nodiscard]] double MeanInterval() const { return third / 3; }
};

/// All times are in seconds, and `h` is the time step.
class SampleClock {
 public:
  /// Lets one step pass.
  void Tick(double h) { age_ += h; }

  /// Records a sample. Intervals from before the first sample count as equal to the first interval.
  void Record() {
    const bool first = intervals_[0] == 0;
    intervals_ = {age_, first ? age_ : intervals_[0], first ? age_ : intervals_[1]};
    longest_ = std::max(age_, longest_ * (1 - age_ / kGapMemory));
    age_ = 0;
  }

  /// As of the latest sample.
  [[nodiscard]] SampleAges Ages() const {
    const double second = intervals_[0] + intervals_[1];
    return {intervals_[0], second, second + intervals_[2]};
  }

  /// By how much the longest recent interval exceeds one step.
  [[nodiscard]] double Gap(double h) const { return std::max(longest_ - h, 0.0); }

  /// For how long the next sample has been overdue; negative if it is not. A signal that has had a
  /// sample in every step is overdue in the first step without one.
  [[nodiscard]] double Overdue(double h) const {
    return age_ - (h / 2 + Gap(h) + std::min(kGraceGaps * Gap(h), kMaxGrace));
  }

  void VisitState(auto& visit) { visit(age_, intervals_, longest_); }

 private:
  // The time in which a long interval between samples is forgotten, s.
  static constexpr double kGapMemory = 5;

  // To allow for jitter, a sample may be later than any recent one by kGraceGaps gaps, but by no
  // more than kMaxGrace seconds.
  static constexpr double kGraceGaps = 4;
  static constexpr double kMaxGrace = 0.02;

  double age_ = 0;                     // Of the latest sample.
  std::array<double, 3> intervals_{};  // Between the latest samples, the newest first.
  double longest_ = 0;                 // The peak of the intervals, which fades.
};

}  // namespace mjreach
