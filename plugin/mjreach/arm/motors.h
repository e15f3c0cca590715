/// \file
/// An instance's actuators: their `ctrl`, their limits and their forces, seen from the coordinates.
#pragma once

#include <array>
#include <vector>

#include "mjreach/arm/coupling.h"
#include "mjreach/model/arm_state.h"

namespace mjreach {

/// The other actuators that exert a force on the joints, directly or through a fixed tendon.
std::vector<int> OtherActuators(const mjModel* m, const Coupling& coupling);

/// How many of the instance's actuators are in a group that is switched off.
int CountSwitchedOff(const mjModel* m, const Coupling& coupling);

/// An actuator's `ctrl` as the engine would use it: delayed and clamped; 0 if it is not finite.
double ReadCtrl(const mjModel* m, const mjData* d, int actuator);

/// The coordinates, if each `ctrl` is the position of its joint or the length of its tendon.
JointVector CtrlPositions(const mjModel* m, const mjData* d, const Coupling& coupling);

/// Adds to each coordinate's torque what its actuators' `ctrl` would exert if they were motors.
void AddCtrl(const mjModel* m, const mjData* d, const Coupling& coupling, JointVector& torque);

/// Sets the torque limits from `forcerange`, `gear` and `actuatorfrcrange`.
void ReadTorqueLimits(const mjModel* m, const mjData* d, const Coupling& coupling,
                      JointVector& lower_torque, JointVector& upper_torque);

/// Sets the actuators' forces so that the coordinates get these torques, within the arm's limits.
/// They must be finite. An actuator that shares a coordinate supplies what the first one cannot.
void WriteTorques(const mjModel* m, mjData* d, const Coupling& coupling, const ArmState& arm,
                  const JointVector& torque);

/// The stiffness and the damping that an implicit integrator expects of an actuator, with its gear.
/// The engine takes them from the gain and the bias, although it applies neither to a plugin's
/// actuator.
std::array<double, 2> ExpectedGains(const mjModel* m, const mjData* d, int actuator);

}  // namespace mjreach
