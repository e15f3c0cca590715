// OSC in contact and under load.

#include "mjreach/arm/engine.h"
#include "tests/support/test.h"

namespace mjreach::test {
BOOST_AUTO_TEST_SUITE(osc_force)

// A kilogram on the hand, whose weld is off at first. It floats until then.
Sim WithLoad(const char* controller, const Keys& keys, double torque = 0) {
  const Vector3d hand = Sim(Chain{}.Xml()).Hand();
  const std::string load = fmt::format(
      "<body name='load' pos='{} {} {}' gravcomp='1'><freejoint/><geom size='.03' mass='1' "
      "contype='0' conaffinity='0'/></body>",
      hand.x(), hand.y(), hand.z());
  return Sim(Chain{.torque = torque,
                   .joint = "armature='0.02'",
                   .world = load,
                   .tail = "<equality><weld body1='palm' body2='load' active='false'/></equality>"}
                 .Xml(),
             controller, keys);
}

void Weld(Sim& sim) {
  sim.d->eq_active[0] = true;
  sim.m->body_gravcomp[sim.Id(mjOBJ_BODY, "load")] = 0;
}

BOOST_AUTO_TEST_CASE(wipes_a_table_with_a_set_force) {
  Sim sim("wipe");
  const auto line = [&] { sim.target().y() = 0.15 - 0.06 * std::max(0.0, sim.d->time - 2); };
  sim.Run(2.5, {}, line);
  double force_error = 0;
  double path_error = 0;
  sim.Run(
      4,
      [&] { force_error = std::max(force_error, std::abs(sim.d->sensordata[kStatusSize] - 10)); },
      [&] {
        line();
        path_error = std::max(path_error, (sim.Hand() - sim.target()).head<2>().norm());
      });
  BOOST_TEST(force_error < 0.2);
  BOOST_TEST(path_error < 1e-3);

  sim.d->ctrl[sim.Id(mjOBJ_ACTUATOR, "press_z")] = -5;
  sim.Run(1);
  BOOST_TEST(std::abs(sim.d->sensordata[kStatusSize] - 15) < 0.05);
}

BOOST_AUTO_TEST_CASE(sags_as_the_stiffness_predicts) {
  Sim sim = WithLoad("osc", {{"stiffness", "500 500 800 20 20 20"}, {"stiffness_ctrl", "k"}});
  Weld(sim);
  sim.Run(3);
  BOOST_TEST(Largest(sim.target() - sim.Hand() - Vector3d(0, 0, 9.81 / 800)) < 2e-5);
  sim.d->ctrl[sim.Id(mjOBJ_ACTUATOR, "k")] = 200;
  sim.Run(3);
  BOOST_TEST(Largest(sim.target() - sim.Hand() - Vector3d(0, 0, 9.81 / 1000)) < 2e-5);
}

BOOST_AUTO_TEST_CASE(integral_action_removes_the_sag) {
  for (const auto& [controller, keys] :
       {std::pair{"osc", Keys{{"ki", "8"}}}, std::pair{"ilqr", Keys{}}}) {
    BOOST_TEST_INFO_SCOPE(controller);
    Sim sim = WithLoad(controller, keys);
    Weld(sim);
    CHECK_REACHES(sim);
  }
  Sim plain = WithLoad("osc", {});
  Weld(plain);
  plain.Run(3);
  BOOST_TEST(plain.PositionError() > 0.01);
}

BOOST_AUTO_TEST_CASE(integral_action_does_not_wind_up) {
  std::array<VectorXd, 2> ends;
  for (const int on : {0, 1}) {
    Sim sim(Chain{.torque = 25}.Xml(), "osc", {{"ki", on == 1 ? "8" : "0"}});
    sim.target() += Vector3d(-0.3, 0.1, 0.15);
    sim.Run(0.01);
    BOOST_TEST(sim.Status(kSaturation) > 0);
    sim.Run(0.4);
    ends[on] = sim.qpos();
  }
  BOOST_TEST(Largest(ends[0] - ends[1]) < 1e-9);
}

BOOST_AUTO_TEST_CASE(a_blocked_arm_with_no_torque_limits_does_not_push_ever_harder) {
  Sim sim(R"(<mujoco><worldbody><geom type="plane" size="1 1 1"/><body pos="0 0 .1">
    <joint type="slide"/><geom size=".1" mass="1"/><site name="hand"/></body></worldbody></mujoco>)",
          "osc", {{"ki", "8"}});
  sim.target().z() -= 0.1;
  sim.Run(4);
  const double early = sim.Torque()[0];
  sim.Run(4);
  BOOST_TEST(early < 0);
  BOOST_TEST(std::abs(sim.Torque()[0] - early) < 1e-3);
}

BOOST_AUTO_TEST_CASE(a_wrench_displaces_the_spring) {
  Sim sim(Chain{}.Xml(), "osc",
          {{"stiffness", "400 400 400 10 10 10"},
           {"wrench", "4 0 0 0 0 0"},
           {"wrench_ctrl", "fx fy fz"}});
  sim.d->ctrl[sim.Id(mjOBJ_ACTUATOR, "fy")] = -8;
  sim.Run(3);
  BOOST_TEST(Largest(sim.Hand() - sim.target() - Vector3d(0.01, -0.02, 0)) < 1e-5);
}

BOOST_AUTO_TEST_CASE(a_stiffness_that_is_unstable_at_the_step_is_softened) {
  Sim stiff(Chain{}.Xml(), "osc", {{"stiffness", "1e7"}});
  Sim driven(Chain{}.Xml(), "osc", {{"stiffness_ctrl", "k"}});
  driven.d->ctrl[7] = 1e9;
  for (Sim* sim : {&stiff, &driven}) {
    sim->AimAtJoints(0.05);
    CHECK_REACHES(*sim);
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace mjreach::test
