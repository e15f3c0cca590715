/// \file
/// Finds a start that the arm really gets to from `qpos0`, by simulating it.
#pragma once

#include <optional>

#include "mjreach/host/attach.h"
#include "mjreach/scene/start_pose.h"

namespace mjreach {

/// `m` is the model of an AttachEdit that needs a simulated trial. Its last keyframe is changed.
///
/// It tries `proposed`, then the same as the posture, and then valid poses around it, with the rest
/// of the scene as it has come to rest. Returns the first at which the hand arrives with no joint
/// pushed to a limit. Failing that, an arm whose `qpos0` is not valid is stuck in it, and gets
/// `proposed` with Start::is_qpos0 set. Any other arm, and one whose base falls, gets nothing.
///
/// If the host has set physics callbacks, it returns `proposed` untried.
std::optional<Start> FindStartBySimulation(mjModel* m, const AttachOptions& options,
                                           const Start& proposed);

}  // namespace mjreach
