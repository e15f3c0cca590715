#include "mjreach/host/inspect.h"

#include "mjreach/config/plugin_type.h"
#include "mjreach/config/text.h"

#include "mjreach/host/registry.h"
#include "mjreach/pipeline/stop_reason.h"

namespace mjreach {

std::vector<InstanceInfo> ListInstances(const mjModel* m, const mjData* d) {
  std::vector<InstanceInfo> instances;
  for (int id = 0; id < m->nplugin; ++id) {
    const PluginType* type = PluginTypeOf(m, id);
    if (type == nullptr) continue;
    InstanceInfo& info = instances.emplace_back();
    info.id = id;
    info.name = NameOf(m, mjOBJ_PLUGIN, id);
    info.plugin = type->name;
    const Controller* controller = id < d->nplugin ? ControllerOf(d, id) : nullptr;
    if (controller == nullptr)
      throw Error("the data belongs to another model. Make it from this one.");
    const std::vector<Motor>& motors = controller->arm().coupling().motors();
    info.actuators.resize(motors.size());
    for (const Motor& motor : motors) info.actuators[motor.slot] = motor.actuator;
    if (const HandTask* task = controller->hand_task()) {
      info.site = task->hand().site().id;
      info.target_type = task->hand().target().type;
      info.target = task->hand().target().id;
    }
  }
  return instances;
}

InstanceInfo FindInstance(const mjModel* m, const mjData* d, const std::string& name,
                          const std::string& plugin, const std::string& caller) {
  std::vector<std::string> names;
  for (const InstanceInfo& instance : ListInstances(m, d)) {
    if (!instance.plugin.starts_with(plugin)) continue;
    if (names.emplace_back(instance.name) == name) return instance;
  }
  throw Error(caller + ": the model has no " + plugin + " instance " + Quote(name) + ". " +
              (names.empty() ? "Attach one." : "It has: " + ListNames(names, name) + "."));
}

Status ReadStatus(const mjModel* m, mjData* d, int instance) {
  Controller& controller = *ControllerOf(d, instance);
  return controller.cycle().HasBegun() ? controller.ReadStatus(m, d) : Status{};
}

std::span<const double> ReadLawTorque(const mjData* d, int instance) {
  const JointVector& torque = ControllerOf(d, instance)->arm().command().torque;
  return {torque.data(), static_cast<std::size_t>(torque.size())};
}

std::string ReadStopReason(const mjModel* m, mjData* d, int instance) {
  Controller& controller = *ControllerOf(d, instance);
  if (!controller.cycle().HasBegun() || !HasStopped(controller.condition())) return {};
  std::string text;
  for (const StopCause& found : ReadStopCauses(m, d, instance))
    text += (text.empty() ? "" : "; ") + found.cause;
  return text.empty() ? kUnknownStopCause : text;
}

std::vector<StopCause> ReadStopCauses(const mjModel* m, mjData* d, int instance) {
  return FindStopCauses(m, d, *ControllerOf(d, instance));
}

}  // namespace mjreach
