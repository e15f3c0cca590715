#include "mjreach/collision/motion_checker.h"

#include <algorithm>
#include <cmath>

namespace mjreach {
namespace {

// An exact query costs about as much as this many configurations of spheres.
constexpr int kChecksPerQuery = 8;

// A query measures up to this many arm lengths beyond the required distance.
constexpr double kQueryRange = 0.1;

// How far the parameter can go before a distance that shrinks at this speed and acceleration has
// fallen by `room`.
double Span(double room, double speed, double acceleration) {
  const double root = std::sqrt(speed * speed + 2 * acceleration * room);
  if (speed >= 0) return speed + root > 0 ? 2 * room / (speed + root) : kInfinity;
  return acceleration > 0 ? (root - speed) / acceleration : kInfinity;
}

}  // namespace

MotionChecker::MotionChecker(const mjModel* m, KinematicArm& arm, ArmGeometry& geometry)
    : arm_(arm),
      geometry_(geometry),
      clearances_(geometry, arm),
      sweep_(m, arm, geometry, clearances_) {}

void MotionChecker::Reset(const Clearances::Settings& settings) {
  clearances_.Reset(settings);
  sweep_.Capture();
  checks_ = 0;
}

bool MotionChecker::IsFree(const QuadraticCurve& curve) {
  if (!sweep_.Sweep(curve, checks_)) return false;
  const auto& overlaps = sweep_.overlaps();
  return std::all_of(overlaps.begin(), overlaps.end(), [&](const SphereSweep::Overlap& overlap) {
    if (lazy_ && geometry_.model().KindOf(overlap.other) == GeomPair::kSelf) return true;
    const int link = geometry_.model().LinkOf(overlap.geom);
    const int other = geometry_.model().LinkOf(overlap.other);
    const int common = sweep_.CommonLink(link, other);
    return IsFree(
        curve, overlap,
        sweep_.RatesOf(link, common).acceleration + sweep_.RatesOf(other, common).acceleration);
  });
}

// A geom gains distance along `normal`. If that is zero, any of its motion may lose distance.
void MotionChecker::AddClosing(int geom, int ancestor, const JointVector& rates,
                               const Vector3& normal, Closing& closing) const {
  const int link = geometry_.model().LinkOf(geom);
  if (link == ancestor) return;
  const Vector6 twist = arm_.Twist(link, ancestor, rates, Read3(arm_.data()->geom_xpos, geom));
  const Vector3 linear = twist.head<3>();
  const Vector3 angular = twist.tail<3>();
  const double radius = arm_.model()->geom_rbound[geom];
  const double either_way = normal.any() ? radius * angular.cross(normal).norm()
                                         : radius * angular.norm() + linear.norm();
  closing.forwards += either_way - normal.dot(linear);
  closing.backwards += either_way + normal.dot(linear);
}

// One query in the middle clears a span on each side. What is left is checked in the same way.
bool MotionChecker::IsFree(const QuadraticCurve& curve, const SphereSweep::Overlap& overlap,
                           double acceleration) {
  const auto [geom, other, from, to] = overlap;
  if (from >= to) return true;
  const double middle = (from + to) / 2;
  const JointVector q = curve.At(middle);
  const Clearances::Bounds needed = clearances_.At(geom, other, q);
  if (needed.refused == -kInfinity) return true;
  checks_ += kChecksPerQuery;
  arm_.Place(q);
  const std::optional<GeomPair> pair = geometry_.model().Pair(geom, other);
  if (!pair) return true;
  const ClosestPoints closest =
      geometry_.Measure(*pair, needed.refused + kQueryRange * arm_.scale().arm_length);
  if (closest.distance < needed.refused) return false;

  const bool is_separable = IsConvex(arm_.model(), geom) && IsConvex(arm_.model(), other);
  const Vector3 normal = is_separable ? closest.normal : Vector3::Zero();
  const int common =
      sweep_.CommonLink(geometry_.model().LinkOf(geom), geometry_.model().LinkOf(other));
  const JointVector rates = curve.Slope(middle);
  Closing closing;
  AddClosing(geom, common, rates, normal, closing);
  AddClosing(other, common, rates, -normal, closing);
  const double room = closest.distance - needed.kept;
  return IsFree(curve, {geom, other, middle + Span(room, closing.forwards, acceleration), to},
                acceleration) &&
         IsFree(curve, {geom, other, from, middle - Span(room, closing.backwards, acceleration)},
                acceleration);
}

}  // namespace mjreach
