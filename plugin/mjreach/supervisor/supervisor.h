/// \file
/// The second stage of a step: decides which law controls the arm, and when a route is searched
/// for.
#pragma once

#include "mjreach/status.h"
#include "mjreach/supervisor/stall_detector.h"

namespace mjreach {

/// What gives the joints' acceleration.
enum class Law {
  kIdle,      ///< Nothing: other actuators drive the arm.
  kHold,      ///< Joint PD that stops the arm.
  kFeedback,  ///< OSC for a hand, and joint PD for joints.
  kPlan,      ///< Model predictive control.
  kRoute,     ///< Joint PD along a trajectory.
};

/// What the supervisor asks of whoever keeps the route. Distances are those of MoveSize().
class Routes {
 public:
  enum class Result {
    kDirect,    ///< The straight move is free.
    kDetour,    ///< Another way is.
    kStandOff,  ///< A way is free, but it ends just short of a contact.
    kNone,      ///< There is no way. The trajectory stops the arm.
    kTooFast,   ///< The arm may hit something while braking. The trajectory stops it.
  };

  /// Plans a trajectory from the present state. The arm does not follow it before Adopt().
  virtual Result Search(unsigned seed) = 0;
  virtual void Adopt() = 0;

  /// These are about the adopted trajectory, `time` seconds after its start.
  [[nodiscard]] virtual double Duration() const = 0;
  [[nodiscard]] virtual double Deviation(double time) const = 0;
  virtual bool IsFree(double time) = 0;

  /// How far the target, the arm and the scene are from where that trajectory's search saw them.
  /// The arm is measured from the nearer end of the trajectory.
  [[nodiscard]] virtual double TargetChange() const = 0;
  [[nodiscard]] virtual double ArmChange() const = 0;
  virtual double SceneChange() = 0;

 protected:
  ~Routes() = default;
};

/// A state machine. It knows the arm only through the numbers that it is given.
///
/// Each step calls Decide(), then Review() if the law is a plan, and Finish().
class Supervisor {
 public:
  /// How things stand at the start of a step. Distances are those of MoveSize().
  struct Situation {
    double timestep = 0;  ///< s
    bool is_switched_off = false;
    bool is_target_valid = true;
    bool is_plan_on_time =
        false;  ///< Whether a plan is to arrive later, so that it has not stalled.
    bool has_obstacle_jumped = false;
    Progress progress{};
    double distance = 0;      ///< From the arm to its target.
    double target_step = 0;   ///< How far the target has moved since the last step.
    double target_speed = 0;  ///< Its recent mean speed, per second.
  };

  /// What the latest solve has found.
  struct PlanReport {
    Condition condition = Condition::kFollowing;
    bool shakes_base = false;  ///< Whether it does not suit a floating base.
    bool is_stuck = false;     ///< Whether it gains next to nothing on the error.
  };

  /// What a step met.
  struct Outcome {
    bool is_touching = false;    ///< A contact or a weld blocked the arm.
    bool is_on_margin = false;   ///< Some pair of geoms was on its margin,
    bool is_obstructed = false;  ///< and the law pulled it inwards.
  };

  struct Settings {
    bool can_yield = true;  ///< False if a passive joint needs the plan to keep its balance.
    double arm_length = 1;  ///< m
  };

  enum class Mode {
    kIdle,      ///< The actuators are switched off, or there has been no step.
    kHolding,   ///< The target is not valid.
    kTracking,  ///< The controller's own law follows the target.
    kRouting,   ///< The arm follows a route.
    kBraking,   ///< It must slow down before it can be given one.
    kWaiting,   ///< There is no route, so it stops and stays.
  };

  /// All zeros are a fresh start. Times are in s.
  struct State {
    void VisitState(auto& visit) {
      visit(mode, law, stall, is_on_margin);
      if (has_plan) visit(yield_left, yield_duration, since_yield);
      if (has_guard) visit(unrest, is_obstructed);
      if (has_routes) visit(clock, since_check, failures, has_searched, is_search_due, is_trapped);
      if (has_routes) visit(window, error_before, has_touched);
    }

    /// Which members are in use.
    bool has_plan = false, has_guard = false, has_routes = false;

    Mode mode = Mode::kIdle;
    Law law = Law::kIdle;
    StallDetector stall{};
    bool is_on_margin = false, is_obstructed = false;  ///< In the last step.

    double yield_left = 0;  ///< For how much longer feedback stands in for the plan.
    double yield_duration = 0, since_yield = 0;
    double unrest = 0;  ///< For how much longer the target counts as fast.

    double clock = 0;        ///< Along the trajectory.
    double since_check = 0;  ///< Since the last search, or check of the route.
    int failures = 0;        ///< Searches in a row that found nothing.
    bool has_searched = false;
    bool is_search_due = false;  ///< Whether one has been put off.
    bool is_trapped = false;     ///< Whether the arm is blocked, and there is no route.
    double window = 0;           ///< The time since the error was `error_before`.
    double error_before = 0;
    bool has_touched = false;  ///< In that time.

    /// These last for one step.
    Law last_law = Law::kIdle;
    Condition plan_condition = Condition::kFollowing;
    Progress progress{};
  };

  Supervisor(const Settings& settings, State& state) : settings_(settings), state_(state) {}

  /// `routes` is null without the key `route`.
  void Decide(const Situation& now, Routes* routes);
  void Review(const PlanReport& plan);
  void Finish(const Outcome& outcome, double timestep);

  [[nodiscard]] Law law() const { return state_.law; }
  [[nodiscard]] Mode mode() const { return state_.mode; }
  [[nodiscard]] Condition condition() const;

  /// Whether the law takes over the arm in this step.
  [[nodiscard]] bool IsNewLaw() const { return state_.law != state_.last_law; }

  /// Whether the law heads for the target. Before Decide(), that is the last step's law.
  [[nodiscard]] bool IsFollowing() const { return law() != Law::kIdle && law() != Law::kHold; }

  [[nodiscard]] bool HasArrived() const;

  /// Whether the target rests or moves slowly, and has done so for a while.
  [[nodiscard]] bool IsTargetSlow() const { return state_.unrest <= 0; }

  /// The time along the trajectory of Law::kRoute, s.
  [[nodiscard]] double clock() const { return state_.clock; }

 private:
  // Why a search is due.
  enum class Reason {
    kNone,
    kJump,     // The target has jumped, or the arm cannot go on as it is.
    kDrift,    // The target has moved smoothly away from the one that was planned for.
    kBlocked,  // The controller's own law gets no nearer.
  };

  Reason ReasonToSearch(const Situation& now, Routes& routes);
  Reason CheckRoute(const Situation& now, Routes& routes);
  bool IsBlocked(const Situation& now);
  bool IsWorthRetrying(Routes& routes);
  void Search(const Situation& now, Routes& routes, Reason reason);
  void Yield();

  Settings settings_;
  State& state_;
};

}  // namespace mjreach
