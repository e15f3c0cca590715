#include "mjreach/config/plugin_type.h"

#include <array>

namespace mjreach {
namespace {

constexpr std::array kJointKeys{"kp",          "dampratio",     "ki",
                                "feedforward", "maxjointspeed", "obstacles",
                                "clearance",   "avoid_self",    "route"};

constexpr std::array kOscKeys{"site",        "target",     "axes",          "frame",
                              "kp",          "stiffness",  "dampratio",     "ki",
                              "feedforward", "maxspeed",   "maxjointspeed", "posture",
                              "posture_kp",  "force_axes", "wrench",        "stiffness_ctrl",
                              "wrench_ctrl", "obstacles",  "clearance",     "avoid_self",
                              "maxforce",    "route"};

constexpr std::array kIlqrKeys{"site",
                               "target",
                               "axes",
                               "posture",
                               "mode",
                               "horizon",
                               "timestep",
                               "replan",
                               "iterations",
                               "derivatives",
                               "threads",
                               "obstacles",
                               "clearance",
                               "w_effort",
                               "w_velocity",
                               "w_position",
                               "w_orientation",
                               "w_posture",
                               "w_final_position",
                               "w_final_orientation",
                               "w_final_velocity",
                               "avoid_self",
                               "maxforce",
                               "ki",
                               "maxjointspeed",
                               "route",
                               "feedforward"};

constexpr std::array kTypes{PluginType{Plugin::kJoint, "mjreach.joint", kJointKeys},
                            PluginType{Plugin::kOsc, "mjreach.osc", kOscKeys},
                            PluginType{Plugin::kIlqr, "mjreach.ilqr", kIlqrKeys}};

}  // namespace

std::span<const PluginType> PluginTypes() { return kTypes; }

const PluginType* FindPluginType(std::string_view name) {
  for (const PluginType& type : kTypes) {
    if (name == type.name) return &type;
  }
  return nullptr;
}

const PluginType* PluginTypeOf(const mjModel* m, int instance) {
  return FindPluginType(mjp_getPluginAtSlot(m->plugin[instance])->name);
}

}  // namespace mjreach
