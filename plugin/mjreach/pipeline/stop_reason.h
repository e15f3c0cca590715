/// \file
/// Finds what keeps an arm from its target.
#pragma once

#include <vector>

#include "mjreach/model/stop_cause.h"
#include "mjreach/pipeline/controller.h"

namespace mjreach {

/// Every cause that applies after the last step; there may be none.
std::vector<StopCause> FindStopCauses(const mjModel* m, mjData* d, Controller& controller);

}  // namespace mjreach
