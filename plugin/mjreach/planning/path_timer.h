/// \file
/// Times a path as fast as the limits allow.
///
/// This is reachability analysis: see Pham and Pham, "A new approach to time-optimal path
/// parameterization based on reachability analysis" (2018).
#pragma once

#include <vector>

#include "mjreach/arm/kinematic_arm.h"
#include "mjreach/arm/tree_dynamics.h"
#include "mjreach/planning/timed_path.h"

namespace mjreach {

/// The limits of a route, for each driven joint.
struct MotionLimits {
  JointVector speed, acceleration;
  JointVector lower_torque, upper_torque;
  Eigen::Vector2d hand_speed = Eigen::Vector2d::Constant(kInfinity);  ///< m/s and rad/s.
};

class PathTimer {
 public:
  explicit PathTimer(KinematicArm& arm);

  /// The deceleration with which the arm can stop on a straight line, from this state, rad/s².
  double Deceleration(const MotionLimits& limits, const JointVector& q, const JointVector& v);

  /// Sets the knots of a trajectory whose path is set. It starts at `speed`, and ends at rest.
  void Time(const MotionLimits& limits, double speed, TimedPath& trajectory);

 private:
  // The torques at a point are M (q'' s'² + q' s'') + `coriolis` s'², and must lie between
  // `lower_room` and `upper_room`. `slope` is q', and `momentum` is M q'.
  struct Knot {
    JointVector slope, momentum, coriolis, lower_room, upper_room;
    double max_square = 0;  // Of s'.
  };

  // s'' lies between `low + slope * s'²` and `high + slope * s'²`.
  struct Row {
    double low, high, slope;
  };

  void PlaceKnots(TimedPath& trajectory) const;
  void Evaluate(const MotionLimits& limits, const JointVector& q, const JointVector& slope,
                Knot& knot);
  [[nodiscard]] JointVector TimesMass(const JointVector& x) const;
  void AddRows(const MotionLimits& limits, const Knot& knot, const JointVector& curvature,
               double ahead, int interval);
  [[nodiscard]] double Controllable(int interval, double length, double square, double next) const;

  KinematicArm& arm_;
  TreeDynamics<double> dynamics_;
  std::vector<std::vector<Row>> rows_;  // For each interval.
  TimedPath::PerKnot max_squares_;
};

}  // namespace mjreach
