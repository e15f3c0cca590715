/// \file
/// What a robot's motors are rated for: their torque and their speed.
#pragma once

#include <string>
#include <vector>

#include "mjreach/arm/coupling.h"
#include "mjreach/export.h"
#include "mjreach/scene/spec_editor.h"

namespace mjreach {

/// A coordinate whose motors cannot hold the arm still everywhere in its ranges.
struct WeakJoint {
  int coordinate;
  double needed, limit;  ///< N·m or N, in the direction where the limit falls furthest short.
};

/// Tries `qpos0` and random poses.
MJREACH_API std::vector<WeakJoint> FindWeakJoints(const mjModel* m, const Coupling& coupling);

/// A clause that names the joint, the torque that it needs, and its limit.
MJREACH_API std::string Describe(const mjModel* m, const Coupling& coupling, const WeakJoint& weak);

/// Names each weak joint. With `lift`, it removes their torque limits.
void RateTorques(SpecEditor& editor, const Coupling& coupling, bool lift);

/// MJCF has no speed limit for a joint. This keeps one in the scene, as a numeric.
MJREACH_API void RecordJointSpeed(mjSpec* spec, const std::string& joint, double speed);

/// The value of `maxjointspeed` that keeps the joints within their recorded limits; empty if none
/// has one. A coordinate with none gets `fallback`.
std::string RecordedSpeeds(const mjModel* m, const Coupling& coupling, double fallback);

}  // namespace mjreach
