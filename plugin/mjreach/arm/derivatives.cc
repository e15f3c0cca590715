#include "mjreach/arm/derivatives.h"

#include <algorithm>
#include <optional>

#include "mjreach/arm/shallow_model.h"

namespace mjreach {
namespace {

bool IsPlanned(const Tree& tree, int dof) {
  return std::any_of(tree.links().begin(), tree.links().end(),
                     [dof](const Link& link) { return link.dof == dof; });
}

// Whether the planned joints change a tendon's length.
bool ChangesLength(const mjModel* m, const Tree& tree, int tendon) {
  std::optional<int> first_link;
  for (int i = m->tendon_adr[tendon]; i < m->tendon_adr[tendon] + m->tendon_num[tendon]; ++i) {
    const int id = m->wrap_objid[i];
    if (m->wrap_type[i] == mjWRAP_JOINT && IsPlanned(tree, m->jnt_dofadr[id])) return true;
    if (m->wrap_type[i] == mjWRAP_JOINT || m->wrap_type[i] == mjWRAP_PULLEY) continue;
    const int link =
        tree.LinkOf(m, m->wrap_type[i] == mjWRAP_SITE ? m->site_bodyid[id] : m->geom_bodyid[id]);
    if (link != first_link.value_or(link)) return true;
    first_link = link;
  }
  return false;
}

bool ExertsForce(const mjModel* m, int tendon) {
  return m->tendon_stiffness[tendon] != 0 || m->tendon_damping[tendon] != 0 ||
         m->tendon_armature[tendon] != 0 || m->tendon_frictionloss[tendon] != 0 ||
         m->tendon_limited[tendon] || m->tendon_actuatorid[tendon] != -1 ||
         mju_norm(Row(m->tendon_stiffnesspoly, tendon, mjNPOLY), mjNPOLY) != 0 ||
         mju_norm(Row(m->tendon_dampingpoly, tendon, mjNPOLY), mjNPOLY) != 0;
}

bool Constrains(const mjModel* m, const Tree& tree, int equality) {
  if (!IsPlannedEquality(m, tree, equality)) return false;
  if (const auto bodies = EqualityBodies(m, equality)) {
    return tree.LinkOf(m, (*bodies)[0]) != tree.LinkOf(m, (*bodies)[1]);
  }
  const int first = m->eq_obj1id[equality];
  const int second = m->eq_obj2id[equality];
  if (m->eq_type[equality] == mjEQ_JOINT) {
    return IsPlanned(tree, m->jnt_dofadr[first]) ||
           (second >= 0 && IsPlanned(tree, m->jnt_dofadr[second]));
  }
  return ChangesLength(m, tree, first) || (second >= 0 && ChangesLength(m, tree, second));
}

}  // namespace

Derivatives ChooseDerivatives(const mjModel* m, const mjData* d, const Tree& tree,
                              const Coupling& coupling) {
  for (const Link& link : tree.links()) {
    if (!IsScalar(m, link.dof)) return Derivatives::kFloatingBase;
  }
  const mjtBool* active = d == nullptr ? m->eq_active0 : d->eq_active;
  for (int equality = 0; equality < m->neq; ++equality) {
    const std::vector<int>& built_in = coupling.equalities();
    if (active[equality] &&
        std::find(built_in.begin(), built_in.end(), equality) == built_in.end() &&
        Constrains(m, tree, equality)) {
      return Derivatives::kEquality;
    }
  }
  for (int tendon = 0; tendon < m->ntendon; ++tendon) {
    if (ExertsForce(m, tendon) && ChangesLength(m, tree, tendon)) return Derivatives::kTendon;
  }
  return m->opt.density > 0 || m->opt.viscosity > 0 ? Derivatives::kFluid : Derivatives::kAnalytic;
}

}  // namespace mjreach
