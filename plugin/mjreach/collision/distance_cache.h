/// \file
/// Skips the distance queries of pairs that cannot have come near since their last one.
#pragma once

#include "mjreach/collision/distance.h"
#include "mjreach/collision/pair_table.h"

namespace mjreach {

/// It remembers the plane that separated each convex pair, and bounds how far the first geom has
/// since moved towards it. That only ever proves that a pair is out of range, so the results are
/// the same whatever it remembers.
class DistanceCache {
 public:
  /// Convex pairs are measured up to `longest_range`, m.
  DistanceCache(std::size_t geoms, double longest_range)
      : planes_(geoms), longest_range_(longest_range) {}

  /// As FindClosestPoints().
  std::optional<ClosestPoints> Find(const mjModel* m, mjData* d, const PlacedGeom& first,
                                    const PlacedGeom& second, double range) {
    const Vector6 sizes = Stack(Read3(m->geom_size, first.id), Read3(m->geom_size, second.id));
    const Vector3 offset = first.pose.position - second.pose.position;
    if (const Plane* plane = planes_.Find(first.id, second.id); plane && plane->sizes == sizes) {
      const Vector3 normal = second.pose.orientation * plane->in_second;
      const double tilt = (first.pose.orientation * plane->in_first - normal).norm();
      if (plane->level + normal.dot(offset) - tilt * m->geom_rbound[first.id] > range) return {};
    }
    if (DistanceBound(m, first, second) > range) return {};
    if (!IsConvex(m, first.id) || !IsConvex(m, second.id)) {
      return FindClosestPoints(m, d, first, second, range);
    }
    std::optional<ClosestPoints> closest = FindClosestPoints(m, d, first, second, longest_range_);
    if (closest && closest->distance > 0 && closest->normal.any()) {
      const Vector3& normal = closest->normal;
      planes_.Store(first.id, second.id,
                    {first.pose.orientation.conjugate() * normal,
                     second.pose.orientation.conjugate() * normal,
                     kTrustedShare * closest->distance - normal.dot(offset), sizes});
    }
    return closest && closest->distance < range ? closest : std::nullopt;
  }

 private:
  // The rest of a distance allows for the error of the engine's iteration.
  static constexpr double kTrustedShare = 0.95;

  struct Plane {
    Vector3 in_first, in_second;  // The normal, in each geom's frame.
    double level;                 // The distance, less the geoms' offset along the normal.
    Vector6 sizes;                // A model may be edited.
  };

  PairTable<Plane> planes_;
  double longest_range_;
};

}  // namespace mjreach
