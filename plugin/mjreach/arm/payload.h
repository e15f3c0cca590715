/// \file
/// The inertia that loose objects add to an arm whose hand holds them.
#pragma once

#include <span>

#include "mjreach/arm/coupling.h"

namespace mjreach {

/// What the trees with these root bodies add to the arm's `inertia`, if they move with `hand_body`.
///
/// A grasp or a weld is soft, and passes on at once only so much. A controller that counted on more
/// would shake the wrist within it. So the result is less than ten times `inertia`.
JointMatrix PayloadInertia(const mjModel* m, const mjData* d, const Coupling& coupling,
                           int hand_body, std::span<const int> roots, const JointMatrix& inertia);

}  // namespace mjreach
