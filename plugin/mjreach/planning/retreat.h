/// \file
/// Backs an arm out of what it touches.
#pragma once

#include <optional>

#include "mjreach/collision/arm_geometry.h"

namespace mjreach {

/// A configuration near `q` in which every pair keeps what is `required`, if pushing the deepest
/// pair apart again and again finds one.
std::optional<JointVector> Retreat(KinematicArm& arm, ArmGeometry& geometry, JointVector q,
                                   const ArmGeometry::Required& required);

}  // namespace mjreach
