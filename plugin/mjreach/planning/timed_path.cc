#include "mjreach/planning/timed_path.h"

#include <cmath>

namespace mjreach {
namespace {

// The index of the interval of an ascending list that holds `value`, or of the nearest one.
int IntervalOf(const double* list, int count, double value) {
  return static_cast<int>(std::upper_bound(list + 1, list + count - 1, value) - list) - 1;
}

}  // namespace

void TimedPath::StayAt(const JointVector& q) {
  corner_count = knot_count = 1;
  corners.colwise() = q;
  along = blend = PerCorner::Zero();
  distance = speed = time = PerKnot::Zero();
}

// Of the straight move that leaves a corner.
JointVector TimedPath::Direction(int corner) const {
  return (corners.col(corner + 1) - corners.col(corner)) /
         std::max(along[corner + 1] - along[corner], kNegligible);
}

double TimedPath::PieceStart(int piece) const {
  const int corner = (piece + 1) / 2;
  return along[corner] + (piece % 2 == 0 ? blend[corner] : -blend[corner]);
}

QuadraticCurve TimedPath::Piece(int piece) const {
  const JointVector from = AtDistance(PieceStart(piece)).q;
  const JointVector to = AtDistance(PieceStart(piece + 1)).q;
  return piece % 2 == 0 ? QuadraticCurve::Line(from, to)
                        : QuadraticCurve::Bezier(from, corners.col((piece + 1) / 2), to);
}

JointReference TimedPath::AtDistance(double s) const {
  const int first = IntervalOf(along.data(), CornerCount(), s);
  JointReference point;
  point.v = Direction(first);
  point.q = corners.col(first) + (s - along[first]) * point.v;
  point.acceleration.setZero(corners.rows());
  for (int corner = std::max(first, 1); corner <= std::min(first + 1, CornerCount() - 2);
       ++corner) {
    const double depth = blend[corner] - std::abs(s - along[corner]);
    if (!(depth > 0)) continue;
    point.acceleration = (Direction(corner) - Direction(corner - 1)) / (2 * blend[corner]);
    point.q += 0.5 * depth * depth * point.acceleration;
    point.v += (corner == first ? -depth : depth) * point.acceleration;
  }
  return point;
}

Eigen::Vector2d TimedPath::Progress(double t) const {
  if (t <= 0) return {t * speed[0], speed[0]};
  if (t >= time[KnotCount() - 1]) return {distance[KnotCount() - 1], 0};
  const int knot = IntervalOf(time.data(), KnotCount(), t);
  const double elapsed = t - time[knot];
  const double now =
      std::lerp(speed[knot], speed[knot + 1], elapsed / (time[knot + 1] - time[knot]));
  return {distance[knot] + 0.5 * (speed[knot] + now) * elapsed, now};
}

// The mean velocity and acceleration are exact. The mean position is by Simpson's rule, on each
// half.
JointReference TimedPath::Sample(double t) const {
  const auto at = [this](double instant) {
    const Eigen::Vector2d progress = Progress(instant);
    JointReference point = AtDistance(progress[0]);
    point.v *= progress[1];
    return point;
  };
  const JointReference first = at(t - smoothing);
  const JointReference last = at(t);
  const JointVector middle = at(t - smoothing / 2).q;
  const JointVector quarters = at(t - 0.25 * smoothing).q + at(t - 0.75 * smoothing).q;
  return {middle + (first.q + last.q - 2 * middle) / 12 + (quarters - 2 * middle) / 3,
          (last.q - first.q) / smoothing, (last.v - first.v) / smoothing};
}

}  // namespace mjreach
