#include "mjreach/control/disturbance_observer.h"

#include <algorithm>

namespace mjreach {

void DisturbanceObserver::Update(const ArmState& arm, const JointVector& residual,
                                 const JointVector& load, double gain, const JointVector& bound) {
  // The estimate may take up this share of the torque that the bias leaves. The rest is for moving.
  constexpr double kUsableShare = 0.9;
  if (!residual.allFinite()) return;
  for (Eigen::Index j = 0; j < residual.size(); ++j) {
    const double upper =
        std::clamp(kUsableShare * (arm.bias[j] - arm.lower_torque[j]), 0.0, bound[j]);
    const double lower =
        std::clamp(kUsableShare * (arm.bias[j] - arm.upper_torque[j]), -bound[j], 0.0);
    estimate_[j] = std::clamp(estimate_[j] + gain * residual[j], lower, upper);
    load_[j] = std::clamp(load_[j] + gain * (load[j] - load_[j]), lower, upper);
  }
}

}  // namespace mjreach
