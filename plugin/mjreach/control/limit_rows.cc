#include "mjreach/control/limit_rows.h"

#include <algorithm>
#include <cmath>

namespace mjreach {
namespace {

// A joint stops this far inside its range, in rad or arm lengths. It only has to exceed rounding,
// so that the engine's own limit stays off.
constexpr double kRangeMargin = 1e-6;

// The largest acceleration that a distance row may demand for braking, as the equivalent error in
// rad. It keeps an obstacle that cannot be escaped from flinging the arm about.
constexpr double kMaxBrakingError = 4;

// The same cap for moving back out of a margin, which the arm then does at about 1 rad/s.
constexpr double kMaxRecoveryError = 0.4;

// A distance row fades out as its gradient falls below this, in arm lengths per rad. Otherwise a
// link that merely spins beside an obstacle would be shaken.
constexpr double kWeakLever = 0.02;

// Gives a QP rows as bounds on the change from `x`, and notes how far `x` is outside them.
class RowWriter {
 public:
  RowWriter(Qp& qp, const JointVector& x, const JointVector& unit) : qp_(qp), x_(x), unit_(unit) {
    qp.ClearRows();
  }

  [[nodiscard]] double violation() const { return violation_; }

  // `value` is the normal times `x`.
  void AddRow(const auto& normal, double value, Interval bounds, Qp::Row type) {
    const auto [lower, upper] = Relative(bounds, value);
    qp_.AddRow(normal, lower, upper, type);
  }

  // These bounds are in the joint's own unit.
  void AddJoint(Eigen::Index j, Interval bounds) {
    // In a very short range, the bound of the end that the joint is heading for counts.
    if (bounds.lower > bounds.upper) {
      bounds.lower = bounds.upper = bounds.lower > 0 ? bounds.lower : bounds.upper;
    }
    const double per_unit = 1 / unit_[j];
    const auto [lower, upper] = Relative({per_unit * bounds.lower, per_unit * bounds.upper}, x_[j]);
    qp_.AddBound(static_cast<int>(j), lower, upper);
  }

 private:
  Interval Relative(Interval bounds, double value) {
    violation_ = std::max({violation_, bounds.lower - value, value - bounds.upper});
    return {bounds.lower - value, bounds.upper - value};
  }

