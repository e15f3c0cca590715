#include "mjreach/arm/motors.h"

#include <algorithm>
#include <cmath>

#include "mjreach/arm/engine.h"

namespace mjreach {
namespace {

struct TorqueRange {
  double lower = -kInfinity;
  double upper = kInfinity;

  // Narrows it to `factor` times a range, but never past its own ends.
  void Narrow(double factor, double from, double to) {
    const double widest = upper;
    upper = std::max(lower, std::min(upper, std::max(factor * from, factor * to)));
    lower = std::min(widest, std::max(lower, std::min(factor * from, factor * to)));
  }

  // The engine's own gravity compensation counts against a joint's range if it uses the actuators.
  void NarrowToJoint(const mjModel* m, const mjData* d, int joint, double factor) {
    if (!m->jnt_actfrclimited[joint]) return;
    const double used = m->jnt_actgravcomp[joint] ? d->qfrc_gravcomp[m->jnt_dofadr[joint]] : 0;
    const mjtNum* range = Row(m->jnt_actfrcrange, joint, 2);
    Narrow(factor, range[0] - used, range[1] - used);
  }

  [[gnu::noinline]] void NarrowToTendon(const mjModel* m, const mjData* d, int tendon,
                                        double ratio) {
    const mjtNum* range = Row(m->tendon_actfrcrange, tendon, 2);
    if (m->tendon_actfrclimited[tendon]) Narrow(ratio, range[0], range[1]);
    for (int i = m->tendon_adr[tendon]; i < m->tendon_adr[tendon] + m->tendon_num[tendon]; ++i) {
      if (m->wrap_prm[i] != 0) NarrowToJoint(m, d, m->wrap_objid[i], ratio / m->wrap_prm[i]);
    }
  }
};

// What one actuator can exert on its coordinate.
TorqueRange RangeOf(const mjModel* m, const mjData* d, const Motor& motor) {
  TorqueRange range;
  if (m->actuator_forcelimited[motor.actuator]) {
    const mjtNum* force = Row(m->actuator_forcerange, motor.actuator, 2);
    const double lever = motor.ratio * Gear(m, motor.actuator);
    range = {std::min(lever * force[0], lever * force[1]),
             std::max(lever * force[0], lever * force[1])};
  }
  if (motor.joint >= 0) {
    range.NarrowToJoint(m, d, motor.joint, motor.ratio);
  } else {
    range.NarrowToTendon(m, d, *Row(m->actuator_trnid, motor.actuator, 2), motor.ratio);
  }
  return range;
}

void Exert(const mjModel* m, mjData* d, const Motor& motor, double torque) {
  d->actuator_force[m->actuator_outadr[motor.actuator]] =
      IsSwitchedOff(m, motor.actuator) ? 0 : torque / (motor.ratio * Gear(m, motor.actuator));
}

[[gnu::noinline]] void ShareTorques(const mjModel* m, mjData* d, const Coupling& coupling,
                                    JointVector remaining) {
  for (const Motor& motor : coupling.motors()) {
    const TorqueRange range = RangeOf(m, d, motor);
    const double share = std::min(std::max(remaining[motor.coordinate], range.lower), range.upper);
    Exert(m, d, motor, share);
    remaining[motor.coordinate] -= share;
  }
}

}  // namespace

std::vector<int> OtherActuators(const mjModel* m, const Coupling& coupling) {
  std::vector<int> others;
  for (int actuator = 0; actuator < m->nactuator; ++actuator) {
    const auto is_own = [=](const Motor& motor) { return motor.actuator == actuator; };
    const auto is_ours = [&](const auto& term) {
      return IndexOfDof(coupling.joints(), term.first) >= 0;
    };
    const LinearForm length = Transmission(m, actuator);
    if (!IsInert(m, actuator) && std::any_of(length.begin(), length.end(), is_ours) &&
        std::none_of(coupling.motors().begin(), coupling.motors().end(), is_own)) {
      others.push_back(actuator);
    }
  }
  return others;
}

int CountSwitchedOff(const mjModel* m, const Coupling& coupling) {
  if (m->opt.disableactuator == 0) return 0;
  return static_cast<int>(
      std::count_if(coupling.motors().begin(), coupling.motors().end(),
                    [m](const Motor& motor) { return IsSwitchedOff(m, motor.actuator); }));
}

double ReadCtrl(const mjModel* m, const mjData* d, int actuator) {
  const int address = m->actuator_ctrladr[actuator];
  double value = d->ctrl[address];
  if (m->actuator_delay[actuator] > 0) {
    if (const mjtNum* stored = mj_readCtrl(m, d, actuator, d->time, &value, -1)) value = *stored;
  }
  if (!(std::abs(value) <= mjMAXVAL)) return 0;
  if (!m->actuator_ctrllimited[address] || IsDisabled(m, mjDSBL_CLAMPCTRL)) return value;
  const mjtNum* range = Row(m->actuator_ctrlrange, address, 2);
  return std::min(std::max(value, range[0]), range[1]);
}

JointVector CtrlPositions(const mjModel* m, const mjData* d, const Coupling& coupling) {
  JointVector q(coupling.size());
  for (Eigen::Index j = 0; j < q.size(); ++j) {
    const Motor& motor = coupling.motors()[j];
    q[j] = ReadCtrl(m, d, motor.actuator) / motor.ratio;
  }
  return q;
}

void AddCtrl(const mjModel* m, const mjData* d, const Coupling& coupling, JointVector& torque) {
  for (const Motor& motor : coupling.motors()) {
    const int address = m->actuator_ctrladr[motor.actuator];
    if (d->ctrl[address] == 0 && m->nhistory == 0 && !m->actuator_ctrllimited[address]) continue;
    torque[motor.coordinate] +=
        motor.ratio * Gear(m, motor.actuator) * ReadCtrl(m, d, motor.actuator);
  }
}

void ReadTorqueLimits(const mjModel* m, const mjData* d, const Coupling& coupling,
                      JointVector& lower_torque, JointVector& upper_torque) {
  int index = 0;
  for (const Motor& motor : coupling.motors()) {
    const TorqueRange range = RangeOf(m, d, motor);
    const bool shares = index++ != motor.coordinate;
    double& lower = lower_torque[motor.coordinate];
    double& upper = upper_torque[motor.coordinate];
    lower = shares ? lower + range.lower : range.lower;
    upper = shares ? upper + range.upper : range.upper;
  }
}

void WriteTorques(const mjModel* m, mjData* d, const Coupling& coupling, const ArmState& arm,
                  const JointVector& torque) {
  if (std::ssize(coupling.motors()) > torque.size()) return ShareTorques(m, d, coupling, torque);
  for (Eigen::Index j = 0; j < torque.size(); ++j) {
    Exert(m, d, coupling.motors()[j],
          std::min(std::max(torque[j], arm.lower_torque[j]), arm.upper_torque[j]));
  }
}

std::array<double, 2> ExpectedGains(const mjModel* m, const mjData* d, int actuator) {
  const double bias = m->actuator_biastype[actuator] == mjBIAS_AFFINE ? 1 : 0;
  const double gain =
      m->actuator_gaintype[actuator] == mjGAIN_AFFINE ? ReadCtrl(m, d, actuator) : 0;
  const double factor = IsSwitchedOff(m, actuator) ? 0 : -Gear(m, actuator) * Gear(m, actuator);
  const auto slope = [&](int k) {
    return factor * (bias * Row(m->actuator_biasprm, actuator, mjNBIAS)[k] +
                     gain * Row(m->actuator_gainprm, actuator, mjNGAIN)[k]);
  };
  return {slope(1), slope(2)};
}

}  // namespace mjreach
