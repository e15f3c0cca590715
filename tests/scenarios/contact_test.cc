// What blocks the arm causes no wind-up, and what it carries is still cancelled.

#include "mjreach/arm/engine.h"
#include "mjreach/host/attach.h"
#include "mjreach/host/target.h"
#include "mjreach/scene/scene_file.h"
#include "tests/support/test.h"

namespace mjreach::test {
BOOST_AUTO_TEST_SUITE(contact)

const std::vector<std::pair<const char*, Keys>>& WithObserver() {
  static const std::vector<std::pair<const char*, Keys>> variants{
      {"osc", {{"ki", "8"}}},
      {"ilqr", {}},
      {"ilqr", {{"mode", "reach"}}},
      {"ilqr",
       {{"derivatives", "fd"}, {"horizon", "0.3"}, {"timestep", "0.05"}, {"replan", "0.05"}}}};
  return variants;
}

// The fingertips are 14 mm below the hand, so they touch the geom `top` when the hand is at this.
const Vector3d kTouch(0.5, 0, 0.214);
constexpr const char* kTable = "<geom name='top' type='box' size='.2 .4 .1' pos='.55 0 .1'/>";

Sim Over(const std::string& world, const char* controller, const Keys& keys,
         const std::string& tail = "") {
  Sim sim(WithRobot("seven_joint", "<option cone='elliptic' impratio='10'/><worldbody>" + world +
                                       "</worldbody>" + tail),
          controller, keys);
  sim.target() = kTouch + Vector3d(0, 0, 0.04);
  sim.Run(1.2);
  return sim;
}

// Lets the hand go on, and returns how far it then passes below its target.
double Overshoot(Sim& sim) {
  double overshoot = 0;
  sim.Run(1.5, [&] { overshoot = std::max(overshoot, sim.target().z() - sim.Hand().z()); });
  return overshoot;
}

void LetThrough(Sim& sim) {
  const int top = sim.Id(mjOBJ_GEOM, "top");
  sim.m->geom_contype[top] = sim.m->geom_conaffinity[top] = 0;
}

BOOST_AUTO_TEST_CASE(nothing_winds_up_against_a_surface) {
  const std::string box =
      "<geom name='top' type='box' size='.1 .1 .1' mass='{}' contype='2'/></body>";
  const std::vector<std::string> surfaces{
      kTable,
      "<geom type='plane' size='1 1 1' conaffinity='2' contype='0'/><body pos='.5 0 "
      ".1'><freejoint/>" +
          fmt::format(fmt::runtime(box), 0.5),
      "<body pos='.5 0 .1' gravcomp='1'><joint type='slide' stiffness='2e4' damping='200'/>" +
          fmt::format(fmt::runtime(box), 2)};
  for (const std::string& surface : surfaces) {
    const auto press = [](Sim& sim) {
      // The peak, and the force at rest. Both are taken at the joints.
      Eigen::Array2d force = Eigen::Array2d::Zero();
      const auto measure = [&] {
        const Eigen::Map<VectorXd> torque(sim.d->qfrc_constraint, 7);
        force << std::max(force[0], torque.norm()), torque.norm();
      };
      sim.Slide(kTouch - Vector3d(0, 0, 0.01), 0.5, measure);
      sim.Run(2, measure);
      return force;
    };
    Sim plain = Over(surface, "osc", {});
    const Eigen::Array2d expected = press(plain);
    BOOST_TEST(expected[1] > 0.5);
    for (const auto& [controller, keys] : WithObserver()) {
      BOOST_TEST_INFO_SCOPE(controller << " " << keys.size() << " " << surface);
      Sim sim = Over(surface, controller, keys);
      const Eigen::Array2d force = press(sim);
      BOOST_TEST(force[0] < 3 * expected[0]);
      BOOST_TEST(force[1] < 1.5 * expected[1]);
      BOOST_TEST(sim.OrientationError() < kDegree);
      BOOST_TEST((sim.GetCondition() == Condition::kStoppedShort));
      LetThrough(sim);
      BOOST_TEST(Overshoot(sim) < 1e-3);
      BOOST_TEST(sim.Miss() == "");
    }
  }
}

BOOST_AUTO_TEST_CASE(nothing_winds_up_against_a_weld_or_a_lock) {
  for (const auto& [controller, keys] : WithObserver()) {
    for (const char* equality :
         {"<weld body1='gripper' active='false'/>", "<joint joint1='joint2' active='false'/>"}) {
      BOOST_TEST_INFO_SCOPE(controller << " " << keys.size() << " " << equality);
      Sim sim(WithRobot("seven_joint", fmt::format("<equality>{}</equality>", equality)),
              controller, keys);
      sim.d->eq_active[1] = true;
      sim.target().z() -= 0.02;
      // A reach starts again and again, so its force comes in bursts.
      const auto peak_force = [&] {
        double peak = 0;
        sim.Run(1,
                [&] { peak = std::max(peak, Largest(VectorXd::Map(sim.d->qfrc_constraint, 7))); });
        return peak;
      };
      sim.Run(0.5);
      const double early = peak_force();
      BOOST_TEST(peak_force() < 1.2 * early + 0.1);
      sim.d->eq_active[1] = false;
      BOOST_TEST(Overshoot(sim) < 5e-3);
      BOOST_TEST(sim.Miss() == "");
    }
  }
}

BOOST_AUTO_TEST_CASE(a_kilogram_is_picked_up_and_placed) {
  const std::string box =
      "<body name='box' pos='.5 0 .22'><freejoint/><geom type='box' size='.02 .02 .02' mass='1' "
      "condim='4'/></body>";
  for (const auto& [controller, keys] : WithObserver()) {
    BOOST_TEST_INFO_SCOPE(controller << " " << keys.size());
    Sim sim = Over(kTable + box, controller, keys);
    const int grip = sim.Id(mjOBJ_ACTUATOR, "grip");
    *Row(sim.m->actuator_gainprm, grip, mjNGAIN) = 1600;
    Row(sim.m->actuator_biasprm, grip, mjNBIAS)[1] = -1600;
    const auto go = [&](const Vector3d& position) {
      sim.Slide(position, 0.6);
      sim.Run(1.4);
    };
    go({0.5, 0, 0.22});
    sim.d->ctrl[grip] = 0.035;
    sim.Run(0.3);
    go({0.5, 0, 0.23});  // Its weight would sag the hand by more than this.
    BOOST_TEST(sim.PositionError() < 5e-4);
    go({0.5, 0.2, 0.3});
    BOOST_TEST(sim.PositionError() < 5e-4);
    go({0.5, 0.2, 0.22});
    sim.d->ctrl[grip] = 0;
    double rise = 0;
    sim.Run(0.5, [&] { rise = std::max(rise, sim.PositionError()); });
    BOOST_TEST(rise < 5e-3);
    BOOST_TEST((Read3(sim.d->xpos, sim.Id(mjOBJ_BODY, "box")) - sim.target()).norm() < 2e-3);
  }
}

BOOST_AUTO_TEST_CASE(a_light_box_is_pushed_along_and_a_crate_blocks) {
  for (const auto& [controller, keys] : {WithObserver()[0], WithObserver()[1]}) {
    for (const double mass : {0.5, 100.0}) {
      BOOST_TEST_INFO_SCOPE(controller << " " << mass);
      Sim sim = Over(kTable + fmt::format("<body pos='.5 .15 .23'><freejoint/><geom type='box' "
                                          "size='.08 .08 .03' mass='{}'/></body>",
                                          mass),
                     controller, keys);
      sim.Slide({0.5, 0, 0.225}, 0.5);
      sim.Slide({0.5, 0.06, 0.225}, 0.5);
      sim.Run(2.5);
      BOOST_TEST((sim.PositionError() < 2e-3) == (mass < 1), sim.PositionError());
      BOOST_TEST(Largest(Eigen::Map<VectorXd>(sim.d->qfrc_constraint, 7)) < 8);
    }
  }
}

BOOST_AUTO_TEST_CASE(ki_sets_how_fast_ilqr_cancels_a_load) {
  const auto sag = [](const char* ki) {
    Sim sim(Chain{}.Xml(), "ilqr", {{"ki", ki}});
    Row(sim.d->xfrc_applied, sim.Id(mjOBJ_BODY, "palm"), 6)[2] = -5;
    sim.Run(1.5);
    return sim.PositionError();
  };
  BOOST_TEST(sag("0") > 1e-3);
  BOOST_TEST(std::abs(sag("1") / sag("0") - std::exp(-1.5)) < 0.08);
  BOOST_TEST(sag("12") < 0.01 * sag("0"));
}

BOOST_AUTO_TEST_CASE(maxforce_holds_at_rest_and_leaves_the_other_directions_free) {
  const std::string slippery =
      "<geom name='top' type='box' size='.2 .4 .1' pos='.55 0 .1' condim='1' priority='1'/>";
  for (const auto& [controller, keys] :
       {std::pair{"osc", Keys{}},
        {"ilqr", Keys{}},
        {"osc", Keys{{"stiffness", "5000 5000 5000 80 80 80"}}},
        {"osc", Keys{{"force_axes", "z"}, {"wrench", "0 0 -50 0 0 0"}}}}) {
    for (const double limit : {2.0, 10.0}) {
      BOOST_TEST_INFO_SCOPE(controller << " " << keys.size() << " " << limit);
      Keys limited = keys;
      limited["maxforce"] = std::to_string(limit);
      Sim sim = Over(slippery, controller, limited);
      sim.Slide(kTouch - Vector3d(0, 0, 0.15), 0.5);
      while (sim.ForceOn("top") == 0 && sim.d->time < 30) sim.Run(0.1);
      sim.Run(1);
      BOOST_TEST(std::abs(sim.ForceOn("top") / limit - 1) < 0.02);
      const double before = sim.Hand().y();
      sim.target().y() += 0.05;
      sim.Run(1.5);
      BOOST_TEST(std::abs(sim.ForceOn("top") / limit - 1) < 0.02);
      BOOST_TEST(std::abs(sim.Hand().y() - before - 0.05) < 0.005);
      if (keys.contains("wrench")) continue;
      LetThrough(sim);
      BOOST_TEST(Overshoot(sim) < 1e-3);
      BOOST_TEST(sim.Miss() == "");
    }
  }
}

BOOST_AUTO_TEST_CASE(maxforce_limits_the_moment_too) {
  for (const char* controller : kHandControllers) {
    Sim sim(WithRobot("seven_joint", "<equality><weld body1='gripper'/></equality>"), controller,
            {{"maxforce", "100 0.5"}});
    sim.SetTargetOrientation(Eigen::AngleAxisd(0.8, Vector3d::UnitZ()) * sim.HandOrientation());
    sim.Run(2);
    BOOST_TEST(std::abs(std::abs(sim.d->qfrc_constraint[6]) - 0.5) < 0.03, controller);
  }
}

// A mass on a lift presses on the floor, directly or through a passive spring.
Sim Lift(const std::string& spring, const std::string& config) {
  return Sim(fmt::format(R"(<mujoco><extension><plugin plugin="mjreach.ilqr"><instance name="arm">
      <config key="site" value="hand"/><config key="target" value="goal"/>{}</instance></plugin></extension>
    <worldbody><geom name="floor" type="plane" size="1 1 1"/><body name="goal" mocap="true" pos="0 0 -.05"/>
      <body pos="0 0 .3"><joint name="lift" type="slide"/><geom size=".03" mass="1"/>
        <body pos="0 0 -.2">{}<geom size=".03" mass=".5"/><site name="hand"/></body></body></worldbody>
    <actuator><plugin instance="arm" joint="lift"/></actuator></mujoco>)",
                         config, spring));
}

