// Joints that move together: mimic joints, equalities and fixed tendons.

#include "mjreach/arm/relations.h"
#include "mjreach/host/plan.h"
#include "tests/support/plain_arm.h"
#include "tests/support/test.h"

namespace mjreach::test {
BOOST_AUTO_TEST_SUITE(coupled)

struct Linkage {
  const char* name;
  const char* elements;
  std::array<double, 5> goal;  // It meets the equalities.
};

constexpr const char* kMimic =
    "<equality><joint joint1='c' joint2='b' polycoef='0 -.5 0 0 0'/></equality>"
    "<equality><joint joint1='e' joint2='d'/></equality>";

// By default the engine lets a loaded equality stretch by a hundredth of a radian.
constexpr const char* kStiff =
    "<default><equality solref='.004 1' solimp='.9999 .9999 .001'/></default>";

// Each is an arm of three coordinates, out of three hinges and two slides.
const std::array kLinkages{
    Linkage{"no actuators", "", {0.3, 0.4, -0.2, 0.03, 0.03}},
    Linkage{"actuators on the followers",
            "<actuator><motor joint='a'/><motor joint='c' gear='-2'/><motor joint='e'/></actuator>",
            {0.3, 0.4, -0.2, 0.03, 0.03}},
    Linkage{"actuators on every joint",
            "<actuator><motor joint='a'/><motor joint='b'/><motor joint='c'/><motor joint='d'/>"
            "<motor joint='e'/></actuator>",
            {0.3, 0.4, -0.2, 0.03, 0.03}},
    Linkage{"a telescope on a tendon",
            "<tendon><fixed name='t'><joint joint='d' coef='1'/><joint joint='e' coef='1'/></fixed>"
            "</tendon><actuator><position tendon='t' kp='99' gear='3'/><motor joint='a'/>"
            "<motor joint='b'/></actuator>",
            {-0.2, -0.3, 0.15, 0.04, 0.04}},
    Linkage{
        "a differential",
        "<tendon><fixed name='sum'><joint joint='a' coef='1'/><joint joint='b' coef='1'/></fixed>"
        "<fixed name='gap'><joint joint='a' coef='1'/><joint joint='b' coef='-1'/></fixed></tendon>"
        "<actuator><motor tendon='sum'/><motor tendon='gap'/><motor joint='d'/></actuator>",
        {0.3, 0.4, -0.2, 0.03, 0.03}}};

std::string Crane(const std::string& elements) {
  return R"(<mujoco><compiler angle="radian"/><option integrator="implicitfast"/>
    <default><geom type="capsule" size=".02" contype="0"/><joint damping=".2" armature=".01"/></default>
    <worldbody><body pos="0 0 .3"><joint name="a"/><geom fromto="0 0 -.1 0 0 0"/>
      <body><joint name="b" axis="0 1 0"/><geom fromto="0 0 0 .1 0 .3"/>
        <body pos=".1 0 .3"><joint name="c" axis="0 1 0" range="-1 1"/><geom fromto="0 0 0 .2 0 0"/>
          <body pos=".2 0 0"><joint name="d" type="slide" axis="1 0 0"/><geom fromto="0 0 0 .1 0 0"/>
            <body><joint name="e" type="slide" axis="1 0 0"/><geom fromto="0 0 0 .15 0 0"/>
              <site name="hand" pos=".15 0 0"/>
    </body></body></body></body></body></worldbody>)" +
         elements + "</mujoco>";
}

BOOST_AUTO_TEST_CASE(every_controller_drives_every_linkage) {
  for (const Linkage& linkage : kLinkages) {
    for (const std::string controller : kControllers) {
      BOOST_TEST_INFO_SCOPE(linkage.name << ", " << controller);
      const Warnings warnings;
      Sim sim(Crane(std::string(kMimic) + kStiff + linkage.elements), controller);
      const VectorXd goal = Eigen::Map<const VectorXd>(linkage.goal.data(), 5);
      sim.AimAtPose(goal);
      CHECK_REACHES(sim);
      BOOST_TEST(Largest(sim.qpos() - goal) < 5e-3);
      BOOST_TEST(warnings.seen().empty());
      if (controller == "ilqr")
        BOOST_TEST(sim.Status(kDerivatives) == static_cast<int>(Derivatives::kAnalytic));
    }
  }
}

// Each actuator gets less than it would use on the way, but more than it needs to hold the arm.
BOOST_AUTO_TEST_CASE(every_linkage_keeps_to_its_torque_limits) {
  for (const Linkage& linkage : kLinkages) {
    for (const char* controller : kControllers) {
      BOOST_TEST_INFO_SCOPE(linkage.name << ", " << controller);
      Sim sim(Crane(std::string(kMimic) + kStiff + linkage.elements), controller);
      const VectorXd goal = Eigen::Map<const VectorXd>(linkage.goal.data(), 5);
      const Eigen::Map<const VectorXd> force(sim.d->actuator_force, sim.m->nactuator);
      sim.Run(0.1);
      VectorXd holding = force.cwiseAbs();
      VectorXd peak = holding;
      sim.AimAtPose(goal);
      sim.Run(3, [&] { peak = peak.cwiseMax(force.cwiseAbs()); });
      holding = holding.cwiseMax(force.cwiseAbs());

      for (const int actuator : sim.actuators) {
        const double limit = std::max(1.2 * holding[actuator], 0.5 * peak[actuator]) + 0.01;
        sim.m->actuator_forcelimited[actuator] = true;
        Row(sim.m->actuator_forcerange, actuator, 2)[0] = -limit;
        Row(sim.m->actuator_forcerange, actuator, 2)[1] = limit;
      }
      sim.Reset();
      sim.AimAtPose(goal);
      double saturation = 0;
      sim.Run(4, [&] { saturation = std::max(saturation, sim.Status(kSaturation)); });
      BOOST_TEST(saturation > 0);
      BOOST_TEST(sim.IsSound());
      BOOST_TEST(sim.Miss() == "");
    }
  }
}

