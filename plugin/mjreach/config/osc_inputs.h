/// \file
/// The values of `mjreach.osc` that change at run time, through the `ctrl` of idle actuators.
#pragma once

#include <vector>

#include "mjreach/config/name_resolver.h"
#include "mjreach/control/osc.h"

namespace mjreach {

class OscInputs {
 public:
  /// `axes` holds 1 for each controlled axis.
  OscInputs(const Config& config, const NameResolver& names, const Vector6& axes);

  /// `wrench` plus the `ctrl` of `wrench_ctrl`.
  [[nodiscard]] Vector6 Wrench(const mjModel* m, const mjData* d) const;

  /// The stiffness of `gains` plus the `ctrl` of `stiffness_ctrl`, kept stable at the model's step.
  [[nodiscard]] Vector6 Stiffness(const mjModel* m, const mjData* d, const TaskGains& gains) const;

 private:
  Vector6 axes_;
  Vector6 wrench_ = Vector6::Zero();
  std::vector<int> stiffness_actuators_, wrench_actuators_;
};

}  // namespace mjreach
