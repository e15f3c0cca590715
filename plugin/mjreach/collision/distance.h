/// \file
/// The signed distance between two geoms, at any poses.
#pragma once

#include <optional>

#include "mjreach/arm/engine.h"

namespace mjreach {

/// A geom at a pose in the world, which need not be the one that it has in an mjData.
struct PlacedGeom {
  static PlacedGeom In(const mjData* d, int geom) {
    return {geom, ReadPose(d->geom_xpos, d->geom_xquat, geom)};
  }

  int id;
  Pose pose;
};

struct ClosestPoints {
  double distance = 0;  ///< m; negative if the geoms overlap.
  Vector3 point;        ///< On the first geom.
  Vector3 normal;       ///< In which that point gains distance; zero if the geoms just touch.
};

inline bool IsConvex(const mjModel* m, int geom) {
  return m->geom_type[geom] != mjGEOM_HFIELD && m->geom_type[geom] != mjGEOM_SDF;
}

/// A lower bound on the distance, from bounding boxes and spheres. `first` is not a plane.
double DistanceBound(const mjModel* m, const PlacedGeom& first, const PlacedGeom& second);

/// The closest points, if they are nearer than `range`. It moves the geoms in `d` for the engine's
/// query, and puts them back.
std::optional<ClosestPoints> FindClosestPoints(const mjModel* m, mjData* d, const PlacedGeom& first,
                                               const PlacedGeom& second, double range);

}  // namespace mjreach