BOOST_AUTO_TEST_CASE(maxforce_holds_for_an_arm_that_keeps_its_plan) {
  Sim sim = Lift("<joint type='slide' stiffness='2000' damping='40'/>",
                 "<config key='maxforce' value='3'/>");
  sim.Run(1.5);
  sim.Run(0.1, [&] { BOOST_REQUIRE(std::abs(sim.ForceOn("floor") - 3) < 0.3); });
}

BOOST_AUTO_TEST_CASE(ilqr_presses_as_oscs_spring_does_and_ctrl_adds_to_that) {
  Sim sim = Lift("", "");
  for (const double push : {0.0, 5.0}) {
    sim.d->ctrl[0] = -push;
    sim.Run(2);
    BOOST_TEST(std::abs(sim.ForceOn("floor") - 1.5 * 100 * sim.PositionError() - push) < 1e-3);
  }
}

// The controller's actuators are in group 1, and a servo for each joint is in group 2.
Sim WithServos(const char* controller, const Keys& keys, int disabled) {
  const SpecPtr spec =
      Parse(Chain{.option = "integrator='implicitfast'", .joint = "armature='.02'"}.Xml());
  Attach(spec.get(), {"hand", "", controller, "arm", keys});
  for (int j = 0; j < 7; ++j) {
    mjs_asActuator(mjs_findElement(spec.get(), mjOBJ_ACTUATOR, fmt::format("m{}", j).c_str()))
        ->group = 1;
    mjsActuator* servo = mjs_addActuator(spec.get(), nullptr);
    servo->group = 2;
    servo->trntype = mjTRN_JOINT;
    servo->biastype = mjBIAS_AFFINE;
    servo->gainprm[0] = 2000;
    servo->biasprm[1] = -2000;
    servo->biasprm[2] = -200;
    mjs_setString(servo->target, fmt::format("j{}", j).c_str());
  }
  spec->option.disableactuator = disabled;
  return Sim(Compile(spec.get()));
}

