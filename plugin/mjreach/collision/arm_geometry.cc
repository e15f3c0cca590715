#include "mjreach/collision/arm_geometry.h"

namespace mjreach {
namespace {

CollisionModel MakeModel(const mjModel* m, const KinematicArm& arm, CollisionSettings settings) {
  std::vector<int> dofs;
  for (const Link& link : arm.tree().links()) dofs.push_back(link.dof);
  settings.arm_length = arm.scale().arm_length;
  return {m, dofs, arm.hand_frame().Body(m), std::move(settings)};
}

}  // namespace

ArmGeometry::ArmGeometry(const mjModel* m, KinematicArm& arm, CollisionSettings settings)
    : arm_(arm),
      model_(MakeModel(m, arm, std::move(settings))),
      broad_phase_(model_),
      link_from_world_(arm.tree().link_count()) {
  parts_.reserve(model_.max_parts());
  static_geoms_.reserve(m->ngeom);
  moves_.reserve(model_.max_groups());
}

void ArmGeometry::Capture() {
  model_.ForgetSamples();
  model_.Capture(arm_.model(), arm_.data(), GeomPair::kAny);
  parts_.clear();
  static_geoms_.assign(model_.surroundings().begin(), model_.surroundings().end());
  for (int link = -1; link < arm_.tree().link_count(); ++link) {
    if (link >= 0) link_from_world_[link] = arm_.tree().InLink(link, {});
    for (const CollisionModel::Group& group : model_.groups()) {
      if (group.link != link) continue;
      for (const int geom : model_.parts(group)) {
        if (link < 0) {
          static_geoms_.push_back(geom);
        } else {
          parts_.push_back(
              {geom, link, link_from_world_[link] * PlacedGeom::In(arm_.data(), geom).pose});
        }
      }
    }
  }
}

void ArmGeometry::Place(const JointVector& q) {
  arm_.Place(q);
  moves_.clear();
  for (const CollisionModel::Group& group : model_.groups()) {
    moves_.push_back(group.link < 0 ? Pose()
                                    : arm_.LinkInWorld(group.link) * link_from_world_[group.link]);
  }
}

ClosestPoints ArmGeometry::Measure(const GeomPair& pair, const PlacedGeom& first,
                                   const PlacedGeom& second, double range) const {
  const double limit = range + pair.contact_margin;
  std::optional<ClosestPoints> closest;
  if (DistanceBound(arm_.model(), first, second) <= limit) {
    closest = FindClosestPoints(arm_.model(), arm_.data(), first, second, limit);
  }
  if (!closest) return {range, Vector3::Zero(), Vector3::Zero()};
  closest->distance -= pair.contact_margin;
  return *closest;
}

ClosestPoints ArmGeometry::Measure(const GeomPair& pair, double range) {
  const auto place = [this](int geom) {
    PlacedGeom placed = PlacedGeom::In(arm_.data(), geom);
    if (const int link = model_.LinkOf(geom); link >= 0) {
      placed.pose = arm_.LinkInWorld(link) * link_from_world_[link] * placed.pose;
    }
    return placed;
  };
  return Measure(pair, place(pair.geom), place(pair.other), range);
}

std::optional<ArmGeometry::Near> ArmGeometry::Tightest(const JointVector& q,
                                                       const Required& required) {
  std::optional<Near> tightest;
  double least = 0;
  ForEachNear(q, std::max(required.of_any, required.of_obstacles), [&](const Near& near) {
    const double wanted = required.Of(model_, near.pair);
    if (near.closest.distance - wanted >= least || !model_.CanSeparate(near.pair)) return;
    if (near.closest.distance > 0 && model_.AttainableMargin(near.pair, wanted) < wanted) return;
    least = near.closest.distance - wanted;
    tightest = near;
  });
  return tightest;
}

double ArmGeometry::Fingerprint() const {
  const mjModel* m = arm_.model();
  // The weights are random, so that no ordinary motion cancels out.
  UniformSampler random;
  const auto weights = [&random] { return Vector3{1 + random(), 1 + random(), 1 + random()}; };
  double sum = 0;
  for (const int geom : static_geoms_) {
    const Pose pose = PlacedGeom::In(arm_.data(), geom).pose;
    const Vector3 corner = Read3(m->geom_size, geom).cwiseProduct(weights());
    sum += weights().dot(pose.position - arm_.tree().origin() + pose.orientation * corner);
  }
  return sum;
}

}  // namespace mjreach
