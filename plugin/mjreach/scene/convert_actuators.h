/// \file
/// The part of Attach() that deals with actuators.
#pragma once

#include <string>
#include <vector>

#include "mjreach/scene/drive.h"

namespace mjreach {

/// Makes the drive's actuators plain motors, adds its new ones, and rewrites the keyframes' `ctrl`
/// and `act` to match. If `position_ctrl`, a keyframe's `ctrl` becomes the position there;
/// otherwise 0. Returns the ids that the motors have once the spec being edited is compiled.
std::vector<int> ConvertActuators(SpecEditor& editor, const Drive& drive, bool position_ctrl);

/// Adds an actuator that exerts no force, to carry a value in `ctrl`.
void AddInput(mjSpec* spec, const std::string& name, const std::string& site);

/// Makes an actuator or a sensor belong to the instance.
void AssignToInstance(mjsPlugin& member, const mjsPlugin& instance);

}  // namespace mjreach
