/// \file
/// What OSC and iLQR share: a hand, its target, a posture, obstacles, and what the hand touches.
#pragma once

#include <optional>

#include "mjreach/arm/hand.h"
#include "mjreach/collision/obstacles.h"
#include "mjreach/config/name_resolver.h"
#include "mjreach/control/force_limiter.h"
#include "mjreach/control/stall_detector.h"
#include "mjreach/control/target_estimator.h"
#include "mjreach/controllers/driven_arm.h"
#include "mjreach/model/reference.h"

namespace mjreach {

class HandTask {
 public:
  /// `default_ki` is the disturbance observer's rate if the key `ki` is not set, 1/s.
  HandTask(const Config& config, DrivenArm& arm, double default_ki);

  [[nodiscard]] const Hand& hand() const { return hand_; }
  [[nodiscard]] const Obstacles& obstacles() const { return obstacles_; }

  [[nodiscard]] Obstacles& obstacles() { return obstacles_; }

  /// 1 for each axis that the key `axes` names.
  [[nodiscard]] const Vector6& axes() const { return axes_; }

  /// The task frame's axes, for this target.
  [[nodiscard]] Matrix3 WorldFromTask(const Pose& target) const {
    return in_target_frame_ ? target.orientation.matrix() : Matrix3::Identity();
  }

  /// A target less a pose of the hand, on the controlled axes of the task frame.
  [[nodiscard]] Vector6 Error(const Pose& target, const Pose& hand) const;

  /// Reads the hand, in world axes and with no error yet. The result lasts until the next call.
  TaskState& Read(const mjModel* m, const mjData* d, const Stage& stage);
  [[nodiscard]] const TaskState& state() const { return state_; }

  /// The target, in the world. With `feedforward` it has rates, and a step's first stage observes
  /// it.
  TaskReference SampleTarget(const mjModel* m, const mjData* d, const Stage& stage);

  /// See PoseEstimator::Motion(). It is in world axes, and is zero without `feedforward`.
  [[nodiscard]] Cubic<Vector6> TargetMotion(const mjData* d) const;

  /// Sets the error from `reference`, and drops the axes that the arm cannot move in. With `frame`
  /// `target`, it first rotates the hand's state and the reference's rates into the reference's
  /// axes. With `maxforce`, it draws the reference back.
  void SetReference(const mjData* d, TaskReference& reference);

  /// Whether the arm followed its target in the last step. After Advance(), that is this one.
  [[nodiscard]] bool IsFollowing() const { return memory_.following; }

  /// Call this in a step's first stage, after SetReference(). Only the `tracked` axes count.
  void DetectStall(const Vector6& tracked);

  [[nodiscard]] const StallDetector& stall() const { return memory_.stall; }

  /// Adds the user's `ctrl` to a command, and writes it.
  void Write(const mjModel* m, mjData* d, const Command& command);

  /// The joint positions at the end of the last route. Before any, they are the keyframe's, or else
  /// those at which the controller took the arm over.
  [[nodiscard]] const JointVector& posture() const { return memory_.posture; }

  /// The keyframe's, if the key `posture` is set.
  [[nodiscard]] std::optional<JointVector> KeyPosture(const mjModel* m) const;

  /// Call this in each step that follows a route, so that the local law will leave the arm at
  /// `end`. That becomes the posture, and the margins give way as far as they must.
  void ExpectArrival(const JointVector& end);

  /// With `route`, call this in each step before the margins are used.
  void RegainMargins(const mjModel* m, mjData* d, const Stage& stage);

  /// Ends the step for the arm too. Returns whether a contact or a weld blocked it. That is only
  /// found out if some key needs it, or if `sense_contact`.
  bool Advance(const mjModel* m, mjData* d, bool sense_contact);

  /// The arm's status, with the hand's entries added.
  Status ReadStatus(const mjModel* m, mjData* d);

  /// Sets a status's errors from the poses in `d`, which only needs its position stage.
  void ReadErrors(const mjModel* m, const mjData* d, Status& status) const;

  /// Draws the way to the target.
  void DrawError(const mjModel* m, const mjData* d, mjvScene* scene) const;

  /// Draws the force that the last step commanded. `pressing` is added to it, in the task's axes.
  void DrawForce(const mjModel* m, const mjData* d, const Vector3& pressing, mjvScene* scene) const;

  void CopyStep(const HandTask& other) {
    memory_ = other.memory_;
    state_ = other.state_;
    error_ = other.error_;
    obstacles_.mocap_velocities = other.obstacles_.mocap_velocities;
  }

  void VisitState(auto& visit) { visit(memory_, obstacles_.mocap_velocities); }

  /// An upper bound on how many numbers that visits.
  static int MaxStateSize(const Config& config, int joints);

 private:
  struct Arrival {
    void VisitState(auto& visit) { visit(has_happened, conceded); }

    bool has_happened = false;
    Eigen::Vector2d conceded = Eigen::Vector2d::Zero();  ///< See Obstacles::Concede().
  };

  struct Memory {
    Memory(const Config& config, int joints);

    void VisitState(auto& visit) {
      visit(posture, last_acceleration, following, stall, force_limiter, carried, arrival,
            estimator);
    }

    JointVector posture;            ///< See HandTask::posture().
    JointVector last_acceleration;  ///< What the last step commanded.
    bool following = false;
    StallDetector stall;
    std::optional<ForceLimiter> force_limiter;
    std::optional<int> carried;              ///< Interaction::carried plus 1, for `avoid_self`.
    std::optional<Arrival> arrival;          ///< For `route`.
    std::optional<PoseEstimator> estimator;  ///< Of the target, relative to the hand's base.
  };

  HandTask(const Config& config, DrivenArm& arm, double default_ki, const NameResolver& names);

  DrivenArm& arm_;
  Hand hand_;
  Obstacles obstacles_;
  InteractionReader interaction_;
  Vector6 axes_;
  bool in_target_frame_;
  int posture_key_;
  Memory memory_;
  TaskState state_;
  Vector6 error_ = Vector6::Zero();  // Before the reference was drawn back.
};

}  // namespace mjreach
