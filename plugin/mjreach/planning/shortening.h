/// \file
/// Makes a free path shorter.
///
/// It drops corners, cuts across them, and straightens some joints' motion at a time, as in
/// Geraerts and Overmars, "Creating high-quality paths for motion planning" (2007).
#pragma once

#include "mjreach/collision/motion_checker.h"
#include "mjreach/planning/path.h"

namespace mjreach {

/// The path stays free, and keeps its ends. It tries to leave at most `max_points`.
void Shorten(const KinematicArm& arm, MotionChecker& checker, UniformSampler& random,
             std::size_t max_points, Path& path);

/// In rad.
double PathLength(const KinematicArm& arm, const Path& path);

}  // namespace mjreach
