#include "mjreach/supervisor/supervisor.h"

#include "mjreach/math/second_order.h"

namespace mjreach {
namespace {

// A target counts as slow once it has been slow for this long, s. That outlasts a reversal.
constexpr double kCalmTime = 0.2;

// A target or a scene has changed if it has moved by this much. It exceeds the jitter of objects at
// rest.
constexpr double kLeastChange = 0.02 * kJump;

// A route is kept while its target has moved by less than this share of the distance that is left.
// A stream of goals would otherwise send the arm left and right of an obstacle in turn.
constexpr double kToleratedDrift = 0.25;

// The arm has been pushed aside if it is this many rad off its route.
constexpr double kMaxDeviation = 0.03;

// The arm is blocked if it has not halved its error within this many time constants of the default
// loop. In that time, a free arm's error falls to a tenth.
constexpr double kBlockedTime = 4;
// The arm merely lags, and is not blocked, if the target has meanwhile moved by this share of the
// error.
constexpr double kLagShare = 0.25;

// The rest of a route is checked this often, s. Each check costs as much as a few dozen steps.
constexpr double kCheckPeriod = 0.05;

// Without a route, the arm waits kFirstWait before it looks for a change, s. The wait doubles with
// each failure, up to kLongestWait, since a failed search takes about a tenth of a second.
constexpr double kFirstWait = 0.125;
constexpr double kLongestWait = 1;

// Feedback stands in for a plan for kYieldTime after the arm was blocked, s. That outlasts a
// bounce. If the plan is blocked again at once, the time doubles, up to kLongestYield. Otherwise
// the two would take turns for ever.
constexpr double kYieldTime = 0.2;
constexpr double kLongestYield = 1.6;

}  // namespace

void Supervisor::Decide(const Situation& now, Routes* routes) {
  State& s = state_;
  s.last_law = s.law;
  s.progress = now.progress;
  s.plan_condition = Condition::kFollowing;
  const bool is_fast = now.target_speed * settings_.arm_length > kSlowSpeed;
  s.unrest = is_fast ? kCalmTime : std::max(s.unrest - now.timestep, 0.0);

  if (!now.is_target_valid || now.is_switched_off) {
    s.mode = now.is_target_valid ? Mode::kIdle : Mode::kHolding;
    s.law = now.is_target_valid ? Law::kIdle : Law::kHold;
    s.is_trapped = false;
  } else {
    const Reason reason = routes == nullptr ? Reason::kNone : ReasonToSearch(now, *routes);
    if (s.mode < Mode::kTracking || s.mode > Mode::kWaiting || routes == nullptr)
      s.mode = Mode::kTracking;
    if (reason != Reason::kNone) Search(now, *routes, reason);
    const Law own = s.has_plan && s.yield_left <= 0 ? Law::kPlan : Law::kFeedback;
    s.law = s.mode == Mode::kTracking ? own : Law::kRoute;
  }
  const bool is_on_its_way =
      s.law == Law::kRoute || (s.law == Law::kPlan && !IsNewLaw() && now.is_plan_on_time);
  s.stall.Update(is_on_its_way ? Progress() : now.progress, now.timestep);
}

Supervisor::Reason Supervisor::ReasonToSearch(const Situation& now, Routes& routes) {
  State& s = state_;
  s.clock += now.timestep;
  s.since_check += now.timestep;
  if (s.mode != Mode::kTracking) s.window = s.error_before = 0;
  if (s.mode < Mode::kTracking) return now.distance > kJump ? Reason::kJump : Reason::kNone;
  if (s.mode == Mode::kRouting || s.mode == Mode::kBraking) return CheckRoute(now, routes);
  if (now.target_step > kJump) return Reason::kJump;
  if (s.mode == Mode::kTracking) {
    return IsBlocked(now) && IsWorthRetrying(routes) ? Reason::kBlocked : Reason::kNone;
  }
  if (!IsWorthRetrying(routes)) return Reason::kNone;
  return now.target_step > 0 ? Reason::kDrift : Reason::kJump;
}

// It also ends the route.
Supervisor::Reason Supervisor::CheckRoute(const Situation& now, Routes& routes) {
  State& s = state_;
  const auto is_outdated = [&] {
    return routes.TargetChange() > std::max(kJump, kToleratedDrift * now.distance);
  };
  if (now.target_step > kJump && is_outdated()) return Reason::kJump;
  const bool has_ended = s.clock >= routes.Duration();
  if (s.since_check < kCheckPeriod && !has_ended && !now.has_obstacle_jumped) return Reason::kNone;
  s.since_check = 0;
  if (s.is_search_due || s.mode == Mode::kBraking) return Reason::kJump;
  if (!has_ended && routes.Deviation(s.clock) > kMaxDeviation) return Reason::kJump;
  if (is_outdated()) return IsTargetSlow() ? Reason::kJump : Reason::kDrift;
  if (!has_ended) return routes.IsFree(s.clock) ? Reason::kNone : Reason::kJump;
  s.mode = Mode::kTracking;
  return Reason::kNone;
}

// The first window only takes note of the error.
bool Supervisor::IsBlocked(const Situation& now) {
  State& s = state_;
  s.window += now.timestep;
  if (s.window < kBlockedTime / DefaultRate(now.timestep)) return false;
  const double error = now.progress.error;
  // Friction holds a hand that wipes any distance behind its target.
  const double least_move = s.has_touched ? kLeastChange : kLagShare * now.distance;
  const bool lags = !s.is_obstructed && now.target_speed * s.window > least_move;
  const bool is_blocked = error > 1 && s.error_before > 0 && 2 * error > s.error_before && !lags;
  s.window = 0;
  s.has_touched = false;
  s.error_before = error;
  if (!is_blocked) s.is_trapped = false;
  return is_blocked;
}

// The same search is not made twice. A changed scene only matters if the last one failed.
bool Supervisor::IsWorthRetrying(Routes& routes) {
  State& s = state_;
  if (!s.has_searched) return true;
  const double wait = std::min(std::ldexp(kFirstWait, std::min(s.failures, 10)), kLongestWait);
  if (s.since_check < wait) return false;
  s.since_check = 0;
  return routes.TargetChange() > kLeastChange || routes.ArmChange() > kJump ||
         (s.failures > 0 && routes.SceneChange() > kLeastChange);
}

void Supervisor::Search(const Situation& now, Routes& routes, Reason reason) {
  using Result = Routes::Result;
  State& s = state_;
  const Result result = routes.Search(s.failures);
  s.since_check = 0;

  // An arm that cannot stop on a straight line is safer on its old route, if that is still free.
  s.is_search_due = result == Result::kTooFast && s.mode == Mode::kRouting &&
                    s.clock < routes.Duration() && routes.Deviation(s.clock) < kMaxDeviation &&
                    routes.IsFree(s.clock);
  if (s.is_search_due) return;

  routes.Adopt();
  s.clock = 0;
  s.has_searched = true;
  s.is_trapped = result == Result::kNone && reason == Reason::kBlocked;
  if (result == Result::kTooFast) {
    s.mode = Mode::kBraking;
  } else if (result == Result::kNone) {
    ++s.failures;
    s.mode = s.is_trapped ? Mode::kTracking : Mode::kWaiting;
  } else {
    s.failures = 0;
    // A moving target that nothing obstructs, and an imminent contact, need no route.
    const bool is_near = now.distance < 2 * kJump;
    const bool needs_none = (reason == Reason::kDrift && result == Result::kDirect) ||
                            (reason == Reason::kBlocked && result == Result::kStandOff && is_near);
    s.mode = needs_none ? Mode::kTracking : Mode::kRouting;
  }
}

// A plan's long steps do not conserve momentum exactly. Towards a target that it cannot reach, it
// would shake a floating base ever harder to make use of that. Nor does a plan come to rest against
// a margin that it finds no way round.
void Supervisor::Review(const PlanReport& plan) {
  State& s = state_;
  const bool has_failed =
      plan.condition == Condition::kNotConvex || plan.condition == Condition::kDiverged;
  if (plan.shakes_base || (!has_failed && plan.is_stuck && s.is_on_margin && settings_.can_yield)) {
    s.yield_left = kYieldTime;
    s.law = Law::kFeedback;
    return;
  }
  s.plan_condition = plan.condition;
  if (has_failed) s.law = Law::kHold;
}

// A plan knows nothing of what blocks the arm, and its stiff feedback would press with all the
// torque that there is.
void Supervisor::Finish(const Outcome& outcome, double timestep) {
  State& s = state_;
  s.is_on_margin = outcome.is_on_margin;
  s.is_obstructed = outcome.is_obstructed;
  s.has_touched = s.mode == Mode::kTracking && (s.has_touched || outcome.is_touching);
  if (!s.has_plan || !settings_.can_yield) return;
  const bool is_held_back = s.law == Law::kFeedback && s.is_obstructed && s.progress.error > 1;
  if (outcome.is_touching || is_held_back) return Yield();
  s.since_yield = s.yield_left > 0 ? 0 : s.since_yield + timestep;
  s.yield_left = std::max(s.yield_left - timestep, 0.0);
}

void Supervisor::Yield() {
  State& s = state_;
  if (s.law == Law::kPlan) {
    const double doubled = s.since_yield < kYieldTime ? 2 * s.yield_duration : 0;
    s.yield_duration = std::clamp(doubled, kYieldTime, kLongestYield);
  }
  s.yield_left = std::max(s.yield_duration, kYieldTime);
}

Condition Supervisor::condition() const {
  const State& s = state_;
  if (s.mode == Mode::kHolding) return Condition::kInvalidTarget;
  if (s.law == Law::kHold) return s.plan_condition;
  if (s.mode == Mode::kRouting || s.mode == Mode::kBraking) return Condition::kFollowingRoute;
  if (s.mode == Mode::kWaiting || s.is_trapped) return Condition::kNoRoute;
  return s.stall.IsStalled() ? Condition::kStoppedShort : s.plan_condition;
}

bool Supervisor::HasArrived() const {
  return state_.mode != Mode::kHolding && state_.law != Law::kRoute && state_.progress.HasArrived();
}

}  // namespace mjreach
