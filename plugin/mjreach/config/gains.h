/// \file
/// The gains and the limits of the feedback laws.
#pragma once

#include "mjreach/arm/coupling.h"
#include "mjreach/config/config.h"
#include "mjreach/control/joint_pd.h"
#include "mjreach/control/limits.h"
#include "mjreach/control/osc.h"

namespace mjreach {

/// What `maxjointspeed` may be.
inline constexpr Range kSpeedRange{1e-6, 1e6, "rad/s"};

/// The key `maxjointspeed`. `unit` multiplies one number that is given for all joints, and
/// `fallback`.
JointVector ReadMaxJointSpeed(const Config& config, const Coupling& coupling,
                              const JointVector& unit, double fallback);

/// The key `maxspeed`, in m/s and rad/s; infinite where it gives none.
Eigen::Vector2d ReadMaxHandSpeed(const Config& config);

/// OSC's default `maxjointspeed` at a rate in rad/s. It acts only near singularities, where a wrist
/// would spin.
inline double DefaultJointSpeed(double rate) { return 0.6 * rate; }

/// Both fail the load if a gain is unstable at the model's time step.
JointGains ReadJointGains(const Config& config, const Coupling& coupling);
OscGains ReadOscGains(const Config& config, const Vector6& axes, double arm_length);

/// The key `maxforce`, in N and N·m.
std::optional<Eigen::Vector2d> ReadMaxForce(const Config& config);

/// The key `ki`, 1/s.
double ReadObserverRate(const Config& config, double fallback);

}  // namespace mjreach
