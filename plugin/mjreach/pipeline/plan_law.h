/// \file
/// The law of `mjreach.ilqr`: model predictive control of a hand.
#pragma once

#include "mjreach/ocp/mpc.h"
#include "mjreach/pipeline/laws.h"
#include "mjreach/supervisor/supervisor.h"

namespace mjreach {

class PlanLaw {
 public:
  /// It gives `memory` its exact sizes.
  PlanLaw(const Config& config, DrivenArm& arm, HandTask& task, Margins& margins,
          Mpc::Memory& memory);

  /// Memory that is large enough for any arm of this many joints that the model could have.
  static Mpc::Memory LargestMemory(const Config& config, int joints);

  [[nodiscard]] const PlannerSettings& settings() const { return mpc_.settings().planner; }

  /// Whether another law can control the arm, since no passive joint needs the plan.
  [[nodiscard]] bool CanYield() const { return mpc_.planner.IsInvertible(); }

  /// Whether a reach is still before its time of arrival.
  [[nodiscard]] bool IsOnTime() const { return mpc_.memory.schedule.IsArriving(); }

  /// The first call allocates what a solve would, for a plan that may start late.
  void Reserve(const mjModel* m, const mjData* d) { mpc_.planner.Reserve(m, d); }

  /// Solves if that is due. Call it in a step's first stage.
  Supervisor::PlanReport Solve(const mjModel* m, const mjData* d, bool restart);

  Motion Run(const mjData* d, const Stage& stage);

  /// Tells the disturbance observer what to expect, once the first stage's torque is written.
  void Predict(const mjModel* m, const mjData* d, const Command& command);

  void Advance(double timestep) { mpc_.Advance(timestep); }
  void ReadStatus(Status& status);
  void Draw(mjvScene* scene) const;

  /// Sets a planner up for one solve towards the task's reference. It lasts until the last
  /// waypoint, if there are any.
  ReachPlanner& PrepareSolve(const mjModel* m, const mjData* d, std::vector<TimedPose> waypoints);

 private:
  [[nodiscard]] ReachStart Start(const mjData* d) const;

  DrivenArm& arm_;
  HandTask& task_;
  Margins& margins_;
  Mpc mpc_;
  std::unique_ptr<ReachPlanner> waypoint_planner_;
  bool has_solved_ = false;  // In this step.
};

}  // namespace mjreach
