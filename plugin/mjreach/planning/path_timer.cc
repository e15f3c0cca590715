#include "mjreach/planning/path_timer.h"

#include <algorithm>
#include <cmath>

namespace mjreach {
namespace {

// A route uses this share of the torque that gravity leaves. The rest is for feedback and for an
// unknown load.
constexpr double kTorqueShare = 0.7;

// A joint is taken to have at least this share of its load to spare. At 0, an overloaded one would
// stop the route for ever.
constexpr double kLeastSpareTorque = 0.02;

// The path is cut into about this many intervals, so that the limits also hold between the knots.
constexpr int kIntervals = 32;

// A knot's squared speed is at least this share of what it could be, so that none stops the route.
constexpr double kLeastSquare = 1e-2;

}  // namespace

PathTimer::PathTimer(KinematicArm& arm)
    : arm_(arm), dynamics_(arm.tree()), rows_(TimedPath::kMaxKnots) {
  for (std::vector<Row>& rows : rows_) rows.reserve(4 * static_cast<std::size_t>(arm.size()));
}

// Every piece begins on a knot, so that its curvature is the same throughout an interval.
void PathTimer::PlaceKnots(TimedPath& trajectory) const {
  const int pieces = trajectory.PieceCount();
  const double total = trajectory.PieceStart(pieces);
  const int shared = std::min(kIntervals, TimedPath::kMaxKnots - 1 - 2 * pieces);
  int count = 0;
  for (int piece = 0; piece < pieces; ++piece) {
    const double from = trajectory.PieceStart(piece);
    const double length = trajectory.PieceStart(piece + 1) - from;
    if (length <= kNegligible) continue;
    const int intervals = 2 + static_cast<int>(shared * length / total);
    for (int i = 0; i < intervals; ++i)
      trajectory.distance[count++] = from + length * i / intervals;
  }
  trajectory.distance[count] = total;
  trajectory.knot_count = count + 1;
}

JointVector PathTimer::TimesMass(const JointVector& x) const {
  JointVector product = JointVector::Zero(x.size());
  for (int i = 0; i < arm_.size(); ++i) {
    for (int j = 0; j < arm_.size(); ++j) product[i] += dynamics_.Mass(i, j) * x[j];
  }
  return product;
}

// Damping and friction get the torque that they need at the top speed. That speed is lowered until
// they need at most half.
void PathTimer::Evaluate(const MotionLimits& limits, const JointVector& q, const JointVector& slope,
                         Knot& knot) {
  const int n = arm_.size();
  double top = 1 / std::max(slope.cwiseAbs().cwiseQuotient(limits.speed).maxCoeff(), kNegligible);
  if (limits.hand_speed.array().isFinite().any()) {
    arm_.Place(q);
    const Vector6 twist = arm_.Twist(arm_.hand_link(), -1, slope, arm_.HandInWorld().position);
    top = std::min({top, limits.hand_speed[0] / twist.head<3>().norm(),
                    limits.hand_speed[1] / twist.tail<3>().norm()});
  }
  JointVector holding(n);
  dynamics_.ForwardKinematics(q.data());
  dynamics_.StaticTorque(holding.data());
  dynamics_.ComputeMassAndBias(JointVector(top * slope).data());
  knot.slope = slope;
  knot.momentum = TimesMass(slope);
  knot.coriolis.resize(n);
  knot.lower_room.resize(n);
  knot.upper_room.resize(n);
  JointVector drag(n);
  double slowing = 1;
  for (int i = 0; i < n; ++i) {
    const TreeCoordinate& joint = arm_.tree().coordinates()[i];
    const double speed = top * slope[i];
    const double damping = Secant(joint.damping, std::abs(speed)) * speed;
    knot.coriolis[i] =
        (dynamics_.bias(i) - dynamics_.Passive(i) - damping - holding[i]) / (top * top);
    const double least = kLeastSpareTorque * std::abs(holding[i]) + kNegligible;
    knot.upper_room[i] =
        kTorqueShare * std::max(limits.upper_torque[i] - holding[i] - joint.friction_loss, least);
    knot.lower_room[i] =
        kTorqueShare * std::min(limits.lower_torque[i] - holding[i] + joint.friction_loss, -least);
    drag[i] = damping;
    slowing = std::max(slowing, 2 * damping / (damping > 0 ? knot.upper_room : knot.lower_room)[i]);
  }
  knot.upper_room -= drag.cwiseMax(0) / slowing;
  knot.lower_room -= drag.cwiseMin(0) / slowing;
  knot.max_square = top * top / (slowing * slowing);
}

double PathTimer::Deceleration(const MotionLimits& limits, const JointVector& q,
                               const JointVector& v) {
  Knot knot;
  Evaluate(limits, q, v / arm_.Length(v), knot);
  double most = kInfinity;
  for (int i = 0; i < arm_.size(); ++i) {
    const double room = knot.momentum[i] > 0 ? -knot.lower_room[i] : knot.upper_room[i];
    most = std::min({most, limits.acceleration[i] / std::abs(knot.slope[i]),
                     room / std::abs(knot.momentum[i])});
  }
  return most;
}

// The knot is `ahead` of the interval's start, so its s'² is the start's plus 2 ahead s''.
void PathTimer::AddRows(const MotionLimits& limits, const Knot& knot, const JointVector& curvature,
                        double ahead, int interval) {
  const auto add = [&](double per_acceleration, double per_square, double lower, double upper) {
    double factor = per_acceleration + 2 * ahead * per_square;
    // A row that s'' hardly enters is a bound on s'² alone.
    const double least = kNegligible * (std::abs(per_square) + kNegligible);
    if (std::abs(factor) < least) factor = least;
    const auto [low, high] = std::minmax({lower / factor, upper / factor});
    rows_[interval].push_back({low, high, -per_square / factor});
  };
  const JointVector centripetal = curvature.any() ? TimesMass(curvature) : curvature;
  for (int i = 0; i < arm_.size(); ++i) {
    add(knot.slope[i], curvature[i], -limits.acceleration[i], limits.acceleration[i]);
    add(knot.momentum[i], centripetal[i] + knot.coriolis[i], knot.lower_room[i],
        knot.upper_room[i]);
  }
}

// The largest s'² up to `square` from which some s'' leads to one between 0 and `next`. The amount
// by which the bounds on s'' cross is convex in s'², so Newton's method ends in a few steps.
double PathTimer::Controllable(int interval, double length, double square, double next) const {
  const Row arrival{0, next / (2 * length), -1 / (2 * length)};
  for (std::size_t step = 0; step <= rows_[interval].size(); ++step) {
    const Row* floor = &arrival;
    const Row* ceiling = &arrival;
    for (const Row& row : rows_[interval]) {
      if (row.low + row.slope * square > floor->low + floor->slope * square) floor = &row;
      if (row.high + row.slope * square < ceiling->high + ceiling->slope * square) ceiling = &row;
    }
    const double crossing = (ceiling->high - floor->low) / (floor->slope - ceiling->slope);
    if (!(floor->slope > ceiling->slope && crossing < square)) break;
    square = crossing;
  }
  return square;
}

void PathTimer::Time(const MotionLimits& limits, double speed, TimedPath& trajectory) {
  PlaceKnots(trajectory);
  const int last = trajectory.knot_count - 1;
  const auto length = [&](int interval) {
    return trajectory.distance[interval + 1] - trajectory.distance[interval];
  };
  JointVector curvature;
  Knot knot;
  for (int k = 0; k <= last; ++k) {
    const JointReference point = trajectory.AtDistance(trajectory.distance[k]);
    Evaluate(limits, point.q, point.v, knot);
    max_squares_[k] = knot.max_square;
    if (k > 0) AddRows(limits, knot, curvature, length(k - 1), k - 1);
    if (k == last) break;
    curvature = trajectory.AtDistance(trajectory.distance[k] + length(k) / 2).acceleration;
    rows_[k].clear();
    AddRows(limits, knot, curvature, 0, k);
  }

  max_squares_[last] = 0;
  for (int k = last - 1; k >= 0; --k) {
    max_squares_[k] = Controllable(k, length(k), max_squares_[k], max_squares_[k + 1]);
  }
  trajectory.speed[0] = speed;
  trajectory.time[0] = 0;
  for (int k = 0; k < last; ++k) {
    const double square = trajectory.speed[k] * trajectory.speed[k];
    double most = kInfinity;
    for (const Row& row : rows_[k]) most = std::min(most, row.high + row.slope * square);
    const double limit = max_squares_[k + 1];
    trajectory.speed[k + 1] =
        std::sqrt(std::max(std::min(square + 2 * length(k) * most, limit), kLeastSquare * limit));
    trajectory.time[k + 1] =
        trajectory.time[k] + 2 * length(k) / (trajectory.speed[k] + trajectory.speed[k + 1]);
  }
}

}  // namespace mjreach
