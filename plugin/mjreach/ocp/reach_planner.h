/// \file
/// Solves one reach at a time.
#pragma once

#include <memory>

#include "mjreach/ilqr/optimizer.h"
#include "mjreach/ocp/reach_problem.h"

namespace mjreach {

/// Call Capture(), then one of the two solves, and then read the solver's trajectory.
class ReachPlanner {
 public:
  /// `margins` must be captured before each Capture().
  ReachPlanner(const mjModel* m, const Coupling& coupling, const Hand& hand, Margins& margins,
               const PlannerSettings& settings);

  /// The first call allocates what the first Capture() would, for a planner that may start late.
  void Reserve(const mjModel* m, const mjData* d);

  /// Sets the problem up from the present state. Reads `d` up to its velocity stage.
  void Capture(const mjModel* m, const mjData* d, const ReachStart& now, const Horizon& horizon);

  /// The torque that holds the arm still at the start. Capture() makes it the effort's reference.
  [[nodiscard]] const JointVector& holding_torque() const { return inverse_.holding_torque(); }

  void SetEffortReference(const JointVector& torque);

  /// Makes the reference the holding torque at each knot of the solver's trajectory, unless the
  /// user set the effort's weight. With one reference for all knots, gravity acts as a spring that
  /// pulls the arm back to its start.
  void SetEffortReferenceAlongTrajectory();

  /// If the target moves, adds the velocities and torques that would keep up with it along that
  /// trajectory to their references. A plan that follows it exactly then has no cost, and no lag.
  void SetFeedforwardAlongTrajectory();

  /// Whether the arm is at a singularity that only a cold solve's first guess can leave.
  [[nodiscard]] bool IsAtSingularity() const;

  /// Solves from the first guess. If the orientation makes the result fall short, it solves again
  /// with less weight on that.
  ilqr::Result SolveCold(ilqr::Options options);

  /// Solves from the trajectory that is in the solver. See ilqr::Optimizer::Resume().
  ilqr::Result SolveWarm(ilqr::Options options, double growth);

  /// The hand's position in the world at knot k of the solver's trajectory.
  Vector3 HandPosition(int k);

  /// The hand's pose error at its last knot. With waypoints, it is the worst position and the worst
  /// orientation at any of them.
  Vector6 FinalError();

  /// The largest ReachConstraints::Violation() from one knot to another.
  double Violation(int first, int last);

  /// Finds the steps on which the trajectory touches something between two knots, and widens the
  /// margins there for the next solve. Returns the deepest contact, m.
  double PadWhereItTouches();

  /// Whether a FinalError() is too large to count as having arrived.
  [[nodiscard]] bool FallsShort(const Vector6& error) const;

  /// Whether the trajectory falls short, and gains next to nothing on the error at its start.
  bool IsStuck(const Vector6& start_error);

  /// Whether the plan throws a floating base about.
  [[nodiscard]] bool ShakesBase();

  /// The Horizon::orientation_share for the next solve, given the FinalError(). It falls while the
  /// orientation keeps the hand from its position, and returns to 1 when it no longer does.
  double NextOrientationShare(const Vector6& error);

  [[nodiscard]] double orientation_share() const { return horizon_.orientation_share; }

  /// Whether the plan has no passive hinge or slide.
  [[nodiscard]] bool IsInvertible() const { return inverse_.IsInvertible(); }

  ArmModel& model() { return model_; }
  ilqr::Optimizer& solver() { return solver_; }
  ReachProblem& problem() { return problem_; }
  [[nodiscard]] const Reach& reach() const { return reach_; }

 private:
  Knot StateAt(int k);
  ilqr::Options WithTolerances(ilqr::Options options) const;
  bool LowerOrientationShare();
  [[nodiscard]] bool OrientationCompetes(const Vector6& error) const;
  [[nodiscard]] double PositionSlack(const Vector6& error) const;

  UserWeights user_weights_;
  ArmScale scale_;
  ArmModel model_;
  InverseDynamics inverse_;
  std::unique_ptr<TreeObstacles> obstacles_;
  Reach reach_;
  ReachProblem problem_;
  ilqr::Optimizer solver_;
  Horizon horizon_{};
  bool is_reserved_ = false;
};

}  // namespace mjreach
