/// \file
/// The first guess of a cold plan, from inverse kinematics or from routes. Internal.
#pragma once

#include "mjreach/pipeline/controller.h"

namespace mjreach {

/// A guide for ReachProblem through the waypoints, or else to the target. It is empty if the arm
/// has passive joints or carries its target, or if a pose is out of reach, or if the target is
/// near. It overwrites `qpos` and `qvel` in `scratch`.
Eigen::MatrixXd PlanGuide(const mjModel* m, mjData* scratch, Controller& controller,
                          ReachPlanner& planner);

}  // namespace mjreach
