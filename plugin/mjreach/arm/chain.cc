#include "mjreach/arm/chain.h"

#include <algorithm>
#include <utility>

namespace mjreach {
namespace {

std::vector<char> HeldJoints(const mjModel* m, const std::vector<LinearEquality>& linear) {
  std::vector<char> held(m->njnt);
  for (int joint = 0; joint < m->njnt; ++joint) {
    held[joint] =
        m->jnt_type[joint] == mjJNT_FREE || IsLockedByDamping(m, m->jnt_dofadr[joint]) ? 1 : 0;
  }
  if (IsDisabled(m, mjDSBL_EQUALITY) || IsDisabled(m, mjDSBL_CONSTRAINT)) return held;
  for (int id = 0; id < m->neq; ++id) {
    if (m->eq_type[id] != mjEQ_JOINT || !m->eq_active0[id] ||
        std::any_of(linear.begin(), linear.end(), [id](const auto& one) { return one.id == id; })) {
      continue;
    }
    held[m->eq_obj1id[id]] = 1;
    if (m->eq_obj2id[id] >= 0) held[m->eq_obj2id[id]] = 1;
  }
  return held;
}

}  // namespace

void JointChain::ApplyEqualities(mjtNum* qpos) const {
  for (const auto& [address, value] : followers) {
    qpos[address] = value.constant;
    for (const auto& [other, ratio] : value.form) qpos[address] += ratio * qpos[other];
  }
}

// The held joints are the relations' first coordinates, and the tree's are the rest.
std::optional<JointChain> ChainTo(const mjModel* m, int body) {
  const std::vector<LinearEquality> equalities = LinearEqualities(m);
  const std::vector<char> held = HeldJoints(m, equalities);
  Relations relations(equalities);
  std::vector<int> leads;
  const auto add_leads = [&](auto is_wanted) {
    for (int dof = 0; dof < m->nv; ++dof) {
      if (!is_wanted(dof) || relations.Determines(dof)) continue;
      relations.AddCoordinate({{dof, 1}});
      leads.push_back(dof);
    }
    return static_cast<int>(leads.size());
  };
  const int first = add_leads([&](int dof) { return held[m->dof_jntid[dof]] != 0; });
  const int size = add_leads([&](int dof) { return Moves(m, dof, body); }) - first;

  const auto address = [m](int dof) { return m->jnt_qposadr[m->dof_jntid[dof]]; };
  std::vector<int> dofs;
  std::vector<CouplingMap::Entry> motion;
  std::vector<CouplingMap::Entry> reading;
  std::vector<JointChain::Follower> followers;
  for (int dof = 0; dof < m->nv; ++dof) {
    const std::optional<Relations::Value> value = relations.Evaluate({{dof, 1}});
    if (!value || value->form.lower_bound(first) == value->form.end()) continue;
    const auto link = static_cast<int>(dofs.size());
    dofs.push_back(dof);
    JointChain::Follower follower{address(dof), {{}, value->constant}};
    for (const auto& [lead, ratio] : value->form) {
      if (lead >= first) motion.push_back({link, lead - first, ratio});
      if (leads[lead] == dof) reading.push_back({link, lead - first, 1});
      follower.value.form[address(leads[lead])] = ratio;
    }
    if (!follower.value.form.contains(follower.qpos)) followers.push_back(follower);
  }
  if (dofs.empty() || dofs.size() > kMaxJoints) return {};
  const CouplingMap map(static_cast<int>(dofs.size()), size, std::move(motion), std::move(reading));
  return JointChain{Tree(m, dofs, map), followers};
}

}  // namespace mjreach
