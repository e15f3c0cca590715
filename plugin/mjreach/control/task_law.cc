#include "mjreach/control/task_law.h"

#include <algorithm>
#include <cmath>

#include "mjreach/math/second_order.h"
#include "mjreach/math/symmetric_eigen.h"

namespace mjreach {
namespace {

// The share of the force error that one step removes against a rigid surface. Friction can make the
// hand several times heavier than it is along the force axis alone, so a gain near 1 chatters.
constexpr double kForceGain = 0.3;

// These only keep a damping ratio of 0, and a mode with no stiffness (1/s²), from dividing by zero.
constexpr double kMinDampratio = 1e-3;
constexpr double kMinModeStiffness = 1e-6;

// The error and the reference's rates on the motion axes.
struct Tracking {
  Vector6 error, velocity, acceleration;
};

// Scales the position and the orientation halves each as a whole, so that the path stays straight.
// `rate` is each axis's natural frequency.
void LimitSpeed(const TaskGains& gains, const Vector6& rate, Tracking& tracking) {
  for (Eigen::Index half = 0; half < 2; ++half) {
    auto error = tracking.error.segment<3>(3 * half);
    auto velocity = tracking.velocity.segment<3>(3 * half);
    if (const double size = error.norm(); size > gains.max_error[half]) {
      error *= gains.max_error[half] / size;
    }
    if (std::isinf(gains.max_speed[half])) continue;
    // kp / kv: the speed at which the damper balances the spring, for a unit error.
    const Vector6 unit_speed = rate.cwiseQuotient(2 * gains.dampratio.cwiseMax(kMinDampratio));
    const Vector3 wanted = unit_speed.segment<3>(3 * half).cwiseProduct(error) + velocity;
    const double factor = LimitFactor(wanted.norm(), gains.max_speed[half]);
    error *= factor;
    velocity *= factor;
    tracking.acceleration.segment<3>(3 * half) *= factor;
  }
}

Vector6 Motion(const TaskGains& gains, const TaskState& task, Tracking& tracking) {
  const Vector6 rate = gains.stiffness.cwiseSqrt();
  LimitSpeed(gains, rate, tracking);
  const auto& [error, velocity, acceleration] = tracking;
  return acceleration + gains.stiffness.cwiseProduct(error) +
         2 * gains.dampratio.cwiseProduct(rate).cwiseProduct(velocity - task.velocity);
}

// The modes of the spring K on the hand's inertia are the eigenvectors of K^1/2 Lambda^-1 K^1/2. A
// mode that is too fast for the step is softened until it is not.
Vector6 Impedance(const TaskGains& gains, const TaskState& task, const Vector6& axes,
                  Tracking& tracking, const Matrix6& inverse_inertia, double timestep) {
  const Vector6 root = gains.stiffness.cwiseProduct(axes).cwiseSqrt();
  const Matrix6 squares = root.asDiagonal() * inverse_inertia * root.asDiagonal();
  // A critically damped mode is stable up to 0.83 / h, just over twice the accurate rate.
  const double max_rate = 2 * FastestRate(timestep) / std::max(1.0, gains.dampratio.maxCoeff());
  LimitSpeed(gains, squares.diagonal().cwiseSqrt().cwiseMin(max_rate), tracking);
  const auto& [error, velocity, acceleration] = tracking;

  const Eigensystem<6> modes = SymmetricEigensystem(squares);
  const Vector6 rate = modes.values.cwiseMax(kMinModeStiffness).cwiseSqrt();
  const Vector6 softening = (max_rate * rate.cwiseInverse()).cwiseMin(1);
  const Matrix6 spring_modes = root.asDiagonal() * modes.vectors;
  const Matrix6 damper_modes = gains.dampratio.cwiseSqrt().asDiagonal() * spring_modes;
  const Vector6 modal_error = spring_modes.transpose() * error;
  const Vector6 modal_velocity = damper_modes.transpose() * (velocity - task.velocity);
  const Vector6 wrench =
      spring_modes * softening.cwiseAbs2().cwiseProduct(modal_error) +
      damper_modes * (2 * softening.cwiseQuotient(rate)).cwiseProduct(modal_velocity);
  return acceleration + inverse_inertia * wrench;
}

Vector6 Force(const TaskGains& gains, const TaskState& task, const Vector6& wrench,
              const Matrix6& inverse_inertia, double damping) {
  Vector6 push = kForceGain * inverse_inertia.diagonal().cwiseProduct(wrench - task.contact_wrench);
  push = push.cwiseProduct(gains.force_axes);
  for (Eigen::Index half = 0; half < 2; ++half) {
    // Out of contact the hand goes no faster than under a critically damped motion law, for which
    // kp / kv = kv / 4.
    const double speed = std::min(gains.max_speed[half], gains.max_error[half] * damping / 4);
    push.segment<3>(3 * half) *= LimitFactor(push.segment<3>(3 * half).norm(), damping * speed);
  }
  return push - damping * task.velocity.cwiseProduct(gains.force_axes);
}

}  // namespace

Vector6 TaskAcceleration(const TaskGains& gains, const TaskState& task,
                         const TaskReference& reference, const Matrix6& inverse_inertia,
                         double damping, double timestep) {
  const Vector6 axes = task.axes.cwiseProduct(Vector6::Ones() - gains.force_axes);
  Tracking tracking{task.error.cwiseProduct(axes), reference.velocity.cwiseProduct(axes),
                    reference.acceleration};
  Vector6 acceleration = gains.impedance
                             ? Impedance(gains, task, axes, tracking, inverse_inertia, timestep)
                             : Motion(gains, task, tracking);
  acceleration = acceleration.cwiseProduct(axes);
  if (gains.force_axes.any()) {
    acceleration += Force(gains, task, reference.wrench, inverse_inertia, damping);
  }
  return acceleration;
}

}  // namespace mjreach
