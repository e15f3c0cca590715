// A run depends on the mjData's state and on nothing else.

#include "tests/support/test.h"

namespace mjreach::test {
BOOST_AUTO_TEST_SUITE(state)

// Each with as much memory as it can have.
const std::vector<std::pair<const char*, Keys>>& Variants() {
  static const std::vector<std::pair<const char*, Keys>> variants{
      {"osc", {{"feedforward", "true"}, {"ki", "5"}}},
      {"osc",
       {{"maxforce", "1 1"}, {"avoid_self", "true"}, {"obstacles", "ball"}, {"clearance", "0.1"}}},
      {"joint", {{"feedforward", "true"}, {"maxjointspeed", "0.5"}}},
      {"ilqr", {{"maxforce", "1"}, {"avoid_self", "true"}}},
      {"osc", {{"route", "true"}}},
      {"joint", {{"route", "true"}}},
      {"ilqr", {{"route", "true"}}},
      {"osc", {{"maxjointspeed", ".3 .4 .5 .6 .5 .4 .3"}}},
      {"joint", {{"maxjointspeed", ".3 .4 .5 .6 .5 .4 .3"}}},
      {"ilqr", {{"maxjointspeed", ".3 .4 .5 .6 .5 .4 .3"}, {"ki", "0"}, {"horizon", "0.4"}}},
      {"ilqr", {}},
      {"ilqr", {{"feedforward", "true"}, {"maxjointspeed", "0.2"}, {"obstacles", "ball"}}},
      {"ilqr", {{"mode", "reach"}, {"timestep", "0.01"}, {"horizon", "0.3"}}},
      {"ilqr", {{"derivatives", "fd"}, {"horizon", "0.2"}}}};
  return variants;
}

std::string Arm(const char* integrator = "Euler") {
  return Chain{.option = fmt::format("integrator='{}'", integrator),
               .joint = "damping='0.2' armature='0.02' frictionloss='0.1'",
               .world = "<geom name='ball' size='.05' pos='.5 .2 .4'/>",
               .tail = "<keyframe><key name='bent' qpos='.3 .5 -.2 1 .1 .8 0'/></keyframe>"}
      .Xml();
}

BOOST_AUTO_TEST_CASE(a_reset_is_a_fresh_start) {
  for (const auto& [controller, keys] : Variants()) {
    for (const char* keyframe : {"", "bent"}) {
      Sim used(Arm(), controller, keys);
      Sim fresh(Arm(), controller, keys);
      used.AimAtJoints(-0.3);
      used.Run(0.13);
      for (Sim* sim : {&used, &fresh}) {
        sim->Reset(keyframe);
        sim->AimAtJoints(0.2);
        sim->Run(0.4);
      }
      BOOST_TEST(SameBits(used.m, used.d, fresh.d), controller << " " << keyframe);
    }
  }
}

BOOST_AUTO_TEST_CASE(branches_continue_alike) {
  for (const char* integrator : {"Euler", "RK4"}) {
    for (const auto& [controller, keys] : Variants()) {
      BOOST_TEST_INFO_SCOPE(controller << " " << integrator);
      Sim sim(Arm(integrator), controller, keys);
      Sim other(Arm(integrator), controller, keys);
      other.AimAtJoints(-0.3);
      other.Run(0.07);
      sim.AimAtJoints(0.2);
      sim.Run(0.134);

      const DataPtr copy(mj_copyData(nullptr, sim.m, sim.d));
      std::vector<double> state(mj_stateSize(sim.m, mjSTATE_INTEGRATION));
      mj_getState(sim.m, sim.d, state.data(), mjSTATE_INTEGRATION);
      mj_setState(other.m, other.d, state.data(), mjSTATE_INTEGRATION);
      sim.Run(0.3, [&] { mj_step(sim.m, copy.get()); });
      other.Run(0.3, [&] { mj_forward(other.m, other.d); });
      BOOST_TEST(SameBits(sim.m, sim.d, copy.get()));
      BOOST_TEST(SameBits(sim.m, sim.d, other.d));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_forward_pass_changes_no_state) {
  for (const auto& [controller, keys] : Variants()) {
    Sim sim(Arm(), controller, keys);
    sim.AimAtJoints(0.2);
    sim.Run(0.04);
    const std::vector<double> before(sim.d->plugin_state,
                                     sim.d->plugin_state + sim.m->npluginstate);
    mj_forward(sim.m, sim.d);
    BOOST_TEST(std::equal(before.begin(), before.end(), sim.d->plugin_state), controller);
  }
}

BOOST_AUTO_TEST_CASE(an_overwritten_pose_or_a_zeroed_state_starts_afresh) {
  for (const auto& [controller, keys] : Variants()) {
    for (const bool zeroed : {false, true}) {
      Sim used(Arm(), controller, keys);
      Sim fresh(Arm(), controller, keys);
      used.AimAtJoints(0.3);
      used.Run(0.15);
      if (zeroed) std::fill_n(used.d->plugin_state, used.m->npluginstate, 0);
      if (!zeroed) used.qpos().array() -= 0.5;
      mj_copyState(used.m, used.d, fresh.d, mjSTATE_INTEGRATION & ~mjSTATE_PLUGIN);
      used.Run(0.2);
      fresh.Run(0.2);
      BOOST_TEST(SameBits(used.m, used.d, fresh.d), controller << " " << zeroed);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_state_is_small) {
  BOOST_TEST(Sim(Arm(), "osc").m->npluginstate < 60);
  constexpr int kMultipliers = 2 * 7 * 41;  // A value and an id for each joint and knot.
  BOOST_TEST(Sim(Arm(), "ilqr").m->npluginstate < 1100 + kMultipliers);
}

BOOST_AUTO_TEST_CASE(a_saved_model_loads_after_its_timestep_was_edited) {
  for (const auto& [controller, keys] : Variants()) {
    Sim sim(Arm(), controller, keys);
    sim.m->opt.timestep = 0.005;
    sim.m->geom_pos[2] = 5;  // The ball would be in the way.
    std::vector<char> bytes(mj_sizeModel(sim.m));
    mj_saveModel(sim.m, nullptr, bytes.data(), static_cast<int>(bytes.size()));
    ModelPtr loaded(mj_loadModelBuffer(bytes.data(), static_cast<int>(bytes.size())));
    BOOST_REQUIRE(loaded);
    Sim again(std::move(loaded));
    again.AimAtJoints(0.2);
    CHECK_REACHES(again);
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace mjreach::test
