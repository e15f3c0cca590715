/// \file
/// The arm as every controller sees it: a plant that is read, and then given a torque.
#pragma once

#include <array>

#include "mjreach/arm/dynamics.h"
#include "mjreach/arm/interaction.h"
#include "mjreach/arm/undriven_motion.h"
#include "mjreach/config/config.h"
#include "mjreach/control/disturbance_observer.h"
#include "mjreach/control/limits.h"
#include "mjreach/model/command.h"
#include "mjreach/model/stage.h"

namespace mjreach {

using Status = std::array<double, kStatusSize>;

/// The sizes that an arm's memory depends on.
struct ArmSize {
  int joints;
  int undriven;  ///< See ArmDynamics::undriven().
};

/// Upper bounds for an instance, from a model whose actuators are not yet connected to joints.
ArmSize MaxArmSize(const Config& config);

/// It turns an acceleration into a torque, and cancels what the laws do not know of: friction, the
/// acceleration of a base or a load, and the disturbance.
class DrivenArm {
 public:
  struct Memory {
    explicit Memory(ArmSize size)
        : observer(size.joints), undriven_acceleration(JointVector::Zero(size.undriven)) {}

    void VisitState(auto& visit) { visit(observer, undriven_acceleration); }

    DisturbanceObserver observer;
    JointVector undriven_acceleration;  ///< The unexplained part: see UndrivenMotion.
  };

  /// What a law's model expects of a step. The observer compares it with what happens.
  struct Prediction {
    JointVector acceleration, undriven_acceleration;
    double observer_gain = 0;     ///< 0 leaves the disturbance estimate as it is.
    bool models_contact = false;  ///< If so, nothing is learnt from a step that is blocked.
  };

  /// A torque after the limits, and the part of it that a frictionless, undisturbed model receives.
  struct Saturated {
    Command command;
    JointVector model_torque;
  };

  explicit DrivenArm(const Config& config);

  [[nodiscard]] const Coupling& coupling() const { return coupling_; }
  [[nodiscard]] int size() const { return coupling_.size(); }
  [[nodiscard]] const UndrivenMotion& undriven_motion() const { return undriven_motion_; }
  [[nodiscard]] const std::vector<int>& undriven() const { return dynamics_.undriven(); }
  [[nodiscard]] const Memory& memory() const { return memory_; }

  /// The mass that the first joint carries, kg.
  [[nodiscard]] double Mass(const mjModel* m) const;

  /// Starts the disturbance observer, whose rate is in 1/s. At 0 its estimate stays at zero.
  void SetUpObserver(const mjModel* m, const ArmScale& scale, double rate);
  [[nodiscard]] double observer_rate() const { return observer_rate_; }

  /// Reads the arm from an mjData whose position and velocity stages are done.
  const ArmState& Read(const mjModel* m, const mjData* d, const Stage& stage);
  [[nodiscard]] const ArmState& state() const { return step_.state; }

  /// Whether all of its actuators are switched off, so that something else has the arm.
  [[nodiscard]] bool IsHandedOver() const {
    return step_.switched_off == std::ssize(coupling_.motors());
  }

  /// Adds a known load to the bias torque, until the next Read().
  void AddLoad(const JointVector& torque) { step_.state.bias += torque; }

  /// The torque for the desired motion, or for the nearest one within the limits. Those must have
  /// been updated.
  Command InverseDynamics(const mjModel* m, const mjData* d, Limits& limits,
                          const DesiredMotion& desired);

  /// The acceleration that a torque gives, once friction and the disturbance are cancelled.
  [[nodiscard]] JointVector Acceleration(const mjData* d, const JointVector& torque) const;

  /// No torque, for an arm that has been handed over.
  [[nodiscard]] Command Idle() const {
    return {JointVector::Zero(size()), JointVector::Zero(size())};
  }

  /// The torque that supports the arm's weight, and does nothing else.
  [[nodiscard]] Command GravityCompensation(const mjModel* m, const mjData* d) const;

  /// For a law that gives a torque: clamps it, and adds what cancels friction and the disturbance.
  Saturated Saturate(const mjModel* m, const JointVector& torque);

  /// Tells the observer what to expect. Call it in a step's first stage, or not at all.
  void Predict(const Prediction& prediction) { step_.prediction = prediction; }

  /// The same for a law that uses the arm's own model, and predicts every step.
  void Predict(const JointVector& acceleration, bool models_contact) {
    if (observer_rate_ == 0) return;
    Predict({acceleration, memory_.undriven_acceleration, observer_rate_ * step_.state.timestep,
             models_contact});
  }

  /// Tells it that this torque, beyond the predicted one, is meant to act. Call it after Predict().
  void ExpectTorque(const JointVector& torque);

  /// Sets the actuators' forces. If the torque is not finite, it brakes the arm instead, and the
  /// step's condition becomes Condition::kNonFiniteTorque.
  /// If `add_ctrl`, it first adds what the actuators' `ctrl` would exert if they were motors.
  void Write(const mjModel* m, mjData* d, const Command& command, bool add_ctrl);

  /// Sets the actuators' forces so that they brake the arm as it was last read.
  void Brake(const mjModel* m, mjData* d) const;

  /// The torque that it wrote, if that was finite. It is within the limits.
  [[nodiscard]] JointVector WrittenTorque() const;

  /// Reports the step as `condition`, unless the arm is holding. Call it after Write().
  void Report(Condition condition) {
    if (step_.command.IsFollowing()) step_.reported = condition;
  }

  /// What the law last asked for, before Write() checked and clamped it.
  [[nodiscard]] const Command& command() const { return step_.command; }

  [[nodiscard]] Condition condition() const {
    return step_.non_finite ? Condition::kNonFiniteTorque : step_.reported;
  }

  /// A status with the saturation and the condition.
  [[nodiscard]] Status ReadStatus() const;

  /// Updates the disturbance estimate from the step that the engine has just integrated. What
  /// blocks the arm is left out, so that the estimate does not wind up against it.
  void Observe(const mjModel* m, const mjData* d, const Interaction& interaction);

  /// Ends that step.
  void Advance(const mjModel* m, mjData* d);

  void CopyStep(const DrivenArm& other) {
    memory_ = other.memory_;
    step_ = other.step_;
    undriven_motion_.step = other.undriven_motion_.step;
  }

  void VisitState(auto& visit) { visit(memory_); }

 private:
  struct Step {
    ArmState state;
    JointVector start_velocity;
    Prediction prediction;
    Command command;
    int switched_off = 0;
    Condition reported = Condition::kFollowing;
    bool non_finite = false;
  };

  JointVector ResistiveTorque(const mjModel* m, const JointVector& acceleration) {
    return dynamics_.ResistiveTorque(m, step_.state, acceleration);
  }
  [[gnu::noinline]] Command SolveLimits(const mjModel* m, const mjData* d, Limits& limits,
                                        const DesiredMotion& desired, JointVector base);
  [[nodiscard]] JointVector MeasuredAcceleration(const mjData* d) const;

  Coupling coupling_;
  ArmDynamics dynamics_;
  UndrivenMotion undriven_motion_;
  double observer_rate_ = 0;
  JointVector disturbance_bound_;
  Memory memory_;
  Step step_;
};

}  // namespace mjreach
