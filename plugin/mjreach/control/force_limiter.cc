#include "mjreach/control/force_limiter.h"

#include <algorithm>
#include <cmath>

#include "mjreach/math/pose.h"
#include "mjreach/math/second_order.h"

namespace mjreach {
namespace {

// The force over its limit is clamped between this and its inverse. That bounds how fast the depth
// changes, so that a bouncing hand does not hammer.
constexpr double kLeastLoad = 0.1;

// The least depth, m or rad. From a depth of zero the reference could never return.
constexpr double kLeastDepth = 1e-7;

}  // namespace

Vector3 ForceLimiter::Half::Offset(const Vector3& error) const {
  return std::max(direction.dot(error) - depth, 0.0) * direction;
}

// `load` is the force divided by its limit.
void ForceLimiter::Half::Update(const Vector3& error, const Vector3& load, const Vector3& axes,
                                double gain) {
  Vector3 offset = Offset(error);
  const double size = load.norm();
  const double factor = std::pow(std::clamp(size, kLeastLoad, 1 / kLeastLoad), -gain);
  if (size > 1) {
    const Vector3 along = load.cwiseProduct(axes).normalized();
    offset += (1 - factor) * std::max(along.dot(error - offset), 0.0) * along;
  }
  if (!(offset.squaredNorm() > 0)) {
    *this = {};
    return;
  }
  direction = offset.normalized();
  depth = direction.dot(error - offset);
  if (size <= 1) depth = std::max(depth, kLeastDepth) * factor;
}

Vector6 ForceLimiter::Offset(const Vector6& error) const {
  return Stack(halves_[0].Offset(error.head<3>()), halves_[1].Offset(error.tail<3>()));
}

Vector6 ForceLimiter::Clamp(Vector6 wrench) const {
  wrench.head<3>() *= LimitFactor(wrench.head<3>().norm(), limits_[0]);
  wrench.tail<3>() *= LimitFactor(wrench.tail<3>().norm(), limits_[1]);
  return wrench;
}

// The loop is an integrator around the hand's own second-order response, so it is stable while its
// rate is below the hand's damping, which is twice this rate or more.
void ForceLimiter::Update(const Vector6& error, const Vector6& wrench, const Vector6& axes,
                          double timestep) {
  const double gain = DefaultRate(timestep) * timestep;
  halves_[0].Update(error.head<3>(), wrench.head<3>() / limits_[0], axes.head<3>(), gain);
  halves_[1].Update(error.tail<3>(), wrench.tail<3>() / limits_[1], axes.tail<3>(), gain);
}

}  // namespace mjreach
