/// \file
/// The driven joints at one instant. They are in order from the root.
#pragma once

#include "mjreach/math/types.h"

namespace mjreach {

/// One step gives the joints the acceleration \f$a\f$ in \f$H a = \tau - b\f$.
struct ArmState {
  JointVector q;             ///< Positions, rad or m.
  JointVector v;             ///< Velocities.
  JointMatrix inertia;       ///< \f$H\f$: the mass matrix plus what the integrator makes implicit.
  JointVector bias;          ///< \f$b\f$: the bias torque, which gives no acceleration.
  JointVector lower_torque;  ///< Torque limits at the joint; infinite where there is none.
  JointVector upper_torque;
  JointVector lower_q;  ///< Joint ranges; infinite where there is none.
  JointVector upper_q;
  double timestep = 0;            ///< The simulation's step, s.
  double semi_implicit_step = 0;  ///< The same under a semi-implicit integrator; 0 under RK4.
};

/// The sizes that take the units out of an arm's kinematics.
struct ArmScale {
  double chain_length = 1;  ///< Length of the chain of hinges, m.
  double arm_length = 1;    ///< The larger of `chain_length` and the slides' travel, m.
  JointVector unit;         ///< 1 for a hinge and `chain_length` for a slide.
  JointVector travel;       ///< 1 for a hinge and `arm_length` for a slide.

  /// A twist or pose error with lengths in arm lengths.
  [[nodiscard]] Vector6 Unitless(Vector6 twist) const {
    twist.head<3>() /= chain_length;
    return twist;
  }

  /// The rows of `jacobian` that `axes` selects, with lengths in arm lengths.
  [[nodiscard]] Jacobian Unitless(const Jacobian& jacobian, const Vector6& axes) const {
    const Vector6 rows = Unitless(axes);
    Jacobian result(6, jacobian.cols());
    for (Eigen::Index j = 0; j < jacobian.cols(); ++j) {
      result.col(j) = jacobian.col(j).cwiseProduct(rows) * unit[j];
    }
    return result;
  }
};

/// `posture` less the present pose, capped at kMaxPostureError.
inline JointVector PostureError(const ArmScale& scale, const ArmState& arm,
                                const JointVector& posture) {
  // In rad. The cap keeps a distant posture from swinging the elbow fast enough to disturb the
  // hand.
  constexpr double kMaxPostureError = 0.5;
  JointVector error(posture.size());
  WithSize(error.size(), [&](auto n) {
    auto sized = Sized(error, n);
    sized = Sized(posture, n) - Sized(arm.q, n);
    sized *= LimitFactor(sized.cwiseQuotient(Sized(scale.unit, n)).norm(), kMaxPostureError);
  });
  return error;
}

}  // namespace mjreach
