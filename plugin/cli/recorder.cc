#include "cli/recorder.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "mjreach/arm/engine.h"
#include "mjreach/arm/relations.h"
#include "mjreach/config/text.h"
#include "mjreach/host/settle.h"

namespace mjreach::cli {

Recorder::Recorder(const mjModel* m, InstanceInfo info, bool keep_history)
    : instance(std::move(info)),
      keep(keep_history),
      peak_torque(instance.actuators.size()),
      torque(peak_torque),
      positions(torque.size()),
      torques(torque.size()) {
  for (const int actuator : instance.actuators) {
    joints.push_back(ActuatedName(m, actuator));
  }
}

void Recorder::Sample(const mjModel* m, mjData* d, const std::vector<double>& qpos, double time) {
  status = ReadStatus(m, d, instance.id);
  settled_since = status[kArrived] != 0 ? settled_since.value_or(time) : std::optional<double>();
  ++samples;
  if (status[kSaturation] > 0) ++saturated_samples;
  if (instance.site >= 0) {
    std::array<mjtNum, 6> twist{};
    mj_objectVelocity(m, d, mjOBJ_SITE, instance.site, twist.data(), 0);
    peak_hand_speed = std::max(peak_hand_speed, mju_norm3(twist.data() + 3));
  }
  for (std::size_t j = 0; j < joints.size(); ++j) {
    const int actuator = instance.actuators[j];
    const int joint = ActuatedJoint(m, actuator);
    torque[j] = joint >= 0 ? d->qfrc_actuator[m->jnt_dofadr[joint]]
                           : Gear(m, actuator) * d->actuator_force[m->actuator_outadr[actuator]];
    peak_torque[j] = std::max(peak_torque[j], std::abs(torque[j]));
    if (!keep) continue;
    torques[j].push_back(torque[j]);
    positions[j].push_back(TransmissionLength(m, actuator, qpos.data()));
  }
  if (!keep) return;
  position_errors.push_back(status[kPositionError]);
  orientation_errors.push_back(status[kOrientationError]);
  saturations.push_back(status[kSaturation]);
}

}  // namespace mjreach::cli
