/// \file
/// A light, a sky and a ground for a robot that comes with none.
#pragma once

#include "mjreach/export.h"
#include "mjreach/scene/spec.h"

namespace mjreach {

/// Adds a sky and a ground, unless the model has a sky or a floor, and a light unless it has one.
/// The ground is under the robot's lowest point at `qpos0`, and collides with nothing.
MJREACH_API void AddScenery(mjSpec* spec, Notes& notes);

}  // namespace mjreach
