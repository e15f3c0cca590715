/// \file
/// Where the arm's quantities are in the solver's vectors.
#pragma once

#include <algorithm>

namespace mjreach {

/// A state is (q, v), and a control the driven joints' torque. Small problems are padded with
/// entries that stay zero, up to one of the two sizes for which ilqr::Riccati is unrolled.
struct PlanLayout {
  PlanLayout(int planned_dofs, int driven_joints)
      : dofs(planned_dofs),
        driven(driven_joints),
        velocity(dofs <= 4 ? 4 : std::max(dofs, 8)),
        states(2 * velocity),
        controls(dofs <= 8 ? velocity : driven) {}

  int dofs;      ///< Planned degrees of freedom.
  int driven;    ///< Driven joints.
  int velocity;  ///< Where v starts in a state.
  int states;    ///< Padded length of a state, and where u starts in z = (x, u).
  int controls;  ///< Padded length of a control.
};

}  // namespace mjreach