BOOST_AUTO_TEST_CASE(the_hand_arrives_although_soft_equalities_stretch) {
  for (const char* controller : kHandControllers) {
    Sim sim(Crane(std::string(kMimic) + kLinkages[1].elements), controller);
    sim.AimAtPose(Eigen::Map<const VectorXd>(kLinkages[1].goal.data(), 5));
    CHECK_REACHES(sim);
    BOOST_TEST(std::abs(sim.d->qpos[2] + 0.5 * sim.d->qpos[1]) > 2e-3);
  }
}

BOOST_AUTO_TEST_CASE(the_map_meets_the_engines_equalities) {
  Sim sim(Crane(
      "<equality><joint joint1='c' joint2='b' polycoef='.1 -.5 0 0 0'/>"
      "<joint joint1='d' joint2='c' polycoef='.02 .1 0 0 0'/><tendon tendon1='t' tendon2='u'/>"
      "</equality><tendon><fixed name='t'><joint joint='e' coef='4'/></fixed>"
      "<fixed name='u'><joint joint='a' coef='1'/><joint joint='d' coef='2'/></fixed></tendon>"
      "<actuator><motor joint='a'/><motor joint='b'/></actuator>"));
  const Coupling coupling = FirstMotors(sim.m, 2);
  BOOST_REQUIRE(coupling.joints().size() == 5U);
  const JointVector coordinates = Eigen::Vector2d(0.3, -0.7);
  coupling.SetPositions(coordinates, sim.d->qpos);
  mj_forward(sim.m, sim.d);
  BOOST_REQUIRE(sim.d->ne == 3);
  BOOST_TEST(mju_norm(sim.d->efc_pos, 3) < 1e-14);
  BOOST_TEST(Largest(coupling.Positions(sim.d->qpos) - coordinates) < 1e-14);
}

// With stiff equalities, the engine's own motion under a plan's torques is that of the plan.
BOOST_AUTO_TEST_CASE(a_plan_is_what_the_engine_does_with_its_torques) {
  const std::string crane =
      Crane(std::string(kMimic) + kStiff +
            "<actuator><motor joint='a'/><motor joint='b'/><motor joint='d'/></actuator>");
  Sim planned(crane, "ilqr", {{"timestep", "0.002"}, {"horizon", "0.4"}});
  planned.AimAtPose(Eigen::Map<const VectorXd>(kLinkages[0].goal.data(), 5));
  const Plan plan = MakePlan(planned.m, planned.d);
  BOOST_REQUIRE(plan.driven == 3);
  Sim plain(crane);
  for (int k = 0; k < plan.steps; ++k) {
    std::copy_n(plan.torque.begin() + 3L * k, 3, plain.d->ctrl);
    mj_step(plain.m, plain.d);
  }
  BOOST_TEST((plain.Hand() - Vector3d(&plan.hand[3UL * plan.steps])).norm() < 2e-4);
  BOOST_TEST((plain.Hand() - planned.target()).norm() < 1e-3);
}

BOOST_AUTO_TEST_CASE(a_followers_range_binds_its_leader) {
  for (const char* controller : kControllers) {
    BOOST_TEST_INFO_SCOPE(controller);
    Sim sim(Crane(kMimic), controller);
    sim.m->jnt_range[4] = -0.1;
    sim.AimAtPose(Eigen::Map<const VectorXd>(kLinkages[0].goal.data(), 5));
    double lowest = 0;
    sim.Run(3, [&] { lowest = std::min(lowest, sim.d->qpos[2]); });
    BOOST_TEST(lowest > -0.101);
    BOOST_TEST(lowest < -0.07);
  }
}

BOOST_AUTO_TEST_CASE(a_second_motor_supplies_what_the_first_cannot) {
  Sim sim(Crane(std::string(kMimic) +
                "<actuator><motor joint='a'/><motor joint='b' forcerange='-1 1'/>"
                "<motor joint='c' forcerange='-30 30'/><motor joint='d'/></actuator>"),
          "osc");
  sim.AimAtPose(Eigen::Map<const VectorXd>(kLinkages[0].goal.data(), 5));
  CHECK_REACHES(sim);
  BOOST_TEST(std::abs(sim.d->actuator_force[1]) == 1);
  BOOST_TEST(std::abs(sim.d->actuator_force[2]) > 1);
}

BOOST_AUTO_TEST_CASE(a_tendon_whose_joints_are_not_tied_is_refused_by_name) {
  const std::string scene = Crane(
      "<extension><plugin plugin='mjreach.joint'><instance name='arm'/></plugin></extension>"
      "<tendon><fixed name='t'><joint joint='d' coef='1'/><joint joint='e' "
      "coef='1'/></fixed></tendon>"
      "<actuator><plugin name='reel' instance='arm' tendon='t'/></actuator>");
  BOOST_TEST(
      Contains(Refusal([&] { const Sim sim(scene); }), "'reel' pulls on joints that can move"));
}

BOOST_AUTO_TEST_CASE(switching_off_a_coupling_warns_once) {
  Sim sim(Crane(kMimic), "osc");
  const Warnings warnings;
  sim.d->eq_active[0] = false;
  sim.Run(0.05);
  BOOST_REQUIRE(warnings.seen().size() == 1U);
  BOOST_TEST(Contains(warnings.seen()[0], "was switched off"));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace mjreach::test
