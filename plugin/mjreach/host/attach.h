/// \file
/// Puts a controller on a robot.
#pragma once

#include <mujoco/mujoco.h>

#include <map>
#include <string>
#include <vector>

#include "mjreach/export.h"
#include "mjreach/host/error.h"

namespace mjreach {

struct AttachOptions {
  std::string site;                ///< The hand. Give this or `body`.
  std::string body;                ///< The hand is this body's origin, as the new site `NAME_hand`.
  std::string controller = "osc";  ///< `osc`, `ilqr` or `joint`.
  std::string name = "arm";        ///< The instance's name, and the start of every new name.
  std::map<std::string, std::string> config;  ///< Further keys of the instance.
  bool status = false;                        ///< Also add the status sensor `NAME_status`.
  bool repair = true;        ///< Repair what would keep the robot from loading or from moving.
  bool lift_limits = false;  ///< Remove the torque limits of joints too weak to bear the arm.
};

/// Hands the actuators between the root and the hand to a new instance, or adds actuators if those
/// joints have none, and adds the mocap body `NAME_target` on the hand.
///
/// Returns a sentence for each repair, for each joint that is too weak, and for what it could not
/// drive. `vfs` holds any assets that are not files.
/// \throws Error, and leaves `spec` as it was, if the options or the result are not valid.
MJREACH_API std::vector<std::string> Attach(mjSpec* spec, const AttachOptions& options,
                                            const mjVFS* vfs = nullptr);

}  // namespace mjreach
