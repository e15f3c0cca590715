/// \file
/// Tells the jumps of a signal from its noise and from changes of its motion.
///
/// A sample whose innovation is outside a validation gate is suspected of being a jump. One sample
/// cannot show more than that, so the verdict waits for the next.
#pragma once

#include <algorithm>

namespace mjreach {

/// `Vector` is a fixed-size vector. An innovation is a sample less its prediction.
template <typename Vector>
class InnovationGate {
 public:
  enum class Verdict {
    kJump,    ///< The signal has stayed where it jumped to.
    kSpike,   ///< It has come back.
    kMotion,  ///< It has gone on in the same direction, so its velocity or acceleration changed.
  };

  /// Whether an innovation is more than noise, if its square is expected to be `variance`.
  static bool IsOutlier(const Vector& innovation, double variance) {
    return innovation.squaredNorm() > kGate * kGate * variance;
  }

  /// Whether a sample is a suspected jump: an outlier that is also sudden. `stretch` is its
  /// interval over the mean interval. It widens the gate, because a prediction over a longer time
  /// is worse.
  [[nodiscard]] bool IsSuspect(const Vector& innovation, double variance, double stretch) const {
    const Vector scaled = innovation / std::max(stretch * stretch, 1.0);
    return IsOutlier(scaled, variance) && scaled.squaredNorm() > kPeakGate * kPeakGate * peak_;
  }

  /// Takes note of a sample that is not a suspected jump.
  void Accept(const Vector& innovation) {
    peak_ = std::max(innovation.squaredNorm(), kPeakDecay * peak_);
  }

  /// What the suspected jump with the innovation `jump` turned out to be. The prediction behind the
  /// `next` innovation took it for a jump.
  static Verdict Judge(const Vector& jump, const Vector& next) {
    if (IsExplained(next + jump, jump)) return Verdict::kSpike;
    const bool goes_on = next.dot(jump) > kExplained * jump.squaredNorm() &&
                         next.squaredNorm() < kMaxGrowth * kMaxGrowth * jump.squaredNorm();
    return goes_on ? Verdict::kMotion : Verdict::kJump;
  }

  /// Whether a hypothesis that predicts `displacement` leaves little enough of it as `residual`.
  static bool IsExplained(const Vector& residual, const Vector& displacement) {
    return residual.squaredNorm() < kExplained * kExplained * displacement.squaredNorm();
  }

  void VisitState(auto& visit) { visit(peak_); }

 private:
  // The gate, in RMS innovations.
  static constexpr double kGate = 4;

  // A suspected jump must also be kPeakGate times the recent peak of the innovations, whose square
  // decays by kPeakDecay at each sample. This keeps the filters' own transient from passing for
  // jumps.
  static constexpr double kPeakGate = 2.5;
  static constexpr double kPeakDecay = 0.7;

  // The share of a displacement that a hypothesis may leave unexplained. Near 0, noise makes a jump
  // look like motion. Near 1, the start of a ramp looks like a jump.
  static constexpr double kExplained = 0.5;

  // An innovation this many times the suspected jump's is a jump of its own. It must exceed 7, the
  // ratio that a change of jerk gives.
  static constexpr double kMaxGrowth = 10;

  double peak_ = 0;  // The fading peak of the squared innovations.
};

}  // namespace mjreach
