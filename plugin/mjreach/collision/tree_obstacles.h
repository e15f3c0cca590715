/// \file
/// Distances to obstacles at poses that the arm has not reached yet.
#pragma once

#include <span>
#include <vector>

#include "mjreach/arm/shallow_model.h"
#include "mjreach/arm/tree_dynamics.h"
#include "mjreach/collision/obstacles.h"

namespace mjreach {

/// Moves geoms with a tree's kinematics, in an mjData of its own. Those that the tree does not
/// carry stay where they were at the capture.
class TreeObstacles {
 public:
  TreeObstacles(const Tree& tree, const Obstacles& obstacles)
      : tree_(tree), obstacles_(obstacles) {}

  /// The obstacles must be up to date.
  void Capture(const mjModel* m, const mjData* d);

  /// A pair's distance at the capture, or its margin if that is smaller.
  [[nodiscard]] double StartDistance(const GeomPair& pair) const {
    return start_distances_[IndexOf(pair)];
  }

  [[nodiscard]] int IndexOf(const GeomPair& pair) const {
    return static_cast<int>(&pair - obstacles_.pairs().data());
  }

  /// The pairs that may be within `range` of their margins, `time` seconds after the capture.
  /// Points are measured from the tree's origin.
  std::span<const Witness> Find(const TreeDynamics<double>& kinematics, double time, double range);

  /// How much closer the obstacle of such a pair is expected to have come by then. One that is
  /// retreating is not counted on to go on.
  [[nodiscard]] double Approach(const Witness& witness, double time) const;

  /// The link that carries a geom, or -1.
  [[nodiscard]] int LinkOfGeom(int geom) const {
    return tree_.LinkOf(scratch_.model(), obstacles_.BodyOf(scratch_.model(), geom));
  }

 private:
  struct LinkGeom {
    int geom, link;
    Pose in_link;
  };

  std::span<const Witness> Search(double time, double range);

  const Tree& tree_;
  const Obstacles& obstacles_;
  GeomScratch scratch_;
  WitnessSearch search_;
  std::vector<LinkGeom> link_geoms_;
  std::vector<Vector3> velocities_;  // For each geom that no link carries.
  std::vector<double> start_distances_;
};

}  // namespace mjreach
