#include "mjreach/collision/tree_obstacles.h"

#include <algorithm>
#include <cmath>

namespace mjreach {
namespace {

// An obstacle is expected to slow down with this time constant, s. With a much shorter one it runs
// into the arm. With a much longer one the arm flees from another that is about to stop.
constexpr double kCoastTime = 0.2;

// The distance covered by then, for each unit of the first speed.
double Coasted(double time) { return -kCoastTime * std::expm1(-time / kCoastTime); }

}  // namespace

void TreeObstacles::Capture(const mjModel* m, const mjData* d) {
  scratch_.Follow(m, d);
  if (velocities_.empty()) {
    link_geoms_.reserve(obstacles_.max_geoms());
    velocities_.resize(m->ngeom);
    start_distances_.reserve(obstacles_.max_pairs());
  }
  link_geoms_.clear();
  for (const int geom : obstacles_.geoms()) {
    const Pose pose = ReadPose(d->geom_xpos, d->geom_xquat, geom);
    const int link = LinkOfGeom(geom);
    SetGeomPose(scratch_.data(), geom, tree_.InLink(-1, pose));
    velocities_[geom] = obstacles_.Twist(m, d, geom, pose.position).head<3>() * (link < 0 ? 1 : 0);
    if (link >= 0) link_geoms_.push_back({geom, link, tree_.InLink(link, pose)});
  }
  start_distances_.clear();
  for (const GeomPair& pair : obstacles_.pairs()) start_distances_.push_back(pair.margin);
  for (const Witness& witness : Search(0, 0)) {
    start_distances_[IndexOf(*witness.pair)] = witness.distance;
  }
}

std::span<const Witness> TreeObstacles::Find(const TreeDynamics<double>& kinematics, double time,
                                             double range) {
  int link = -1;
  Pose frame;
  for (const LinkGeom& link_geom : link_geoms_) {
    if (link_geom.link != link) {
      link = link_geom.link;
      frame = ToPose(kinematics.frame(link).rotation, kinematics.frame(link).position);
    }
    SetGeomPose(scratch_.data(), link_geom.geom, frame * link_geom.in_link);
  }
  return Search(time, range);
}

double TreeObstacles::Approach(const Witness& witness, double time) const {
  return Coasted(time) * std::max(0.0, witness.normal.dot(velocities_[witness.pair->other]));
}

std::span<const Witness> TreeObstacles::Search(double time, double range) {
  const double coasted = Coasted(time);
  return search_.Find(
      scratch_.model(), scratch_.data(), obstacles_.pairs(),
      [&](const GeomPair& pair) { return range + coasted * velocities_[pair.other].norm(); });
}

}  // namespace mjreach
