/// \file
/// The key `route`, and the keys that limit a route.
#pragma once

#include "mjreach/arm/coupling.h"
#include "mjreach/config/config.h"
#include "mjreach/model/arm_state.h"
#include "mjreach/planning/path_timer.h"

namespace mjreach {

/// The key `avoid_self`, whose default is `route`.
bool ReadAvoidSelf(const Config& config);

/// Without the torques, which depend on the state.
MotionLimits ReadRouteLimits(const Config& config, const Coupling& coupling, const ArmScale& scale);

}  // namespace mjreach
