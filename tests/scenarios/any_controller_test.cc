// Situations that every controller must cope with.

#include "mjreach/arm/engine.h"
#include "mjreach/host/attach.h"
#include "mjreach/scene/scene_file.h"
#include "tests/support/test.h"

namespace mjreach::test {
BOOST_AUTO_TEST_SUITE(any_controller)

double Drift(Sim& sim, double seconds) {
  const Vector3d start = sim.Hand();
  double drift = 0;
  sim.Run(seconds,
          [&] { drift = std::max(drift, (Read3(sim.d->site_xpos, sim.site) - start).norm()); });
  return drift;
}

BOOST_AUTO_TEST_CASE(holds_still_whatever_supports_the_weight) {
  for (const char* controller : kControllers) {
    for (const char* gravcomp : {"gravcomp='0'", "gravcomp='0.5'", "gravcomp='1'"}) {
      for (const char* joint : {"", "actuatorgravcomp='true'"}) {
        BOOST_TEST_INFO_SCOPE(controller << " " << gravcomp << " " << joint);
        Sim sim(Chain{.torque = 80, .option = "gravity='3 -2 -9'", .joint = joint, .body = gravcomp}
                    .Xml(),
                controller);
        BOOST_TEST(Drift(sim, 10) < 1e-5);
      }
    }
    Sim weightless(Chain{.option = "gravity='0 0 0'"}.Xml(), controller);
    BOOST_TEST(Drift(weightless, 10) < 1e-5);
  }
}

BOOST_AUTO_TEST_CASE(gears_damping_friction_and_armature) {
  const std::vector<std::array<const char*, 2>> cases{
      {"armature='0'", "gear='-50' ctrlrange='-2 2'"},
      {"damping='30'", ""},
      {"frictionloss='2'", ""},
      {"stiffness='20' armature='2'", ""},
      {"damping='2 1 0.5' frictionloss='1'", "gear='80' armature='1e-4' damping='1e-3'"}};
  for (const char* controller : kControllers) {
    for (const auto& [joint, motor] : cases) {
      BOOST_TEST_INFO_SCOPE(controller << " " << joint << " " << motor);
      Sim sim(Chain{.joint = joint, .motor = motor}.Xml(), controller);
      sim.AimAtJoints(0.2);
      CHECK_REACHES(sim);
    }
  }
}

BOOST_AUTO_TEST_CASE(defaults_suit_any_size_mass_and_number_of_joints) {
  for (const char* controller : kControllers) {
    for (const Chain& arm :
         {Chain{.size = 0.12, .mass = 0.05}, Chain{.size = 3, .mass = 500}, Chain{.joints = 2},
          Chain{.joints = 3}, Chain{.joints = 5}, Chain{.joints = 6}, Chain{.joints = 14}}) {
      BOOST_TEST_INFO_SCOPE(controller << ", " << arm.joints << " joints, " << arm.mass << " kg");
      Sim sim(arm.Xml(), controller);
      sim.AimAtJoints(0.2);
      CHECK_REACHES(sim);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_gantry_is_not_scaled_by_the_offset_of_its_wrist) {
  const std::string gantry = R"(<mujoco><worldbody><body>
    <joint type="slide" axis="1 0 0"/><joint type="slide" axis="0 1 0"/><joint type="slide"/>
    <geom size=".1"/><body><joint/><geom size=".05"/><site name="hand" pos="1e-5 0 0"/></body>
    </body></worldbody></mujoco>)";
  for (const char* controller : kHandControllers) {
    Sim sim(gantry, controller);
    sim.target() += Vector3d(0.3, 0.3, 0.3);
    CHECK_REACHES(sim);
  }
}

BOOST_AUTO_TEST_CASE(every_integrator_and_step) {
  for (const char* controller : kControllers) {
    for (const char* integrator : {"Euler", "RK4", "implicit", "implicitfast", "discrete"}) {
      for (const double step : {0.0005, 0.007, 0.02}) {
        BOOST_TEST_INFO_SCOPE(controller << " " << integrator << " " << step);
        const std::string option = fmt::format("integrator='{}' timestep='{}'", integrator, step);
        Sim sim(Chain{.option = option, .joint = "damping='0.5' armature='0.02'"}.Xml(),
                controller);
        sim.AimAtJoints(0.2);
        CHECK_REACHES(sim);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(a_gain_that_is_unstable_at_the_step_is_named) {
  for (const char* controller : {"osc", "joint"}) {
    const std::string arm = Chain{.option = "timestep='0.02'"}.Xml();
    const std::string message = Refusal([&] { const Sim sim(arm, controller, {{"kp", "2500"}}); });
    BOOST_TEST(Contains(message, "'arm': kp '2500' is too high for the timestep of 0.02 s"),
               message);
    Sim sim(arm, controller, {{"kp", "1000"}});
    sim.AimAtJoints(0.05);
    CHECK_REACHES(sim);
  }
}

BOOST_AUTO_TEST_CASE(the_gripper_works_while_the_hand_holds) {
  for (const char* controller : kControllers) {
    BOOST_TEST_INFO_SCOPE(controller);
    Sim sim("robots/seven_joint", controller);
    const int finger = sim.m->jnt_qposadr[sim.Id(mjOBJ_JOINT, "right_finger")];
    for (const double closed : {0.03, 0.005}) {
      sim.d->ctrl[sim.Id(mjOBJ_ACTUATOR, "grip")] = closed;
      BOOST_TEST(Drift(sim, 1) < 1e-4);
      BOOST_TEST(std::abs(sim.d->qpos[finger] - closed) < 5e-4);
    }
    Sim crowded(Chain{.world = LooseObjects(10)}.Xml(), controller);
    BOOST_TEST(Drift(crowded, 1) < 1e-5);
  }
}

BOOST_AUTO_TEST_CASE(a_load_that_is_a_child_body_causes_no_sag) {
  for (const char* controller : kControllers) {
    Sim sim(Chain{.in_hand =
                      "<body pos='0.05 0 0.05'><geom size='0.04' mass='1' conaffinity='0'/></body>"}
                .Xml(),
            controller);
    BOOST_TEST(Drift(sim, 2) < 1e-5, controller);
  }
}

BOOST_AUTO_TEST_CASE(a_competing_actuator_is_named) {
  for (const char* controller : kControllers) {
    const SpecPtr spec = Parse(Chain{}.Xml());
    Attach(spec.get(), {"hand", "", controller, "arm", {}});
    mjsActuator* servo = mjs_addActuator(spec.get(), nullptr);
    mjs_setName(servo->element, "old_servo");
    servo->trntype = mjTRN_JOINT;
    mjs_setString(servo->target, "j3");
    const ModelPtr model = Compile(spec.get());
    const Warnings warnings;
    const DataPtr data(mj_makeData(model.get()));
    for (int step = 0; step < 20; ++step) mj_step(model.get(), data.get());
    BOOST_REQUIRE(warnings.seen().size() == 1U);
    BOOST_TEST((Contains(warnings.seen()[0], "old_servo") &&
                Contains(warnings.seen()[0], "mjreach attach")));
  }
}

BOOST_AUTO_TEST_CASE(an_arm_attached_twice_finds_its_own_names) {
  for (const char* controller : kHandControllers) {
    const SpecPtr child = Parse(Chain{.tail = "<keyframe><key name='home'/></keyframe>"}.Xml());
    Attach(child.get(), {"hand", "", controller, "arm", {{"posture", "home"}}});
    Compile(child.get());
    // The parent has the bare names too, which the children must not take for theirs.
    const SpecPtr parent = Parse(
        "<mujoco><compiler angle='radian'/><worldbody><site name='hand'/><body name='arm_target' "
        "mocap='true'/></worldbody></mujoco>");
    mjs_setDeepCopy(parent.get(), 1);
    for (const int side : {0, 1}) {
      mjsFrame* frame = mjs_addFrame(mjs_findBody(parent.get(), "world"), nullptr);
      frame->pos[1] = 2.0 * side;
      const SpecPtr copy(mj_copySpec(child.get()));
      BOOST_REQUIRE(mjs_attach(frame->element, copy->element, side == 0 ? "left/" : "right_",
                               side == 0 ? "" : "_2"));
    }
    Sim sim(Compile(parent.get()));
    Row(sim.d->mocap_pos, 1, 3)[2] -= 0.1;
    Row(sim.d->mocap_pos, 2, 3)[1] += 0.1;
    sim.Run(3);
    BOOST_TEST(
        (Read3(sim.d->site_xpos, sim.Id(mjOBJ_SITE, "left/hand")) - Read3(sim.d->mocap_pos, 1))
            .norm() < 1e-3);
    BOOST_TEST(
        (Read3(sim.d->site_xpos, sim.Id(mjOBJ_SITE, "right_hand_2")) - Read3(sim.d->mocap_pos, 2))
            .norm() < 1e-3);
  }
}

BOOST_AUTO_TEST_CASE(edits_to_the_model_take_effect) {
  for (const char* controller : kControllers) {
    BOOST_TEST_INFO_SCOPE(controller);
    Sim sim(Chain{.torque = 200}.Xml(), controller);
    sim.Run(0.2);
    for (int body = 0; body < sim.m->nbody; ++body) sim.m->body_mass[body] *= 1.5;
    sim.m->opt.gravity[0] = 4;
    mj_setConst(sim.m, DataPtr(mj_makeData(sim.m)).get());
    BOOST_TEST(Drift(sim, 1) < 1e-5);

    Row(sim.m->jnt_actfrcrange, 0, 2)[0] = -6;
    Row(sim.m->jnt_actfrcrange, 0, 2)[1] = 6;
    sim.AimAtJoints(0.2);
    sim.Run(0.5);
    BOOST_TEST(sim.IsSound());
  }
}

BOOST_AUTO_TEST_CASE(an_invalid_target_gives_one_warning_and_a_hold) {
  for (const char* controller : kHandControllers) {
    for (const double bad : {std::nan(""), HUGE_VAL, 0.0}) {
      BOOST_TEST_INFO_SCOPE(controller << " " << bad);
      Sim sim(Chain{}.Xml(), controller);
      sim.AimAtJoints(0.2);
      sim.Run(0.15);
      const Warnings warnings;
      const VectorXd pose = sim.qpos();
      if (bad == 0) sim.SetTargetOrientation({0, 0, 0, 0});
      if (bad != 0) sim.target()[1] = bad;
      sim.Run(1.5);
      BOOST_TEST((sim.GetCondition() == Condition::kInvalidTarget));
      BOOST_TEST(Largest(sim.qpos() - pose) < 0.05);
      BOOST_TEST(Largest(sim.qvel()) < 1e-4);
      sim.AimAtJoints(-0.2);
      CHECK_REACHES(sim);
      BOOST_TEST(warnings.seen().size() == 1U);
    }
  }
}

// The entries of `plugin_state` in which a NaN makes the next torque not finite. The layout is
// internal, so each entry is tried on a copy. No entry may let a NaN reach the arm.
std::vector<int> EntriesThatReachTheTorque(const Sim& sim) {
  const Warnings ignored;
  Sim copy(ModelPtr(mj_copyModel(nullptr, sim.m)));
  std::vector<int> entries;
  for (int entry = 0; entry < sim.m->npluginstate; ++entry) {
    mj_copyState(sim.m, sim.d, copy.d, mjSTATE_INTEGRATION);
    copy.d->plugin_state[entry] = std::nan("");
    mj_step(copy.m, copy.d);
    BOOST_REQUIRE_MESSAGE(copy.IsSound(), "a NaN in entry " << entry << " reached the engine");
    if (copy.GetCondition() == Condition::kNonFiniteTorque) entries.push_back(entry);
  }
  return entries;
}

BOOST_AUTO_TEST_CASE(a_torque_that_is_not_finite_warns_brakes_and_starts_afresh) {
  for (const char* controller : kControllers) {
    std::vector<int> entries;
    for (const double limit : {0.0, 100.0}) {
      BOOST_TEST_INFO_SCOPE(controller << " " << limit);
      Sim sim(Chain{.torque = limit}.Xml(), controller, {{"ki", "12"}});
      sim.AimAtJoints(0.2);
      sim.Run(0.11);
      BOOST_TEST(sim.IsSound());
      // They are found without torque limits. A clamp must not hide them.
      if (limit == 0) entries = EntriesThatReachTheTorque(sim);
      BOOST_REQUIRE(!entries.empty());
      const Warnings warnings;
      for (int round = 0; round < 2; ++round) {
        for (const int entry : entries) sim.d->plugin_state[entry] = std::nan("");
        const VectorXd before = sim.qvel();
        sim.Run(0.002);
        BOOST_TEST((sim.GetCondition() == Condition::kNonFiniteTorque));
        // The arm slows down along its path: it neither sags nor turns back.
        const double speed_ratio = sim.qvel().norm() / before.norm();
        BOOST_TEST(speed_ratio < 0.99);
        BOOST_TEST(Largest(sim.qvel() - speed_ratio * before) < 1e-9);
        sim.Run(0.002);
      }
      BOOST_TEST(!sim.IsSound());
      sim.Run(3);
      BOOST_TEST((sim.GetCondition() == Condition::kFollowing));
      BOOST_TEST(sim.Status(kPositionError) + sim.Status(kOrientationError) < 1e-4);
      BOOST_REQUIRE(warnings.seen().size() == 1U);
      BOOST_TEST(Contains(warnings.seen()[0], "'arm': braking: the control law gave a torque"));
    }
  }
}

BOOST_AUTO_TEST_CASE(on_a_base_that_moves) {
  const Chain on_rail{
      .option = "integrator='implicitfast'",
      .in_base =
          "<joint name='rail' type='slide' axis='1 0 0'/><geom size='.1' mass='20' "
          "conaffinity='0'/>",
      .tail = "<actuator><velocity name='drive' joint='rail' kv='2000'/></actuator>"};
  for (const char* controller : kHandControllers) {
    BOOST_TEST_INFO_SCOPE(controller);
    // The rail stays with its own actuator, which attach would take over.
    const SpecPtr spec = Parse(on_rail.Xml());
    mjsElement* drive = mjs_findElement(spec.get(), mjOBJ_ACTUATOR, "drive");
    mjs_setString(mjs_asActuator(drive)->target, "base_site");
    mjs_asActuator(drive)->trntype = mjTRN_SITE;
    mjs_setName(mjs_addSite(mjs_findBody(spec.get(), "base"), nullptr)->element, "base_site");
    Attach(spec.get(), {"hand", "", controller, "arm", {}});
    mjs_setString(mjs_asActuator(drive)->target, "rail");
    mjs_asActuator(drive)->trntype = mjTRN_JOINT;
    Sim sim(Compile(spec.get()));
    sim.d->ctrl[sim.Id(mjOBJ_ACTUATOR, "drive")] = 0.05;
    sim.Run(3);
    BOOST_TEST(sim.d->qpos[0] > 0.14);
    BOOST_TEST(sim.PositionError() < 1e-3);

    Sim carried(Chain{.base = "mocap='true'"}.Xml(), controller);
    Row(carried.d->mocap_pos, 0, 3)[0] = 0.1;
    CHECK_REACHES(carried);
  }
}

BOOST_AUTO_TEST_CASE(on_a_light_and_springy_mount) {
  for (const char* controller : {"osc", "joint"}) {
    for (const char* spring : {"stiffness='2e4' damping='2'", "stiffness='500' damping='1'"}) {
      BOOST_TEST_INFO_SCOPE(controller << " " << spring);
      const std::string mount =
          fmt::format("<joint type='ball' {}/><geom size='.1' mass='10' conaffinity='0'/>", spring);
      Sim sim(Chain{.option = "timestep='0.0005'", .in_base = mount}.Xml(), controller);
      sim.AimAtJoints(0.2);
      sim.Run(3);
      CHECK_REACHES(sim);
    }
  }
}

BOOST_AUTO_TEST_CASE(on_a_floating_base) {
  const std::string hull =
      "<freejoint/><geom type='box' size='.4 .4 .05' mass='40' conaffinity='0'/>";
  const std::string marker = "<site name='marker' pos='0.45 0.15 0.6' euler='0 2.4 0'/>";
  for (const char* controller : kHandControllers) {
    BOOST_TEST_INFO_SCOPE(controller);
    Sim in_space(Chain{.option = "gravity='0 0 0'", .in_base = hull}.Xml(), controller);
    in_space.AimAtJoints(0.2);
    CHECK_REACHES(in_space);

    Sim on_floor(
        Chain{
            .base = "pos='0 0 0.05'", .in_base = hull, .world = "<geom type='plane' size='2 2 1'/>"}
            .Xml(),
        controller);
    on_floor.AimAtJoints(0.2);
    CHECK_REACHES(on_floor);

    Sim falling(Chain{.in_base = hull + marker}.Xml(), controller, {{"target", "marker"}});
    falling.d->qvel[5] = 1;
    CHECK_REACHES(falling);
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace mjreach::test
