/// \file
/// The keys that say what the arm keeps clear of, and those that limit a route.
#pragma once

#include "mjreach/collision/collision_model.h"
#include "mjreach/config/name_resolver.h"

#include "mjreach/arm/coupling.h"
#include "mjreach/config/config.h"
#include "mjreach/model/arm_state.h"
#include "mjreach/planning/path_timer.h"

namespace mjreach {

/// The keys `obstacles`, `clearance`, `avoid_self` and `route`.
CollisionSettings ReadCollisionSettings(const Config& config, const NameResolver& names,
                                        double arm_length);

/// Without the torques, which depend on the state. `units` is Task::SpeedUnits().
MotionLimits ReadRouteLimits(const Config& config, const Coupling& coupling,
                             const JointVector& units);

}  // namespace mjreach
