#include "mjreach/scene/convert_actuators.h"

#include <algorithm>
#include <array>

#include "mjreach/arm/engine.h"
#include "mjreach/arm/relations.h"

namespace mjreach {
namespace {

using Interval = std::array<double, 2>;

// A motor's force is its gain times its ctrl, so its ctrlrange limits that too.
Interval ForceRange(const mjModel* m, int actuator) {
  Interval range{-kInfinity, kInfinity};
  if (m->actuator_forcelimited[actuator])
    std::copy_n(Row(m->actuator_forcerange, actuator, 2), 2, range.begin());
  const int ctrl = m->actuator_ctrladr[actuator];
  const double gain = *Row(m->actuator_gainprm, actuator, mjNGAIN);
  const bool unbiased = m->actuator_biastype[actuator] == mjBIAS_NONE ||
                        (m->actuator_biastype[actuator] == mjBIAS_AFFINE &&
                         mju_norm3(Row(m->actuator_biasprm, actuator, mjNBIAS)) == 0);
  const bool is_motor = m->actuator_gaintype[actuator] == mjGAIN_FIXED && gain != 0 && unbiased &&
                        m->actuator_dyntype[actuator] != mjDYN_INTEGRATOR;
  if (is_motor && m->actuator_ctrllimited[ctrl]) {
    const mjtNum* limits = Row(m->actuator_ctrlrange, ctrl, 2);
    range[0] = std::max(range[0], std::min(gain * limits[0], gain * limits[1]));
    range[1] = std::min(range[1], std::max(gain * limits[0], gain * limits[1]));
  }
  return range;
}

void SetForceRange(mjsActuator* actuator, const Interval& range) {
  const bool limited = range[0] > -kInfinity;
  actuator->forcelimited = limited ? mjLIMITED_TRUE : mjLIMITED_FALSE;
  actuator->forcerange[0] = limited ? range[0] : 0;
  actuator->forcerange[1] = limited ? range[1] : 0;
}

// Leaves the actuator a fixed gain, with no bias, activation or ctrlrange. Its transmission stays.
void MakeMotor(mjsActuator* actuator, double gain) {
  mjs_setToMotor(actuator);
  std::fill_n(actuator->gainprm, mjNGAIN, 0);
  std::fill_n(actuator->biasprm, mjNBIAS, 0);
  actuator->gainprm[0] = gain;
  actuator->ctrlspec = 0;
  actuator->actdim = -1;
  actuator->inheritrange = 0;
  actuator->ctrllimited = actuator->actlimited = mjLIMITED_FALSE;
  std::fill_n(actuator->ctrlrange, 2, 0);
  std::fill_n(actuator->actrange, 2, 0);
}

// A plugin actuator cannot override a gain or a bias in MJCF, so it needs a class that has none.
void LeaveServoClass(mjSpec* spec, mjsActuator* actuator) {
  const mjsActuator* inherited = mjs_getDefault(actuator->element)->actuator;
  if (inherited->biastype == mjBIAS_NONE && inherited->gaintype == mjGAIN_FIXED &&
      inherited->dyntype == mjDYN_NONE) {
    return;
  }
  mjsDefault* plain = mjs_findDefault(spec, "mjreach");
  if (plain == nullptr) {
    plain = mjs_addDefault(spec, "mjreach", mjs_getSpecDefault(spec));
    MakeMotor(plain->actuator, 1);
  }
  mjs_setDefault(actuator->element, plain);
}

// A new actuator that takes nothing from the model's default class.
mjsActuator* AddPlain(mjSpec* spec, const std::string& name, mjtTrn type, const std::string& target,
                      double gain) {
  mjsActuator* actuator = mjs_addActuator(spec, nullptr);
  mjs_setName(actuator->element, name.c_str());
  MakeMotor(actuator, gain);
  LeaveServoClass(spec, actuator);
  SetForceRange(actuator, {-kInfinity, kInfinity});
  std::fill_n(actuator->gear, 6, 0);
  std::fill_n(actuator->damping, mjNPOLY + 1, 0);
  actuator->gear[0] = 1;
  actuator->armature = actuator->delay = 0;
  actuator->trntype = type;
  mjs_setString(actuator->target, target.c_str());
  return actuator;
}

void AddActuator(const SpecEditor& editor, int joint) {
  const mjModel* m = editor.model();
  const std::string name = editor.JointName(joint);
  mjsActuator* actuator = AddPlain(editor.spec(), UnusedName(editor.spec(), mjOBJ_ACTUATOR, name),
                                   mjTRN_JOINT, name, 1);
  if (m->jnt_actfrclimited[joint]) {
    SetForceRange(actuator,
                  {Row(m->jnt_actfrcrange, joint, 2)[0], Row(m->jnt_actfrcrange, joint, 2)[1]});
  }
}

void RewriteKey(const SpecEditor& editor, int id, const Drive& drive, bool position_ctrl) {
  const mjModel* m = editor.unscaled();
  const mjtNum* qpos = Row(m->key_qpos, id, m->nq);
  std::vector<double> ctrl;
  std::vector<double> act;
  for (int actuator = 0; actuator < m->nactuator; ++actuator) {
    const auto is_in = [actuator](const std::vector<int>& list) {
      return std::find(list.begin(), list.end(), actuator) != list.end();
    };
    if (is_in(drive.actuators) || is_in(drive.idled)) {
      ctrl.push_back(position_ctrl ? TransmissionLength(m, actuator, qpos) : 0);
      continue;
    }
    std::copy_n(Row(m->key_ctrl, id, m->nu) + m->actuator_ctrladr[actuator],
                m->actuator_ctrlnum[actuator], std::back_inserter(ctrl));
    if (m->actuator_actnum[actuator] == 0) continue;
    std::copy_n(Row(m->key_act, id, m->na) + m->actuator_actadr[actuator],
                m->actuator_actnum[actuator], std::back_inserter(act));
  }
  for (const int joint : drive.new_joints)
    ctrl.push_back(position_ctrl ? qpos[m->jnt_qposadr[joint]] : 0);
  mjsKey* key = mjs_asKey(editor.elements().keys.at(id));
  mjs_setDouble(key->ctrl, ctrl.data(), static_cast<int>(ctrl.size()));
  mjs_setDouble(key->act, act.data(), static_cast<int>(act.size()));
}

}  // namespace

void AssignToInstance(mjsPlugin& member, const mjsPlugin& instance) {
  member.active = true;
  member.element = instance.element;
  mjs_setString(member.name, mjs_getString(mjs_getName(instance.element)));
  mjs_setString(member.plugin_name, mjs_getString(instance.plugin_name));
}

void AddInput(mjSpec* spec, const std::string& name, const std::string& site) {
  AddPlain(spec, name, mjTRN_SITE, site, 0);
}

std::vector<int> ConvertActuators(SpecEditor& editor, const Drive& drive, bool position_ctrl) {
  const mjModel* m = editor.model();
  for (const bool idle : {false, true}) {
    for (const int id : idle ? drive.idled : drive.actuators) {
      mjsActuator* actuator = mjs_asActuator(editor.elements().actuators.at(id));
      MakeMotor(actuator, idle ? 0 : 1);
      LeaveServoClass(editor.spec(), actuator);
      SetForceRange(actuator, ForceRange(m, id));
    }
  }
  std::vector<int> motors = drive.actuators;
  for (std::size_t i = 0; i < drive.new_joints.size(); ++i) {
    AddActuator(editor, drive.new_joints[i]);
    motors.push_back(static_cast<int>(m->nactuator + i));
  }
  for (int id = 0; id < m->nkey; ++id) RewriteKey(editor, id, drive, position_ctrl);
  return motors;
}

}  // namespace mjreach
