#include "mjreach/arm/coordinates.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace mjreach {
namespace {

Eigen::Quaterniond FromAngles(const double* centre, const double* angles) {
  return ReadQuaternion(centre) * Rotation(angles[0] * Vector3::UnitX()) *
         Rotation(angles[1] * Vector3::UnitY()) * Rotation(angles[2] * Vector3::UnitZ());
}

void ToAngles(const double* centre, const Eigen::Quaterniond& orientation, double* angles) {
  const Matrix3 R = (ReadQuaternion(centre).conjugate() * orientation).normalized().matrix();
  angles[0] = std::atan2(-R(1, 2), R(2, 2));
  angles[1] = std::asin(std::clamp(R(0, 2), -1.0, 1.0));
  angles[2] = std::atan2(-R(0, 1), R(0, 0));
}

}  // namespace

Coordinates::Coordinates(const mjModel* m, const Coupling& coupling, std::vector<int> dofs)
    : coupling_(coupling), dofs_(std::move(dofs)) {
  std::vector<CouplingMap::Entry> passive;
  std::vector<int> place;  // For each of the coupling's joints, its index among `dofs_`.
  for (int i = 0; i < std::ssize(dofs_); ++i) {
    const int dof = dofs_[i];
    if (IndexOfDof(coupling.joints(), dof) >= 0) {
      place.push_back(i);
      while (std::ssize(driven_) < coupling.size() &&
             coupling.Lead(static_cast<int>(driven_.size())).dof <= dof) {
        driven_.push_back(static_cast<int>(may_drift_.size()));
        may_drift_.push_back(false);
      }
      continue;
    }
    const int joint = m->dof_jntid[dof];
    const int within = dof - m->jnt_dofadr[joint];
    const Address address{static_cast<int>(may_drift_.size()), m->jnt_qposadr[joint] + within};
    passive.push_back({i, address.index, 1});
    may_drift_.push_back(!IsScalar(m, dof) || IsLinear(m, dof));
    if (IsScalar(m, dof) || IsLinear(m, dof)) {
      scalars_.push_back(address);
    } else if (within % 3 == 0) {
      rotations_.push_back(address);
    }
  }
  const auto with_passive = [&](std::span<const CouplingMap::Entry> entries) {
    std::vector<CouplingMap::Entry> all = passive;
    for (const auto& [joint, i, value] : entries) all.push_back({place[joint], driven_[i], value});
    return all;
  };
  map_ = {static_cast<int>(dofs_.size()), static_cast<int>(may_drift_.size()),
          with_passive(coupling.map().motion()), with_passive(coupling.map().reading())};
}

int Coordinates::IndexOfPassive(int dof) const {
  for (int index = 0; index < size(); ++index) {
    if (LeadDof(index) == dof) return index;
  }
  return -1;
}

void Coordinates::ReadCentres(const mjData* d, double* centres) const {
  for (const Address& rotation : rotations_) {
    WriteQuaternion(ReadQuaternion(d->qpos + rotation.qpos).normalized(), centres);
    centres += 4;
  }
}

void Coordinates::Read(const double* centres, const mjData* d, double* q, double* v) const {
  JointVector rates = Velocities(dofs_, d);
  map_.Read(rates);
  std::copy_n(rates.data(), size(), v);
  const JointVector positions = coupling_.Positions(d->qpos);
  for (int j = 0; j < coupling_.size(); ++j) q[driven_[j]] = positions[j];
  for (const Address& scalar : scalars_) q[scalar.index] = d->qpos[scalar.qpos];
  for (const Address& rotation : rotations_) {
    ToAngles(centres, ReadQuaternion(d->qpos + rotation.qpos), q + rotation.index);
    centres += 4;
  }
}

void Coordinates::Write(const double* centres, const double* q, mjtNum* qpos) const {
  JointVector move = -coupling_.Positions(qpos);
  for (int j = 0; j < coupling_.size(); ++j) move[j] += q[driven_[j]];
  coupling_.map().Expand(move);
  for (Eigen::Index j = 0; j < move.size(); ++j) qpos[coupling_.joints()[j].qpos] += move[j];
  for (const Address& scalar : scalars_) qpos[scalar.qpos] = q[scalar.index];
  for (const Address& rotation : rotations_) {
    WriteQuaternion(FromAngles(centres, q + rotation.index), qpos + rotation.qpos);
    centres += 4;
  }
}

void Coordinates::Recentre(const double* from, const double* to, double* q) const {
  for (const Address& rotation : rotations_) {
    ToAngles(to, FromAngles(from, q + rotation.index), q + rotation.index);
    from += 4;
    to += 4;
  }
}

}  // namespace mjreach
