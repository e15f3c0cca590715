// The engine's rarer features. Each test compares with the same arm without the feature.

#include "mjreach/arm/engine.h"
#include "mjreach/host/plan.h"
#include "tests/support/test.h"

namespace mjreach::test {
BOOST_AUTO_TEST_SUITE(agreement)

// Where the hand is, part of the way through a move.
Vector3d Midway(Sim& sim, const std::function<void()>& step = {}) {
  sim.target().y() += 0.1;
  for (int k = 0; k < 100; ++k) step ? step() : mj_step(sim.m, sim.d);
  return sim.Hand();
}

// What a default class for servos leaves on a plugin's actuators.
void GiveServoGains(const Sim& sim) {
  for (const int actuator : sim.actuators) {
    sim.m->actuator_biastype[actuator] = mjBIAS_AFFINE;
    Row(sim.m->actuator_biasprm, actuator, mjNBIAS)[1] = -300;
    Row(sim.m->actuator_biasprm, actuator, mjNBIAS)[2] = -40;
  }
}

VectorXd LastTorque(const Sim& sim) {
  const Plan plan = MakePlan(sim.m, sim.d);
  return Eigen::Map<const VectorXd>(plan.torque.data(), std::ssize(plan.torque)).tail(plan.driven);
}

BOOST_AUTO_TEST_CASE(implicit_damping_leaves_the_hands_path_as_it_is) {
  Chain arm{.joints = 6,  // With redundancy, the posture's path would depend on the inertia.
            .option = "integrator='implicitfast'",
            .world = "<site name='hook' pos='0 1 1'/>"};
  Sim plain(arm.Xml(), "osc");
  const Vector3d expected = Midway(plain);

  Sim servos(arm.Xml(), "osc");
  GiveServoGains(servos);
  BOOST_TEST((Midway(servos) - expected).norm() < 1e-9);

  for (const auto& [attributes, actuator] :
       {std::pair{"damping='80'", ""},
        {"damping='80' stiffness='50' springlength='0 5'", ""},
        {"", "<general tendon='rope' gainprm='0' damping='80'/>"}}) {
    BOOST_TEST_INFO_SCOPE(attributes << actuator);
    arm.tail = fmt::format(
        "<tendon><spatial name='rope' {}><site site='hook'/><site site='hand'/></spatial></tendon>"
        "<actuator>{}</actuator>",
        attributes, actuator);
    Sim sim(arm.Xml(), "osc");
    BOOST_TEST((Midway(sim) - expected).norm() < 1e-9);
  }
}

BOOST_AUTO_TEST_CASE(a_split_step_under_runge_kutta_is_an_euler_step) {
  Sim euler(Chain{.joint = "damping='3'"}.Xml(), "osc");
  Sim split(Chain{.option = "integrator='RK4'", .joint = "damping='3'"}.Xml(), "osc");
  const auto halves = [&] {
    mj_step1(split.m, split.d);
    mj_step2(split.m, split.d);
  };
  BOOST_TEST((Midway(split, halves) - Midway(euler)).norm() < 1e-9);
}

// The cancellation is exact once that solver has converged.
BOOST_AUTO_TEST_CASE(friction_is_cancelled_under_noslip) {
  for (const auto& [iterations, tolerance] : {std::pair{100, 1e-5}, {4, 1e-3}}) {
    for (const char* controller : kHandControllers) {
      BOOST_TEST_INFO_SCOPE(controller << " with " << iterations);
      Sim sim(
          Chain{.joints = 4, .option = "noslip_tolerance='0'", .joint = "frictionloss='.8'"}.Xml(),
          controller);
      sim.m->opt.noslip_iterations = iterations;
      sim.AimAtJoints(0.2);
      sim.Run(3);
      BOOST_TEST(sim.PositionError() < tolerance);
    }
  }
}

// The solver hardly hardens the friction of a light link between two heavy ones.
BOOST_AUTO_TEST_CASE(a_telescope_does_not_hunt_under_noslip) {
  Sim sim(R"(<mujoco><option noslip_iterations="2" integrator="implicitfast"/>
    <default><joint type="slide" axis="1 0 0" frictionloss="2"/><geom size=".02" mass=".1" contype="0"/></default>
    <worldbody><body><joint name="a"/><geom/><body><joint name="b"/><geom/>
      <body><joint name="c"/><geom mass="3"/><site name="hand"/></body></body></body></worldbody>
    <equality><joint joint1="b" joint2="a"/><joint joint1="c" joint2="b"/></equality></mujoco>)",
          "osc");
  sim.target().x() += 0.05;
  sim.Run(2);
  sim.Run(1, [&] { BOOST_REQUIRE(sim.Miss() == ""); });
}

