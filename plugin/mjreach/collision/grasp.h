/// \file
/// Which loose objects a hand holds, judged from positions alone.
#pragma once

#include <span>

#include "mjreach/arm/engine.h"

namespace mjreach {

/// Calls `visit(geom)` for the geoms of the tree whose root body is `root`.
void ForEachGeomOfTree(const mjModel* m, int root, auto visit) {
  for (int body = root; body < m->nbody && m->body_rootid[body] == root; ++body) {
    for (int i = 0; i < m->body_geomnum[body]; ++i) visit(m->body_geomadr[body] + i);
  }
}

/// A hand in an mjData that has its kinematics.
struct Grasp {
  /// Whether it holds the tree whose root body is `root`. It does if a weld or a connect ties them
  /// together, if it touches the tree from opposite sides, or if it alone touches the tree.
  [[nodiscard]] bool Holds(int root) const;

  const mjModel* m;
  mjData* d;
  int hand_body;  ///< The hand is this body and its descendants.
  std::span<const int> hand_geoms;
  Vector3 centre;  ///< Of a ball that holds those geoms and their contact margins.
  double radius;
};

}  // namespace mjreach
