#include "mjreach/config/route_settings.h"

#include "mjreach/config/gains.h"
#include "mjreach/math/second_order.h"

namespace mjreach {
namespace {

// Angles, rad. Multiplied by the default rate and by its square, they give a route's default speed
// and acceleration: 2.5 rad/s and 10 rad/s². That is gentle enough not to throw a grasped object,
// and leaves time to react to a moving obstacle.
constexpr double kRouteSpeedPerRate = 0.25;
constexpr double kRouteAccelerationPerRate = 0.1;

// A route uses this share of a speed limit. The rest covers the motion between knots, and feedback.
constexpr double kSpeedShare = 0.95;

}  // namespace

CollisionSettings ReadCollisionSettings(const Config& config, const NameResolver& names,
                                        double arm_length) {
  using Self = CollisionSettings::Self;
  const Self given = config.Flag("avoid_self") ? Self::kAll : Self::kNone;
  return {arm_length, names.ObstacleGeoms(), config.Number("clearance", {1e-6, 1e3, "m"}),
          config.Has("avoid_self") ? given : Self::kColliding, config.Flag("route")};
}

MotionLimits ReadRouteLimits(const Config& config, const Coupling& coupling,
                             const JointVector& units) {
  const double rate = DefaultRate(config.model()->opt.timestep);
  MotionLimits limits;
  limits.speed = kSpeedShare * ReadMaxJointSpeed(config, coupling, units,
                                                 kRouteSpeedPerRate * rate / kSpeedShare);
  limits.acceleration = kRouteAccelerationPerRate * rate * rate * units;
  limits.hand_speed = kSpeedShare * ReadMaxHandSpeed(config);
  return limits;
}

}  // namespace mjreach
