/// \file
/// A distance that must stay positive.
#pragma once

#include <array>

#include "mjreach/math/types.h"

namespace mjreach {

/// By how much a pair of geoms is further apart than its margin.
/// Its second derivative is `gradient` times the joints' acceleration, plus `drift`.
struct DistanceConstraint {
  double distance = 0;   ///< m
  double speed = 0;      ///< Its rate of change, m/s.
  double drift = 0;      ///< m/s²
  JointVector gradient;  ///< With respect to the driven joints.
  std::array<int, 2> geoms{};
  double disturbance =
      0;  ///< A further part of the drift, from forces that the law does not cancel.

  /// A route passes a geom faster than the arm could brake for it. So as far as the route's proof
  /// can be trusted, from 0 to 1, `gradient` times the acceleration only has to reach `proven`.
  double trust = 0;
  double proven = 0;
};

}  // namespace mjreach
