/// \file
/// A pose or a force for the hand, and a posture for the freedom that it leaves.
#pragma once

#include "mjreach/arm/undriven_motion.h"
#include "mjreach/config/osc_inputs.h"
#include "mjreach/control/force_limiter.h"
#include "mjreach/control/target_estimator.h"
#include "mjreach/tasks/driven_arm.h"
#include "mjreach/tasks/task.h"

namespace mjreach {

class HandTask final : public Task {
 public:
  struct State {
    State(const Config& config, int joints);

    void VisitState(auto& visit) {
      visit(posture, last_acceleration, has_route_posture, force_limiter, contact_wrench,
            estimator);
    }

    JointVector posture;            ///< See HandTask::posture().
    JointVector last_acceleration;  ///< What the last step commanded.
    bool has_route_posture = false;
    std::optional<ForceLimiter> force_limiter;
    std::optional<Vector6> contact_wrench;   ///< In the last step, in world axes; for `force_axes`.
    std::optional<PoseEstimator> estimator;  ///< Of the target, relative to the hand's base.

    /// These last for one step.
    TaskState hand;
    TaskReference reference;
    Vector6 error = Vector6::Zero();  ///< Before the force limiter drew the reference back.
    OscGains gains;                   ///< With what `stiffness_ctrl` adds.
  };

  /// Keys that the plugin does not have take their defaults.
  HandTask(const Config& config, const NameResolver& names, const DrivenArm& arm, State& state);

  [[nodiscard]] const Hand& hand() const { return hand_; }

  /// 1 for each axis that the key `axes` names.
  [[nodiscard]] const Vector6& axes() const { return axes_; }

  /// These are as of the last Read(), in the axes of the task frame.
  [[nodiscard]] const TaskState& state() const { return state_.hand; }
  [[nodiscard]] const TaskReference& reference() const { return state_.reference; }
  [[nodiscard]] const OscGains& gains() const { return state_.gains; }

  /// The joint positions at the end of the last route. Before any, they are the keyframe's, or else
  /// those at which the controller took the arm over.
  [[nodiscard]] const JointVector& posture() const { return state_.posture; }

  /// See PoseEstimator::Motion(). It is in world axes, and is zero without `feedforward`.
  [[nodiscard]] Cubic<Vector6> TargetMotion(const mjData* d) const;

  /// As Read(), for a pose at rest in place of the target.
  void ReadTowards(const mjModel* m, const mjData* d, const Stage& stage, const Pose& pose);

  [[nodiscard]] JointVector SpeedUnits() const override { return scale().travel; }
  [[nodiscard]] bool IsTargetValid(const mjModel* m, const mjData* d) const override {
    return hand_.TargetIsValid(m, d);
  }
  [[nodiscard]] Setpoint Target(const mjModel* /*m*/, const mjData* d) const override {
    return {hand_.target().InWorld(d), {}};
  }
  [[nodiscard]] Setpoint Actual(const mjData* d) const override { return {frame().InWorld(d), {}}; }
  double ReadErrors(const mjModel* m, const mjData* d, Status& status) const override;
  [[nodiscard]] double Distance(const Setpoint& from, const Setpoint& to) const override {
    return MoveSize(Error(to.pose, from.pose), scale().arm_length);
  }
  [[nodiscard]] RouteGoal Goal(const Setpoint& target) const override;
  [[nodiscard]] std::optional<JointVector> PreferredEnd(const mjModel* m) const override;
  bool Read(const mjModel* m, const mjData* d, const Stage& stage, bool restart) override;
  [[nodiscard]] Progress ReadProgress() const override;
  [[nodiscard]] Pose HandMove(const mjModel* m, const mjData* d) const override;
  void ExpectArrival(const JointVector& end) override;
  [[nodiscard]] bool NeedsInteraction() const override { return state_.force_limiter.has_value(); }
  void Advance(const mjModel* m, const mjData* d, const Interaction& interaction) override;
  void ReadStatus(const mjModel* m, const mjData* d, Status& status) const override;
  void Draw(const mjModel* m, const mjData* d, bool has_stepped, mjvScene* scene) const override;

 private:
  [[nodiscard]] Vector6 Error(const Pose& target, const Pose& hand) const;
  void ReadHand(const mjModel* m, const mjData* d, const Stage& stage);
  void ReadError(const mjModel* m, const mjData* d);

  const DrivenArm& arm_;
  State& state_;
  Hand hand_;
  Vector6 axes_;
  bool in_target_frame_;
  int posture_key_;
  OscGains gains_;
  OscInputs inputs_;
  ArrivalTolerance tolerance_;
};

}  // namespace mjreach
