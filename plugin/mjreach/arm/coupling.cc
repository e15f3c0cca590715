#include "mjreach/arm/coupling.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "mjreach/arm/engine.h"

namespace mjreach {

Coupling::Coupling(const mjModel* m, const std::vector<int>& actuators) {
  const std::vector<LinearEquality> equalities =
      CouplingEqualities(m, m->actuator_plugin[actuators[0]]);
  Relations relations(equalities);
  ChooseCoordinates(m, actuators, relations);
  for (const Motor& motor : motors_) {
    for (const auto& [dof, weight] : Transmission(m, motor.actuator)) {
      if (!relations.Determines(dof)) fault_ = {motor.actuator, Fault::Kind::kUnderdetermined};
    }
  }
  if (fault_) return;
  MakeMap(m, relations);
  for (const LinearEquality& equality : equalities) {
    if (std::all_of(equality.form.begin(), equality.form.end(),
                    [this](const auto& term) { return IndexOfDof(joints_, term.first) >= 0; })) {
      equalities_.push_back(equality.id);
    }
  }
}

void Coupling::ChooseCoordinates(const mjModel* m, const std::vector<int>& actuators,
                                 Relations& relations) {
  std::vector<std::pair<LinearForm, int>> from_root;
  for (int slot = 0; slot < std::ssize(actuators); ++slot) {
    from_root.emplace_back(Transmission(m, actuators[slot]), slot);
  }
  std::sort(from_root.begin(), from_root.end());
  std::vector<Motor> sharing;
  for (const auto& [length, slot] : from_root) {
    const int actuator = actuators[slot];
    const int joint = ActuatedJoint(m, actuator);
    const std::optional<Relations::Value> value = relations.Evaluate(length);
    if (!value) {
      relations.AddCoordinate(length);
      motors_.push_back({actuator, slot, static_cast<int>(motors_.size()), 1, 0, joint});
    } else if (value->form.size() == 1) {
      const auto [coordinate, ratio] = *value->form.begin();
      sharing.push_back({actuator, slot, coordinate, ratio, value->constant, joint});
    } else {
      fault_ = {actuator, Fault::Kind::kRedundant};
    }
  }
  map_ = CouplingMap(static_cast<int>(motors_.size()));
  motors_.insert(motors_.end(), sharing.begin(), sharing.end());
}

void Coupling::MakeMap(const mjModel* m, const Relations& relations) {
  std::vector<CouplingMap::Entry> motion;
  std::vector<double> scales(size());  // Each coordinate over the length of its actuator.
  for (int dof = 0; dof < m->nv; ++dof) {
    const std::optional<Relations::Value> value = relations.Evaluate({{dof, 1}});
    if (!value || value->form.empty()) continue;
    for (const auto& [coordinate, ratio] : value->form) {
      motion.push_back({static_cast<int>(joints_.size()), coordinate, ratio});
      scales[coordinate] += std::abs(ratio);
    }
    joints_.push_back({m->dof_jntid[dof], dof, m->jnt_qposadr[m->dof_jntid[dof]]});
    offsets_.push_back(value->constant);
  }

  std::vector<CouplingMap::Entry> reading;
  for (int i = 0; i < size(); ++i) {
    if (motors_[i].joint >= 0) scales[i] = 1;
    for (const auto& [dof, weight] : Transmission(m, motors_[i].actuator)) {
      const int joint = IndexOfDof(joints_, dof);
      if (joint >= 0) reading.push_back({joint, i, scales[i] * weight});
    }
  }
  for (CouplingMap::Entry& entry : motion) entry.value /= scales[entry.coordinate];
  for (Motor& motor : motors_) motor.ratio /= scales[motor.coordinate];
  map_ = {static_cast<int>(joints_.size()), size(), std::move(motion), std::move(reading)};
}

JointVector Coupling::Positions(const mjtNum* qpos) const {
  JointVector q(std::ssize(joints_));
  for (Eigen::Index j = 0; j < q.size(); ++j) q[j] = qpos[joints_[j].qpos];
  map_.Read(q);
  return q;
}

JointVector Coupling::Rates(const mjtNum* qvel) const {
  JointVector v(std::ssize(joints_));
  for (Eigen::Index j = 0; j < v.size(); ++j) v[j] = qvel[joints_[j].dof];
  map_.Read(v);
  return v;
}

void Coupling::SetPositions(JointVector coordinates, mjtNum* qpos) const {
  map_.Expand(coordinates);
  for (Eigen::Index j = 0; j < coordinates.size(); ++j) {
    qpos[joints_[j].qpos] = coordinates[j] + offsets_[j];
  }
}

}  // namespace mjreach
