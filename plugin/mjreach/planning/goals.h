/// \file
/// The configurations at which a route may end.
#pragma once

#include <optional>
#include <variant>

#include "mjreach/collision/arm_geometry.h"
#include "mjreach/planning/ik_solver.h"
#include "mjreach/planning/path.h"

namespace mjreach {

/// A pose of the hand, or a configuration.
using RouteGoal = std::variant<IkGoal, JointVector>;

/// A target that the arm cannot hold without touching something gets goals that stand off from it,
/// provided that only the hand touches, and not deeply. One that is just out of reach gets the
/// nearest miss. The feedback law can finish both.
class GoalFinder {
 public:
  GoalFinder(KinematicArm& arm, ArmGeometry& geometry);

  /// Up to `count` different goals, nearest to `preferred` first. They last until the next call.
  std::span<const JointVector> Find(const RouteGoal& goal, const JointVector& preferred,
                                    std::size_t count, unsigned seed);

  /// Whether the last call's goals are short of the target.
  [[nodiscard]] bool StandOff() const { return stand_off_; }

  /// Sets `path` to take the hand straight from where it is at `from` to the goal, with at most
  /// `max_points`. Returns false if the joints cannot do that without a detour. It is not checked
  /// for collisions on the way.
  bool FollowLine(const IkGoal& goal, const JointVector& from, std::size_t max_points, Path& path);

 private:
  void Search(const IkGoal& goal, const JointVector& preferred, std::size_t count, unsigned seed);
  bool Offer(const JointVector& q, const JointVector& preferred, std::size_t count);
  std::optional<JointVector> StandingOff(const JointVector& q);

  KinematicArm& arm_;
  ArmGeometry& geometry_;
  IkSolver solver_;
  Path goals_, touching_;
  bool stand_off_ = false;
};

}  // namespace mjreach
