// The supervisor alone, with scripted routes in place of a planner and an arm.

#include "mjreach/supervisor/supervisor.h"

#include <vector>

#include "tests/support/checks.h"

namespace mjreach::test {
BOOST_AUTO_TEST_SUITE(supervisor)

using Mode = Supervisor::Mode;

struct ScriptedRoutes final : Routes {
  Result Search(unsigned seed) override {
    seeds.push_back(seed);
    return result;
  }
  void Adopt() override {
    ++adoptions;
    deviation = target_change = scene_change = 0;
    is_free = true;
  }
  [[nodiscard]] double Duration() const override { return 1; }
  [[nodiscard]] double Deviation(double /*time*/) const override { return deviation; }
  bool IsFree(double /*time*/) override { return is_free; }
  [[nodiscard]] double TargetChange() const override { return target_change; }
  [[nodiscard]] double ArmChange() const override { return 0; }
  double SceneChange() override { return scene_change; }

  Result result = Result::kDetour;
  double deviation = 0, target_change = 0, scene_change = 0;
  bool is_free = true;
  std::vector<unsigned> seeds;  // Of each search.
  int adoptions = 0;
};

// It starts with the arm at rest on its target.
struct Supervised {
  Supervised(bool has_plan, bool has_routes, bool can_yield = true)
      : state{has_plan, has_routes, has_routes}, supervisor({can_yield}, state) {
    Run(0.1);
  }

  void Step() {
    supervisor.Decide(now, state.has_routes ? &routes : nullptr);
    if (supervisor.law() == Law::kPlan) supervisor.Review(report);
    supervisor.Finish(outcome, now.timestep);
    now.target_step = 0;
    now.has_obstacle_jumped = false;
  }

  void Run(double seconds) {
    for (auto step = std::lround(seconds / now.timestep); step > 0; --step) Step();
  }

  // How long it takes until `is_done()`, up to 5 s.
  double TimeUntil(auto is_done) {
    int steps = 0;
    for (; !is_done() && steps * now.timestep < 5; ++steps) Step();
    return steps * now.timestep;
  }

  // In arm lengths, each of which is 1,000 tolerances.
  void SetDistance(double distance) {
    now.distance = distance;
    now.progress = {1000 * distance};
  }

  void Jump(double distance) {
    SetDistance(distance);
    now.target_step = routes.target_change = distance;
    Step();
  }

  [[nodiscard]] bool Is(Mode mode, Law law, Condition condition) const {
    return supervisor.mode() == mode && supervisor.law() == law &&
           supervisor.condition() == condition;
  }
  [[nodiscard]] bool IsRouting() const {
    return Is(Mode::kRouting, Law::kRoute, Condition::kFollowingRoute);
  }
  [[nodiscard]] bool IsTracking(Law law = Law::kFeedback) const {
    return Is(Mode::kTracking, law, Condition::kFollowing);
  }
  [[nodiscard]] int searches() const { return static_cast<int>(routes.seeds.size()); }

