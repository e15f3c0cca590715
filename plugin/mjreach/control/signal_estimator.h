/// \file
/// The smooth motion behind a signal that is noisy, is updated at uneven times, jumps and stops.
///
/// A step in which the signal changes brings a sample. In any other step it is only being held.
///
/// 1. If the InnovationGate suspects a sample, the reference jumps with it and keeps its rates. The
///    sample is set aside until the next one shows what it was.
/// 2. A FilterBank estimates the motion from the samples, less their jumps. Between samples, the
///    estimate is extrapolated.
/// 3. If a sample is overdue by the SampleClock, and the estimate has left the held value by more
///    than the noise, the signal has stopped there.
/// 4. The reference follows the estimate, or the stopped signal, through a first-order lag. That
///    spreads each correction over several steps, but does not delay a motion that was predicted.
#pragma once

#include <Eigen/Core>
#include <algorithm>

#include "mjreach/control/filter_bank.h"
#include "mjreach/control/innovation_gate.h"
#include "mjreach/control/sample_clock.h"
#include "mjreach/math/cubic.h"

namespace mjreach {

/// For `kAxes` coordinates that have the same unit and are updated together. It sees only the
/// signal's changes, and measures every position from its latest value. A new one is at rest there.
template <int kAxes>
class SignalEstimator {
 public:
  using Vector = Eigen::Matrix<double, kAxes, 1>;

  /// Takes in how far the signal has moved in a step of `h` seconds: exactly zero if it is held.
  void Observe(const Vector& move, double h) {
    const bool changed = !move.isZero(0);
    if (!started_) {
      reference_ = {};
      if (changed) Start(move);
      return;
    }
    clock_.Tick(h);
    estimate_.Advance(h);
    reference_.Advance(h);
    if (changed) HadStopped(move, h) ? Start(move) : TakeSample(move, h);

    const bool stopped = clock_.Overdue(h) > 0 && IsOutlier(estimate_.position);
    reference_.Approach(stopped ? Cubic<Vector>() : estimate_, h / (h + lag_));
    if (clock_.Overdue(h) > kMaxSilence || !reference_.position.allFinite()) *this = {};
  }

  /// The motion to follow from now on.
  [[nodiscard]] const Cubic<Vector>& reference() const { return reference_; }

  void VisitState(auto& visit) {
    visit(started_, clock_, detector_, bank_, estimate_, reference_, lag_, jump_, predicted_);
  }

 private:
  using Detector = InnovationGate<Vector>;

  // Once a sample is this long overdue, s, the estimator starts again, so slower updates are jumps.
  // That keeps the hand from overshooting waypoints that happen to be in a line.
  static constexpr double kMaxSilence = 0.12;

  // The reference's lag, which smooths the torques, is kLagShare of the filters' response time, or
  // else the gap between samples, but no more than kMaxLag seconds.
  static constexpr double kLagShare = 0.25;
  static constexpr double kMaxLag = 0.014;

  [[nodiscard]] bool IsOutlier(const Vector& innovation) const {
    return Detector::IsOutlier(innovation, bank_.Variance());
  }

  // Whether a sample that was overdue a step ago shows that the signal had stopped, and not just
  // lost some samples.
  [[nodiscard]] bool HadStopped(const Vector& move, double h) const {
    const Vector innovation = move - estimate_.position;
    return clock_.Overdue(h) > h && !bank_.IsNew() && IsOutlier(innovation) &&
           !Detector::IsExplained(innovation, estimate_.position);
  }

  // Nothing tells when the signal left its last value, so this move is a jump to the first sample.
  void Start(const Vector& move) {
    started_ = true;
    clock_ = {};
    ForgetMotion();
    detector_.Accept(move);
  }

  void ForgetMotion() {
    detector_ = {};
    bank_ = {};
    estimate_ = {};
    jump_.setZero();
  }

  void TakeSample(Vector move, double h) {
    const bool manoeuvre = !jump_.isZero(0) && ResolveSuspect(move);
    clock_.Record();
    const SampleAges ages = clock_.Ages();
    const Vector innovation = move - estimate_.position;
    const double stretch = ages.first / ages.MeanInterval();
    if (!manoeuvre && detector_.IsSuspect(innovation, bank_.Variance(), stretch)) {
      jump_ = innovation;
      predicted_ = estimate_.position;
      estimate_.position.setZero();
      reference_.position -= predicted_;
      return;
    }
    detector_.Accept(innovation);
    const auto [motion, response_time] = bank_.Update(move, ages);
    estimate_ = motion;
    reference_.position -= move;
    lag_ = std::min(std::max(kLagShare * response_time, clock_.Gap(h)), kMaxLag);
  }

  // Gives the bank the sample that was set aside, and takes the way back from a spike out of the
  // next `move`. Returns whether the motion has changed.
  bool ResolveSuspect(Vector& move) {
    const auto verdict = Detector::Judge(jump_, move - estimate_.position);
    const bool manoeuvre = verdict == Detector::Verdict::kMotion;
    if (verdict == Detector::Verdict::kSpike) move += jump_;
    if (manoeuvre) {
      predicted_ += jump_;
      if (!bank_.IsNew() && !Detector::IsExplained(jump_, predicted_)) {
        // The velocity is a different one. Filters that were led through such a corner would ring.
        ForgetMotion();
        return true;
      }
      reference_.position -= jump_;
      estimate_.position -= jump_;
    }
    bank_.Update(predicted_, clock_.Ages());
    jump_.setZero();
    return manoeuvre;
  }

  bool started_ = false;  // Whether there has been a sample.
  SampleClock clock_;
  Detector detector_;
  FilterBank<kAxes> bank_;
  Cubic<Vector> estimate_;  // The bank's, extrapolated to the present.
  Cubic<Vector> reference_;
  double lag_ = 0;  // s

  // The two parts of the move of a sample that is set aside. `jump_` is zero if there is none.
  Vector jump_ = Vector::Zero();
  Vector predicted_ = Vector::Zero();
};

}  // namespace mjreach
