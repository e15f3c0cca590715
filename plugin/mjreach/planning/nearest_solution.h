/// \file
/// The answer to one question of inverse kinematics.
#pragma once

#include "mjreach/collision/arm_geometry.h"
#include "mjreach/planning/ik_solver.h"

namespace mjreach {

/// The solution nearest the arm's start among the first that are found, or else the nearest miss.
/// With `geometry`, it touches nothing, unless no such configuration is found at all.
IkSolver::Attempt NearestSolution(KinematicArm& arm, IkSolver& solver, ArmGeometry* geometry,
                                  const IkGoal& goal, unsigned seed);

}  // namespace mjreach