  Supervisor::State state;
  Supervisor supervisor;
  ScriptedRoutes routes;
  Supervisor::Situation now{0.002};
  Supervisor::PlanReport report;
  Supervisor::Outcome outcome;
};

struct WithFeedback : Supervised {
  WithFeedback() : Supervised(false, false) {}
};
struct WithPlan : Supervised {
  WithPlan() : Supervised(true, false) {}
};
struct WithRoutes : Supervised {
  WithRoutes() : Supervised(false, true) {}
};

BOOST_AUTO_TEST_CASE(the_tolerance_is_a_millimetre_for_ordinary_arms) {
  BOOST_TEST(ArrivalTolerance(0.3).distance == 1e-3);
  BOOST_TEST(ArrivalTolerance(1.5).distance == 1e-3);
  BOOST_TEST(ArrivalTolerance(0.01).distance == 1e-4);
  BOOST_TEST(ArrivalTolerance(20).distance == 1e-2);
}

BOOST_FIXTURE_TEST_CASE(to_arrive_is_to_rest_on_the_target, WithFeedback) {
  BOOST_TEST(supervisor.HasArrived());
  for (const Progress progress :
       {Progress{1.1, 0}, Progress{0.5, 11}, Progress{.lacks_force = true}}) {
    now.progress = progress;
    Step();
    BOOST_TEST(!supervisor.HasArrived());
  }
}

BOOST_FIXTURE_TEST_CASE(an_invalid_target_holds_and_a_switch_idles, WithPlan) {
  now.is_target_valid = false;
  Step();
  BOOST_TEST(Is(Mode::kHolding, Law::kHold, Condition::kInvalidTarget));
  BOOST_TEST(!supervisor.HasArrived());
  now = {.timestep = now.timestep, .is_switched_off = true};
  Step();
  BOOST_TEST(Is(Mode::kIdle, Law::kIdle, Condition::kFollowing));
  now.is_switched_off = false;
  Step();
  BOOST_TEST((IsTracking(Law::kPlan) && supervisor.IsNewLaw()));
  Step();
  BOOST_TEST(!supervisor.IsNewLaw());
}

BOOST_FIXTURE_TEST_CASE(an_arm_at_rest_off_its_target_has_stopped_short, WithFeedback) {
  SetDistance(0.1);
  Run(0.2);
  BOOST_TEST(IsTracking());
  Run(0.1);
  BOOST_TEST(Is(Mode::kTracking, Law::kFeedback, Condition::kStoppedShort));
  now.progress.speed = now.progress.closing_speed = 10;
  Run(0.1);
  BOOST_TEST(IsTracking());
}

BOOST_FIXTURE_TEST_CASE(an_arm_that_creeps_away_has_stopped_short, WithFeedback) {
  now.progress = {12, 1, -1};
  Run(0.3);
  BOOST_TEST(Is(Mode::kTracking, Law::kFeedback, Condition::kStoppedShort));
}

BOOST_FIXTURE_TEST_CASE(a_plan_that_is_on_time_has_not_stopped_short, WithPlan) {
  SetDistance(0.1);
  now.is_plan_on_time = true;
  Run(1);
  BOOST_TEST(IsTracking(Law::kPlan));
}

BOOST_FIXTURE_TEST_CASE(a_jump_is_routed_once_and_then_tracked, WithRoutes) {
  Jump(0.9 * kJump);
  BOOST_TEST((IsTracking() && searches() == 0));
  Jump(0.5);
  BOOST_TEST(IsRouting());
  SetDistance(0);
  Run(0.9);
  BOOST_TEST((IsRouting() && !supervisor.HasArrived()));
  Run(0.11);
  BOOST_TEST((IsTracking() && supervisor.HasArrived() && searches() == 1));
}

BOOST_FIXTURE_TEST_CASE(a_far_target_is_routed_after_a_pause, WithRoutes) {
  now.is_switched_off = true;
  Jump(0.5);
  BOOST_TEST(searches() == 0);
  now.is_switched_off = false;
  Step();
  BOOST_TEST(IsRouting());
}

BOOST_FIXTURE_TEST_CASE(a_route_that_is_left_or_crossed_is_planned_again, WithRoutes) {
  Jump(0.5);
  routes.deviation = 0.1;
  Run(0.06);
  BOOST_TEST(searches() == 2);
  routes.is_free = false;
  Run(0.06);
  BOOST_TEST(searches() == 3);
  routes.is_free = false;
  now.has_obstacle_jumped = true;
  Step();
  BOOST_TEST((IsRouting() && searches() == 4 && supervisor.clock() == 0));
}

BOOST_FIXTURE_TEST_CASE(a_route_outlasts_a_noisy_target, WithRoutes) {
  Jump(0.8);
  now.target_step = routes.target_change = 0.1;
  Run(0.2);
  BOOST_TEST(searches() == 1);
  SetDistance(0.3);
  Run(0.06);
  BOOST_TEST(searches() == 2);
}

BOOST_FIXTURE_TEST_CASE(a_dragged_target_in_plain_view_ends_the_route, WithRoutes) {
  Jump(0.5);
  now.target_speed = 1;
  routes.target_change = 0.3;
  Run(0.06);
  BOOST_TEST((IsRouting() && searches() == 2));
  routes.target_change = 0.3;
  routes.result = Routes::Result::kDirect;
  Run(0.06);
  BOOST_TEST(IsTracking());
}

BOOST_FIXTURE_TEST_CASE(an_arm_that_lags_is_blocked_only_if_it_is_obstructed, WithRoutes) {
  SetDistance(0.1);
  now.target_speed = 0.5;
  Run(2);
  BOOST_TEST(searches() == 0);
  outcome.is_obstructed = true;
  BOOST_TEST(TimeUntil([&] { return IsRouting(); }) < 0.5);
}

BOOST_FIXTURE_TEST_CASE(a_hand_that_wipes_is_blocked_only_once_its_target_rests, WithRoutes) {
  SetDistance(0.2);
  now.target_speed = 0.02;
  outcome.is_touching = true;
  Run(2);
  BOOST_TEST(searches() == 0);
  now.target_speed = 0;
  BOOST_TEST(TimeUntil([&] { return IsRouting(); }) < 0.5);
}

BOOST_FIXTURE_TEST_CASE(a_blocked_arm_with_no_route_keeps_its_law, WithRoutes) {
  routes.result = Routes::Result::kNone;
  SetDistance(0.1);
  Run(4);
  BOOST_TEST(Is(Mode::kTracking, Law::kFeedback, Condition::kNoRoute));
  BOOST_TEST(searches() == 1);
  SetDistance(0);
  Run(0.5);
  BOOST_TEST(IsTracking());
}

BOOST_FIXTURE_TEST_CASE(a_failed_search_waits_for_a_change_and_backs_off, WithRoutes) {
  routes.result = Routes::Result::kNone;
  Jump(0.5);
  Run(3);
  BOOST_TEST((Is(Mode::kWaiting, Law::kRoute, Condition::kNoRoute) && searches() == 1));
  std::vector<double> waits;
  for (int search = 2; search <= 5; ++search) {
    routes.scene_change = 0.1;
    waits.push_back(TimeUntil([&] { return searches() == search; }));
  }
  BOOST_TEST(std::abs(waits[1] - 0.5) < 0.01);
  BOOST_TEST(std::abs(waits[2] - 1) < 0.01);
  BOOST_TEST(std::abs(waits[3] - 1) < 0.01);
  BOOST_TEST(routes.seeds == std::vector<unsigned>({0, 1, 2, 3, 4}));
  routes.result = Routes::Result::kDetour;
  Jump(0.3);
  BOOST_TEST(IsRouting());
}

BOOST_FIXTURE_TEST_CASE(a_fast_arm_brakes_unless_its_old_route_is_free, WithRoutes) {
  routes.result = Routes::Result::kTooFast;
  Jump(0.5);
  BOOST_TEST(Is(Mode::kBraking, Law::kRoute, Condition::kFollowingRoute));
  routes.result = Routes::Result::kDetour;
  Run(0.06);
  BOOST_TEST((IsRouting() && routes.adoptions == 2));

  routes.result = Routes::Result::kTooFast;
  Jump(0.7);
  Run(0.2);
  BOOST_TEST((IsRouting() && routes.adoptions == 2));
  routes.result = Routes::Result::kDetour;
  Run(0.06);
  BOOST_TEST(routes.adoptions == 3);
}

BOOST_FIXTURE_TEST_CASE(a_target_that_turns_round_is_not_slow, WithRoutes) {
  BOOST_TEST(supervisor.IsTargetSlow());
  now.target_speed = 1.1 * kSlowSpeed;
  Step();
  now.target_speed = 0.9 * kSlowSpeed;
  Run(0.15);
  BOOST_TEST(!supervisor.IsTargetSlow());
  Run(0.1);
  BOOST_TEST(supervisor.IsTargetSlow());
}

BOOST_FIXTURE_TEST_CASE(a_plan_yields_to_contact_for_longer_each_time, WithPlan) {
  for (const double expected : {0.2, 0.4, 0.8, 1.6, 1.6}) {
    outcome.is_touching = true;
    Run(0.004);
    BOOST_TEST(IsTracking());
    outcome.is_touching = false;
    BOOST_TEST(std::abs(TimeUntil([&] { return IsTracking(Law::kPlan); }) - expected) < 0.01);
  }
}

BOOST_FIXTURE_TEST_CASE(a_stuck_plan_yields_only_on_a_margin, WithPlan) {
  report.is_stuck = true;
  Run(0.1);
  BOOST_TEST(IsTracking(Law::kPlan));
  outcome.is_on_margin = true;
  Run(0.004);
  BOOST_TEST(IsTracking());
}

BOOST_AUTO_TEST_CASE(a_plan_that_balances_a_passive_joint_never_yields) {
  Supervised run(true, false, false);
  run.outcome = {true, true, true};
  run.report.is_stuck = true;
  run.Run(0.1);
  BOOST_TEST(run.IsTracking(Law::kPlan));
}

BOOST_FIXTURE_TEST_CASE(a_failed_solve_holds_the_arm_until_one_succeeds, WithPlan) {
  report.condition = Condition::kDiverged;
  Step();
  BOOST_TEST(Is(Mode::kTracking, Law::kHold, Condition::kDiverged));
  report = {};
  Step();
  BOOST_TEST((IsTracking(Law::kPlan) && supervisor.IsNewLaw()));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace mjreach::test
