/// \file
/// Which of an arm's own geoms can be kept apart, and how far.
#pragma once

#include <vector>

#include "mjreach/arm/coupling.h"
#include "mjreach/collision/geom_pair.h"

namespace mjreach {

/// The pairs among `geoms` that have at least two driven joints between them, and that the model
/// does not `exclude`.
///
/// Links that are close by construction cannot keep the whole clearance. So a pair's margin is at
/// most half of its median distance over the joints' ranges, and a pair that mostly overlaps is
/// left out. The result depends on the model alone.
std::vector<GeomPair> SelfPairs(const mjModel* m, const mjData* d, const Coupling& coupling,
                                const std::vector<int>& geoms, double clearance);

}  // namespace mjreach
