/// \file
/// Plans a route: from the arm's present state, past every obstacle, to rest at a goal.
#pragma once

#include "mjreach/planning/goals.h"
#include "mjreach/planning/path_timer.h"
#include "mjreach/planning/rrt_connect.h"

namespace mjreach {

struct RouteRequest {
  RouteGoal goal;
  JointVector velocity;
  JointVector preferred;  ///< The goal nearest to this configuration is tried first.
  MotionLimits limits;
  double smoothing = 0;  ///< s, above 0. See TimedPath::Sample().
  unsigned seed = 0;
};

/// Call Capture() before anything else. Every result depends on that capture and the arguments
/// alone, and nothing is allocated after the first one.
class RoutePlanner {
 public:
  /// Unless it is kDirect or kDetour, the trajectory only stops the arm.
  enum class Outcome {
    kDirect,   ///< The straight move is free: the hand's, or the joints' if they are the goal.
    kDetour,   ///< A way other than the straight one is free.
    kNoGoal,   ///< No free configuration reaches the target.
    kNoRoute,  ///< The search's budget is spent.
    kTooFast,  ///< The arm may touch something before it has stopped.
  };
  static bool IsRoute(Outcome outcome) { return outcome <= Outcome::kDetour; }

  RoutePlanner(const mjModel* m, const Coupling& coupling, const Frame& hand,
               const CollisionSettings& collision);

  void Capture(const mjModel* m, const mjData* d);
  Outcome Plan(RouteRequest request, TimedPath& trajectory);

  /// Whether a trajectory is still free from the distance `s` on, with a reduced clearance.
  bool IsFree(const TimedPath& trajectory, double s);

  /// Whether the last route ends short of its target, for the feedback law to finish.
  [[nodiscard]] bool StandsOff() const { return goals_.StandOff(); }

  [[nodiscard]] KinematicArm& arm() { return arm_; }
  [[nodiscard]] const ArmGeometry& geometry() const { return geometry_; }

  /// Wall time of the phases of the last plan, s. It is only for reports.
  struct Seconds {
    double goals = 0, search = 0, timing = 0;
  };
  [[nodiscard]] const Seconds& seconds() const { return seconds_; }

 private:
  // The settings of one search. `margin` and `band` are the distances of Clearances, in arm
  // lengths. `goals` and `checks` are the most goals and the most MotionChecker::checks().
  struct SearchBudget {
    double margin, band;
    std::size_t goals;
    int checks;
  };
  static const std::array<SearchBudget, 2> kBudgets;

  [[nodiscard]] Clearances::Settings Margins(const SearchBudget& budget) const;
  bool FindStop(const RouteRequest& request, const SearchBudget& budget, JointVector& stop);
  bool FollowLine(const IkGoal& goal, const JointVector& stop);
  bool IsPathFree();
  bool Search(const JointVector& stop, std::span<const JointVector> goals, int max_checks,
              unsigned seed);
  Outcome FindPath(const RouteRequest& request, const SearchBudget& budget,
                   const JointVector& stop);
  void SetCorners(TimedPath& trajectory) const;
  void Blend(TimedPath& trajectory);

  KinematicArm arm_;
  ArmGeometry geometry_;
  MotionChecker checker_;
  GoalFinder goals_;
  RrtConnect search_;
  PathTimer timer_;

  JointVector origin_;  // Where the trajectory begins.
  Path path_;
  Seconds seconds_;
};

}  // namespace mjreach
