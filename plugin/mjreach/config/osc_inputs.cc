#include "mjreach/config/osc_inputs.h"

#include <algorithm>

#include "mjreach/math/second_order.h"

namespace mjreach {

OscInputs::OscInputs(const Config& config, const NameResolver& names, const Vector6& axes)
    : axes_(axes),
      stiffness_actuators_(names.Inputs("stiffness_ctrl")),
      wrench_actuators_(names.Inputs("wrench_ctrl")) {
  const std::vector<double> wrench = config.Vector("wrench", 6, {-1e9, 1e9, "N, then N·m"});
  if (!wrench.empty()) wrench_ = Vector6(wrench.data());
  const auto count = static_cast<std::size_t>(axes.sum());
  if (stiffness_actuators_.size() == 1) {
    stiffness_actuators_.assign(count, int{stiffness_actuators_[0]});
  }
  if (!stiffness_actuators_.empty() && stiffness_actuators_.size() != count) {
    config.Reject("stiffness_ctrl", "is not allowed. Name one actuator, or " +
                                        std::to_string(count) + ": one for each axis.");
  }
  if (wrench_actuators_.size() % 3 != 0 || wrench_actuators_.size() > 6) {
    config.Reject("wrench_ctrl",
                  "is not allowed. Name 3 actuators for a force, or 6 for a wrench.");
  }
}

Vector6 OscInputs::Wrench(const mjModel* m, const mjData* d) const {
  Vector6 wrench = wrench_;
  for (Eigen::Index axis = 0; axis < std::ssize(wrench_actuators_); ++axis) {
    wrench[axis] += ReadCtrl(m, d, wrench_actuators_[axis]);
  }
  return wrench;
}

Vector6 OscInputs::Stiffness(const mjModel* m, const mjData* d, const TaskGains& gains) const {
  Vector6 all = gains.stiffness;
  auto actuator = stiffness_actuators_.begin();
  for (int axis = 0; axis < 6 && actuator != stiffness_actuators_.end(); ++axis) {
    if (axes_[axis] == 0) continue;
    double& stiffness = all[axis];
    stiffness = std::max(0.0, stiffness + ReadCtrl(m, d, *actuator++));
    if (gains.impedance) continue;  // The law softens those modes itself.
    stiffness = std::min(stiffness, HighestGain(gains.dampratio[axis], m->opt.timestep));
  }
  return all;
}

}  // namespace mjreach
