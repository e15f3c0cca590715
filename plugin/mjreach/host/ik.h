/// \file
/// Inverse kinematics for any site of any model. It needs no controller.
#pragma once

#include <mujoco/mujoco.h>

#include <array>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "mjreach/export.h"
#include "mjreach/host/error.h"

namespace mjreach {

/// What SolveIk() is to reach, and how.
struct IkRequest {
  std::variant<std::string, int> site;        ///< Its name or its id.
  std::array<double, 3> pos{};                ///< In the world, m.
  std::optional<std::array<double, 4>> quat;  ///< w x y z. Without it the orientation is free.
  bool collisions = true;                     ///< Whether the arm must touch nothing.
  unsigned seed = 0;                          ///< Of the random restarts.
};

/// What SolveIk() found.
struct IkResult {
  bool found = false;            ///< Whether the site is within 1e-6 m and rad of the pose.
  std::vector<double> qpos;      ///< A whole `qpos`. If none was found, it is the nearest miss.
  double position_error = 0;     ///< m
  double orientation_error = 0;  ///< rad
};

/// Moves the joints between the site and the world, within their ranges, and prefers the solution
/// nearest the `qpos` of `d`. `d` needs no forward pass, and is not changed.
/// \throws Error if there is no such site, if no joint moves it, or if a number is not finite.
MJREACH_API IkResult SolveIk(const mjModel* m, const mjData* d, const IkRequest& request);

}  // namespace mjreach
