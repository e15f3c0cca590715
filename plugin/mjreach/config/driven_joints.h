/// \file
/// Finds and checks the joints that an instance drives.
#pragma once

#include <string>
#include <vector>

#include "mjreach/arm/coupling.h"
#include "mjreach/config/config.h"

namespace mjreach {

/// How the instance's actuators move the joints. Fails, and names the actuator, if one cannot be
/// driven.
Coupling FindDrivenJoints(const Config& config);

/// Throws an Error that starts with `prefix` if the coupling has a fault or too many joints.
void CheckCoupling(const mjModel* m, const Coupling& coupling, const std::string& prefix);

/// Warnings about what the instance does not model: other actuators that drive its joints, and
/// settings of its own actuators.
std::vector<std::string> ActuatorWarnings(const Config& config, const Coupling& coupling);

}  // namespace mjreach
