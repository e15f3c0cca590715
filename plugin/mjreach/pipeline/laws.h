/// \file
/// The third stage of a step: the feedback laws, which give the joints an acceleration.
#pragma once

#include "mjreach/collision/distance_constraints.h"
#include "mjreach/control/contact_compensation.h"
#include "mjreach/tasks/hand_task.h"
#include "mjreach/tasks/joint_task.h"

namespace mjreach {

/// What a law asks for, and what the limits need to know of it.
struct Motion {
  JointVector acceleration;
  double damping = 0;  ///< See DesiredMotion, as for the next three.
  const TaskState* hand = nullptr;
  bool limits_ranges = false;  ///< False for a law that keeps to the ranges by itself.
  bool limits_speeds = true;
  bool knows_payload = false;
  const DistanceConstraints::ProvenRoute* route = nullptr;
};

/// The law that tracks a task directly.
class FeedbackLaw {
 public:
  FeedbackLaw() = default;
  FeedbackLaw(const FeedbackLaw&) = delete;
  FeedbackLaw& operator=(const FeedbackLaw&) = delete;
  virtual ~FeedbackLaw() = default;

  /// Its natural frequency, rad/s.
  [[nodiscard]] virtual double rate() const = 0;

  /// The default of `maxjointspeed`.
  [[nodiscard]] virtual double DefaultSpeed() const = 0;

  /// Whether it only bears the arm's weight, so that Run() is not needed.
  [[nodiscard]] virtual bool IsPassive() const { return false; }

  /// Whether Run() cancels the contact forces.
  [[nodiscard]] virtual bool ModelsContact() const { return false; }

  /// The task must have been read.
  virtual Motion Run(DrivenArm& arm) = 0;
};

/// Operational space control.
class OscLaw final : public FeedbackLaw {
 public:
  explicit OscLaw(const HandTask& task)
      : task_(task), contact_(task.gains().task.force_axes, task.scale().arm_length) {}

  [[nodiscard]] double rate() const override { return task_.gains().rate; }
  [[nodiscard]] double DefaultSpeed() const override { return DefaultJointSpeed(rate()); }
  [[nodiscard]] bool ModelsContact() const override { return task_.gains().task.force_axes.any(); }

  Motion Run(DrivenArm& arm) override {
    const TaskState& hand = task_.state();
    if (ModelsContact()) {
      const Vector6 wrench = contact_.Wrench(task_.reference().wrench, hand.contact_wrench);
      arm.AddLoad(TransposeTimes(hand.jacobian, wrench));
    }
    return {osc_.Solve(task_.gains(), task_.scale(), arm.state(), hand, task_.reference(),
                       task_.posture()),
            2 * rate(), &hand, true};
  }

 private:
  const HandTask& task_;
  ContactCompensation contact_;
  Osc osc_;
};

/// Computed torque control.
class JointLaw final : public FeedbackLaw {
 public:
  JointLaw(const JointTask& task, double timestep)
      : task_(task),
        rate_(std::max(DefaultRate(timestep), std::sqrt(task.gains().kp.maxCoeff()))) {}

  [[nodiscard]] double rate() const override { return rate_; }
  [[nodiscard]] double DefaultSpeed() const override { return kInfinity; }
  [[nodiscard]] bool IsPassive() const override { return !task_.gains().kp.any(); }

  Motion Run(DrivenArm& arm) override {
    return {JointPd(task_.gains(), arm.state(), task_.reference()), task_.gains().kv.mean()};
  }

 private:
  const JointTask& task_;
  double rate_;
};

}  // namespace mjreach
