/// \file
/// Multiple-model adaptive estimation of a motion from samples whose noise is unknown.
///
/// Every filter of a bank takes in every sample, and the estimate is their mean, weighted by how
/// probable each is (Athans and Chang, "Adaptive Estimation and Parameter Identification Using
/// Multiple Model Estimation Algorithm", MIT Lincoln Laboratory, Technical Note 1976-28). Two
/// low-pass filters model a signal at rest. Six tracking filters model a moving one: see
/// tracking_gains.h. Noise favours the slow ones, and a quickly changing motion the fast ones.
///
/// A filter's cost \f$s_i\f$ is the fading mean, over \f$N\f$ samples, of
/// \f[ |\nu_i|^2 \, (1 - \gamma k_{x,i}) \, (1 + (k_{a,i} / k_0)^2), \f]
/// where \f$\nu_i\f$ is its innovation, and \f$k_x\f$ and \f$k_a\f$ are its gains for position and
/// acceleration. The two factors adapt the choice to an arm, which filters noise but not lag, and
/// which needs smooth torques. They only rank the tracking filters: their product is divided by its
/// least value, and is 1 for the low-pass filters. With Gaussian innovations of unknown variance on
/// \f$d\f$ axes, the weights are
/// \f[ w_i \propto \mathrm{prior}_i \; s_i^{-N d / 2}. \f]
/// Only ratios of costs matter, so the signal may have any unit and size.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <limits>

#include "mjreach/control/sample_clock.h"
#include "mjreach/control/tracking_gains.h"
#include "mjreach/math/cubic.h"

namespace mjreach {

/// Positions are measured from the latest sample. A new bank is at rest on its first sample.
template <int kAxes>
class FilterBank {
 public:
  using Vector = Eigen::Matrix<double, kAxes, 1>;

  struct Estimate {
    Cubic<Vector> motion;  ///< At the time of the sample.
    double response_time;  ///< The weighted mean of the filters' time constants, s.
  };

  /// Takes in a sample that is `move` away from the one before.
  Estimate Update(const Vector& move, const SampleAges& ages) {
    PerFilter cost;
    cost.head<kResting>() = UpdateResting(move, ages);
    cost.tail<kMoving>() = UpdateMoving(move, ages);
    const PerFilter weight = Weigh(cost, Fading(ages));
    count_ = std::min(count_ + 1, kMaxCount);
    return Blend(weight);
  }

  /// How large a squared innovation is to be expected: the least cost. It is 0 for a new bank.
  [[nodiscard]] double Variance() const { return cost_.minCoeff(); }

  [[nodiscard]] bool IsNew() const { return count_ == 0; }

  void VisitState(auto& visit) { visit(resting_, moving_, cost_, count_); }

 private:
  static constexpr int kResting = 2;
  static constexpr int kMoving = 6;
  using PerResting = Eigen::Array<double, kResting, 1>;
  using PerMoving = Eigen::Array<double, kMoving, 1>;
  using PerFilter = Eigen::Array<double, kResting + kMoving, 1>;

  // The bandwidth of the first low-pass filter, rad/s. It averages the noise of a signal at rest,
  // and must be slow enough to beat the tracking filters there, since they would shake the arm.
  static constexpr double kRestBandwidth = 10;

  // The gain per sample of the second low-pass filter, which stands for the raw signal. It is tuned
  // to win after a jump within the noise and on motion that no cubic predicts, but not on noisy
  // ramps.
  static constexpr double kStepGain = 0.35;

  // The response time that both low-pass filters report, s. It smooths the torque as a motion ends.
  static constexpr double kRestResponse = 0.05;

  // The tracking filters' bandwidths, rad/s. The last is infinite in effect, and follows a clean
  // signal exactly. They are closely spaced because the lag falls with the square of the bandwidth.
  static PerMoving MovingBandwidths() { return {13, 21, 35, 64, 150, 1e20}; }

  // The costs are averaged over kMemory seconds, but over at least kMinSamples samples.
  static constexpr double kMemory = 0.25;
  static constexpr double kMinSamples = 20;

  // gamma, no unit: the share of a filter's own noise that is left out of its cost. Near 0, the
  // chosen filter lags. Near 1, all filters that keep up cost the same, and chance picks one.
  static constexpr double kNoiseDiscount = 0.8;

  // k_0, 1/s²: the acceleration gain that doubles a filter's cost. It trades lag for smooth
  // torques.
  static constexpr double kRoughGain = 800;

  // The prior odds of rest against motion. They keep the first noisy samples from passing for
  // motion.
  static constexpr double kRestOdds = 100;

