#include "mjreach/arm/simulator.h"

#include <algorithm>
#include <cmath>

namespace mjreach {
namespace {

// A position (rad or m) or a velocity beyond this has diverged. It is far beyond any real motion,
// and small enough that the engine's own arithmetic does not overflow.
constexpr double kMaxState = 1e6;

bool HasDiverged(const double* values, int count) {
  return !std::all_of(values, values + count, [](double x) { return std::abs(x) < kMaxState; });
}

}  // namespace

Simulator::Simulator(const mjModel* m, const Tree& tree, const Coordinates& coordinates,
                     int threads)
    : tree_(tree),
      coordinates_(coordinates),
      model_(m, tree, coordinates),
      data_(threads),
      centres_(coordinates.CentreSize()),
      qpos_(m->nq),
      act_(m->na),
      plastic_(m->nplastic),
      other_passive_(tree.link_count()) {}

void Simulator::Capture(const mjModel* m, const mjData* d, const double* centres) {
  model_.Refresh(m, d);
  std::copy_n(centres, centres_.size(), centres_.begin());
  std::copy_n(d->qpos, m->nq, qpos_.begin());
  std::copy_n(d->act, m->na, act_.begin());
  std::copy_n(d->plastic, m->nplastic, plastic_.begin());
  for (int i = 0; i < tree_.link_count(); ++i) {
    const Link& link = tree_.links()[i];
    other_passive_[i] = d->qfrc_passive[link.dof] - link.Passive(link.reference, d->qvel[link.dof]);
  }
  for (DataPtr& data : data_) {
    if (!data) data = model_.MakeData();  // Not sooner, since many an mjData is never stepped.
    CopyInputs(m, d, data.get());
  }
}

void Simulator::CopyInputs(const mjModel* m, const mjData* from, mjData* to) const {
  std::copy_n(from->mocap_pos, 3 * m->nmocap, to->mocap_pos);
  std::copy_n(from->mocap_quat, 4 * m->nmocap, to->mocap_quat);
  std::copy_n(from->eq_active, m->neq, to->eq_active);
  for (const int equality : model_.ignored_equalities()) to->eq_active[equality] = false;
  for (int actuator = 0; actuator < m->nactuator; ++actuator) {
    const int first = m->actuator_ctrladr[actuator];
    for (int i = first; i < first + m->actuator_ctrlnum[actuator]; ++i) {
      const bool usable = m->actuator_plugin[actuator] < 0 && std::isfinite(from->ctrl[i]);
      to->ctrl[i] = usable ? from->ctrl[i] : 0;
    }
  }
}

// Stands in for the passive forces that ForwardVelocity() leaves out. All but the joints' own
// springs and dampers stay as they were at the capture.
void Simulator::AddPassiveForces(mjData* d) const {
  const mjModel* m = model_.model();
  for (int i = 0; i < tree_.link_count(); ++i) {
    const Link& link = tree_.links()[i];
    const double q =
        IsScalar(m, link.dof) ? d->qpos[m->jnt_qposadr[m->dof_jntid[link.dof]]] : link.reference;
    d->qfrc_passive[link.dof] = other_passive_[i] + link.Passive(q, d->qvel[link.dof]);
  }
}

void Simulator::Step(int thread, const double* q, const double* v, const double* torque,
                     Unchanged unchanged, double* next_q, double* next_v) const {
  const std::vector<int>& dofs = coordinates_.dofs();
  const int n = coordinates_.size();
  if (HasDiverged(q, n) || HasDiverged(v, n)) {
    std::fill_n(next_q, n, kInfinity);
    return;
  }
  const mjModel* m = model_.model();
  mjData* d = data_[thread].get();
  std::copy(qpos_.begin(), qpos_.end(), d->qpos);
  std::copy(act_.begin(), act_.end(), d->act);
  std::fill_n(d->qvel, m->nv, 0);
  std::copy(plastic_.begin(), plastic_.end(), d->plastic);
  d->pstack = d->pbase = 0;  // An error may have ended the last step midway.
  d->time = 0;
  coordinates_.Write(centres_.data(), q, d->qpos);
  for (const auto& [link, i, ratio] : coordinates_.map().motion()) {
    if (!model_.IsLocked(dofs[link])) d->qvel[dofs[link]] += ratio * v[i];
    d->qfrc_applied[dofs[link]] = 0;
  }
  const Coupling& coupling = coordinates_.coupling();
  for (const auto& [joint, j, lever] : coupling.map().reading()) {
    d->qfrc_applied[coupling.joints()[joint].dof] += lever * torque[j];
  }

  // The stages are called one by one, because mj_step would also call the user's control callback.
  if (unchanged < Unchanged::kPosition) ForwardPosition(m, d);
  if (unchanged < Unchanged::kPositionAndVelocity) ForwardVelocity(m, d);
  if (mjcb_passive != nullptr) AddPassiveForces(d);
  mj_fwdActuation(m, d);
  mj_fwdAcceleration(m, d);
  mj_fwdConstraint(m, d);
  mj_implicit(m, d);
  coordinates_.Read(centres_.data(), d, next_q, next_v);
}

}  // namespace mjreach
