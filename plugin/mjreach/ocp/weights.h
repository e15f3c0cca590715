/// \file
/// The weights of a reach: the user's where given, and otherwise scaled to the arm.
#pragma once

#include <optional>

#include "mjreach/model/arm_state.h"
#include "mjreach/ocp/arm_model.h"

namespace mjreach {

/// The `w_` keys, each multiplying a squared norm in SI units.
struct UserWeights {
  std::optional<double> effort, velocity, position, orientation, posture;
  std::optional<double> final_position, final_orientation, final_velocity;

  [[nodiscard]] bool AnyOrientation() const { return orientation || final_orientation; }

  [[nodiscard]] bool Any() const {
    return effort || velocity || position || orientation || posture || final_position ||
           final_orientation || final_velocity;
  }
};

/// The weights at one knot.
struct KnotWeights {
  JointVector velocity;  ///< For each planned degree of freedom.
  double position = 0;
  double orientation = 0;

  [[nodiscard]] Vector6 PerAxis() const {
    return {position, position, position, orientation, orientation, orientation};
  }
};

struct Weights {
  JointVector effort;  ///< For each driven joint.
  KnotWeights running, final;
  double posture = 0;
  double penalty = 0;  ///< The augmented Lagrangian's first penalty on a hinge's range, per rad².
};

/// What a solve is for.
enum class Objective {
  kTrack,           ///< The horizon will recede, so approach the target at a steady speed.
  kTrackAndArrive,  ///< The same, and be there at the end of this horizon.
  kArrive,          ///< Be there at the end of this horizon, with the least effort.
};

/// `model` must be captured. `error` is the hand's pose error at the start of the plan.
/// `orientation_share`, at most 1, multiplies the orientation weights that the user left out.
Weights ChooseWeights(const UserWeights& user, Objective objective, const ArmModel& model,
                      const ArmScale& scale, const Vector6& error, double orientation_share);

}  // namespace mjreach
