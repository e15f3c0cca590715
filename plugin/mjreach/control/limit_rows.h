/// \file
/// The arm's limits, as linear rows in the joint acceleration.
#pragma once

#include <span>
#include <utility>

#include "mjreach/control/braking.h"
#include "mjreach/math/qp.h"
#include "mjreach/model/distance_constraint.h"
#include "mjreach/model/task_state.h"

namespace mjreach {

struct LimitSettings {
  double rate = 0;        ///< See Braking, 1/s.
  JointVector max_speed;  ///< rad/s or m/s; infinite where there is none.
};

/// What a law asks for, with nothing in its way.
struct DesiredMotion {
  const JointVector& acceleration;
  /// The rate at which the law slows the joints, 1/s. The rest of `acceleration` is its "drive".
  double damping;
  const TaskState* hand;  ///< Null if the task is the joints' own motion.
  std::span<const DistanceConstraint> distances;
  bool limits_ranges = true;  ///< Whether the ranges and the first stage apply.
  bool limits_speeds = true;  ///< Whether LimitSettings::max_speed applies.

  /// The acceleration that unmodelled forces add, such as a load's weight. It may be null.
  const JointVector* disturbance = nullptr;
};

struct Interval {
  double lower = -kInfinity;
  double upper = kInfinity;
};

/// The bounds that the motors put on \f$H a\f$, after the bias torque is subtracted.
struct TorqueBounds {
  JointVector lower, upper;

  /// 0 for a joint that can bear its load at rest. Otherwise it has the load's sign, and its size
  /// grows to 1 with the excess. Such a joint is past braking, and the others take over from it.
  JointVector overload;

  /// What is left of an overloaded joint's acceleration: it is not asked to go against its load.
  [[nodiscard]] Interval OverloadBounds(Eigen::Index j, double acceleration) const;
};

/// Torque rows are hard. Those for joint ranges, joint speeds and distances come from Braking, and
/// are soft. A QP gets them as bounds on the change from an acceleration `x`, whose lengths are in
/// arm lengths.
class LimitRows {
 public:
  LimitRows(LimitSettings settings, ArmScale scale)
      : settings_(std::move(settings)), scale_(std::move(scale)) {}

  [[nodiscard]] const ArmScale& scale() const { return scale_; }
  [[nodiscard]] const JointVector& max_speed() const { return settings_.max_speed; }
  [[nodiscard]] const Braking& distance_braking() const { return distance_braking_; }

  /// The stiffness of the law whose rate the limits were set for, 1/s². An acceleration divided by
  /// it is the error that would cause that acceleration.
  [[nodiscard]] double stiffness() const { return settings_.rate * settings_.rate / 4; }

  /// Call this first, for each new state of the arm.
  void Update(const ArmState& arm) {
    // The torque that gravity leaves changes on the way to a geom, so that braking takes longer.
    constexpr double kDistanceReserve = 1.4;
    const double time = StoppingTime(arm);
    braking_ = Braking(settings_.rate, time);
    distance_braking_ = Braking(settings_.rate, kDistanceReserve * time);
  }

  /// Whether a motion is sure to meet every row but the torques'.
  [[nodiscard]] bool Allow(const ArmState& arm, const DesiredMotion& desired) const;

  /// By how much an acceleration misses the row of a distance, m/s².
  [[nodiscard]] double Shortfall(const DistanceConstraint& constraint,
                                 const JointVector& acceleration) const {
    return RowOf(constraint, true).least * scale_.chain_length -
           constraint.gradient.dot(acceleration);
  }

  /// Whether an acceleration meets the rows of these distances.
  [[nodiscard]] bool AllowDistances(std::span<const DistanceConstraint> distances,
                                    const JointVector& acceleration) const;

  /// Replaces the QP's rows by those of the ranges and the distances. Returns the largest
  /// violation.
  double WriteFirstStage(const ArmState& arm, const DesiredMotion& desired,
                         const TorqueBounds& torque, const JointVector& x, Qp& qp) const;

  /// The same with all rows. The ranges and the distances keep the slack that they have at `x`.
  double WriteTaskScaling(const ArmState& arm, const DesiredMotion& desired,
                          const TorqueBounds& torque, const JointVector& x, Qp& qp) const;

 private:
  // `normal . x >= least`
  struct DistanceRow {
    JointVector normal;
    double least;
  };

  [[nodiscard]] Interval RangeBounds(const ArmState& arm, Eigen::Index j) const;
  [[nodiscard]] Interval SpeedBounds(const ArmState& arm, Eigen::Index j) const;
  [[nodiscard]] DistanceRow RowOf(const DistanceConstraint& constraint, bool recover) const;

  LimitSettings settings_;
  ArmScale scale_;
  Braking braking_, distance_braking_;
};

}  // namespace mjreach
