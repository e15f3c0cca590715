// Plans through timed waypoints. The engine's kinematics are the judge.

#include "mjreach/arm/engine.h"
#include "mjreach/host/plan.h"
#include "tests/support/test.h"

namespace mjreach::test {
BOOST_AUTO_TEST_SUITE(waypoints)

// The hand's pose with every joint moved by `delta`.
Waypoint Moved(Sim& sim, double time, double delta) {
  sim.AimAtJoints(delta);
  Waypoint waypoint{time, {}, std::array<double, 4>{}};
  std::copy_n(sim.d->mocap_pos, 3, waypoint.pos.begin());
  std::copy_n(sim.d->mocap_quat, 4, waypoint.quat->begin());
  return waypoint;
}

// Puts the arm where the plan has it at this time.
void PlaceAt(Sim& sim, const Plan& plan, double time) {
  const int k = std::min(static_cast<int>(time / plan.timestep), plan.steps - 1);
  const auto q = Columns(plan.qpos, plan.driven);
  sim.qpos().head(plan.driven) = q.col(k) + (time / plan.timestep - k) * (q.col(k + 1) - q.col(k));
}

BOOST_AUTO_TEST_CASE(the_hand_passes_each_on_time_and_ends_at_rest) {
  for (const char* robot : {"robots/six_joint", "robots/seven_joint"}) {
    for (const char* derivatives : {"analytic", "fd"}) {
      BOOST_TEST_INFO_SCOPE(robot << " " << derivatives);
      Sim sim(robot, "ilqr", {{"derivatives", derivatives}});
      // The first two lie between knots.
      const std::vector<Waypoint> waypoints{Moved(sim, 0.51, 0.2), Moved(sim, 1.235, -0.2),
                                            Moved(sim, 2, 0.1)};
      const Plan plan = MakePlanThrough(sim.m, sim.d, waypoints);
      BOOST_TEST((plan.result.outcome == ilqr::Outcome::kConverged && !plan.falls_short));
      BOOST_TEST(plan.steps == 100);
      BOOST_TEST(Largest(Columns(plan.qvel, plan.driven).col(100)) < 1e-2);
      double worst = 0;
      for (const auto& [time, pos, quat] : waypoints) {
        PlaceAt(sim, plan, time);
        worst = std::max(worst, (sim.Hand() - Vector3d(pos.data())).norm());
        const auto [w, x, y, z] = quat.value_or(std::array<double, 4>{});
        BOOST_TEST(sim.HandOrientation().angularDistance(Quaterniond(w, x, y, z)) < 0.5 * kDegree);
      }
      BOOST_TEST(worst < 1e-3);
      BOOST_TEST(std::abs(plan.position_error - worst) < 1e-9);
    }
  }
}

BOOST_AUTO_TEST_CASE(without_a_quaternion_the_orientation_is_free) {
  Sim sim("robots/seven_joint", "ilqr");
  Waypoint waypoint = Moved(sim, 1, 0.3);
  const double turning = MakePlanThrough(sim.m, sim.d, {waypoint}).result.cost;
  waypoint.quat.reset();
  const Plan plan = MakePlanThrough(sim.m, sim.d, {waypoint});
  BOOST_TEST(plan.result.cost < 0.8 * turning);
  BOOST_TEST(plan.position_error < 1e-3);
  BOOST_TEST(plan.orientation_error == 0);
}

BOOST_AUTO_TEST_CASE(one_that_comes_too_soon_is_missed_within_the_top_speed) {
  Sim sim("robots/seven_joint", "ilqr", {{"maxjointspeed", "0.5"}});
  const Plan plan = MakePlanThrough(sim.m, sim.d, {Moved(sim, 0.1, 0.3), Moved(sim, 1.5, 0.2)});
  BOOST_TEST((plan.falls_short && plan.feasible));
  BOOST_TEST(Largest(Columns(plan.qvel, 7)) < 0.5 + 1e-4);
}

BOOST_AUTO_TEST_CASE(bad_waypoints_are_refused) {
  Sim sim("robots/seven_joint", "ilqr");
  const double nan = std::nan("");
  const std::vector<std::pair<std::vector<Waypoint>, const char*>> cases{
      {{}, "at least one"},
      {{{0, {0.4, 0, 0.4}}}, "waypoint 1 has the time 0 s"},
      {{{1, {0.4, 0, 0.4}}, {1, {0.4, 0, 0.5}}}, "Give one after 1 s"},
      {{{nan, {0.4, 0, 0.4}}}, "waypoint 1 has the time"},
      {{{1e9, {0.4, 0, 0.4}}}, "up to 200 s"},
      {{{1, {0.4, nan, 0.4}}}, "finite position"},
      {{{1, {0.4, 0, 0.4}, std::array<double, 4>{}}}, "quaternion that is not zero"}};
  for (const auto& bad : cases) {
    BOOST_TEST(Contains(Refusal([&] { MakePlanThrough(sim.m, sim.d, bad.first); }), bad.second),
               bad.second);
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace mjreach::test