  // The natural logarithm of the largest odds against a filter. The cap lets a filter that has been
  // wrong regain its weight quickly.
  static constexpr double kMaxLogOdds = 20;

  // These only keep counts from overflowing, and the weights from becoming subnormal.
  static constexpr int kMaxCount = 1'000'000;
  static constexpr double kMinLogWeight = -60;

  // The share, 1 / N, that the next sample has in a fading mean. Until the tracking filters
  // have the four samples of a cubic, their earlier innovations say nothing, and it is 1.
  [[nodiscard]] double Fading(const SampleAges& ages) const {
    const double steady = std::min(ages.MeanInterval() / kMemory, 1 / kMinSamples);
    return std::max(steady, 1.0 / std::max(count_ - 2, 1));
  }

  // Both updates return the filters' costs for this sample.
  PerResting UpdateResting(const Vector& move, const SampleAges& ages) {
    // The gain is that of a plain mean at first, so that the first sample counts for no more.
    const double rate = ages.MeanInterval() * kRestBandwidth;
    const PerResting gain = PerResting(rate / (1 + rate), kStepGain).max(1.0 / (count_ + 2));
    const decltype(resting_) innovation = (-resting_).rowwise() + move.transpose().array();
    resting_ = innovation.colwise() * (gain - 1);
    return innovation.square().rowwise().sum();
  }

  PerMoving UpdateMoving(const Vector& move, const SampleAges& ages) {
    const Cubic<PerMoving> gain = TrackingGains(MovingBandwidths(), ages, count_ + 1);
    moving_.Advance(ages.first);
    PerMoving squares = PerMoving::Zero();
    for (int axis = 0; axis < kAxes; ++axis) {
      const PerMoving innovation = move[axis] - moving_.position.col(axis);
      moving_.position.col(axis) = (gain.position - 1) * innovation;
      moving_.velocity.col(axis) += gain.velocity * innovation;
      moving_.acceleration.col(axis) += gain.acceleration * innovation;
      moving_.jerk.col(axis) += gain.jerk * innovation;
      squares += innovation.square();
    }
    const PerMoving factor =
        (1 - kNoiseDiscount * gain.position) * (1 + (1 / kRoughGain * gain.acceleration).square());
    return 1 / factor.minCoeff() * factor * squares;
  }

  // By repeated squaring, which is several times faster than by logarithms. No `base` is above 1.
  static PerFilter Power(PerFilter base, int exponent) {
    base = base.max(1 + kMinLogWeight / exponent);
    PerFilter power = PerFilter::Ones();
    for (; exponent > 1; exponent /= 2) {
      if (exponent % 2 == 1) power *= base;
      base *= base;
    }
    return power * base;
  }

  PerFilter Weigh(const PerFilter& cost, double fading) {
    const double exponent = std::max(1.0, std::min(kAxes / (2 * fading), 1.0 * kMaxCount));
    cost_ = cost_.min(cost_.minCoeff() * (1 + kMaxLogOdds / exponent));
    cost_ = ((1 - fading) * cost_ + fading * cost).max(std::numeric_limits<double>::min());
    PerFilter weight = Power(cost_.minCoeff() / cost_, static_cast<int>(exponent));
    weight.head<kResting>() *= kRestOdds;
    if (IsNew()) weight.tail<kMoving>() = 0;  // One move alone may be a jump.
    return 1 / weight.sum() * weight;
  }

  [[nodiscard]] Estimate Blend(const PerFilter& weight) const {
    const PerResting resting = weight.head<kResting>();
    const PerMoving moving = weight.tail<kMoving>();
    Estimate estimate;
    for (int axis = 0; axis < kAxes; ++axis) {
      estimate.motion.position[axis] =
          resting[0] * resting_(0, axis) + (moving * moving_.position.col(axis)).sum();
      estimate.motion.velocity[axis] = (moving * moving_.velocity.col(axis)).sum();
      estimate.motion.acceleration[axis] = (moving * moving_.acceleration.col(axis)).sum();
      estimate.motion.jerk[axis] = (moving * moving_.jerk.col(axis)).sum();
    }
    estimate.response_time = kRestResponse * resting.sum() + (moving / MovingBandwidths()).sum();
    return estimate;
  }

  // One row for each filter, and one column for each axis.
  Eigen::Array<double, kResting, kAxes> resting_ = decltype(resting_)::Zero();
  Cubic<Eigen::Array<double, kMoving, kAxes>> moving_;
  PerFilter cost_ = PerFilter::Zero();
  int count_ = 0;  // Of updates.
};

}  // namespace mjreach
