#include "mjreach/arm/limbs.h"

#include "mjreach/arm/engine.h"
#include "mjreach/arm/relations.h"

namespace mjreach {

std::vector<char> PassiveLimbs(const mjModel* m, const Joints& joints, int hand_body) {
  std::vector<char> held(m->nv);
  for (int actuator = 0; actuator < m->nactuator; ++actuator) {
    if (!IsServo(m, actuator)) continue;
    for (const auto& [dof, lever] : Transmission(m, actuator)) held[dof] = 1;
  }
  const std::vector<int> last_joint = LastJointOfBodies(m, joints);
  std::vector<char> is_passive(m->nbody);
  for (int body = 1; body < m->nbody; ++body) {
    if (last_joint[body] < 0 || IsInSubtree(m, body, m->body_weldid[hand_body])) continue;
    for (int dof = LastDof(m, body); IndexOfDof(joints, dof) < 0 && !Moves(m, dof, hand_body);
         dof = m->dof_parentid[dof]) {
      if (held[dof] == 0) is_passive[body] = 1;
    }
  }
  return is_passive;
}

}  // namespace mjreach
