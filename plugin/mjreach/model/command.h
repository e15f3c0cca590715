/// \file
/// What a control law asks of the joints.
#pragma once

#include <array>

#include "mjreach/math/types.h"
#include "mjreach/status.h"

namespace mjreach {

struct Command {
  JointVector torque;        ///< At the joints, N·m or N.
  JointVector acceleration;  ///< What that torque is expected to cause.
  double saturation = 0;     ///< See StatusIndex::kSaturation.
};

/// The values of a status sensor.
using Status = std::array<double, kStatusSize>;

}  // namespace mjreach
