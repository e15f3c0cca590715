/// \file
/// A collision-free route to an instance's target, for those who want the route itself.
#pragma once

#include <mujoco/mujoco.h>

#include <string>
#include <vector>

#include "mjreach/export.h"
#include "mjreach/host/error.h"

namespace mjreach {

/// A timed route. Arrays are row-major, with a row for each sample and a column for each of the
/// instance's actuators, in their order.
struct Route {
  bool found = false;               ///< If not, there are no samples.
  std::vector<std::string> joints;  ///< The name of each column.
  std::vector<double> time;         ///< From 0, at most 0.01 s apart.
  std::vector<double> qpos;         ///< rad or m
  std::vector<double> qvel;

  /// Wall time of each phase, s. `search` includes the shortening, and `timing` the smoothing.
  struct Seconds {
    double goals = 0, search = 0, timing = 0;
  } seconds;
};

/// Plans from the state of `d` to the target of the instance called `name`; for `mjreach.joint`, to
/// its `ctrl`. The instance need not have the key `route`. `d` needs no forward pass and is not
/// changed, but no other thread may step it meanwhile.
/// \throws Error if there is no such instance, or if the state or the target is not finite.
MJREACH_API Route MakeRoute(const mjModel* m, const mjData* d, const std::string& name = "arm");

}  // namespace mjreach
