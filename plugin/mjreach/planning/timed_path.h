/// \file
/// A route as it is stored and followed: a path with rounded corners, and its timing.
#pragma once

#include <Eigen/Core>
#include <algorithm>

#include "mjreach/math/quadratic_curve.h"
#include "mjreach/model/reference.h"

namespace mjreach {

/// The path's parameter \f$s\f$ is the length along its straight moves. Within a corner's `blend`
/// of it, a parabola replaces them, so \f$dq/ds\f$ is continuous. \f$\ddot s\f$ is constant between
/// knots.
struct TimedPath {
  static constexpr int kMaxCorners = 16;
  static constexpr int kMaxKnots = 80;

  explicit TimedPath(int joints) : corners(Eigen::MatrixXd::Zero(joints, kMaxCorners)) {}

  /// Makes it a trajectory that does not move.
  void StayAt(const JointVector& q);

  /// The number of straight and parabolic pieces, which take turns. Some may have no length.
  [[nodiscard]] int PieceCount() const { return 2 * CornerCount() - 3; }

  /// Where a piece begins. PieceCount() gives the path's end.
  [[nodiscard]] double PieceStart(int piece) const;
  [[nodiscard]] QuadraticCurve Piece(int piece) const;

  /// The configuration at `s`, and its first and second derivatives with respect to it.
  [[nodiscard]] JointReference AtDistance(double s) const;

  /// \f$s\f$ and \f$\dot s\f$ at a time. Before the start, it has the starting speed.
  [[nodiscard]] Eigen::Vector2d Progress(double t) const;

  /// The reference at a time from 0 to Duration(). It is the mean over a window of `smoothing`
  /// seconds, which makes the acceleration continuous, and zero at both ends.
  [[nodiscard]] JointReference Sample(double t) const;

  [[nodiscard]] double Duration() const { return time[KnotCount() - 1] + smoothing; }
  [[nodiscard]] JointVector End() const { return corners.col(CornerCount() - 1); }

  void VisitState(auto& visit) {
    visit(corner_count, knot_count, smoothing, corners, along, blend, distance, speed, time);
  }

  int corner_count = 0, knot_count = 0;
  double smoothing = 0;  ///< s

  Eigen::MatrixXd corners;  ///< One to a column, ends included.
  using PerCorner = Eigen::Matrix<double, kMaxCorners, 1>;
  PerCorner along = PerCorner::Zero();  ///< \f$s\f$ at each corner.
  PerCorner blend = PerCorner::Zero();

  using PerKnot = Eigen::Matrix<double, kMaxKnots, 1>;

  /// \f$s\f$, \f$\dot s\f$ and the time at each knot.
  PerKnot distance = PerKnot::Zero(), speed = PerKnot::Zero(), time = PerKnot::Zero();

 private:
  // The counts come from `plugin_state`, where a user may have written anything.
  [[nodiscard]] int CornerCount() const { return std::clamp(corner_count, 2, kMaxCorners); }
  [[nodiscard]] int KnotCount() const { return std::clamp(knot_count, 2, kMaxKnots); }
  [[nodiscard]] JointVector Direction(int corner) const;
};

}  // namespace mjreach
