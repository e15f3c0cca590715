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

  /// A lower bound on the distance. It looks no further once that is above `enough`.
  [[gnu::flatten]] double Bound(const mjModel* m, const PlacedGeom& first, const PlacedGeom& second,
                                double enough) {
    double bound = -kInfinity;
    const Plane* plane = planes_.Find(first.id, second.id);
    if (plane != nullptr && plane->sizes == Sizes(m, first, second)) {
      const Vec3<double> normal = Rotated(second.pose.orientation, plane->in_second);
      const Vec3<double> tilt = Rotated(first.pose.orientation, plane->in_first) - normal;
      bound = plane->level +
              Dot(normal, ToVec3(first.pose.position) - ToVec3(second.pose.position)) -
              std::sqrt(Dot(tilt, tilt)) * m->geom_rbound[first.id];
    }
    return bound > enough ? bound : std::max(bound, DistanceBound(m, first, second));
  }

  /// As FindClosestPoints().
  std::optional<ClosestPoints> Find(const mjModel* m, mjData* d, const PlacedGeom& first,
                                    const PlacedGeom& second, double range) {
    if (Bound(m, first, second, range) > range) return {};
    return Measure(m, d, first, second, range);
  }

  /// The same without looking at the bound first.
  std::optional<ClosestPoints> Measure(const mjModel* m, mjData* d, const PlacedGeom& first,
                                       const PlacedGeom& second, double range) {
    if (!IsConvex(m, first.id) || !IsConvex(m, second.id)) {
      return FindClosestPoints(m, d, first, second, range);
    }
    std::optional<ClosestPoints> closest = FindClosestPoints(m, d, first, second, longest_range_);
    if (closest && closest->distance > 0 && closest->normal.any()) {
      const Vector3& normal = closest->normal;
      planes_.Store(first.id, second.id,
                    {ToVec3(first.pose.orientation.conjugate() * normal),
                     ToVec3(second.pose.orientation.conjugate() * normal),
                     kTrustedShare * closest->distance -
                         normal.dot(first.pose.position - second.pose.position),
                     Sizes(m, first, second)});
    }
    return closest && closest->distance < range ? closest : std::nullopt;
  }

 private:
  // The share of a distance that is trusted. The rest allows for the error of the engine's
  // iteration.
  static constexpr double kTrustedShare = 0.95;

  struct Plane {
    Vec3<double> in_first, in_second;  // The normal, in each geom's frame.
    double level;                      // The distance, less the geoms' offset along the normal.
    Vector6 sizes;                     // A model may be edited.
  };

  static Vector6 Sizes(const mjModel* m, const PlacedGeom& first, const PlacedGeom& second) {
    return Stack(Read3(m->geom_size, first.id), Read3(m->geom_size, second.id));
  }

  PairTable<Plane> planes_;
  double longest_range_;
};

}  // namespace mjreach
