/// \file
/// The keys of `mjreach.ilqr`.
#pragma once

#include "mjreach/config/config.h"
#include "mjreach/ocp/mpc.h"

namespace mjreach {

inline constexpr int kMaxKnots = 10000;
inline constexpr int kMaxIterations = 10000;
inline constexpr int kMaxThreads = 64;

/// `dofs` is the number of degrees of freedom that the plan covers. By default its step is no
/// shorter than `engine_step`.
MpcSettings ReadMpcSettings(const Config& config, int dofs, double engine_step);

/// Fails the load if the key `derivatives` demands analytic ones, and others have been `chosen`.
void CheckDerivatives(const Config& config, Derivatives chosen);

/// The most steps that a plan of this many coordinates may have.
double MaxPlanSteps(int dofs);

}  // namespace mjreach
