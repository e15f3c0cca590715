/// \file
/// One iLQR solve, for those who want the plan itself.
#pragma once

#include <mujoco/mujoco.h>

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "mjreach/export.h"
#include "mjreach/host/error.h"
#include "mjreach/ilqr/solver.h"
#include "mjreach/status.h"

namespace mjreach {

/// A planned reach. Arrays are row-major, with a row for each knot or step.
///
/// The driven joints come first, in the order of their actuators. Any passive joints that the plan
/// covers follow them in `qpos`, `qvel` and `gains`; a ball joint's position there is three angles
/// about x, y and z from its orientation at the start.
struct Plan {
  int steps = 0;                    ///< There are `steps` + 1 knots.
  int driven = 0;                   ///< How many of `joints` have a torque.
  double timestep = 0;              ///< s
  std::vector<std::string> joints;  ///< The name of each column of `qpos`.

  std::vector<double> qpos;    ///< knots x joints, rad or m.
  std::vector<double> qvel;    ///< knots x joints.
  std::vector<double> torque;  ///< steps x driven, at the joint: N·m or N.
  std::vector<double> hand;    ///< knots x 3: the hand's position in the world, m.

  /// steps x driven x (2 joints): \f$K_k\f$ in \f$\tau = \tau_k + K_k (q - q_k,\ v - v_k)\f$.
  std::vector<double> gains;

  double position_error = 0;     ///< At the last knot, or at the worst waypoint, m.
  double orientation_error = 0;  ///< The same, rad.
  bool falls_short = false;      ///< See Condition::kFallsShort.

  Derivatives derivatives = Derivatives::kNone;  ///< Which were used, and why.
  ilqr::Result result;                           ///< Cost, iterations, outcome and time per phase.
  std::vector<ilqr::Iteration> history;          ///< The first guess, then each iteration.
  double seconds = 0;                            ///< Wall time of the whole solve.

  /// The most that any knot after the first is outside a joint's range, over `maxjointspeed` or
  /// inside a margin, or that the way between two knots is inside a geom: in rad, rad/s, m or m/s.
  double violation = 0;
  bool feasible = true;  ///< Whether that is at most 1e-4. If not, the plan has not converged.
};

/// A pose that the hand is to pass through.
struct Waypoint {
  double time = 0;                              ///< Since the plan's start, s.
  std::array<double, 3> pos{};                  ///< In the world, m.
  std::optional<std::array<double, 4>> quat{};  ///< w x y z. Without one, the orientation is free.
};

/// Plans from the state of `d`, with the settings of the `mjreach.ilqr` instance called `name`.
/// The solve starts cold, and `d` is not changed.
/// \throws Error if there is no such instance, or if the state or the target is not finite.
MJREACH_API Plan MakePlan(const mjModel* m, const mjData* d, const std::string& name = "arm",
                          int max_iterations = 100);

/// The same through waypoints, in the order of their times. They take the place of the instance's
/// target and `horizon`, and the plan ends at rest at the last.
/// \throws Error also if there are none, if one is not finite, or if their times do not rise.
MJREACH_API Plan MakePlanThrough(const mjModel* m, const mjData* d,
                                 const std::vector<Waypoint>& waypoints,
                                 const std::string& name = "arm", int max_iterations = 100);

}  // namespace mjreach
