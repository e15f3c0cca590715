#include "mjreach/collision/free_poses.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>

#include "mjreach/arm/engine.h"
#include "mjreach/arm/limbs.h"

namespace mjreach {
namespace {

// A contact counts once it is this deep, m, so a hand that rests on a table is not in collision.
constexpr double kTouchDepth = 1e-4;

// A pose has enough margin if each joint alone can move this far, in rad or the equivalent. The
// margin keeps the arm from brushing a contact as it settles.
constexpr double kJointMargin = 0.1;

// The search tries this many poses within each radius, and then doubles the radius.
constexpr int kPosesPerRadius = 60;

// The travel of a slide that stands for 1 rad, m. No joint's unit is more than half of its range.
constexpr double kSlideUnit = 0.25;

}  // namespace

void FindContacts(const mjModel* m, mjData* d) {
  mj_kinematics(m, d);
  mj_comPos(m, d);
  mj_flex(m, d);
  mj_collision(m, d);
}

FreePoses::FreePoses(const mjModel* m, const Coupling& coupling, const mjtNum* qpos)
    : m_(m),
      coupling_(coupling),
      data_(mj_makeData(m)),
      sampler_(m, coupling),
      units_(coupling.size()),
      last_joint_(LastJointOfBodies(m, coupling.joints())),
      is_passive_(PassiveLimbs(m, coupling.joints(), m->dof_bodyid[coupling.joints().back().dof])) {
  std::copy_n(qpos, m->nq, data_->qpos);
  for (int i = 0; i < coupling.size(); ++i) {
    const double half = 0.5 * std::max(0.0, sampler_.upper()[i] - sampler_.lower()[i]);
    units_[i] = std::min(half, IsLinear(m, coupling.Lead(i).dof) ? kSlideUnit : 1);
  }
}

bool FreePoses::IsInRange(const JointVector& pose) const {
  return (sampler_.Clamp(pose) - pose).cwiseAbs().maxCoeff() <= kNegligible;
}

JointVector FreePoses::Inside(const JointVector& pose) const {
  return pose.cwiseMax(sampler_.lower() + kJointMargin * units_)
      .cwiseMin(sampler_.upper() - kJointMargin * units_);
}

std::optional<std::array<int, 2>> FreePoses::Collision(const JointVector& pose) {
  coupling_.SetPositions(pose, data_->qpos);
  FindContacts(m_, data_.get());
  const int own = m_->body_rootid[m_->dof_bodyid[coupling_.joints()[0].dof]];
  const auto gives_way = [&](int body) {
    if (is_passive_[body] != 0) return true;
    const int root = m_->body_rootid[body];
    return root != own && (m_->body_mocapid[root] >= 0 || FreeJointOf(m_, root) >= 0);
  };
  std::optional<std::array<int, 2>> deepest;
  double depth = kTouchDepth;
  for (const mjContact& contact : std::span(data_->contact, data_->ncon)) {
    if (contact.geom[0] < 0 || contact.geom[1] < 0) continue;
    const int first = m_->geom_bodyid[contact.geom[0]];
    const int second = m_->geom_bodyid[contact.geom[1]];
    if (last_joint_[first] == last_joint_[second] || gives_way(first) || gives_way(second) ||
        contact.includemargin - contact.dist <= depth) {
      continue;
    }
    depth = contact.includemargin - contact.dist;
    deepest = {first, second};
  }
  return deepest;
}

bool FreePoses::IsValid(const JointVector& from, const JointVector& to) {
  const double length =
      (to - from).cwiseQuotient(units_.cwiseMax(kNegligible)).cwiseAbs().maxCoeff();
  const int steps = 1 + static_cast<int>(2 * length / kJointMargin);
  for (int step = steps; step > 0; --step) {
    if (!IsValid(from + (to - from) * (static_cast<double>(step) / steps))) return false;
  }
  return true;
}

bool FreePoses::IsClearAround(const JointVector& pose) {
  if (Collision(pose)) return false;
  for (Eigen::Index i = 0; i < pose.size(); ++i) {
    for (const double direction : {-kJointMargin, kJointMargin}) {
      const JointVector move = direction * units_[i] * JointVector::Unit(pose.size(), i);
      if (Collision(sampler_.Clamp(pose + move))) return false;
    }
  }
  return true;
}

// Each joint in turn goes back to the start, or else as far towards it as it can.
void FreePoses::MoveBack(const JointVector& start, JointVector& pose) {
  for (const double share : {1.0, 1.0, 0.5, 0.5, 0.25}) {
    for (Eigen::Index i = 0; i < pose.size(); ++i) {
      JointVector nearer = pose;
      nearer[i] = std::lerp(pose[i], start[i], share);
      if (nearer[i] != pose[i] && IsClearAround(nearer)) pose = nearer;
    }
  }
}

std::optional<JointVector> FreePoses::Nearest(const JointVector& pose) {
  JointVector start = Inside(pose);
  if (IsClearAround(start)) return start;
  std::optional<JointVector> cramped;
  for (int doublings = 1; std::ldexp(kJointMargin, doublings) < 4 * std::numbers::pi; ++doublings) {
    for (int attempt = 0; attempt < kPosesPerRadius; ++attempt) {
      JointVector candidate = sampler_.Near(start, std::ldexp(kJointMargin, doublings) * units_);
      if (!cramped && !Collision(candidate)) cramped = candidate;
      if (!cramped || !IsClearAround(candidate)) continue;
      MoveBack(start, candidate);
      return candidate;
    }
  }
  return cramped;
}

}  // namespace mjreach
