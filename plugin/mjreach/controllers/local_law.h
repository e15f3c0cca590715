/// \file
/// Operational space control within the arm's limits, for any controller that has a hand.
#pragma once

#include "mjreach/collision/distance_constraints.h"
#include "mjreach/control/osc.h"
#include "mjreach/control/position_hold.h"
#include "mjreach/controllers/router.h"
#include "mjreach/controllers/state_visitor.h"

namespace mjreach {

class LocalLaw {
 public:
  /// Keys that the plugin does not have take their defaults.
  LocalLaw(const Config& config, DrivenArm& arm, HandTask& task);

  /// The gains that the keys give.
  [[nodiscard]] const OscGains& gains() const { return gains_; }

  /// `maxjointspeed` for each driven joint; empty if that key is not set.
  [[nodiscard]] JointVector MaxSpeeds() const {
    return limits_speeds_ ? limits_.rows().max_speed() : JointVector();
  }

  /// Follows the reference, which the task must have been given.
  Command Track(const mjModel* m, mjData* d, const OscGains& gains, const TaskReference& reference,
                const Stage& stage);

  /// Lets the router decide, and gives the command if that has the arm. The router must be on, and
  /// the task must have been given its reference.
  std::optional<Command> Route(const mjModel* m, mjData* d, const Stage& stage);
  [[nodiscard]] Router& router() { return router_; }

  /// Changes another law's torque so that the joints keep to `maxjointspeed`, if that key is set.
  /// If `steer` and there are obstacles, the arm also keeps its clearances and ranges.
  JointVector Guard(const mjModel* m, mjData* d, const JointVector& torque, bool steer);

  /// Stops the arm in a step that cannot follow the target, for this reason.
  Command Hold(const mjModel* m, const mjData* d, Condition reason);

  /// Call this at the end of each step.
  void Advance() {
    if (task_.IsFollowing()) {
      hold_.Release();
    } else {
      router_.Suspend();
    }
  }

  void CopyStep(const LocalLaw& other) {
    hold_ = other.hold_;
    limits_.CopyStep(other.limits_);
    router_.CopyStep(other.router_);
  }
  void VisitState(auto& visit) { visit(hold_, limits_, router_); }
  static int MaxStateSize(const Config& config, int joints) {
    return CountState(PositionHold(joints)) + Limits::kStateSize +
           Router::MaxStateSize(config, joints, true);
  }

 private:
  Command KeepLimits(const mjModel* m, mjData* d, const OscGains& gains,
                     const JointVector& acceleration, const Stage& stage);

  DrivenArm& arm_;
  HandTask& task_;
  bool limits_speeds_;
  OscGains gains_;
  Osc osc_;
  DistanceConstraints distances_;
  Limits limits_;
  PositionHold hold_;
  Router router_;
};

}  // namespace mjreach
