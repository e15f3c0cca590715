/// \file
/// The gains at which \f$\ddot e = -k_p e - 2 \zeta \sqrt{k_p}\, \dot e\f$ can be integrated with a
/// given time step \f$h\f$.
#pragma once

#include <algorithm>
#include <cmath>

namespace mjreach {

/// The highest natural frequency (rad/s) that the step follows accurately.
inline double FastestRate(double timestep) {
  // In rad per step. At 0.5 the critical damping term would stop a joint within one step, and
  // beyond that it would reverse it.
  constexpr double kMaxPhasePerStep = 0.4;
  return kMaxPhasePerStep / timestep;
}

/// The natural frequency (rad/s) of every loop that the user has not tuned.
inline double DefaultRate(double timestep) {
  // In rad/s. It settles in 0.66 s, and does not saturate ordinary motors on small moves.
  constexpr double kDefaultRate = 10;
  return std::min(kDefaultRate, FastestRate(timestep));
}

/// The highest \f$k_p\f$ (1/s²) that is stable at this damping ratio and step, with a margin.
inline double HighestGain(double dampratio, double timestep) {
  // Semi-implicit Euler is stable while kp h² + 2 kv h < 4. Close to 4 it oscillates for a long
  // time, so the bound is a tenth lower.
  constexpr double kStabilityBound = 3.6;
  const double phase = std::sqrt(4 * dampratio * dampratio + kStabilityBound) - 2 * dampratio;
  return phase * phase / (timestep * timestep);
}

}  // namespace mjreach
