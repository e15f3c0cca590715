#include "mjreach/arm/planned_dofs.h"

#include <algorithm>

#include "mjreach/arm/engine.h"
#include "mjreach/arm/relations.h"

namespace mjreach {
namespace {

// The degrees of freedom that an actuator holds, directly or through a fixed tendon.
std::vector<bool> HeldDofs(const mjModel* m) {
  std::vector<bool> held(m->nv);
  for (int actuator = 0; actuator < m->nactuator; ++actuator) {
    for (const auto& [dof, weight] : Transmission(m, actuator)) held[dof] = true;
    const int joint = ActuatedJoint(m, actuator);
    for (int dof = 0; dof < m->nv && joint >= 0; ++dof) {
      if (m->dof_jntid[dof] == joint) held[dof] = true;
    }
  }
  return held;
}

// Whether gravity will put the tree's free base on something, or an equality holds it.
bool WillBeHeld(const mjModel* m, int root) {
  for (int equality = 0; equality < m->neq; ++equality) {
    const auto bodies = EqualityBodies(m, equality);
    if (!bodies || !m->eq_active0[equality] || m->eq_type[equality] != mjEQ_WELD) continue;
    const auto [first, second] = *bodies;
    if (m->body_weldid[first] == root ? LastDof(m, second) < 0
                                      : m->body_weldid[second] == root && LastDof(m, first) < 0) {
      return true;
    }
  }
  if (Gravity(m).isZero() || m->body_gravcomp[root] >= 1 || IsDisabled(m, mjDSBL_CONTACT))
    return false;
  for (int geom = 0; geom < m->ngeom; ++geom) {
    if (Collides(m, geom) && LastDof(m, m->geom_bodyid[geom]) < 0) return true;
  }
  return false;
}

// Whether an equality ties a degree of freedom to the chain that ends at `wrist`, as in a linkage.
bool ClosesLoop(const mjModel* m, int dof, int wrist) {
  for (int equality = 0; equality < m->neq; ++equality) {
    if (const auto bodies = EqualityBodies(m, equality)) {
      if (Moves(m, dof, (*bodies)[0]) != Moves(m, dof, (*bodies)[1])) return true;
    } else if (m->eq_type[equality] == mjEQ_JOINT && m->eq_obj2id[equality] >= 0) {
      const int first = m->jnt_dofadr[m->eq_obj1id[equality]];
      const int second = m->jnt_dofadr[m->eq_obj2id[equality]];
      if ((dof == first || dof == second) && IsAtOrAbove(m, first + second - dof, wrist))
        return true;
    }
  }
  return false;
}

}  // namespace

std::vector<int> PlannedDofs(const mjModel* m, const Joints& joints, int hand_body,
                             int target_body) {
  const std::vector<bool> held = HeldDofs(m);
  const int wrist = LastDof(m, hand_body);
  const int root = m->body_rootid[hand_body];
  const bool is_free = FreeJointOf(m, root) >= 0;
  const bool floats = is_free && !WillBeHeld(m, root);
  std::vector<int> dofs;
  for (int dof = 0; dof < m->nv; ++dof) {
    const bool in_tree = std::any_of(joints.begin(), joints.end(), [&](const Joint& joint) {
      return m->dof_treeid[joint.dof] == m->dof_treeid[dof];
    });
    const bool carried = dof != wrist && IsAtOrAbove(m, wrist, dof);
    const bool locked = held[dof] || IsLockedByDamping(m, dof) ||
                        (is_free && !floats && m->dof_bodyid[dof] == root);
    const auto matters = [&] {
      return floats || Moves(m, dof, hand_body) || Moves(m, dof, target_body) ||
             ClosesLoop(m, dof, wrist);
    };
    if (IndexOfDof(joints, dof) >= 0 || (in_tree && !carried && !locked && matters()))
      dofs.push_back(dof);
  }
  return dofs;
}

}  // namespace mjreach
