#include "mjreach/config/driven_joints.h"

#include "mjreach/arm/engine.h"
#include "mjreach/arm/motors.h"
#include "mjreach/config/plugin_type.h"
#include "mjreach/config/text.h"

namespace mjreach {
namespace {

std::string ScalarJointNames(const mjModel* m) {
  std::vector<std::string> names;
  for (int joint = 0; joint < m->njnt; ++joint) {
    if (IsScalar(m, m->jnt_dofadr[joint])) names.push_back(NameOf(m, mjOBJ_JOINT, joint));
  }
  return " Hinge and slide joints: " + ListNames(names) + ".";
}

std::string DescribeTransmission(const mjModel* m, int actuator) {
  const int id = *Row(m->actuator_trnid, actuator, 2);
  if (ActuatedJoint(m, actuator) >= 0) {
    return (m->jnt_type[id] == mjJNT_BALL ? "ball joint " : "free joint ") +
           Quote(NameOf(m, mjOBJ_JOINT, id));
  }
  if (m->actuator_trntype[actuator] == mjTRN_TENDON)
    return "spatial tendon " + Quote(NameOf(m, mjOBJ_TENDON, id));
  return "a site or a body";
}

void CheckActuator(const Config& config, int actuator, const std::vector<int>& earlier) {
  const mjModel* m = config.model();
  const std::string name = "actuator " + Quote(NameOf(m, mjOBJ_ACTUATOR, actuator));
  const int joint = ActuatedJoint(m, actuator);
  if (Transmission(m, actuator).empty()) {
    config.Fail(name + " acts on " + DescribeTransmission(m, actuator) +
                ", but only hinge and slide joints can be driven, directly or by a fixed tendon." +
                ScalarJointNames(m));
  }
  if (Gear(m, actuator) == 0) config.Fail(name + " has a gear of 0. Give it a gear that is not 0.");
  if (m->actuator_dyntype[actuator] != mjDYN_NONE) {
    config.Fail(name +
                " has activation dynamics, perhaps from a default class. Set dyntype=\"none\".");
  }
  for (const int other : earlier) {
    if (joint < 0 || ActuatedJoint(m, other) != joint) continue;
    config.Fail(name + " drives joint " + Quote(NameOf(m, mjOBJ_JOINT, joint)) +
                " a second time. Give each joint one actuator.");
  }
}

}  // namespace

void CheckCoupling(const mjModel* m, const Coupling& coupling, const std::string& prefix) {
  if (const std::optional<Coupling::Fault>& fault = coupling.fault()) {
    const bool redundant = fault->kind == Coupling::Fault::Kind::kRedundant;
    throw Error(prefix + "actuator " + Quote(NameOf(m, mjOBJ_ACTUATOR, fault->actuator)) +
                (redundant ? " has a length that follows from those of several other actuators. "
                             "Take it out of the instance."
                           : " pulls on joints that can move against each other. Tie them together "
                             "with a joint equality, or let 'mjreach attach' do that."));
  }
  if (coupling.joints().size() > kMaxJoints) {
    throw Error(prefix + "its actuators move " + std::to_string(coupling.joints().size()) +
                " joints, and the limit is " + std::to_string(kMaxJoints) +
                ". Share them between several instances.");
  }
}

Coupling FindDrivenJoints(const Config& config) {
  const mjModel* m = config.model();
  std::vector<int> actuators;
  for (int actuator = 0; actuator < m->nactuator; ++actuator) {
    if (m->actuator_plugin[actuator] != config.instance()) continue;
    if (actuators.size() == kMaxJoints) {
      config.Fail("it has more actuators than the limit of " + std::to_string(kMaxJoints) +
                  " joints. Share them between several instances.");
    }
    CheckActuator(config, actuator, actuators);
    actuators.push_back(actuator);
  }
  if (actuators.empty()) {
    config.Fail("it has no actuators. Add <plugin instance=\"" +
                NameOf(m, mjOBJ_PLUGIN, config.instance()) +
                R"(" joint="..."/> under <actuator> for each joint.)" + ScalarJointNames(m));
  }
  Coupling coupling(m, actuators);
  CheckCoupling(m, coupling, config.prefix());
  return coupling;
}

std::vector<std::string> ActuatorWarnings(const Config& config, const Coupling& coupling) {
  const mjModel* m = config.model();
  std::vector<std::string> competing;
  for (const int actuator : OtherActuators(m, coupling)) {
    if (!IsSwitchedOff(m, actuator)) competing.push_back(NameOf(m, mjOBJ_ACTUATOR, actuator));
  }
  if (CountSwitchedOff(m, coupling) == std::ssize(coupling.motors())) competing.clear();
  std::vector<std::string> delayed;
  std::vector<std::string> exotic;
  for (const Motor& motor : coupling.motors()) {
    const int id = motor.actuator;
    if (m->actuator_delay[id] > 0 && PluginTypeOf(m, config.instance())->id != Plugin::kJoint) {
      delayed.push_back(NameOf(m, mjOBJ_ACTUATOR, id));
    }
    if (m->actuator_gaintype[id] > mjGAIN_AFFINE || m->actuator_biastype[id] > mjBIAS_AFFINE) {
      exotic.push_back(NameOf(m, mjOBJ_ACTUATOR, id));
    }
  }
  std::vector<std::string> warnings;
  const auto warn = [&](const char* problem, const std::vector<std::string>& names,
                        const char* fix) {
    if (!names.empty()) warnings.push_back(config.prefix() + problem + ListNames(names) + fix);
  };
  warn("other actuators also drive its joints and will work against it: ", competing,
       ". Remove them, switch their group off, or let 'mjreach attach' convert them.");
  warn("the engine delays only ctrl, and not the controller's torque, for the actuators ", delayed,
       ". Remove their delay, and move the target late instead.");
  warn(
      "an implicit integrator applies the damping of a muscle's, a DC motor's or another special "
      "gain or bias to the actuators ",
      exotic, ". Give them a default class without it.");
  return warnings;
}

}  // namespace mjreach
