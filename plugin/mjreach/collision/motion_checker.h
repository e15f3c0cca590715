/// \file
/// Proves that a motion of the arm is free of collisions, along its whole length.
///
/// The exact stage is the adaptive bisection of Schwarzer, Saha and Latombe, "Adaptive dynamic
/// collision checking for single and multiple articulated robots in complex environments" (2005),
/// with the motion bounded along each pair's separating direction.
#pragma once

#include "mjreach/collision/sphere_sweep.h"

namespace mjreach {

class MotionChecker {
 public:
  MotionChecker(const mjModel* m, KinematicArm& arm, ArmGeometry& geometry);

  /// Call this after the geometry has been captured. It forgets the ends, and counts from zero.
  void Reset(const Clearances::Settings& settings);

  /// See Clearances::AddEnd().
  void AddEnd(const JointVector& q) { clearances_.AddEnd(q); }

  /// While this is set, only spheres judge the robot's own pairs, and in doubt they pass. Such
  /// pairs are often close and seldom touch, so a search saves most of its exact queries.
  void SetLazy(bool lazy) { lazy_ = lazy; }

  /// The verdict depends on the curve, the capture and the ends alone.
  bool IsFree(const QuadraticCurve& curve);
  bool IsFree(const JointVector& from, const JointVector& to) {
    return IsFree(QuadraticCurve::Line(from, to));
  }

  /// The work so far: a check for each configuration of spheres, and a few for each exact query.
  [[nodiscard]] int checks() const { return checks_; }

 private:
  // A bound on how fast a pair's signed distance falls, for each unit of the curve's parameter.
  struct Closing {
    double forwards = 0, backwards = 0;
  };

  bool IsFree(const QuadraticCurve& curve, const SphereSweep::Overlap& overlap,
              double acceleration);
  void AddClosing(int geom, int ancestor, const JointVector& rates, const Vector3& normal,
                  Closing& closing) const;

  KinematicArm& arm_;
  ArmGeometry& geometry_;
  Clearances clearances_;
  SphereSweep sweep_;
  int checks_ = 0;
  bool lazy_ = false;
};

}  // namespace mjreach
