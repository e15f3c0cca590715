/// \file
/// What the plugins draw in a viewer. Sizes scale with `arm_length`, in m.
#pragma once

#include <mujoco/mujoco.h>

#include "mjreach/math/types.h"

namespace mjreach {

/// A red rod from the hand to its target.
void DrawRod(mjvScene* scene, const Vector3& hand, const Vector3& target, double arm_length);

/// A yellow arrow at the hand. `force` is in units of the arm's own weight.
void DrawArrow(mjvScene* scene, const Vector3& hand, const Vector3& force, double arm_length);

enum class PathKind { kPlan, kRoute };

/// A line with a bead at each point, one point to a column. A plan is green, and a route violet.
void DrawPath(mjvScene* scene, const Eigen::Ref<const Eigen::Matrix3Xd>& points, double arm_length,
              PathKind kind);

}  // namespace mjreach
