// Situations that the planner must cope with.

#include "mjreach/arm/engine.h"
#include "mjreach/host/plan.h"
#include "tests/support/test.h"

namespace mjreach::test {
BOOST_AUTO_TEST_SUITE(planner)

Plan PlanMove(Sim& sim, double delta = 0.2) {
  sim.AimAtJoints(delta);
  return MakePlan(sim.m, sim.d);
}

// The torques that the planned motion takes, by the engine's inverse dynamics. A plan's own torques
// are clamped, so they cannot show that a limit was ignored. The arm must have no damping.
Eigen::MatrixXd TorquesOfMotion(const Sim& sim, const Plan& plan) {
  const DataPtr d(mj_makeData(sim.m));
  Eigen::MatrixXd torques(plan.driven, plan.steps);
  for (int k = 0; k < plan.steps; ++k) {
    for (int j = 0; j < plan.driven; ++j) {
      const int at = k * plan.driven + j;
      d->qpos[j] = plan.qpos[at];
      d->qvel[j] = plan.qvel[at];
      d->qacc[j] = (plan.qvel[at + plan.driven] - plan.qvel[at]) / plan.timestep;
    }
    mj_inverse(sim.m, d.get());
    std::copy_n(d->qfrc_inverse, plan.driven, torques.col(k).data());
  }
  return torques;
}

BOOST_AUTO_TEST_CASE(a_plan_uses_its_torque_limits_and_stays_within_them) {
  Sim sim(Chain{.torque = 22}.Xml(), "ilqr", {{"mode", "reach"}, {"horizon", "0.2"}});
  BOOST_TEST(std::abs(Largest(TorquesOfMotion(sim, PlanMove(sim, -0.3))) - 22) < 1e-6);
}

BOOST_AUTO_TEST_CASE(a_plan_leaves_the_torque_that_friction_takes) {
  Sim sim(Chain{.joint = "frictionloss='2'"}.Xml(), "ilqr",
          {{"mode", "reach"}, {"horizon", "0.5"}});
  sim.m->jnt_actfrclimited[0] = true;
  sim.m->jnt_actfrcrange[0] = -4;
  sim.m->jnt_actfrcrange[1] = 4;
  sim.target().y() += 0.4;
  BOOST_TEST(std::abs(Largest(TorquesOfMotion(sim, MakePlan(sim.m, sim.d)).row(0)) - 4) < 1e-6);
}

BOOST_AUTO_TEST_CASE(saturation_is_reported_for_as_long_as_a_torque_is_on_its_limit) {
  Sim sim("robots/seven_joint", "ilqr");
  sim.m->jnt_actfrcrange[0] = -1;
  sim.m->jnt_actfrcrange[1] = 1;
  sim.target().y() += 0.3;
  sim.Run(0.5, [&] { BOOST_REQUIRE(sim.Status(kSaturation) == 1); });
  CHECK_REACHES(sim);
  BOOST_TEST(sim.Status(kSaturation) == 0);
}

BOOST_AUTO_TEST_CASE(an_arm_that_starts_outside_a_range_or_inside_a_clearance_is_led_out_gently) {
  const auto top_speed = [](Sim& sim) {
    double fastest = 0;
    sim.Run(1, [&] { fastest = std::max(fastest, Largest(sim.Speed())); });
    return fastest;
  };
  Sim outside("robots/seven_joint", "ilqr");
  outside.m->opt.disableflags |= mjDSBL_CONSTRAINT;  // The engine would push it out too.
  outside.m->jnt_range[1] = -0.05;
  BOOST_TEST(top_speed(outside) < 0.6);
  BOOST_TEST(outside.d->qpos[0] <= -0.05);

  const std::string ball = "<geom name='ball' size='.04' pos='.1 .09 .6' contype='0'/>";
  Sim close(Chain{.world = ball}.Xml(), "ilqr", {{"obstacles", "ball"}, {"clearance", "0.06"}});
  close.Run(0.002);
  BOOST_TEST(close.Status(kObstacleDistance) < 0.03);
  BOOST_TEST(top_speed(close) < 4);
  BOOST_TEST(close.Status(kObstacleDistance) > 0.058);
}

BOOST_AUTO_TEST_CASE(a_new_reach_converges_and_one_that_has_arrived_takes_no_iterations) {
  Sim sim("robots/seven_joint", "ilqr", {{"mode", "reach"}});
  BOOST_TEST(MakePlan(sim.m, sim.d).result.iterations == 0);
  sim.AimAtJoints(0.9);
  sim.Run(0.002);
  BOOST_TEST(sim.Status(kIterations) > 10);
  BOOST_TEST((sim.GetCondition() == Condition::kFollowing));
}

BOOST_AUTO_TEST_CASE(it_leaves_a_singularity_at_which_it_has_been_holding) {
  Sim sim("robots/two_link", "ilqr");
  sim.qpos().setZero();
  sim.target() = sim.Hand();
  sim.Run(0.3);
  sim.target() *= 0.8;
  CHECK_REACHES(sim);
}

// The target lies beyond the shoulder's range, so the weight pulls the plan against the limit.
BOOST_AUTO_TEST_CASE(no_weight_weakens_the_ranges) {
  for (const char* key : {"w_position", "w_final_position"}) {
    BOOST_TEST_INFO_SCOPE(key);
    Sim sim("robots/two_link", "ilqr", {{key, "1e12"}});
    const double limit = sim.qpos()[0] + 0.1;
    sim.AimAtPose(sim.qpos() + Eigen::Vector2d(0.5, 0));
    BOOST_TEST(Columns(MakePlan(sim.m, sim.d).qpos, 2).row(0).maxCoeff() > limit + 0.3);
    sim.m->jnt_limited[0] = true;
    Row(sim.m->jnt_range, 0, 2)[0] = -limit;
    Row(sim.m->jnt_range, 0, 2)[1] = limit;
    const double furthest = Columns(MakePlan(sim.m, sim.d).qpos, 2).row(0).maxCoeff();
    BOOST_TEST(furthest <= limit);
    BOOST_TEST(furthest > limit - 1e-3);
  }
}

BOOST_AUTO_TEST_CASE(other_objects_do_not_change_the_plan) {
  for (const char* derivatives : {"analytic", "fd"}) {
    const Keys keys{{"derivatives", derivatives}, {"horizon", "0.3"}, {"mode", "reach"}};
    Sim alone(Chain{}.Xml(), "ilqr", keys);
    std::string xml = Chain{}.Xml();
    xml.insert(xml.find("<body"),
               LooseObjects(derivatives == std::string("fd") ? 10 : 200));  // Before the arm.
    Sim crowded(xml, "ilqr", keys);
    BOOST_TEST(
        Largest(Columns(PlanMove(alone).torque, 7) - Columns(PlanMove(crowded).torque, 7)) < 1e-9,
        derivatives);
    BOOST_TEST(alone.m->npluginstate == crowded.m->npluginstate);
  }
}

BOOST_AUTO_TEST_CASE(any_planner_step_reaches) {
  for (const char* mode : {"mpc", "reach"}) {
    for (const char* timestep : {"0.002", "0.005", "0.013", "0.05"}) {
      BOOST_TEST_INFO_SCOPE(mode << " " << timestep);
      Sim sim(Chain{}.Xml(), "ilqr", {{"timestep", timestep}, {"mode", mode}});
      sim.AimAtJoints(0.2);
      CHECK_REACHES(sim);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_step_that_blows_up_holds_the_arm_and_says_why) {
  // A passive joint's spring is far too stiff for the plan's step.
  const std::string flap =
      "<joint type='ball' stiffness='1e6' damping='100' armature='1'/><geom size='.1' "
      "conaffinity='0'/>";
  Sim sim(Chain{.option = "timestep='0.0005'", .in_base = flap}.Xml(), "ilqr",
          {{"timestep", "0.05"}, {"horizon", "10"}});
  sim.AimAtJoints(0.2);
  const Warnings warnings;
  sim.Run(1.5);
  BOOST_TEST(
      (sim.GetCondition() == Condition::kNotConvex || sim.GetCondition() == Condition::kDiverged));
  BOOST_TEST(Largest(sim.qpos() - Eigen::Map<VectorXd>(sim.m->qpos0, sim.m->nq)) < 1e-3);
  BOOST_REQUIRE(warnings.seen().size() == 1U);
  BOOST_TEST(Contains(warnings.seen()[0], "Shorten timestep"));
}

BOOST_AUTO_TEST_CASE(no_effort_weight) {
  for (const Keys& keys :
       {Keys{{"w_effort", "0"}}, Keys{{"w_effort", "0"}, {"w_velocity", "0"}, {"mode", "reach"}}}) {
    Sim sim(Chain{.torque = 100}.Xml(), "ilqr", keys);
    const Plan plan = PlanMove(sim);
    BOOST_TEST(Largest(TorquesOfMotion(sim, plan)) < 100 + 1e-6);
    BOOST_TEST(plan.position_error < 1e-3);
    sim.Run(2);
    BOOST_TEST(sim.IsSound());
  }
}

BOOST_AUTO_TEST_CASE(weak_motors_fall_short_and_say_so) {
  Sim sim("robots/two_link", "ilqr", {{"mode", "reach"}, {"horizon", "0.3"}});
  for (const int joint : {0, 1}) {
    Row(sim.m->jnt_actfrcrange, joint, 2)[0] = -0.3;
    Row(sim.m->jnt_actfrcrange, joint, 2)[1] = 0.3;
  }
  std::fill_n(sim.m->actuator_forcelimited, 2, false);
  const Plan plan = PlanMove(sim, 0.5);
  BOOST_TEST(plan.falls_short);
  BOOST_TEST(Largest(Columns(plan.torque, 2)) == 0.3);
  sim.Run(0.1);
  BOOST_TEST(sim.IsSound());
  BOOST_TEST((sim.GetCondition() == Condition::kFallsShort));
  BOOST_TEST(sim.Status(kSaturation) == 1);
  sim.Run(5);
  CHECK_REACHES(sim);
}

BOOST_AUTO_TEST_CASE(a_push_or_a_heavier_plant) {
  for (const char* mode : {"mpc", "reach"}) {
    BOOST_TEST_INFO_SCOPE(mode);
    Sim pushed(Chain{.torque = 100}.Xml(), "ilqr", {{"mode", mode}});
    pushed.AimAtJoints(0.2);
    pushed.Run(0.2);
    pushed.qvel().array() += 2;
    CHECK_REACHES(pushed);

    // The extra weight is applied from outside, where the planner cannot see it.
    Sim heavy(Chain{.torque = 100}.Xml(), "ilqr", {{"mode", mode}});
    for (int body = 1; body < heavy.m->nbody; ++body)
      Row(heavy.d->xfrc_applied, body, 6)[2] = -0.2 * 9.81 * heavy.m->body_mass[body];
    heavy.AimAtJoints(0.2);
    heavy.Run(4);
    BOOST_TEST(heavy.Miss() == "");
    BOOST_TEST(heavy.PositionError() < 1e-5);
  }
}

BOOST_AUTO_TEST_CASE(the_plan_stays_inside_the_joint_ranges) {
  for (const Keys& keys : {Keys{}, Keys{{"mode", "reach"}}, BenchmarkKeys()}) {
    Sim sim("robots/seven_joint", "ilqr", keys);
    sim.target().y() += 0.25;
    BOOST_TEST(Columns(MakePlan(sim.m, sim.d).qpos, 7).row(0).maxCoeff() > 0.2);
    Row(sim.m->jnt_range, 0, 2)[1] = 0.1;
    const Plan plan = MakePlan(sim.m, sim.d);
    BOOST_TEST(Columns(plan.qpos, 7).row(0).maxCoeff() <= 0.1);
    BOOST_TEST(plan.position_error < 1e-3);
    double furthest = 0;
    sim.Run(3, [&] { furthest = std::max(furthest, sim.d->qpos[0]); });
    BOOST_TEST(furthest <= 0.1);
  }
}

BOOST_AUTO_TEST_CASE(the_acrobot_swings_up_and_balances) {
  Sim sim("acrobot");
  BOOST_TEST(sim.actuators.size() == 1U);
  sim.Run(6);
  double worst = 0;
  sim.Run(6, [&] { worst = std::max(worst, sim.PositionError()); });
  BOOST_TEST(worst < 0.005);
  BOOST_TEST(Largest(sim.qvel()) < 0.01);
}

BOOST_AUTO_TEST_CASE(reach_mode_arrives_after_the_horizon_and_holds) {
  Sim sim("robots/seven_joint", "ilqr", {{"mode", "reach"}, {"horizon", "1.5"}});
  for (const double delta : {0.3, -0.2}) {
    sim.AimAtJoints(delta);
    const double distance = sim.PositionError();
    sim.Run(0.75);
    BOOST_TEST(std::abs(sim.PositionError() / distance - 0.5) < 0.1);
    sim.Run(0.75);
    double worst = 0;
    sim.Run(1, [&] { worst = std::max(worst, sim.PositionError()); });
    BOOST_TEST(worst < 1e-3);
  }
}

BOOST_AUTO_TEST_CASE(the_engine_follows_a_plans_torques) {
  const Chain arm{.option = "timestep='0.01' integrator='implicitfast'",
                  .joint = "damping='1' frictionloss='.3' armature='.02'",
                  .motor = "gear='3'"};
  Sim planned(arm.Xml(), "ilqr", BenchmarkKeys());
  const Plan plan = PlanMove(planned);
  Sim plain(arm.Xml());
  double effort = 0;
  mj_forward(plain.m, plain.d);
  const VectorXd hold = Eigen::Map<VectorXd>(plain.d->qfrc_bias, 7);
  for (int k = 0; k < 30; ++k) {
    Eigen::Map<VectorXd>(plain.d->qfrc_applied, 7) = Columns(plan.torque, 7).col(k);
    effort += (Columns(plan.torque, 7).col(k) - hold).norm();
    mj_step(plain.m, plain.d);
  }
  BOOST_TEST(effort > 1);
  BOOST_TEST(Largest(plain.qpos() - Columns(plan.qpos, 7).col(30)) < 1e-3);
}

BOOST_AUTO_TEST_CASE(the_cost_is_the_documented_sum) {
  Keys keys = BenchmarkKeys();
  keys["w_position"] = "3";
  Sim sim(Chain{}.Xml(), "ilqr", keys);
  const Plan plan = PlanMove(sim);
  mj_forward(sim.m, sim.d);
  const Eigen::MatrixXd effort =
      Columns(plan.torque, 7).colwise() - Eigen::Map<VectorXd>(sim.d->qfrc_bias, 7);
  const Eigen::MatrixXd error = Columns(plan.hand, 3).colwise() - sim.target();
  const auto v = Columns(plan.qvel, 7);
  const double running = 1e-3 * effort.squaredNorm() + 0.1 * v.leftCols(100).squaredNorm() +
                         3 * error.leftCols(100).squaredNorm();
  BOOST_TEST(std::abs(0.01 * running + 1e4 * error.col(100).squaredNorm() +
                      100 * v.col(100).squaredNorm() - plan.result.cost) < 1e-10);
}

BOOST_AUTO_TEST_CASE(auto_chooses_derivatives_and_says_why) {
  const std::vector<std::pair<Chain, Derivatives>> cases{
      {{.joint = "frictionloss='1'", .world = LooseObjects(10)}, Derivatives::kAnalytic},
      {{.option = "gravity='0 0 0'",
        .in_base = "<joint type='ball'/><geom size='.3' mass='90' conaffinity='0'/>"},
       Derivatives::kFloatingBase},
      {{.tail = "<equality><joint joint1='j0' joint2='j2'/></equality>"}, Derivatives::kAnalytic},
      {{.tail = "<equality><joint joint1='j0' joint2='j2' polycoef='0 1 .1 0 0'/></equality>"},
       Derivatives::kEquality},
      {{.tail = "<tendon><fixed stiffness='20'><joint joint='j1' coef='1'/></fixed></tendon>"},
       Derivatives::kTendon},
      {{.option = "viscosity='0.5'"}, Derivatives::kFluid}};
  for (const auto& [arm, expected] : cases) {
    BOOST_TEST_INFO_SCOPE(Describe(expected));
    Sim sim(arm.Xml(), "ilqr");
    sim.AimAtJoints(0.2);
    CHECK_REACHES(sim);
    BOOST_TEST(sim.Status(kDerivatives) == static_cast<int>(expected));
    const std::string refusal = Refusal(
        [xml = arm.Xml()] { const Sim forced(xml, "ilqr", {{"derivatives", "analytic"}}); });
    BOOST_TEST(Contains(refusal, Describe(expected)) == (expected != Derivatives::kAnalytic));
  }
}

BOOST_AUTO_TEST_CASE(cold_plans_to_random_poses_converge, *NeedsRobots()) {
  for (const char* robot : {kIiwa, kPanda, kUr5e}) {
    Sim sim(SharedRobot(robot), "ilqr");
    sim.Reset("home");
    const DataPtr probe(mj_makeData(sim.m));
    Random random(5);
    int converged = 0;
    for (int trial = 0; trial < 100; ++trial) {
      VectorXd pose = sim.qpos();
      do {
        for (const int joint : sim.joints) {
          const double* range = Row(sim.m->jnt_range, joint, 2);
          pose[sim.m->jnt_qposadr[joint]] = random(range[0], range[1]);
        }
        VectorXd::Map(probe->qpos, sim.m->nq) = pose;
        mj_fwdPosition(sim.m, probe.get());
      } while (probe->ncon > 0);
      sim.AimAtPose(pose);
      const Plan plan = MakePlan(sim.m, sim.d);
      converged += plan.result.outcome == ilqr::Outcome::kConverged && !plan.falls_short ? 1 : 0;
    }
    BOOST_TEST(converged >= 99, robot << ": " << converged);
  }
}

BOOST_AUTO_TEST_CASE(the_stock_panda_gets_the_fast_path, *NeedsRobots()) {
  Sim sim(SharedRobot(kPanda), "ilqr");
  sim.Reset("home");
  BOOST_TEST((PlanMove(sim).derivatives == Derivatives::kAnalytic));
}

BOOST_AUTO_TEST_CASE(it_leaves_a_straight_start_and_rests_short_of_a_far_target) {
  Sim sim(Chain{.torque = 100, .straight = true}.Xml(), "ilqr");
  sim.target().z() -= 0.2;
  CHECK_REACHES(sim);
  sim.target().x() += 2;
  sim.Run(0.1);
  BOOST_TEST((sim.GetCondition() == Condition::kFallsShort));
  sim.Run(4.9);
  BOOST_TEST((sim.GetCondition() == Condition::kStoppedShort));
  BOOST_TEST((sim.Jacobian() * sim.qvel()).head<3>().norm() < 1e-3);
  BOOST_TEST(sim.Hand().x() > 0.75);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace mjreach::test
