#include "mjreach/scene/ratings.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "mjreach/arm/dynamics.h"
#include "mjreach/arm/pose_sampler.h"
#include "mjreach/arm/shallow_model.h"
#include "mjreach/config/gains.h"
#include "mjreach/config/text.h"

namespace mjreach {
namespace {

// The number of random poses in which the worst load is looked for.
constexpr int kLoadPoses = 500;

constexpr const char* kSpeedPrefix = "maxjointspeed:";

void RemoveLimits(const SpecEditor& editor, const Motor& motor) {
  const mjModel* m = editor.model();
  mjsActuator* actuator = mjs_asActuator(editor.elements().actuators.at(motor.actuator));
  actuator->forcelimited = mjLIMITED_FALSE;
  std::fill_n(actuator->forcerange, 2, 0);
  for (const auto& [dof, lever] : Transmission(m, motor.actuator)) {
    mjsJoint* joint = mjs_asJoint(editor.elements().joints.at(m->dof_jntid[dof]));
    joint->actfrclimited = mjLIMITED_FALSE;
    std::fill_n(joint->actfrcrange, 2, 0);
  }
  if (motor.joint >= 0) return;
  mjsTendon* tendon =
      mjs_asTendon(mjs_findElement(editor.spec(), mjOBJ_TENDON, mjs_getString(actuator->target)));
  tendon->actfrclimited = mjLIMITED_FALSE;
  std::fill_n(tendon->actfrcrange, 2, 0);
}

}  // namespace

std::vector<WeakJoint> FindWeakJoints(const mjModel* m, const Coupling& coupling) {
  PluginFreeModel plugin_free(m);
  mjModel copy = plugin_free.Copy(m);
  copy.opt.disableflags |= mjDSBL_CONTACT;
  const DataPtr d(mj_makeData(&copy));
  ArmDynamics dynamics(m, coupling);
  PoseSampler sampler(m, coupling);
  ArmState arm;
  std::vector<WeakJoint> worst;
  for (int i = 0; i < coupling.size(); ++i) worst.push_back({i, 0, 0});
  for (int pose = 0; pose < kLoadPoses; ++pose) {
    coupling.SetPositions(
        pose == 0 ? sampler.Clamp(coupling.Positions(m->qpos0)) : sampler.Anywhere(), d->qpos);
    ForwardPosition(&copy, d.get());
    ForwardVelocity(&copy, d.get());
    dynamics.Read(&copy, d.get(), arm);
    const JointVector gravity = dynamics.GravityTorque(&copy, d.get());
    for (WeakJoint& joint : worst) {
      const int i = joint.coordinate;
      const double load = WeightToBear(gravity[i], arm.bias[i]);
      const double limit = load > 0 ? arm.upper_torque[i] : -arm.lower_torque[i];
      if (std::abs(load) - limit > joint.needed - joint.limit + kNegligible)
        joint = {i, std::abs(load), limit};
    }
  }
  std::erase_if(worst, [](const WeakJoint& joint) { return joint.needed <= joint.limit; });
  return worst;
}

std::string Describe(const mjModel* m, const Coupling& coupling, const WeakJoint& weak) {
  const Joint& joint = coupling.Lead(weak.coordinate);
  const std::string unit = IsLinear(m, joint.dof) ? " N" : " N·m";
  return "joint " + Quote(NameOf(m, mjOBJ_JOINT, joint.id)) +
         " is too weak to bear the arm: it needs up to " +
         FormatNumber(weak.needed, weak.needed < 100 ? 3 : 6) + unit + ", and its limit is " +
         FormatNumber(weak.limit) + unit;
}

void RateTorques(SpecEditor& editor, const Coupling& coupling, bool lift) {
  for (const WeakJoint& weak : FindWeakJoints(editor.model(), coupling)) {
    editor.notes.push_back(
        "The " + Describe(editor.model(), coupling, weak) +
        (lift ? ". Removed that limit."
              : ". The option --lift-limits (in Python, lift_limits=True) removes it."));
    for (const Motor& motor : coupling.motors()) {
      if (lift && motor.coordinate == weak.coordinate) RemoveLimits(editor, motor);
    }
  }
}

void RecordJointSpeed(mjSpec* spec, const std::string& joint, double speed) {
  AddNumeric(spec, kSpeedPrefix + joint, std::array{speed});
}

std::string RecordedSpeeds(const mjModel* m, const Coupling& coupling, double fallback) {
  JointVector speeds = JointVector::Constant(coupling.size(), kInfinity);
  for (const auto& [joint, coordinate, ratio] : coupling.map().motion()) {
    const std::string name = kSpeedPrefix + NameOf(m, mjOBJ_JOINT, coupling.joints()[joint].id);
    const int record = mj_name2id(m, mjOBJ_NUMERIC, name.c_str());
    if (record < 0) continue;
    speeds[coordinate] =
        std::min(speeds[coordinate], m->numeric_data[m->numeric_adr[record]] / std::abs(ratio));
  }
  if (std::isinf(speeds.minCoeff())) return {};
  std::vector<std::string> words(coupling.motors().size());
  for (const Motor& motor : coupling.motors()) {
    const double speed = std::isinf(speeds[motor.coordinate]) ? fallback : speeds[motor.coordinate];
    words[motor.slot] = FormatNumber(
        std::clamp(speed * motor.SpeedRatio(), kSpeedRange.lowest, kSpeedRange.highest));
  }
  std::string text = words[0];
  for (std::size_t i = 1; i < words.size(); ++i) text += " " + words[i];
  return text;
}

}  // namespace mjreach
