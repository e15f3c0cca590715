/// \file
/// A straight or a parabolic piece of a path in joint space.
#pragma once

#include "mjreach/math/types.h"

namespace mjreach {

/// \f$q(u) = a + b u + c u^2\f$ for \f$u\f$ from 0 to 1.
struct QuadraticCurve {
  JointVector a, b, c;

  static QuadraticCurve Line(const JointVector& from, const JointVector& to) {
    return {from, to - from, JointVector::Zero(from.size())};
  }

  /// The Bézier curve that leaves `from` towards `corner`, and reaches `to` from there.
  static QuadraticCurve Bezier(const JointVector& from, const JointVector& corner,
                               const JointVector& to) {
    return {from, 2 * (corner - from), from - 2 * corner + to};
  }

  [[nodiscard]] JointVector At(double u) const { return a + u * (b + u * c); }
  [[nodiscard]] JointVector Slope(double u) const { return b + 2 * u * c; }

  /// The part from `u` to the end.
  [[nodiscard]] QuadraticCurve From(double u) const {
    return {At(u), (1 - u) * Slope(u), (1 - u) * (1 - u) * c};
  }
};

}  // namespace mjreach
