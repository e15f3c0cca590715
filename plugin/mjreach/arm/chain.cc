#include "mjreach/arm/chain.h"

#include <algorithm>
#include <utility>

#include "mjreach/arm/relations.h"

namespace mjreach {
namespace {

std::vector<char> HeldJoints(const mjModel* m, const std::vector<LinearEquality>& linear) {
  std::vector<char> held(m->njnt);
  for (int joint = 0; joint < m->njnt; ++joint) {
    held[joint] =
        m->jnt_type[joint] == mjJNT_FREE || IsLockedByDamping(m, m->jnt_dofadr[joint]) ? 1 : 0;
  }
  for (int id = 0; id < m->neq && !IsDisabled(m, mjDSBL_EQUALITY); ++id) {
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

std::optional<Tree> ChainTo(const mjModel* m, int body) {
  const std::vector<LinearEquality> equalities = LinearEqualities(m);
  const std::vector<char> held = HeldJoints(m, equalities);
  Relations relations(equalities);
  for (int dof = 0; dof < m->nv; ++dof) {
    if (held[m->dof_jntid[dof]] != 0 && !relations.Determines(dof)) {
      relations.AddEquality({-1, {{dof, 1}}, 0});
    }
  }
  std::vector<int> leads;
  for (int dof = 0; dof < m->nv; ++dof) {
    if (!Moves(m, dof, body) || relations.Determines(dof)) continue;
    relations.AddCoordinate({{dof, 1}});
    leads.push_back(dof);
  }

  std::vector<int> dofs;
  std::vector<CouplingMap::Entry> motion;
  std::vector<CouplingMap::Entry> reading;
  for (int dof = 0; dof < m->nv; ++dof) {
    const std::optional<Relations::Value> value = relations.Evaluate({{dof, 1}});
    if (!value || value->form.empty()) continue;
    const auto link = static_cast<int>(dofs.size());
    for (const auto& [coordinate, ratio] : value->form) {
      motion.push_back({link, coordinate, ratio});
      if (leads[coordinate] == dof) reading.push_back({link, coordinate, 1});
    }
    dofs.push_back(dof);
  }
  if (dofs.empty() || dofs.size() > kMaxJoints) return {};
  return Tree(m, dofs,
              {static_cast<int>(dofs.size()), static_cast<int>(leads.size()), std::move(motion),
               std::move(reading)});
}

}  // namespace mjreach