  Qp& qp_;
  const JointVector& x_;
  const JointVector& unit_;
  double violation_ = 0;
};

// The part of an acceleration that only cancels the disturbance moves no joint. Bounds that counted
// it would keep a wrist from bearing its load, and the load would sink through a margin.
Interval Widened(Interval bounds, const DesiredMotion& desired, Eigen::Index j) {
  if (desired.disturbance == nullptr) return bounds;
  const double cancelling = -(*desired.disturbance)[j];
  return {bounds.lower + std::min(cancelling, 0.0), bounds.upper + std::max(cancelling, 0.0)};
}

}  // namespace

Interval TorqueBounds::OverloadBounds(Eigen::Index j, double acceleration) const {
  const double kept = (1 - std::abs(overload[j])) * acceleration;
  return overload[j] > 0 ? Interval{.upper = std::max(kept, 0.0)}
                         : Interval{.lower = std::min(kept, 0.0)};
}

// A joint that is outside its range may stay there. Pushing it back is the engine's part.
Interval LimitRows::RangeBounds(const ArmState& arm, Eigen::Index j) const {
  const double margin = kRangeMargin * scale_.unit[j];
  return {braking_.MinAcceleration(std::max(arm.q[j] - arm.lower_q[j] - margin, 0.0), arm.v[j]),
          -braking_.MinAcceleration(std::max(arm.upper_q[j] - arm.q[j] - margin, 0.0), -arm.v[j])};
}

Interval LimitRows::SpeedBounds(const ArmState& arm, Eigen::Index j) const {
  return {-braking_.MaxAcceleration(settings_.max_speed[j] + arm.v[j]),
          braking_.MaxAcceleration(settings_.max_speed[j] - arm.v[j])};
}

// Unless `recover`, a distance that is negative only has to stop falling.
LimitRows::DistanceRow LimitRows::RowOf(const DistanceConstraint& constraint, bool recover) const {
  DistanceRow row{constraint.gradient.cwiseProduct(scale_.unit) / scale_.chain_length, 0};
  const double lever = row.normal.norm();
  const double authority = stiffness() * lever * std::min(lever / kWeakLever, 1.0);
  const auto least = [&](double distance) {
    return (distance_braking_.MinAcceleration(distance, constraint.speed) - constraint.drift) /
           scale_.chain_length;
  };
  row.least = least(std::max(constraint.distance, 0.0));
  if (recover && constraint.distance < 0) {
    row.least = std::min(least(constraint.distance), row.least + kMaxRecoveryError * authority);
  }
  row.least = std::min(row.least, kMaxBrakingError * authority);
  row.least -= constraint.disturbance / scale_.chain_length;
  row.least +=
      constraint.trust * std::min(constraint.proven / scale_.chain_length - row.least, 0.0);
  return row;
}

// Every step runs this. So it takes the plain barriers, which are never looser than Braking's
// bounds.
bool LimitRows::Allow(const ArmState& arm, const DesiredMotion& desired) const {
  const JointVector& a = desired.acceleration;
  const double rate = braking_.rate();
  double excess = 0;
  WithSize(a.size(), [&](auto n) {
    const auto v = Sized(arm.v, n).array();
    const auto speed = (v + (1 / rate) * Sized(a, n).array()).eval();
    if (desired.limits_speeds)
      excess = (speed.abs() - Sized(settings_.max_speed, n).array()).maxCoeff();
    if (!desired.limits_ranges) return;
    const auto end =
        (Sized(arm.q, n).array() + (1 / rate) * v + (1 / braking_.slowing()) * speed).eval();
    const auto outside =
        (end - Sized(arm.upper_q, n).array()).max(Sized(arm.lower_q, n).array() - end);
    excess = std::max(excess, (outside + kRangeMargin * Sized(scale_.unit, n).array()).maxCoeff());
  });
  return !(excess > 0) && AllowDistances(desired.distances, a);
}

bool LimitRows::AllowDistances(std::span<const DistanceConstraint> distances,
                               const JointVector& acceleration) const {
  return std::none_of(distances.begin(), distances.end(),
                      [&](const DistanceConstraint& constraint) {
                        return Shortfall(constraint, acceleration) > 0;
                      });
}

double LimitRows::WriteFirstStage(const ArmState& arm, const DesiredMotion& desired,
                                  const TorqueBounds& torque, const JointVector& x, Qp& qp) const {
  RowWriter rows(qp, x, scale_.unit);
  for (Eigen::Index j = 0; j < x.size(); ++j) {
    rows.AddJoint(j, torque.overload[j] == 0 ? Widened(RangeBounds(arm, j), desired, j)
                                             : torque.OverloadBounds(j, desired.acceleration[j]));
  }
  for (const DistanceConstraint& constraint : desired.distances) {
    const DistanceRow row = RowOf(constraint, true);
    rows.AddRow(row.normal, row.normal.dot(x), {.lower = row.least}, Qp::Row::kSoft);
  }
  return rows.violation();
}

double LimitRows::WriteTaskScaling(const ArmState& arm, const DesiredMotion& desired,
                                   const TorqueBounds& torque, const JointVector& x, Qp& qp) const {
  RowWriter rows(qp, x, scale_.unit);
  WithSize(x.size(), [&](auto n) {
    for (Eigen::Index j = 0; j < n; ++j) {
      const auto column = arm.inertia.col(j);
      const double per_torque = 1 / (column[j] * scale_.unit[j]);
      const auto normal =
          (per_torque * Sized(column, n).cwiseProduct(Sized(scale_.unit, n))).eval();
      rows.AddRow(normal, normal.dot(Sized(x, n)),
                  {per_torque * torque.lower[j], per_torque * torque.upper[j]}, Qp::Row::kHard);
    }
  });
  for (Eigen::Index j = 0; j < x.size(); ++j) {
    if (torque.overload[j] != 0) continue;
    Interval bounds = desired.limits_speeds ? Widened(SpeedBounds(arm, j), desired, j) : Interval();
    if (desired.limits_ranges) {
      const Interval range = Widened(RangeBounds(arm, j), desired, j);
      const double first_stage = x[j] * scale_.unit[j];
      bounds.lower = std::max(bounds.lower, std::min(range.lower, first_stage));
      bounds.upper = std::min(bounds.upper, std::max(range.upper, first_stage));
    }
    rows.AddJoint(j, bounds);
  }
  for (const DistanceConstraint& constraint : desired.distances) {
    const DistanceRow row = RowOf(constraint, false);
    const double value = row.normal.dot(x);
    rows.AddRow(row.normal, value, {.lower = std::min(row.least, value)}, Qp::Row::kSoft);
  }
  return rows.violation();
}

}  // namespace mjreach
