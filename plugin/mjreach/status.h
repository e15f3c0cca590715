/// \file
/// The layout of an instance's status sensor. Its entries keep their places in every version.
#pragma once

namespace mjreach {

/// Indices into the sensor's values. An entry that does not apply to a plugin is 0.
enum StatusIndex : int {
  kPositionError = 0,      ///< m, on the controlled axes. For `mjreach.joint`, the worst slide's.
  kOrientationError = 1,   ///< rad, on the controlled axes. For `mjreach.joint`, the worst hinge's.
  kSaturation = 2,         ///< 0 while no torque limit holds the task back; at most 1.
  kSingularValue = 3,      ///< The unitless Jacobian's smallest: 0 at a singularity, at most 1.
  kCondition = 4,          ///< A mjreach::Condition.
  kPoseError = 5,          ///< Six entries: target less hand, x y z rx ry rz, in the task frame.
  kObstacleDistance = 11,  ///< m, to the nearest obstacle, up to the sensed range.
  kDerivatives = 12,       ///< A mjreach::Derivatives.
  kIterations = 13,        ///< Of the latest solve.
  kCost = 14,              ///< Of the latest plan.
  kPlannedError = 15,      ///< m: the position error at the end of the latest plan.
  kArrived = 16,           ///< 1 while the hand rests on its target, and 0 otherwise.
  kStatusSize = 17,        ///< The number of entries.
};

/// What an instance is doing.
enum class Condition {
  kFollowing = 0,       ///< All is well.
  kInvalidTarget = 1,   ///< The target is not finite or has a zero quaternion. The arm holds.
  kFallsShort = 2,      ///< The plan ends over 2 mm or 1° from the target.
  kNotConvex = 3,       ///< The backward pass failed at every regularisation. The arm holds.
  kDiverged = 4,        ///< The planner's rollout diverged: its step is too long. The arm holds.
  kStoppedShort = 5,    ///< The arm is at rest, short of its target.
  kFollowingRoute = 6,  ///< The arm is on a route to its target.
  kNoRoute = 7,  ///< No route was found. The arm stays until the target or the scene changes.
  kNonFiniteTorque = 8,  ///< The law gave NaN or infinity. The arm brakes, and starts afresh.
  kInfeasible = 9,  ///< No plan keeps to the ranges, speeds and clearances. This one comes nearest.
};

/// Which derivatives a planner uses. Every value after kAnalytic is a reason for finite
/// differences.
enum class Derivatives {
  kNone = 0,          ///< The instance does not plan.
  kAnalytic = 1,      ///< Exact derivatives of the arm's rigid-body dynamics.
  kRequested = 2,     ///< `derivatives` is `fd`.
  kFloatingBase = 3,  ///< A free or ball joint moves the arm.
  kEquality = 4,      ///< An equality constraint binds the arm.
  kTendon = 5,        ///< A tendon pulls on the arm.
  kFluid = 6,         ///< The model has `density` or `viscosity`.
};

/// The condition in words.
constexpr const char* Describe(Condition condition) {
  switch (condition) {
    case Condition::kFollowing:
      return "following";
    case Condition::kInvalidTarget:
      return "holding: the target is not a valid pose";
    case Condition::kFallsShort:
      return "the plan falls short of the target";
    case Condition::kNotConvex:
      return "holding: no regularisation makes the plan's cost convex";
    case Condition::kDiverged:
      return "holding: the plan blew up";
    case Condition::kStoppedShort:
      return "at rest short of the target";
    case Condition::kFollowingRoute:
      return "following a route";
    case Condition::kNoRoute:
      return "no route to the target was found";
    case Condition::kNonFiniteTorque:
      return "braking: the control law gave a torque that is not finite";
    case Condition::kInfeasible:
      return "the plan cannot meet its constraints";
  }
  return "unknown";
}

/// The choice of derivatives in words, with its reason.
constexpr const char* Describe(Derivatives derivatives) {
  switch (derivatives) {
    case Derivatives::kNone:
      return "none";
    case Derivatives::kAnalytic:
      return "analytic";
    case Derivatives::kRequested:
      return "fd, as requested";
    case Derivatives::kFloatingBase:
      return "fd, because a free or ball joint moves the arm";
    case Derivatives::kEquality:
      return "fd, because an equality constraint binds the arm";
    case Derivatives::kTendon:
      return "fd, because a tendon pulls on the arm";
    case Derivatives::kFluid:
      return "fd, because the model has density or viscosity";
  }
  return "unknown";
}

}  // namespace mjreach
