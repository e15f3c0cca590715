/// \file
/// Model predictive control: solves a reach again and again, and applies each plan with feedback.
///
/// A warm solve shifts the last plan and takes few iterations, as in Diehl, Bock and Schlöder, "A
/// real-time iteration scheme for nonlinear optimization in optimal feedback control" (2005).
#pragma once

#include "mjreach/ocp/feedback_policy.h"
#include "mjreach/ocp/mpc_schedule.h"
#include "mjreach/ocp/reach_planner.h"

namespace mjreach {

struct MpcSettings {
  PlannerSettings planner;
  bool reach_mode = false;
  int period = 1;      ///< Steps of the plan between solves.
  int iterations = 1;  ///< For each warm solve.
};

/// How the latest solve ended.
struct SolveSummary {
  Condition condition = Condition::kFollowing;
  int iterations = 0;
  double cost = 0;
  double position_error = 0;  ///< At the plan's end, m.
  double regularization = 0;
  double orientation_given_up = 0;  ///< 1 less the next solve's Horizon::orientation_share.
  int violations = 0;               ///< Solves in a row that have violated a constraint.
  double growth = 0;  ///< Of the penalties. It lasts for as long as the cost stays the same.

  [[nodiscard]] bool Failed() const {
    return condition == Condition::kNotConvex || condition == Condition::kDiverged;
  }

  void VisitState(auto& visit) {
    visit(condition, iterations, cost, position_error, regularization, orientation_given_up,
          violations, growth);
  }
};

/// The law of `mjreach.ilqr`. Each step calls Replan(), Torque() and Advance(), in that order.
class Mpc {
 public:
  /// Points on the hand's planned path, in the world. They are only for drawing.
  using Path = Eigen::Matrix<double, 3, 13>;

  /// All that lasts from one step to the next.
  struct Memory {
    Memory(const MpcSettings& settings, const PlanLayout& layout, int centre_size);

    void VisitState(auto& visit) {
      visit(schedule, policy, centres, path, summary, reach_target, reach_effort);
    }

    MpcSchedule schedule;
    FeedbackPolicy policy;
    Eigen::VectorXd centres;  ///< Those of Coordinates that the policy is measured from.
    Path path = Path::Zero();
    SolveSummary summary;
    Pose reach_target;         ///< The target when the reach began, relative to the hand's base.
    JointVector reach_effort;  ///< The holding torque at that time.
  };

  /// It gives `kept` its exact sizes.
  Mpc(const mjModel* m, const Coupling& coupling, const Hand& hand, Margins& margins,
      const MpcSettings& settings, Memory& kept);

  /// Solves if that is due, and returns whether it was. Call it at the start of each step.
  /// `restart` says that the arm has not been following the last plan.
  bool Replan(const mjModel* m, const mjData* d, const ReachStart& now, bool restart);

  /// The policy's torque for the state in `d`, `elapsed` seconds into the step. It has no limits.
  JointVector Torque(const mjData* d, const ArmState& arm, double elapsed);

  /// Call this at the end of each step.
  void Advance(double timestep) { memory.schedule.Advance(timestep); }

  [[nodiscard]] const MpcSettings& settings() const { return settings_; }

  ReachPlanner planner;
  Memory& memory;

 private:
  [[nodiscard]] bool TargetMoved(const Pose& target, const Vector6& axes) const;
  ilqr::Result Solve(const MpcSchedule::Solve& solve);
  void Store(const ilqr::Result& result, bool arriving);

  const Hand& hand_;
  MpcSettings settings_;
};

}  // namespace mjreach
