#include "mjreach/math/coupling_map.h"

#include <utility>

namespace mjreach {

CouplingMap::CouplingMap(int size) : joints_(size), coordinates_(size) {
  for (int i = 0; i < size; ++i) {
    motion_.push_back({i, i, 1});
    leads_.push_back(i);
  }
  reading_ = motion_;
}

CouplingMap::CouplingMap(int joints, int coordinates, std::vector<Entry> motion,
                         std::vector<Entry> reading)
    : joints_(joints),
      coordinates_(coordinates),
      motion_(std::move(motion)),
      reading_(std::move(reading)),
      leads_(coordinates, joints) {
  is_identity_ = std::all_of(motion_.begin(), motion_.end(), [](const Entry& g) {
    return g.joint == g.coordinate && g.value == 1;
  });
  for (const Entry& l : reading_) leads_[l.coordinate] = std::min(leads_[l.coordinate], l.joint);
}

void CouplingMap::ExpandSparse(JointVector& x) const {
  const JointVector given = x;
  x.resize(joints_);
  Expand(given.data(), x.data());
}

void CouplingMap::ProjectSparse(JointVector& f) const {
  const JointVector given = f;
  f.resize(coordinates_);
  Project(given.data(), f.data());
}

void CouplingMap::ProjectSparse(Jacobian& J) const {
  const Jacobian given = J;
  J.setZero(6, coordinates_);
  for (const Entry& g : motion_) J.col(g.coordinate) += g.value * given.col(g.joint);
}

void CouplingMap::ProjectSparse(JointMatrix& A) const {
  const JointMatrix given = A;
  A.setZero(coordinates_, coordinates_);
  Congruence([&](int i, int j) { return given(i, j); },
             [&](int i, int j) -> double& { return A(i, j); });
}

void CouplingMap::ReadSparse(JointVector& q) const {
  const JointVector given = q;
  q.setZero(coordinates_);
  for (const Entry& l : reading_) q[l.coordinate] += l.value * given[l.joint];
}

bool CouplingMap::IsCoupled(Eigen::Index joint) const {
  return !is_identity_ && std::any_of(motion_.begin(), motion_.end(), [&](const Entry& g) {
    const int lead = leads_[g.coordinate];
    return g.joint != lead && (g.joint == joint || lead == joint);
  });
}

void CouplingMap::ProjectRanges(const JointVector& q, JointVector& lower,
                                JointVector& upper) const {
  if (is_identity_) return;
  const JointVector below = lower - q;
  const JointVector above = upper - q;
  JointVector now = q;
  Read(now);
  lower.setConstant(coordinates_, -kInfinity);
  upper.setConstant(coordinates_, kInfinity);
  for (const auto& [joint, i, ratio] : motion_) {
    lower[i] = std::max(lower[i], now[i] + (ratio > 0 ? below : above)[joint] / ratio);
    upper[i] = std::min(upper[i], now[i] + (ratio > 0 ? above : below)[joint] / ratio);
  }
}

}  // namespace mjreach
