/// \file
/// Looks into a model's instances. Internal: for the command, the lessons and the tests.
#pragma once

#include <mujoco/mujoco.h>

#include <array>
#include <span>
#include <string>
#include <vector>

#include "mjreach/export.h"
#include "mjreach/model/stop_cause.h"
#include "mjreach/status.h"

namespace mjreach {

struct InstanceInfo {
  int id = 0;
  std::string name, plugin;
  std::vector<int> actuators;
  int site = -1;  ///< -1 for `mjreach.joint`, which has no hand and no target.
  mjtObj target_type = mjOBJ_BODY;
  int target = -1;
};

/// The instances of mjreach's plugins. `d` is any mjData of the model.
MJREACH_API std::vector<InstanceInfo> ListInstances(const mjModel* m, const mjData* d);

/// The instance with this name, among those whose plugin's name starts with `plugin`.
/// \throws Error, which starts with `caller`, if there is none.
InstanceInfo FindInstance(const mjModel* m, const mjData* d, const std::string& name,
                          const std::string& plugin, const std::string& caller);

/// What a status sensor would read after the last `mj_forward` or `mj_step`.
MJREACH_API std::array<double, kStatusSize> ReadStatus(const mjModel* m, mjData* d, int instance);

/// What an instance's law last asked for, before that was checked and clamped, for each joint in
/// order from the root. It is empty before the first step, and lasts until the next.
MJREACH_API std::span<const double> ReadLawTorque(const mjData* d, int instance);

/// Whether an arm in this condition will not get to its target.
inline bool HasStopped(Condition condition) {
  return condition == Condition::kStoppedShort || condition == Condition::kNoRoute;
}

/// What keeps an instance's arm from its target after the last step; empty unless it has stopped.
MJREACH_API std::string ReadStopReason(const mjModel* m, mjData* d, int instance);

/// Whatever holds it back after the last step, at rest or not, each with its fix.
MJREACH_API std::vector<StopCause> ReadStopCauses(const mjModel* m, mjData* d, int instance);

/// Moves the mocap body that carries an instance's target, so that the target is at `position`.
/// \throws Error if no mocap body carries it.
MJREACH_API void MoveTarget(const mjModel* m, mjData* d, const InstanceInfo& instance,
                            const std::array<double, 3>& position);

}  // namespace mjreach
