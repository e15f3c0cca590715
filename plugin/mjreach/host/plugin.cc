// The callbacks that MuJoCo calls. No exception may leave them, and none of them calls mju_error.

#include "mjreach/host/plugin.h"

#include <algorithm>
#include <exception>

#include "mjreach/arm/engine.h"
#include "mjreach/arm/error_trap.h"
#include "mjreach/config/driven_joints.h"
#include "mjreach/config/plugin_type.h"

#include "mjreach/host/registry.h"
#include "mjreach/scene/moved_keyframes.h"

namespace mjreach {
namespace {

// Init() reports a bad configuration, since only it can fail the load.
int StateSize(const mjModel* m, int instance) {
  try {
    return Controller::MaxStateSize(Config(m, instance));
  } catch (const std::exception&) {
    return 0;
  }
}

int SensorSize(const mjModel* /*m*/, int /*instance*/, int /*sensor*/) { return kStatusSize; }

int Init(const mjModel* m, mjData* d, int instance) {
  try {
    const Config config(m, instance);
    auto controller = std::make_unique<Controller>(config);
    if (controller->StateSize() > m->plugin_statenum[instance]) {
      config.Fail(
          "an arm with passive joints cannot also drive joints beyond its hand or in another tree. "
          "Give those to another instance.");
    }
    for (const std::string& warning : ActuatorWarnings(config, controller->arm().coupling())) {
      mju_warning("%s", warning.c_str());
    }
    if (const HandTask* task = controller->hand_task()) {
      const ErrorTrap trap;
      MoveKeyframeTargets(m, task->hand().site(), task->hand().target());
    }
    RegisterController(d, instance, std::move(controller));
    return 0;
  } catch (const std::exception& error) {
    mju_warning("%s", error.what());
    return -1;
  }
}

void Copy(mjData* to, const mjModel* /*m*/, const mjData* from, int instance) {
  ControllerOf(to, instance)->CopyStep(*ControllerOf(from, instance));
}

void Reset(const mjModel* m, mjtNum* state, void* hint, int instance) {
  std::fill_n(state, m->plugin_statenum[instance], 0.0);
  Controller* controller = FindController(state - m->plugin_stateadr[instance], instance,
                                          reinterpret_cast<uintptr_t>(hint));
  if (controller != nullptr) controller->cycle().Reset();
}

// Calls `fill(status)` with each of the instance's sensors' present values, and stores the result.
void UpdateSensors(const mjModel* m, mjData* d, int instance, auto fill) {
  for (int sensor = 0; sensor < m->nsensor; ++sensor) {
    if (m->sensor_plugin[sensor] != instance) continue;
    mjtNum* values = d->sensordata + m->sensor_adr[sensor];
    const int size = std::min<int>(kStatusSize, m->sensor_dim[sensor]);
    Status status{};
    std::copy_n(values, size, status.begin());
    fill(status);
    const double cutoff = m->sensor_cutoff[sensor] > 0 ? m->sensor_cutoff[sensor] : kInfinity;
    for (int i = 0; i < size; ++i) values[i] = std::clamp(status[i], -cutoff, cutoff);
  }
}

// Returns false if `work` met an error. The controller has then warned, and will start afresh.
bool RunTrapped(const mjModel* m, mjData* d, Controller& controller, auto work) {
  // An error skips mj_freeStack, so the engine's stack is restored by hand.
  const std::array stack{d->pstack, d->pbase};
  try {
    const ErrorTrap trap;
    work();
    return true;
  } catch (const std::exception& error) {
    d->pstack = stack[0];
    d->pbase = stack[1];
    controller.cycle().Abandon(m, d, error.what());
    return false;
  }
}

// The status is written with the torques. To be called as a sensor after them, the plugin would
// have to need the acceleration stage, for which the engine runs mj_rnePostConstraint on the whole
// scene.
void ComputeTorques(const mjModel* m, mjData* d, int instance, Controller& controller) {
  const bool succeeded = RunTrapped(m, d, controller, [&] {
    controller.Compute(m, d);
    if (controller.cycle().IsAtStepStart() && !IsDisabled(m, mjDSBL_SENSOR)) {
      UpdateSensors(m, d, instance, [&](Status& status) { status = controller.ReadStatus(m, d); });
    }
  });
  if (succeeded) return;
  controller.arm().Brake(m, d);
  UpdateSensors(m, d, instance, [](Status& status) {
    status[kCondition] = static_cast<int>(Condition::kNonFiniteTorque);
  });
}

// mj_step2 integrates by Euler's method under RK4, so the controller is told of that integrator.
[[gnu::noinline]] void ComputeForEuler(const mjModel* m, mjData* d, int instance,
                                       Controller& controller) {
  mjModel copy = *m;
  copy.opt.integrator = mjINT_EULER;
  ComputeTorques(&copy, d, instance, controller);
}

void Compute(const mjModel* m, mjData* d, int instance, int capability) {
  Controller& controller = ControllerWithFreshHint(d, instance);
  if (capability == mjPLUGIN_SENSOR) {
    // The errors are due now: mj_step1 stops before the torques, and actuation may be disabled.
    UpdateSensors(m, d, instance, [&](Status& status) { controller.ReadErrors(m, d, status); });
    controller.cycle().NotePositionStage(d);
  } else if (m->opt.integrator == mjINT_RK4 && controller.cycle().IsSplitStep(d)) {
    ComputeForEuler(m, d, instance, controller);
  } else {
    ComputeTorques(m, d, instance, controller);
  }
}

void Advance(const mjModel* m, mjData* d, int instance) {
  Controller& controller = *ControllerOf(d, instance);
  if (controller.cycle().IsPending()) {
    RunTrapped(m, d, controller, [&] { controller.Advance(m, d); });
  } else if (IsDisabled(m, mjDSBL_ACTUATION)) {
    controller.cycle().Forget(m, d);
  }
}

void Visualize(const mjModel* m, mjData* d, const mjvOption* /*options*/, mjvScene* scene,
               int instance) {
  Controller& controller = *ControllerOf(d, instance);
  RunTrapped(m, d, controller, [&] { controller.Draw(m, d, scene); });
}

int Register() {
  if (mj_version() != mjVERSION_HEADER) {
    mju_warning(
        "mjreach was built for MuJoCo %s, but MuJoCo %s is running. Rebuild mjreach against it.",
        MJREACH_MUJOCO_VERSION, mj_versionString());
    return -1;
  }
  for (const PluginType& type : PluginTypes()) {
    // Another copy of the library may have registered it.
    if (mjp_getPlugin(type.name, nullptr) != nullptr) continue;
    mjpPlugin plugin;
    mjp_defaultPlugin(&plugin);
    plugin.name = type.name;
    plugin.nattribute = static_cast<int>(type.keys.size());
    plugin.attributes = type.keys.data();
    plugin.capabilityflags = mjPLUGIN_ACTUATOR | mjPLUGIN_SENSOR;
    plugin.needstage = mjSTAGE_POS;
    plugin.nstate = StateSize;
    plugin.nsensordata = SensorSize;
    plugin.init = Init;
    plugin.destroy = DestroyController;
    plugin.copy = Copy;
    plugin.reset = Reset;
    plugin.compute = Compute;
    plugin.advance = Advance;
    plugin.visualize = Visualize;
    mjp_registerPlugin(&plugin);
  }
  return 0;
}

}  // namespace
}  // namespace mjreach

int mjreach_register() {
  static const int result = mjreach::Register();
  return result;
}

mjPLUGIN_LIB_INIT(mjreach) { mjreach_register(); }
