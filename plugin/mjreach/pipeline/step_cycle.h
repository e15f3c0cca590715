/// \file
/// The cycle of a step: loads a controller's memory at its start, and stores it at its end.
#pragma once

#include <string>

#include "mjreach/arm/coupling.h"
#include "mjreach/config/config.h"
#include "mjreach/model/stage.h"
#include "mjreach/pipeline/state_visitor.h"
#include "mjreach/status.h"

namespace mjreach {

class StepCycle {
 public:
  /// Its own part of `plugin_state`, which comes first.
  struct Memory {
    explicit Memory(int joints) : position(JointVector::Zero(joints)) {}

    void VisitState(auto& visit) { visit(warned, started, position); }

    int warned = 0;        ///< A bit for each warning that has been given. A fresh start keeps it.
    bool started = false;  ///< Whether the rest of the state is from an earlier step.
    JointVector position;  ///< Where that step left the joints.
  };

  StepCycle(const Config& config, Coupling coupling);

  /// Call this first in each `compute`. At the start of a step it loads `parts`, or clears them if
  /// the arm has been reset or moved by hand.
  Stage Begin(const mjModel* m, const mjData* d, auto& parts) {
    if (IsNextRungeKuttaStage(m, d)) {
      ++stage_;
      return {.first = false, .fresh = fresh_, .elapsed = d->time - start_time_};
    }
    StateVisitor<StateOperation::kLoad> load(State(m, d));
    load(memory_);
    fresh_ = !memory_.started || HasTeleported(d);
    if (fresh_) {
      StateVisitor<StateOperation::kClear> clear;
      clear(parts);
    } else {
      load(parts);
    }
    start_time_ = d->time;
    stage_ = 0;
    pending_ = begun_ = true;
    return {.first = true, .fresh = fresh_, .elapsed = 0};
  }

  /// Call this last in `advance`. It stores `parts`, and warns of a fault once until a reset.
  void End(const mjModel* m, mjData* d, Condition condition, auto& parts) {
    pending_ = false;
    steps_counted_ = -1;
    if (condition != Condition::kFollowing) WarnOnce(condition);
    if (!coupling_.equalities().empty()) WarnIfUncoupled(m, d);
    memory_.started = condition != Condition::kNonFiniteTorque;  // The memory may be the cause.
    memory_.position = coupling_.Positions(d->qpos);
    StateVisitor<StateOperation::kStore> store(State(m, d));
    store(memory_, parts);
  }

  /// Loads `parts` without beginning a step, to look at an mjData that only has a state.
  void Load(const mjModel* m, const mjData* d, auto& parts) {
    StateVisitor<StateOperation::kLoad> load(State(m, d));
    load(memory_, parts);
  }

  int StateSize(auto& parts) { return CountState(memory_, parts); }

  /// Makes the next step a fresh start.
  void Forget(const mjModel* m, mjData* d) const;

  /// The same, unless the joints are exactly where the last step left them.
  void ForgetIfMoved(const mjModel* m, mjData* d) const;

  /// Ends a step that an error has cut short, and warns of that once until a reset.
  void Abandon(const mjModel* m, mjData* d, const char* error);

  /// Call this in the position stage of each forward pass.
  void NotePositionStage(const mjData* d) { steps_counted_ = d->timer[mjTIMER_STEP].number; }

  /// Whether `mj_step1` has returned since then, so that `mj_step2` is running. Only the engine's
  /// count of steps tells.
  [[nodiscard]] bool IsSplitStep(const mjData* d) const {
    return steps_counted_ >= 0 && d->timer[mjTIMER_STEP].number > steps_counted_;
  }

  /// Forgets the step in progress.
  void Reset() { pending_ = begun_ = false; }

  /// Whether any step has begun since the last reset.
  [[nodiscard]] bool HasBegun() const { return begun_; }

  /// Whether a step has begun and not yet ended.
  [[nodiscard]] bool IsPending() const { return pending_; }

  /// False while Runge-Kutta is within a step.
  [[nodiscard]] bool IsAtStepStart() const { return stage_ == 0; }

 private:
  [[nodiscard]] mjtNum* State(const mjModel* m, const mjData* d) const {
    return d->plugin_state + m->plugin_stateadr[instance_];
  }
  [[nodiscard]] Memory StoredMemory(const mjModel* m, const mjData* d) const;
  [[nodiscard]] bool IsNextRungeKuttaStage(const mjModel* m, const mjData* d) const;
  [[nodiscard]] bool HasTeleported(const mjData* d) const;
  void WarnOnce(Condition condition);
  void WarnIfUncoupled(const mjModel* m, const mjData* d);
  bool IsFirstWarning(unsigned bit);

  int instance_;
  std::string prefix_;
  Coupling coupling_;
  Memory memory_;
  double start_time_ = 0;
  int stage_ = 0;
  int steps_counted_ = -1;
  bool fresh_ = true;
  bool pending_ = false;
  bool begun_ = false;
};

}  // namespace mjreach
