/// \file
/// The constraints of a reach: joint ranges, joint speeds, clearances and torque limits.
#pragma once

#include "mjreach/collision/tree_obstacles.h"
#include "mjreach/ilqr/trajectory.h"
#include "mjreach/model/arm_state.h"
#include "mjreach/ocp/knot.h"

namespace mjreach {

/// A start that is outside a range or inside a clearance is led out gently: that bound begins at
/// the start, and recedes to its place.
class ReachConstraints {
 public:
  /// The most that a converged plan may violate its rows by, in rad, rad/s, m or m/s.
  static constexpr double kTolerance = 1e-5;

  /// A knot has rows for this many pairs of geoms: those furthest inside their margins. Each
  /// iteration picks them again, and Violation() covers all pairs.
  static constexpr int kMaxPairs = 16;

  /// `max_speed` is for each driven joint, or empty. `obstacles` may be null.
  ReachConstraints(const ArmModel& model, const JointVector& max_speed, TreeObstacles* obstacles);

  /// The most rows at a knot, and how many of them are for pairs.
  [[nodiscard]] int MaxRows() const;
  [[nodiscard]] int MaxPairRows() const { return obstacles_ == nullptr ? 0 : kMaxPairs; }

  /// `penalty` is for a hinge's range, per rad². `pose_error` is the norm of the hand's unitless
  /// error, or 0 if no arm follows the plan. `model` must be captured.
  void SetUp(const ArmModel& model, const ArmScale& scale, const Eigen::VectorXd& start,
             double penalty, double pose_error);

  /// Call this after SetUp().
  void SetTorqueLimits(const ArmModel& model, const JointVector& least, const JointVector& most);

  /// Widens the margins around step k of a plan, in which the hand moves by `travel`, m.
  void Pad(int k, int steps, double travel);

  void AddRows(const Knot& knot, ilqr::Rows& rows) const;
  void AddTorqueRows(const Knot& knot, ilqr::Rows& rows) const;

  /// The largest violation at a knot, of the ranges and clearances themselves.
  [[nodiscard]] double Violation(const Knot& knot) const;

  /// For each planned coordinate, just inside its range.
  JointVector lower, upper;
  JointVector unit;                        ///< As in ArmScale.
  JointVector lower_torque, upper_torque;  ///< For each driven joint.

 private:
  void AddPairs(const Knot& knot, ilqr::Rows& rows) const;

  TreeObstacles* obstacles_;
  bool limits_speeds_;
  JointVector max_speed_;  // For each planned coordinate, as are the next two.
  JointVector start_, penalty_;
  std::vector<ilqr::Row> torque_rows_;  // All but their values.
  std::vector<double> padding_;         // For each knot, m; or empty.
  double pair_penalty_ = 0;
};

}  // namespace mjreach
