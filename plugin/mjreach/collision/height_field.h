/// \file
/// The distance from a convex geom to a height field, which `mj_geomDistance` does not give.
#pragma once

#include "mjreach/collision/distance.h"

namespace mjreach {

/// The closest points, if they are nearer than `range` or 2 µm. The distance is 0 if the geoms
/// overlap.
///
/// Like the engine, it takes the field for two prisms in each cell. Each is measured as in Gilbert,
/// Johnson and Keerthi, "A fast procedure for computing the distance between complex objects in
/// three-dimensional space" (1988).
std::optional<ClosestPoints> ClosestToHeightField(const mjModel* m, const PlacedGeom& convex,
                                                  const PlacedGeom& field, double range);

}  // namespace mjreach
