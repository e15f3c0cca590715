// Arms whose base is a free body.

#include "tests/support/test.h"

namespace mjreach::test {
BOOST_AUTO_TEST_SUITE(free_base)

Chain Floating(double base_mass) {
  return {.joints = 6,
          .option = "gravity='0 0 0'",
          .in_base = fmt::format("<freejoint/><geom size='.1' contype='0' mass='{}'/>", base_mass)};
}

BOOST_AUTO_TEST_CASE(a_base_that_is_lighter_than_its_arm_stays_stable) {
  for (const double mass : {0.3, 2.0, 30.0}) {
    for (const char* controller : kControllers) {
      BOOST_TEST_INFO_SCOPE(controller << " on " << mass << " kg");
      Sim sim(Floating(mass).Xml(), controller);
      sim.AimAtJoints(0.03);
      sim.Run(0.002);
      const double first_error = sim.Status(kPositionError);
      double fastest = 0;
      sim.Run(3, [&] { fastest = std::max(fastest, Largest(sim.qvel())); });
      BOOST_TEST(fastest < 8);
      // Not every pose is in reach, so the arm may still be creeping along a singularity.
      BOOST_TEST(sim.IsSound());
      BOOST_TEST(Largest(sim.qvel()) < 1);
      BOOST_TEST(sim.Status(kPositionError) <= 0.1 * first_error);
    }
  }
}

// Nothing can move the centre of mass.
BOOST_AUTO_TEST_CASE(a_target_out_of_reach_does_not_make_the_arm_thrash) {
  for (const char* controller : kHandControllers) {
    BOOST_TEST_INFO_SCOPE(controller);
    Chain arm = Floating(1);
    arm.joints = 2;
    Sim sim(arm.Xml(), controller);
    sim.target() += Vector3d(0.3, 0.2, 0.2);
    const double first_error = sim.PositionError();
    sim.Run(5, [&] { BOOST_REQUIRE(Largest(sim.qvel()) < 10); });
    BOOST_TEST(sim.PositionError() < first_error);
  }
}

// The error of a critically damped system is e(t) = e(0) (1 + w t) exp(-w t).
BOOST_AUTO_TEST_CASE(the_hand_has_its_step_response_although_the_base_recoils) {
  Sim sim(Floating(4).Xml(), "osc", {{"axes", "x y z"}});
  sim.target().z() += 0.01;
  sim.Run(0.3);
  BOOST_TEST(sim.PositionError() == 0.01 * 4 * std::exp(-3), boost::test_tools::tolerance(0.03));
  BOOST_TEST(Largest(sim.qpos().head(3)) > 1e-3);
}

BOOST_AUTO_TEST_CASE(the_arm_does_not_lurch_while_the_legs_settle) {
  const Chain walker{
      .option = "integrator='implicitfast'",
      .base = "pos='0 0 .3'",
      .in_base =
          "<freejoint/><geom type='box' size='.3 .2 .05' mass='25' contype='0'/>"
          "<body><joint name='knee' type='slide'/>"
          "<geom type='box' size='.7 .5 .02' pos='0 0 -.27' mass='4' conaffinity='0'/></body>",
      .world = "<geom type='plane' size='2 2 1' contype='0'/>",
      .tail = "<actuator><position joint='knee' kp='8000' kv='500'/></actuator>"};
  const auto top_speed = [&](const char* controller) {
    BOOST_TEST_INFO_SCOPE(controller);
    Sim sim(walker.Xml(), controller);
    double fastest = 0;
    double worst = 0;
    sim.Run(3, [&] {
      fastest = std::max(fastest, Largest(sim.Speed()));
      worst = std::max(worst, sim.PositionError());
    });
    BOOST_TEST(worst < 0.3 - sim.d->qpos[2]);  // The hand moves less than the base sinks.
    BOOST_TEST(sim.Miss() == "");
    return fastest;
  };
  BOOST_TEST(top_speed("ilqr") < top_speed("osc"));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace mjreach::test
