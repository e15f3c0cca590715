/// \file
/// Simulates until a hand has arrived, or will not. Internal: for attach and the command.
#pragma once

#include <mujoco/mujoco.h>

#include <array>

#include "mjreach/export.h"
#include "mjreach/status.h"

namespace mjreach {

struct Settling {
  enum class End {
    kArrived,   ///< It has stayed on its target.
    kAtRest,    ///< It has stopped short.
    kMoving,    ///< It has done neither in kLongestSettling.
    kFallen,    ///< Its free base has toppled or dropped.
    kUnstable,  ///< The engine has reset the simulation.
  };

  End end = End::kMoving;
  bool saturated = false;                            ///< Whether a torque was ever on its limit.
  double position_error = 0, orientation_error = 0;  ///< m and rad.
  double seconds = 0;                                ///< Until it arrived, or was given up.
};

/// The longest simulation, s. It allows for a slow lift.
inline constexpr double kLongestSettling = 12;

/// Steps `d`. To have arrived, the hand must stay on its target for `stay` seconds.
MJREACH_API Settling Settle(const mjModel* m, mjData* d, int instance, double stay);

/// Whether the engine has found the state or the acceleration not finite, or huge.
MJREACH_API bool HasBlownUp(const mjData* d);

}  // namespace mjreach
