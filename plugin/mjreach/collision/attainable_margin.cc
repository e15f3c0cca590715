// The part of CollisionModel that finds the pairs that are close by construction. The samples come
// from the model and not from the present pose, so that remembering them changes no result.
#include <numbers>

#include "mjreach/collision/collision_model.h"
#include "mjreach/collision/contact_filter.h"

namespace mjreach {
namespace {

constexpr int kSamples = 31;

// A margin is at most this share of the pair's usual distance. Near 1, close links would lock their
// joints over half of their range.
constexpr double kShareOfDistance = 0.5;

// A pair's distance is constant if its least is this share of its most, as for a turret on its
// base.
constexpr double kConstantShare = 0.95;

// Between 0 and 1. Each joint steps through that range by its own irrational number.
double SampledShare(int link, int sample) {
  return std::fmod(0.5 + sample * std::sqrt(link + std::numbers::phi), 1);
}

}  // namespace

// Joints that are no link stay at `qpos0`. Within the robot, only relative poses matter.
Pose CollisionModel::SampledPose(int body, int sample, bool is_self) const {
  if (bodies_[body].is_held) {
    return SampledPose(hand_body_, sample, is_self) *
           (Inverse(ReadPose(d_->xpos, d_->xquat, hand_body_)) *
            ReadPose(d_->xpos, d_->xquat, body));
  }
  if (body == 0 || (!is_self && bodies_[body].link < 0)) return ReadPose(d_->xpos, d_->xquat, body);
  Pose pose = SampledPose(m_->body_parentid[body], sample, is_self) *
              ReadPose(m_->body_pos, m_->body_quat, body);
  for (int i = 0; i < m_->body_dofnum[body]; ++i) {
    const int dof = m_->body_dofadr[body] + i;
    const auto link = std::find(dofs_.begin(), dofs_.end(), dof) - dofs_.begin();
    if (link == std::ssize(dofs_)) continue;
    const int joint = m_->dof_jntid[dof];
    const auto [lowest, highest] = JointRange(m_, dof);
    const double share = SampledShare(static_cast<int>(link), sample);
    const double move =
        std::isfinite(highest - lowest)
            ? std::lerp(lowest, highest, share) - m_->qpos0[m_->jnt_qposadr[joint]]
            : (2 * share - 1) * (IsLinear(m_, dof) ? arm_length() : std::numbers::pi);
    const Vector3 axis = IsScalar(m_, dof) ? Read3(m_->jnt_axis, joint)
                                           : Vector3::Unit((dof - m_->jnt_dofadr[joint]) % 3);

    pose = pose * (IsLinear(m_, dof) ? Pose{move * axis}
                                     : RotationAbout(Read3(m_->jnt_pos, joint), move * axis));
  }
  return pose;
}

double CollisionModel::SampledDistance(const GeomPair& pair, int sample, double range) const {
  const auto place = [&](int geom) {
    return PlacedGeom{geom,
                      SampledPose(m_->geom_bodyid[geom], sample, pair.kind == GeomPair::kSelf) *
                          ReadPose(m_->geom_pos, m_->geom_quat, geom)};
  };
  const PlacedGeom first = place(pair.geom);
  const PlacedGeom second = place(pair.other);
  if (DistanceBound(m_, first, second) > range + pair.contact_margin) return range;
  const auto closest = FindClosestPoints(m_, d_, first, second, range + pair.contact_margin);
  return closest ? closest->distance - pair.contact_margin : range;
}

bool CollisionModel::CanSeparate(const GeomPair& pair) const {
  constexpr double kLeastDistance = 1e-6;  // m
  for (int sample = 0; sample < kSamples; ++sample) {
    if (SampledDistance(pair, sample, kLeastDistance) >= kLeastDistance) return true;
  }
  return false;
}

CollisionModel::Samples CollisionModel::Sample(const GeomPair& pair) const {
  const double range = 2 * std::max(pair.margin, kSmallMargin * arm_length()) / kShareOfDistance;
  std::array<double, kSamples> distances{};
  int count = 0;
  for (int sample = 0, wide = 0; sample < kSamples; ++sample) {
    const double distance = SampledDistance(pair, sample, range);
    if (distance >= range && 2 * ++wide > kSamples) return {range, range, false};
    if (distance > 0) distances[count++] = distance;
  }
  if (count == 0) return {-kInfinity, -kInfinity, true};
  std::sort(distances.begin(), distances.begin() + count);
  if (count == kSamples && distances[0] > kConstantShare * distances[count - 1]) {
    return {-kInfinity, -kInfinity, false};
  }
  return {distances[count / 2], distances[count - 1], 2 * count < kSamples};
}

double CollisionModel::AttainableMargin(const GeomPair& pair, double margin) {
  const auto is_fixed = [this](int body) {
    return m_->body_treeid[body] < 0 && m_->body_mocapid[m_->body_rootid[body]] < 0;
  };
  const bool is_lasting =
      !IsHeld(pair.geom) && !IsHeld(pair.other) &&
      (pair.kind == GeomPair::kSelf || (is_fixed(mount_) && is_fixed(m_->geom_bodyid[pair.other])));
  if (!is_lasting) return margin;
  const Samples* samples = samples_.Find(pair.geom, pair.other);
  if (samples == nullptr) samples = &samples_.Store(pair.geom, pair.other, Sample(pair));
  // A clearance that the user has asked for is kept wherever it can be.
  if (pair.kind == GeomPair::kObstacle) {
    return samples->widest >= margin ? margin : kShareOfDistance * samples->widest;
  }
  if (samples->mostly_overlaps && !ContactMargin(m_, pair.geom, pair.other)) return -kInfinity;
  return std::min(margin, kShareOfDistance * samples->median);
}

}  // namespace mjreach
