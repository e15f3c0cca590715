/// \file
/// The three plugins, with their names and keys.
#pragma once

#include <mujoco/mujoco.h>

#include <span>
#include <string_view>

namespace mjreach {

enum class Plugin { kJoint, kOsc, kIlqr };

struct PluginType {
  Plugin id;
  const char* name;  ///< Such as `mjreach.osc`.
  std::span<const char* const> keys;
};

std::span<const PluginType> PluginTypes();

/// The plugin of this name, or null if it is not one of mjreach's.
const PluginType* FindPluginType(std::string_view name);

/// The plugin that an instance belongs to, or null if it is not one of mjreach's.
const PluginType* PluginTypeOf(const mjModel* m, int instance);

}  // namespace mjreach
