/// \file
/// Which pairs of geoms the engine lets collide.
#pragma once

#include <mujoco/mujoco.h>

#include <optional>

namespace mjreach {

/// Whether the model has an `exclude` for two bodies.
bool IsExcluded(const mjModel* m, int body, int other);

/// The distance at which two geoms begin to push each other, or nothing if they never do.
///
/// It follows `mj_collision`: explicit pairs, `contype` and `conaffinity`, exclusions, and the
/// filter of parents and children. It does not know of a `mjcb_contactfilter`.
std::optional<double> ContactMargin(const mjModel* m, int geom, int other);

/// A geom's share of that distance, or more.
double MarginBound(const mjModel* m, int geom);

/// Whether a geom can collide with anything, in an explicit pair or otherwise.
bool CanTouch(const mjModel* m, int geom);

}  // namespace mjreach
