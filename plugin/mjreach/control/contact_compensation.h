/// \file
/// Cancels the measured contact wrench under force control.
#pragma once

#include "mjreach/math/types.h"

namespace mjreach {

/// Without it, friction would drag a pressing hand off its path.
///
/// On the force axes the whole measured wrench is cancelled. On the motion axes it is cancelled
/// only up to the friction that the commanded force can cause, so that a wall in the hand's way
/// still meets the usual spring.
class ContactCompensation {
 public:
  /// `force_axes` holds 1 for each axis that follows a force. `arm_length` is in m.
  ContactCompensation(const Vector6& force_axes, double arm_length)
      : force_axes_(force_axes), lever_(kToolSize * arm_length) {}

  /// The wrench for the joints to add, given what the hand is to exert and what it last exerted.
  [[nodiscard]] Vector6 Wrench(const Vector6& commanded, const Vector6& measured) const {
    const Vector6 pressing = commanded.cwiseProduct(force_axes_);
    const double limit =
        kMaxFriction * (pressing.head<3>().norm() + pressing.tail<3>().norm() / lever_);
    Vector6 friction = measured.cwiseProduct(Vector6::Ones() - force_axes_);
    friction.head<3>() *= LimitFactor(friction.head<3>().norm(), limit);
    friction.tail<3>() *= LimitFactor(friction.tail<3>().norm(), limit * lever_);
    return friction + measured.cwiseProduct(force_axes_);
  }

 private:
  // The largest coefficient of friction that is cancelled. It covers rubber.
  static constexpr double kMaxFriction = 3;

  // The assumed distance from the site to a contact, in arm lengths. It relates torques to forces,
  // and so bounds the friction torque that is cancelled.
  static constexpr double kToolSize = 0.1;

  Vector6 force_axes_;
  double lever_;
};

}  // namespace mjreach
