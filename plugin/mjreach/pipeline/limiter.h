/// \file
/// The fourth stage of a step: keeps torques, ranges, speeds and distances, whichever law ran.
#pragma once

#include "mjreach/pipeline/laws.h"
#include "mjreach/supervisor/supervisor.h"

namespace mjreach {

/// A route, and the limits, know the inertia of what the hand holds. Any other law does not, and
/// its torque passes unchanged while it breaks no limit.
class Limiter {
 public:
  struct State {
    explicit State(int joints) : disturbance(JointVector::Zero(joints)) {}

    void VisitState(auto& visit) { visit(errors, disturbance); }

    Eigen::Vector2d errors = Eigen::Vector2d::Zero();  ///< See Limits::errors().
    JointVector disturbance;                           ///< See Limiter::disturbance().

    /// These last for one step.
    JointVector first_acceleration, last_acceleration;  ///< What its stages have commanded.
    bool has_payload = false;
    ArmState loaded;              ///< If so, the arm with its inertia.
    Supervisor::Outcome outcome;  ///< All but Supervisor::Outcome::is_touching.
  };

  Limiter(LimitSettings settings, const ArmScale& scale, DrivenArm& arm, Margins& margins,
          State& state);

  /// Call this after the arm has been read and the margins captured.
  void ReadPayload(const mjModel* m, const mjData* d);

  /// The torque for a motion, or for the nearest one within the limits. Unless `keeps_distances`,
  /// no pair of geoms counts.
  Command Apply(const mjModel* m, const mjData* d, const Motion& motion, const Stage& stage,
                bool keeps_distances);

  /// The acceleration that the joints have recently had beyond the commanded one, as under a load
  /// that nothing cancels. What blocks the arm is left out.
  [[nodiscard]] const JointVector& disturbance() const { return state_.disturbance; }

  /// The same as a torque, with what the arm's observer cancels.
  [[nodiscard]] JointVector LoadTorque() const {
    return arm_.disturbance() + Times(Plant().inertia, state_.disturbance);
  }

  /// Whether anything needs the disturbance estimate.
  [[nodiscard]] bool IsObserving() const {
    return margins_.kinds() != 0 || margins_.model().settings().avoids_scene;
  }

  /// Updates the disturbance estimate from the step that the engine has just integrated.
  void Observe(const mjData* d, const Interaction& interaction);

 private:
  [[nodiscard]] const ArmState& Plant() const {
    return state_.has_payload ? state_.loaded : arm_.state();
  }
  Command Solve(const mjModel* m, const mjData* d, const Motion& motion,
                const JointVector& acceleration, bool keeps_distances);
  [[gnu::noinline]] Command KeepDistances(const mjModel* m, const mjData* d, const Motion& motion,
                                          DesiredMotion& desired);
  [[nodiscard]] bool CannotBrake(const Command& command) const;
  [[nodiscard]] Command EmergencyStop(const Command& command) const;

  DrivenArm& arm_;
  Margins& margins_;
  State& state_;
  Limits limits_;
  DistanceConstraints distances_;
};

}  // namespace mjreach
