/// \file
/// The plant: it is read at the start of a step, and given its torques in the last stage.
#pragma once

#include <array>

#include "mjreach/arm/dynamics.h"
#include "mjreach/arm/interaction.h"
#include "mjreach/arm/undriven_motion.h"

#include "mjreach/control/disturbance_observer.h"
#include "mjreach/control/limits.h"
#include "mjreach/model/command.h"
#include "mjreach/model/stage.h"

namespace mjreach {

/// It turns an acceleration into a torque, and cancels what the laws do not know of: friction, the
/// acceleration of a base or a load, and the disturbance.
class DrivenArm {
 public:
  /// What a law's model expects of a step. The observer compares it with what happens.
  struct Prediction {
    JointVector acceleration, undriven_acceleration;
    double observer_gain = 0;     ///< 0 leaves the disturbance estimate as it is.
    bool models_contact = false;  ///< If so, nothing is learnt from a step that is blocked.
  };

  struct State {
    /// `undriven` is an upper bound on the size of ArmDynamics::undriven().
    State(int joints, int undriven, bool observes)
        : has_observer(observes),
          observer(joints),
          undriven_acceleration(JointVector::Zero(undriven)) {}

    void VisitState(auto& visit) {
      if (has_observer) visit(observer);
      visit(undriven_acceleration);
    }

    bool has_observer;
    DisturbanceObserver observer;
    JointVector undriven_acceleration;  ///< The unexplained part: see UndrivenMotion.

    /// These last for one step.
    ArmState arm;
    UndrivenMotion::Step undriven_step;
    JointVector start_velocity;
    Prediction prediction;
    Command command;
    int switched_off = 0;
    bool has_failed = false;
  };

  /// It gives `state` its exact sizes.
  DrivenArm(const mjModel* m, const Coupling& coupling, State& state);

  [[nodiscard]] const Coupling& coupling() const { return coupling_; }
  [[nodiscard]] int size() const { return coupling_.size(); }
  [[nodiscard]] const UndrivenMotion& undriven_motion() const { return undriven_motion_; }
  [[nodiscard]] const std::vector<int>& undriven() const { return dynamics_.undriven(); }
  [[nodiscard]] const JointVector& undriven_acceleration() const {
    return state_.undriven_acceleration;
  }

  /// The observer's estimate, N·m or N.
  [[nodiscard]] const JointVector& disturbance() const { return state_.observer.estimate(); }

  /// The mass that the first joint carries, kg.
  [[nodiscard]] double Mass(const mjModel* m) const;

  /// Starts the disturbance observer, whose rate is in 1/s. At 0 its estimate stays at zero.
  void SetUpObserver(const mjModel* m, const ArmScale& scale, double rate);
  [[nodiscard]] double observer_rate() const { return observer_rate_; }

  /// Reads the arm from an mjData whose position and velocity stages are done.
  const ArmState& Read(const mjModel* m, const mjData* d, const Stage& stage);
  [[nodiscard]] const ArmState& state() const { return state_.arm; }

  /// Whether all of its actuators are switched off, so that something else drives the arm.
  [[nodiscard]] bool IsSwitchedOff() const {
    return state_.switched_off == std::ssize(coupling_.motors());
  }

  /// Adds a known load to the bias torque, until the next Read().
  void AddLoad(const JointVector& torque) { state_.arm.bias += torque; }

  /// The torque for the desired motion, or for the nearest one within the limits. Those must have
  /// been updated. `arm` is state(), perhaps with a payload's inertia.
  Command InverseDynamics(const mjModel* m, const mjData* d, const ArmState& arm, Limits& limits,
                          const DesiredMotion& desired);

  /// The torque that gives this acceleration in a model with no friction and no disturbance.
  [[nodiscard]] JointVector ModelTorque(const mjData* d, const JointVector& acceleration) const;

  /// The inverse of that, for a torque that is first clamped to what the motors have left.
  [[nodiscard]] JointVector Acceleration(const mjData* d, const JointVector& torque) const;

  /// Whether any of these torques is about on its limit.
  [[nodiscard]] bool IsOnTorqueLimit(const JointVector& torque) const;

  /// No torque, for an arm that has been handed over.
  [[nodiscard]] Command Idle() const {
    return {JointVector::Zero(size()), JointVector::Zero(size())};
  }

  /// The torque that supports the arm's weight, and does nothing else.
  [[nodiscard]] Command GravityCompensation(const mjModel* m, const mjData* d) const;

  /// Tells the observer what to expect. Call it in a step's first stage, or not at all.
  void Predict(const Prediction& prediction) { state_.prediction = prediction; }

  /// The same for a law that uses the arm's own model, and predicts every step.
  void Predict(const JointVector& acceleration, bool models_contact) {
    if (observer_rate_ == 0) return;
    Predict({acceleration, state_.undriven_acceleration, observer_rate_ * state_.arm.timestep,
             models_contact});
  }

  /// Tells it that this torque, beyond the predicted one, is meant to act. Call it after Predict().
  void ExpectTorque(const JointVector& torque);

  /// Sets the actuators' forces. If the torque is not finite, it brakes the arm instead, and
  /// HasFailed() holds for the rest of the step.
  /// If `add_ctrl`, it first adds what the actuators' `ctrl` would exert if they were motors.
  void Write(const mjModel* m, mjData* d, const Command& command, bool add_ctrl);

  /// Sets the actuators' forces so that they brake the arm as it was last read.
  void Brake(const mjModel* m, mjData* d) const;

  /// The torque that it wrote, if that was finite. It is within the limits.
  [[nodiscard]] JointVector WrittenTorque() const;

  /// What the law last asked for, before Write() checked and clamped it.
  [[nodiscard]] const Command& command() const { return state_.command; }

  [[nodiscard]] bool HasFailed() const { return state_.has_failed; }

  /// Over the step that the engine has just integrated.
  [[nodiscard]] JointVector MeasuredAcceleration(const mjData* d) const;

  /// Updates the disturbance estimate from the step that the engine has just integrated. What
  /// blocks the arm is left out, so that the estimate does not wind up against it.
  void Observe(const mjModel* m, const mjData* d, const Interaction& interaction);

  /// Ends that step.
  void Advance(const mjModel* m, mjData* d);

 private:
  JointVector ResistiveTorque(const mjModel* m, const JointVector& acceleration) {
    return dynamics_.ResistiveTorque(m, state_.arm, acceleration);
  }
  [[gnu::noinline]] Command SolveLimits(const mjModel* m, const mjData* d, const ArmState& arm,
                                        Limits& limits, const DesiredMotion& desired,
                                        JointVector base);

  const Coupling& coupling_;
  State& state_;
  ArmDynamics dynamics_;
  UndrivenMotion undriven_motion_;
  double observer_rate_ = 0;
  JointVector disturbance_bound_;
};

}  // namespace mjreach
