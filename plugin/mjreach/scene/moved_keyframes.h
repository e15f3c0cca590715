/// \file
/// Keeps a target on the hand in the keyframes of a scene that is attached into another.
///
/// The engine moves an attached mocap body with its frame, but not that body's pose in the
/// keyframes. So the scene records where the target was put, which tells how far the frame has
/// moved it.
#pragma once

#include <mujoco/mujoco.h>

#include <string>

#include "mjreach/arm/engine.h"

namespace mjreach {

/// Records the pose that the mocap body `name` is given, in a numeric of the same name.
void RecordPlacement(mjSpec* spec, const std::string& name, const Pose& pose);

/// If the target has been moved since, it moves the target in each keyframe where that puts it on
/// the hand.
///
/// This writes to the model, but only for the compiler's own mjData: later calls find nothing to
/// do.
void MoveKeyframeTargets(const mjModel* m, Frame hand, Frame target);

}  // namespace mjreach
