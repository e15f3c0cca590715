#include "mjreach/collision/arm_geometry.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "mjreach/arm/limbs.h"
#include "mjreach/collision/contact_filter.h"
#include "mjreach/collision/grasp.h"

namespace mjreach {
namespace {

constexpr std::size_t kMaxNearPairs = 256;

// WidestGap() tries this many configurations. With far fewer, a hand that is below the floor in
// half of them would seem to be there for good. It stops at the first wide gap, so more cost
// little.
constexpr int kGapSamples = 32;

// The engine's closest points give no reliable direction if they are nearer than this, m.
constexpr double kShortestNormal = 1e-6;

}  // namespace

ArmGeometry::ArmGeometry(const mjModel* m, FrozenArm& arm, std::span<const GeomPair> listed,
                         std::span<const int> named)
    : arm_(arm),
      roles_(m->ngeom),
      own_link_(m->nbody),
      in_hand_(m->nbody),
      part_of_geom_(m->ngeom) {
  for (const GeomPair& pair : listed) {
    listed_.emplace_back(std::minmax(pair.geom, pair.other));
    roles_[pair.geom] = roles_[pair.other] = Role::kListed;
  }
  std::sort(listed_.begin(), listed_.end());
  for (const int geom : named) roles_[geom] = Role::kNamed;

  const Tree& tree = arm.tree();
  const int own_root = m->body_rootid[m->dof_bodyid[tree.links()[0].dof]];
  for (int body = 0; body < m->nbody; ++body) {
    own_link_[body] = tree.LinkOf(m, body);
    in_hand_[body] = own_link_[body] >= 0 && tree.Carries(arm.hand_link(), own_link_[body]) ? 1 : 0;
    if (body == m->body_rootid[body] && body != own_root && FreeJointOf(m, body) >= 0) {
      loose_.push_back(body);
    }
  }
  Joints joints;
  for (const Link& link : tree.links()) joints.push_back({.dof = link.dof});
  limp_ = LimpBodies(m, joints, m->dof_bodyid[tree.links()[arm.hand_link()].dof]);
  link_ = own_link_;
  grasped_.reserve(loose_.size());
  hand_geoms_.reserve(m->ngeom);
  fixtures_.reserve(m->ngeom);
  parts_.reserve(m->ngeom);
  near_.reserve(kMaxNearPairs);
}

bool ArmGeometry::Counts(int geom) const {
  return roles_[geom] != Role::kNone || CanTouch(arm_.model(), geom);
}

void ArmGeometry::FindGrasped() {
  const mjModel* m = arm_.model();
  hand_geoms_.clear();
  for (int geom = 0; geom < m->ngeom; ++geom) {
    if (in_hand_[m->geom_bodyid[geom]] != 0 && CanTouch(m, geom)) hand_geoms_.push_back(geom);
  }
  link_ = own_link_;
  grasped_.clear();
  for (const int root : loose_) {
    if (!IsGrasped(m, arm_.data(), root, in_hand_, hand_geoms_)) continue;
    grasped_.push_back(root);
    for (int body = root; body < m->nbody && m->body_rootid[body] == root; ++body) {
      link_[body] = arm_.hand_link();
    }
  }
}

// No part can be further from the origin than the links and the largest part, laid end to end. The
// reach that is added covers any clearance.
void ArmGeometry::FindFixtures() {
  const mjModel* m = arm_.model();
  double radius = 0;
  for (const Part& part : parts_) {
    radius = std::max(radius, part.pose.position.norm() + m->geom_rbound[part.geom]);
  }
  radius += arm_.scale().reach;
  for (const Link& link : arm_.tree().links()) {
    const auto [lowest, highest] = JointRange(m, link.dof);
    radius += ToVector3(link.offset).norm() + (link.slide ? highest - lowest : 0);
  }
  fixtures_.clear();
  for (int geom = 0; geom < m->ngeom; ++geom) {
    if (LinkOf(geom) >= 0 || !Counts(geom)) continue;
    const double distance = (Read3(arm_.data()->geom_xpos, geom) - arm_.tree().origin()).norm();
    if (m->geom_rbound[geom] == 0 || distance < radius + m->geom_rbound[geom]) {
      fixtures_.push_back(geom);
    }
  }
}

void ArmGeometry::Capture() {
  const mjModel* m = arm_.model();
  const mjData* d = arm_.data();
  if (!loose_.empty()) FindGrasped();
  parts_.clear();
  for (int link = 0; link < arm_.tree().link_count(); ++link) {
    const Pose link_from_world = arm_.tree().InLink(link, {});
    for (int body = 1; body < m->nbody; ++body) {
      for (int i = 0; link_[body] == link && i < m->body_geomnum[body]; ++i) {
        const int geom = m->body_geomadr[body] + i;
        if (!Counts(geom)) continue;
        part_of_geom_[geom] = static_cast<int>(parts_.size());
        parts_.push_back(
            {geom, link, link_from_world * ReadPose(d->geom_xpos, d->geom_xquat, geom)});
      }
    }
  }
  FindFixtures();
}

bool ArmGeometry::IsOwn(int geom) const {
  const mjModel* m = arm_.model();
  const int base = m->dof_bodyid[arm_.tree().links()[0].dof];
  return LinkOf(geom) >= 0 ||
         (!IsNamed(geom) && m->body_rootid[m->geom_bodyid[geom]] == m->body_rootid[base]);
}

std::optional<double> ArmGeometry::Margin(int geom, int other) const {
  if (limp_[arm_.model()->geom_bodyid[geom]] != 0 && LinkOf(other) < 0 && IsOwn(other)) return {};
  if (const std::optional<double> margin = ContactMargin(arm_.model(), geom, other)) return margin;
  const bool is_listed =
      IsNamed(other) || (roles_[geom] != Role::kNone && roles_[other] != Role::kNone &&
                         std::binary_search(listed_.begin(), listed_.end(),
                                            std::pair<int, int>(std::minmax(geom, other))));
  return is_listed ? std::optional(0.0) : std::nullopt;
}

Pose ArmGeometry::PartInWorld(int geom) const {
  const Part& part = parts_[part_of_geom_[geom]];
  return arm_.LinkInWorld(part.link) * part.pose;
}

ArmGeometry::Gap ArmGeometry::Measure(int geom, int other, double range) {
  SetGeomPose(arm_.data(), geom, PartInWorld(geom));
  if (LinkOf(other) >= 0) SetGeomPose(arm_.data(), other, PartInWorld(other));
  Gap gap{geom, other, range, Vector3::Zero(), Vector3::Zero()};
  const double margin = Margin(geom, other).value_or(0);
  const double limit = std::max(range + margin, kShortestNormal);
  if (AreFurtherThan(arm_.model(), arm_.data(), geom, other, limit)) return gap;
  std::array<mjtNum, 6> ends{};
  const double distance =
      mj_geomDistance(arm_.model(), arm_.data(), geom, other, limit, ends.data());
  if (!(distance < range + margin)) return gap;
  gap.size = distance - margin;
  gap.point = Vector3(ends.data());
  if (std::abs(distance) > kShortestNormal) {
    gap.normal = std::copysign(1.0, distance) * (gap.point - Vector3(ends.data() + 3)).normalized();
  }
  return gap;
}

std::span<const ArmGeometry::Gap> ArmGeometry::NearPairs(const JointVector& q, double range) {
  const mjModel* m = arm_.model();
  mjData* d = arm_.data();
  const std::vector<LinkFrame<double>>& frames = arm_.Place(q);
  double widest_margin = 0;
  for (const Part& part : parts_) {
    const LinkFrame<double>& frame = frames[part.link];
    Vector3::Map(Row(d->geom_xpos, part.geom, 3)) =
        arm_.tree().origin() +
        ToVector3(frame.position + frame.rotation * ToVec3(part.pose.position));
    widest_margin = std::max(widest_margin, MarginBound(m, part.geom));
  }
  near_.clear();
  const auto add = [&](int geom, int other) {
    if (near_.size() == kMaxNearPairs || !Margin(geom, other)) return;
    if (const Gap gap = Measure(geom, other, range); gap.size < range) near_.push_back(gap);
  };
  for (const int fixture : fixtures_) {
    const double bound = range + widest_margin + MarginBound(m, fixture);
    for (const Part& part : parts_) {
      if (!IsSphereFurtherThan(m, d, part.geom, fixture, bound)) add(part.geom, fixture);
    }
  }
  for (const Part& part : parts_) {
    const Vector3 centre = Read3(d->geom_xpos, part.geom);
    const double radius = m->geom_rbound[part.geom] + range + 2 * widest_margin;
    for (const Part* other = parts_.data(); other->link < part.link; ++other) {
      const double bound = radius + m->geom_rbound[other->geom];
      if ((Read3(d->geom_xpos, other->geom) - centre).squaredNorm() < bound * bound) {
        add(part.geom, other->geom);
      }
    }
  }
  return near_;
}

double ArmGeometry::WidestGap(int geom, int other, double range) {
  RandomShares random;
  double widest = -kInfinity;
  for (int sample = 0; sample < kGapSamples && widest < range; ++sample) {
    arm_.Place(arm_.Sample(random));
    widest = std::max(widest, Measure(geom, other, range).size);
  }
  return widest;
}

std::optional<ArmGeometry::Gap> ArmGeometry::Narrowest(const JointVector& q, double range) {
  std::optional<Gap> narrowest;
  for (const Gap& gap : NearPairs(q, range)) {
    if (narrowest && gap.size >= narrowest->size) continue;
    const double needed = std::max(range, kShortestNormal);
    if (WidestGap(gap.geom, gap.other, needed) >= needed) narrowest = gap;
  }
  return narrowest;
}

double ArmGeometry::Fingerprint() const {
  const mjModel* m = arm_.model();
  const mjData* d = arm_.data();
  // The weights are random, so that no ordinary motion cancels out.
  RandomShares random;
  const auto weights = [&random] { return Vector3{1 + random(), 1 + random(), 1 + random()}; };
  double sum = 0;
  for (const int geom : fixtures_) {
    const Pose pose = ReadPose(d->geom_xpos, d->geom_xquat, geom);
    const Vector3 corner = Read3(m->geom_size, geom).cwiseProduct(weights());
    sum += weights().dot(pose.position - arm_.tree().origin() + pose.orientation * corner);
  }
  return sum;
}

}  // namespace mjreach
