// iLQR's ranges, speeds and clearances, in a plan and on the running arm. The engine is the judge.

#include "mjreach/arm/engine.h"
#include "mjreach/host/plan.h"
#include "tests/support/test.h"

namespace mjreach::test {
BOOST_AUTO_TEST_SUITE(plan_constraints)

constexpr double kBallClearance = 0.03;

// A ball lies just under the middle of the way that the hand would take without it.
Sim PastBall(Keys keys) {
  const Vector3d target(0.3, 0.48, 0.38);
  Sim alone("robots/seven_joint", "ilqr", {{"mode", keys.at("mode")}});
  alone.target() = target;
  const Plan plan = MakePlan(alone.m, alone.d);
  Eigen::Index middle = 0;
  (Columns(plan.hand, 3).row(1).array() - 0.5 * target.y()).abs().minCoeff(&middle);
  const Vector3d hand = Columns(plan.hand, 3).col(middle);
  keys.insert({{"obstacles", "ball"}, {"clearance", "0.03"}});
  Sim sim(
      WithRobot("seven_joint",
                fmt::format("<worldbody><geom name='ball' size='.06' pos='{} {} {}'/></worldbody>",
                            hand.x(), hand.y(), hand.z() - 0.03)),
      "ilqr", keys);
  sim.target() = target;
  return sim;
}

// The least of `distance` over a plan's knots. It leaves the arm at the last.
double LeastOverPlan(Sim& sim, const Plan& plan, const std::function<double()>& distance) {
  double least = HUGE_VAL;
  for (int k = 0; k <= plan.steps; ++k) {
    sim.qpos().head(plan.driven) = Columns(plan.qpos, plan.driven).col(k);
    mj_kinematics(sim.m, sim.d);
    least = std::min(least, distance());
  }
  return least;
}

bool HasConverged(const Plan& plan) {
  return plan.result.outcome == ilqr::Outcome::kConverged && plan.feasible;
}

BOOST_AUTO_TEST_CASE(a_plan_uses_its_top_speed_and_its_range_and_keeps_to_both) {
  for (const char* derivatives : {"analytic", "fd"}) {
    for (const char* mode : {"mpc", "reach"}) {
      BOOST_TEST_INFO_SCOPE(derivatives << " " << mode);
      Sim sim("robots/seven_joint", "ilqr",
              {{"maxjointspeed", "0.5"}, {"mode", mode}, {"derivatives", derivatives}});
      sim.target().y() += 0.2;
      sim.m->jnt_range[1] = 0.1;
      const Plan plan = MakePlan(sim.m, sim.d);
      BOOST_TEST(HasConverged(plan));
      BOOST_TEST(std::abs(Largest(Columns(plan.qvel, 7)) - 0.5) < 1e-4);
      BOOST_TEST(std::abs(Columns(plan.qpos, 7).row(0).maxCoeff() - 0.1) < 1e-4);
    }
  }
}

// The cost is the one that mim_solvers' CSQP finds with Pinocchio's model of the arm.
BOOST_AUTO_TEST_CASE(the_benchmark_reach_at_half_a_radian_per_second, *NeedsRobots()) {
  Keys keys = BenchmarkKeys();
  keys["maxjointspeed"] = "0.5";
  Sim sim(SharedRobot(kIiwa), "ilqr", keys);
  sim.Reset("home");
  sim.target() << 0.5, 0.2, 0.454;
  const Plan plan = MakePlan(sim.m, sim.d);
  BOOST_TEST(HasConverged(plan));
  BOOST_TEST(std::abs(plan.result.cost - 0.265445) < 1e-5);
}

BOOST_AUTO_TEST_CASE(a_plan_passes_an_obstacle_at_its_clearance) {
  for (const char* mode : {"mpc", "reach"}) {
    BOOST_TEST_INFO_SCOPE(mode);
    Sim sim = PastBall({{"mode", mode}});
    const Plan plan = MakePlan(sim.m, sim.d);
    BOOST_TEST((HasConverged(plan) && !plan.falls_short));
    const double least = LeastOverPlan(sim, plan, [&] { return sim.DistanceTo("ball"); });
    BOOST_TEST(std::abs(least - kBallClearance) < 1e-4);
  }
}

BOOST_AUTO_TEST_CASE(a_plan_keeps_the_hand_off_the_arm_itself) {
  const std::string arm = Chain{.joints = 6,

                                .in_base = "<geom name='plinth' size='.15' pos='.3 0 0'/>",
                                .in_hand = "<geom name='tool' size='.03' pos='0 0 .17'/>"}
                              .Xml();
  Sim sim(arm, "ilqr", {{"avoid_self", "true"}, {"clearance", "0.02"}, {"axes", "x y z"}});
  sim.target() << 0.35, 0, 0.1;
  const Plan plan = MakePlan(sim.m, sim.d);
  BOOST_TEST((plan.feasible && plan.falls_short));
  const double least = LeastOverPlan(sim, plan, [&] {
    return mj_geomDistance(sim.m, sim.d, sim.Id(mjOBJ_GEOM, "plinth"), sim.Id(mjOBJ_GEOM, "tool"),
                           1, nullptr);
  });
  BOOST_TEST(std::abs(least - 0.02) < 1e-4);
}

BOOST_AUTO_TEST_CASE(the_running_arm_meets_them_all_at_once) {
  for (const char* mode : {"mpc", "reach"}) {
    BOOST_TEST_INFO_SCOPE(mode);
    Sim sim = PastBall({{"maxjointspeed", "0.6"}, {"mode", mode}});
    sim.m->jnt_range[1] = 0.7;
    double nearest = HUGE_VAL;
    double fastest = 0;
    double furthest = 0;
    sim.Run(8, [&] {
      nearest = std::min(nearest, sim.DistanceTo("ball"));
      fastest = std::max(fastest, Largest(sim.Speed()));
      furthest = std::max(furthest, sim.d->qpos[0]);
      BOOST_REQUIRE((sim.GetCondition() != Condition::kInfeasible));
    });
    BOOST_TEST(nearest > kBallClearance - 1e-3);
    BOOST_TEST(std::abs(fastest - 0.6) < 0.006);
    BOOST_TEST((furthest > 0.699 && furthest <= 0.7));
    BOOST_TEST(sim.Miss() == "");
  }
}

// The first joint is too fast for its motor to stop it before its limit.
Sim Overrunning() {
  Sim sim("robots/two_link", "ilqr");
  sim.m->opt.disableflags |= mjDSBL_CONSTRAINT;
  sim.m->jnt_limited[0] = true;
  sim.m->jnt_range[1] = sim.d->qpos[0] + 0.01;
  sim.m->jnt_actfrcrange[0] = -3;
  sim.m->jnt_actfrcrange[1] = 3;
  sim.d->qvel[0] = 4;
  return sim;
}

BOOST_AUTO_TEST_CASE(an_infeasible_plan_brakes_with_all_its_torque_and_says_so) {
  Sim sim = Overrunning();
  const Plan plan = MakePlan(sim.m, sim.d);
  BOOST_TEST(!plan.feasible);
  BOOST_TEST((plan.result.outcome == ilqr::Outcome::kInfeasible));
  Eigen::Index peak = 0;
  const double furthest = Columns(plan.qpos, 2).row(0).maxCoeff(&peak);
  BOOST_TEST(std::abs(plan.violation - (furthest - sim.m->jnt_range[1])) < 1e-12);
  BOOST_REQUIRE(peak > 1);
  BOOST_TEST(Columns(plan.torque, 2).row(0).head(peak).maxCoeff() < -2.999);
}

BOOST_AUTO_TEST_CASE(the_status_says_infeasible_until_the_arm_is_back) {
  Sim sim = Overrunning();
  bool has_said_so = false;
  sim.Run(0.5, [&] { has_said_so |= sim.GetCondition() == Condition::kInfeasible; });
  BOOST_TEST(has_said_so);
  sim.Run(3);
  CHECK_REACHES(sim);
  BOOST_TEST((sim.GetCondition() == Condition::kFollowing));
}

BOOST_AUTO_TEST_CASE(a_reach_that_is_too_slow_to_arrive_is_not_infeasible) {
  Sim sim("robots/seven_joint", "ilqr", {{"mode", "reach"}, {"maxjointspeed", "0.3"}});
  for (const double delta : {0.6, -0.5, 0.3}) {
    sim.AimAtJoints(delta);
    sim.Run(3, [&] { BOOST_REQUIRE((sim.GetCondition() != Condition::kInfeasible)); });
    CHECK_REACHES(sim);
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace mjreach::test
