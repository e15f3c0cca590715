#include "mjreach/ocp/reach_constraints.h"

#include <algorithm>
#include <array>

namespace mjreach {
namespace {

// A start that is outside a joint's range is led back at this speed, in rad or arm lengths a
// second.
constexpr double kLimitRecoverySpeed = 0.5;

// A plan keeps this far inside a joint's range, so that it does not set off the engine's own limit.
// kLimitMargin covers the solver's tolerance, and kFollowedLimitMargin the errors of following a
// plan.
constexpr double kLimitMargin = 2 * ReachConstraints::kTolerance;
constexpr double kFollowedLimitMargin = 2e-4;

// Between those, the margin is this share of the hand's pose error. Near 1 it would sustain the
// error that it causes.
constexpr double kMarginShareOfError = 0.1;

// An excess speed has the penalty of the distance that it covers in this time, s.
constexpr double kSpeedPenaltyTime = 0.05;

// An excess torque has the penalty of the distance that it would move its joint in this time, s.
constexpr double kTorquePenaltyTime = 0.03;

// An excess as large as the whole range of the torque counts as at least this many rad, so that a
// plan does not overdraw a weak motor.
constexpr double kRangeOfTorque = 0.1;

// A pair's row is known by its geoms, modulo this. See FeedbackPolicy::WarmStart() for the bound.
constexpr std::int64_t kPairIds = 999'000'011;

// A touch between two knots widens the margins of this many knots on either side, since the next
// solve may pass there a little sooner or later.
constexpr int kPaddedKnots = 3;

auto KinematicsOf(const Knot& knot) {
  return [&knot]() -> const TreeDynamics<double>& { return knot.Kinematics(); };
}

}  // namespace

ReachConstraints::ReachConstraints(const ArmModel& model, const JointVector& max_speed,
                                   TreeObstacles* obstacles)
    : obstacles_(obstacles),
      limits_speeds_(max_speed.size() > 0),
      max_speed_(JointVector::Constant(model.layout().dofs, kInfinity)) {
  torque_rows_.reserve(model.layout().driven);
  for (Eigen::Index j = 0; j < max_speed.size(); ++j) {
    max_speed_[model.coordinates().driven()[j]] = max_speed[j];
  }
}

int ReachConstraints::MaxRows() const {
  return static_cast<int>(max_speed_.size()) * (limits_speeds_ ? 3 : 2) + MaxPairRows();
}

void ReachConstraints::SetUp(const ArmModel& model, const ArmScale& scale,
                             const Eigen::VectorXd& start, double penalty, double pose_error) {
  const int n = model.layout().dofs;
  start_ = start.head(n);
  for (JointVector* vector : {&lower, &upper, &unit, &penalty_}) vector->resize(n);
  for (int i = 0; i < n; ++i) {
    const TreeCoordinate& coordinate = model.tree().coordinates()[i];
    const auto [least, most] = coordinate.range;
    const double margin =
        std::min(std::clamp(kMarginShareOfError * pose_error, kLimitMargin, kFollowedLimitMargin),
                 0.5 * (most - least));
    lower[i] = least + margin;
    upper[i] = std::max(most - margin, lower[i]);
    unit[i] = coordinate.slide ? scale.chain_length : 1;
    penalty_[i] = penalty / (coordinate.slide ? scale.arm_length * scale.arm_length : 1);
  }
  pair_penalty_ = penalty / (scale.arm_length * scale.arm_length);
}

// A torque's violation counts as the speed that it would add within kTorquePenaltyTime.
void ReachConstraints::SetTorqueLimits(const ArmModel& model, const JointVector& least,
                                       const JointVector& most) {
  lower_torque = least;
  upper_torque = most;
  torque_rows_.clear();
  for (int j = 0; j < least.size(); ++j) {
    if (least[j] == -kInfinity && most[j] == kInfinity) continue;
    const int i = model.coordinates().driven()[j];
    const int u = model.layout().states + j;
    const double speed = kTorquePenaltyTime / model.tree().TypicalInertia(i);
    const double range = std::max(most[j] - least[j], kNegligible);
    const double distance = std::max(kTorquePenaltyTime * speed, kRangeOfTorque * unit[i] / range);
    torque_rows_.push_back({u, u, 0, least[j], most[j], distance * distance * penalty_[i], speed});
  }
}

// A bound's id is its place in z, and the pairs' follow.
void ReachConstraints::AddRows(const Knot& knot, ilqr::Rows& rows) const {
  if (knot.index == 0) return;
  const int velocity = knot.layout().velocity;
  for (int i = 0; i < lower.size(); ++i) {
    if (lower[i] > -kInfinity || upper[i] < kInfinity) {
      const double recovered =
          knot.time * std::min(kLimitRecoverySpeed * unit[i], 0.5 * max_speed_[i]);
      rows.AddBound(knot.index, {i, i, knot.x[i], std::min(lower[i], start_[i] + recovered),
                                 std::max(upper[i], start_[i] - recovered), penalty_[i]});
    }
    if (max_speed_[i] < kInfinity) {
      const int v = velocity + i;
      rows.AddBound(knot.index, {v, v, knot.x[v], -max_speed_[i], max_speed_[i],
                                 kSpeedPenaltyTime * kSpeedPenaltyTime * penalty_[i]});
    }
  }
  if (obstacles_ != nullptr) AddPairs(knot, rows);
}

void ReachConstraints::AddTorqueRows(const Knot& knot, ilqr::Rows& rows) const {
  for (ilqr::Row row : torque_rows_) {
    row.value = knot.u[row.variable - knot.layout().states];
    rows.AddBound(knot.index, row);
  }
}

void ReachConstraints::Pad(int k, int steps, double travel) {
  padding_.resize(steps + 1);
  for (int knot = std::max(k - kPaddedKnots, 0); knot <= std::min(k + 1 + kPaddedKnots, steps);
       ++knot) {
    // The start and the end cannot move.
    const double share = std::min(1.0, std::min(knot, steps - knot) / (1.0 + kPaddedKnots));
    padding_[knot] += share * travel / 8;
  }
}

void ReachConstraints::AddPairs(const Knot& knot, ilqr::Rows& rows) const {
  using Near = TreeObstacles::Near;
  const auto is_tighter = [](const Near& a, const Near& b) {
    return a.distance - a.bound < b.distance - b.bound;
  };
  std::array<Near, kMaxPairs> kept;
  std::size_t count = 0;
  const double padding = padding_.empty() ? 0 : padding_[knot.index];
  obstacles_->ForEachNear(knot.x, KinematicsOf(knot), knot.time, padding, [&](const Near& near) {
    if (count < kept.size()) {
      kept[count++] = near;
    } else {
      Near& loosest = *std::max_element(kept.begin(), kept.end(), is_tighter);
      loosest = std::min(loosest, near, is_tighter);
    }
  });
  for (const Near& near : std::span(kept).first(count)) {
    Jacobian J = knot.PointJacobian(obstacles_->LinkOfGeom(near.geom), near.point);
    if (const int link = obstacles_->LinkOfGeom(near.other); link >= 0) {
      J -= knot.PointJacobian(link, near.point);
    }
    const auto pair = static_cast<int>(((std::int64_t{near.geom} << 20) + near.other) % kPairIds);
    const int id = knot.layout().states + knot.layout().controls + pair;
    ilqr::VectorView gradient =
        rows.Add(knot.index, {id, 0, near.distance, near.bound, kInfinity, pair_penalty_});
    gradient.setZero();
    for (Eigen::Index i = 0; i < J.cols(); ++i) gradient[i] = near.normal.dot(J.col(i).head<3>());
  }
}

double ReachConstraints::Violation(const Knot& knot) const {
  double worst = 0;
  for (int i = 0; i < lower.size(); ++i) {
    const auto [least, most] = knot.model.tree().coordinates()[i].range;
    worst = std::max({worst, least - knot.x[i], knot.x[i] - most,
                      std::abs(knot.x[knot.layout().velocity + i]) - max_speed_[i]});
  }
  if (obstacles_ == nullptr) return worst;
  obstacles_->ForEachNear(knot.x, KinematicsOf(knot), knot.time, 0,
                          [&](const TreeObstacles::Near& near) {
                            worst = std::max(worst, near.margin - near.distance);
                          });
  return worst;
}

}  // namespace mjreach