BOOST_AUTO_TEST_CASE(an_arm_that_may_sleep_follows_a_new_target) {
  Sim sim(
      Chain{.joints = 4,
            .base = "sleep='allowed'",
            .in_base = "<joint name='turn' axis='1 0 0'/><geom size='.1' contype='0'/>",
            .tail =
                "<option><flag sleep='enable'/></option><actuator><motor joint='turn'/></actuator>"}
          .Xml(),
      "osc");
  sim.Run(1);
  sim.AimAtJoints(0.2);
  CHECK_REACHES(sim);
}

BOOST_AUTO_TEST_CASE(a_plan_holds_the_arm_with_the_torque_that_the_engine_needs) {
  for (const char* derivatives : {"analytic", "fd"}) {
    BOOST_TEST_INFO_SCOPE(derivatives);
    Sim sim(Chain{.joints = 4, .joint = "stiffness='15' springyield='.5'"}.Xml(), "ilqr",
            {{"derivatives", derivatives}});
    GiveServoGains(sim);
    sim.AimAtJoints(0.3);
    CHECK_REACHES(sim);
    BOOST_TEST(Largest(LastTorque(sim) - sim.Torque()) < 0.05);
  }
}

BOOST_AUTO_TEST_CASE(a_plan_sees_an_equality_that_was_switched_on) {
  Sim sim(
      Chain{.joints = 2, .tail = "<equality><joint joint1='j0' active='false'/></equality>"}.Xml(),
      "ilqr");
  sim.AimAtJoints(0.2);
  BOOST_TEST((MakePlan(sim.m, sim.d).derivatives == Derivatives::kAnalytic));
  sim.d->eq_active[0] = true;
  const Plan plan = MakePlan(sim.m, sim.d);
  BOOST_TEST((plan.derivatives == Derivatives::kEquality));
  sim.m->eq_active0[0] = true;
  BOOST_TEST(plan.result.cost == MakePlan(sim.m, sim.d).result.cost);
}

BOOST_AUTO_TEST_CASE(a_plan_ignores_a_loose_object_even_in_an_explicit_pair) {
  Chain arm{.joints = 4, .in_hand = "<geom name='tip' size='.03' conaffinity='0'/>"};
  const Vector3d hand = Sim(arm.Xml()).Hand();
  arm.world = fmt::format(
      "<body pos='{} {} {}' gravcomp='1'><freejoint/><geom name='crate' size='.04' "
      "mass='5'/></body>",
      hand.x(), hand.y() + 0.1, hand.z());
  const auto cost = [&] {
    const Sim sim(arm.Xml(), "ilqr", {{"derivatives", "fd"}});
    sim.target().y() += 0.2;
    return MakePlan(sim.m, sim.d).result.cost;
  };
  const double expected = cost();
  arm.tail = "<contact><pair geom1='tip' geom2='crate'/></contact>";
  BOOST_TEST(cost() == expected, boost::test_tools::tolerance(1e-9));
}

BOOST_AUTO_TEST_CASE(the_status_has_the_error_without_an_actuation_stage) {
  Sim sim("seven_joint_osc");
  sim.Run(0.01);
  sim.target() = sim.Hand() + Vector3d(0, 0.07, 0);
  mj_step1(sim.m, sim.d);
  BOOST_TEST(std::abs(sim.d->sensordata[kPositionError] - 0.07) < 1e-12);
  sim.m->opt.disableflags |= mjDSBL_ACTUATION;
  for (int k = 0; k < 50; ++k) mj_step(sim.m, sim.d);
  mj_forward(sim.m, sim.d);
  BOOST_TEST(std::abs(sim.d->sensordata[kPositionError] - sim.PositionError()) < 1e-12);
}

BOOST_AUTO_TEST_CASE(a_delay_acts_on_ctrl_or_is_named) {
  const std::string arm = Chain{.joints = 4, .motor = "delay='.04' nsample='25'"}.Xml();
  Sim joint(arm, "joint");
  joint.Run(2);
  joint.d->ctrl[0] += 0.2;
  joint.Run(0.036);
  BOOST_TEST(std::abs(joint.d->qvel[0]) < 1e-4);
  joint.Run(0.01);
  BOOST_TEST(joint.d->qvel[0] > 0.01);

  const Warnings warnings;
  const Sim osc(arm, "osc");
  BOOST_REQUIRE(!warnings.seen().empty());
  BOOST_TEST(Contains(warnings.seen().back(), "delays only ctrl"));
}

BOOST_AUTO_TEST_CASE(the_planner_keeps_to_a_joints_top_speed) {
  Sim sim(Chain{.joints = 4}.Xml(), "ilqr", {{"maxjointspeed", "0.3 2 2 2"}});
  sim.AimAtJoints(0.5);
  double fastest = 0;
  sim.Run(1, [&] { fastest = std::max(fastest, std::abs(sim.d->qvel[0])); });
  BOOST_TEST(fastest < 0.301);
  BOOST_TEST(fastest > 0.25);
  CHECK_REACHES(sim);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace mjreach::test
