/// \file
/// Which pairs of geoms the engine lets collide.
#pragma once

#include <mujoco/mujoco.h>

#include <optional>

namespace mjreach {

/// Whether the model has an `exclude` for two bodies.
bool IsExcluded(const mjModel* m, int body, int other);

/// Whether two bodies are welded together, or are a parent and a child that the engine filters.
bool AreFiltered(const mjModel* m, int body, int other);

/// The distance at which two geoms begin to push each other, or nothing if they never do.
///
/// It follows `mj_collision`: explicit pairs, `contype` and `conaffinity`, exclusions, and the
/// filter of parents and children. It does not know of a `mjcb_contactfilter`.
std::optional<double> ContactMargin(const mjModel* m, int geom, int other);

/// The most that an explicit pair or `o_margin` makes that distance.
double SharedMarginBound(const mjModel* m);

}  // namespace mjreach
