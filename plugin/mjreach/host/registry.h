/// \file
/// Which controller belongs to which mjData.
///
/// `plugin_data` cannot hold a pointer: unpickling an mjData overwrites it with the value from
/// another mjData, or another process. It holds a hint, which is checked before use.
#pragma once

#include <cstdint>
#include <memory>

#include "mjreach/pipeline/controller.h"

namespace mjreach {

/// Keeps `controller` for an instance of `d`, until DestroyController().
void RegisterController(mjData* d, int instance, std::unique_ptr<Controller> controller);

/// Destroys the controller of an instance of `d`, if it has one.
void DestroyController(mjData* d, int instance);

/// The controller of the mjData whose `plugin_state` starts at `states`, or null.
Controller* FindController(const mjtNum* states, int instance, uintptr_t hint);

/// The controller of an instance of `d`. This also corrects its hint, since finding a controller
/// with a wrong one takes a lock.
Controller& ControllerWithFreshHint(mjData* d, int instance);

inline Controller* ControllerOf(const mjData* d, int instance) {
  return FindController(d->plugin_state, instance, d->plugin_data[instance]);
}

}  // namespace mjreach