BOOST_AUTO_TEST_CASE(handing_a_loaded_arm_over_and_back_causes_no_jump) {
  auto variants = WithObserver();
  variants.emplace_back("osc", Keys{{"ki", "8"}, {"feedforward", "true"}});
  for (const auto& [controller, keys] : variants) {
    for (const double delta : {0.2, 0.002}) {
      BOOST_TEST_INFO_SCOPE(controller << " " << keys.size() << " " << delta);
      const Warnings warnings;
      Sim sim = WithServos(controller, keys, 1 << 2);
      sim.Run(0.2);
      sim.m->opt.disableactuator = 1 << 1;
      Eigen::Map<VectorXd>(sim.d->ctrl + 7, 7) = sim.qpos().array() + delta;
      Row(sim.d->xfrc_applied, sim.Id(mjOBJ_BODY, "palm"), 6)[2] = -10;
      sim.Run(1.5);
      BOOST_TEST(Contains(sim.StopReason(), "switched off"));
      ResetTarget(sim.m, sim.d);
      sim.m->opt.disableactuator = 1 << 2;
      const VectorXd pose = sim.qpos();
      double moved = 0;
      sim.Run(1, [&] { moved = std::max(moved, Largest(sim.qpos() - pose)); });
      BOOST_TEST(moved < 1e-3);
      BOOST_TEST(warnings.seen().empty());
    }
  }
}

BOOST_AUTO_TEST_CASE(nothing_winds_up_against_servos_or_while_actuation_is_off) {
  for (const auto& [controller, keys] : WithObserver()) {
    BOOST_TEST_INFO_SCOPE(controller << " " << keys.size());
    const Warnings warnings;
    Sim sim = WithServos(controller, keys, 0);
    Eigen::Map<VectorXd>(sim.d->ctrl + 7, 7) = sim.qpos();
    sim.target().z() -= 0.02;
    sim.Run(2);
    sim.m->opt.disableactuator = 1 << 2;
    BOOST_TEST(Overshoot(sim) < 5e-3);

    // A load goes away while the engine does not call the controller.
    mjtNum* push = Row(sim.d->xfrc_applied, sim.Id(mjOBJ_BODY, "palm"), 6);
    push[2] = 5;
    sim.Run(2);
    push[2] = 0;
    BOOST_TEST(sim.Miss() == "");
    sim.m->opt.disableflags |= mjDSBL_ACTUATION | mjDSBL_GRAVITY;
    sim.Run(0.1);
    sim.m->opt.disableflags = 0;
    BOOST_TEST(Overshoot(sim) < 1e-3);
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace mjreach::test
