/// \file
/// Whether a Tree has all of the dynamics that the engine gives its joints.
#pragma once

#include "mjreach/arm/coupling.h"
#include "mjreach/arm/tree.h"
#include "mjreach/status.h"

namespace mjreach {

/// Derivatives::kAnalytic if it has, and otherwise the reason for finite differences. Without `d`,
/// the equalities are as they start. The tree has the equalities of `coupling` built in.
Derivatives ChooseDerivatives(const mjModel* m, const mjData* d, const Tree& tree,
                              const Coupling& coupling);

}  // namespace mjreach
