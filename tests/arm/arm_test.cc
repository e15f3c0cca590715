// The engine read as mathematics, against the engine.

#include "mjreach/arm/dynamics.h"
#include "mjreach/arm/hand.h"
#include "mjreach/arm/interaction.h"
#include "mjreach/ocp/plan_dynamics.h"
#include "tests/support/plain_arm.h"
#include "tests/support/test.h"

namespace mjreach::test {
BOOST_AUTO_TEST_SUITE(arm)

BOOST_AUTO_TEST_CASE(the_hands_jacobian_and_drift_are_the_engines) {
  Random random(3);
  for (const char* base : {"", "<freejoint/><geom size='.1'/>",
                           "<joint type='slide'/><joint type='ball'/><geom size='.1'/>"}) {
    Sim sim(Chain{.option = "integrator='RK4'", .in_base = base, .world = LooseObjects(10)}.Xml());
    Scramble(sim, random);
    const Coupling coupling = FirstMotors(sim.m, 7);
    ArmDynamics dynamics(sim.m, coupling);
    ArmState state;
    dynamics.Read(sim.m, sim.d, state);
    TaskState hand;
    const JointVector still = JointVector::Zero(kMaxJoints);
    Hand(sim.m, coupling, dynamics.undriven(), sim.site, {mjOBJ_BODY, 0})
        .Read(sim.m, sim.d, state, still, still, hand);
    BOOST_TEST(Largest(hand.jacobian - sim.Jacobian().middleCols(coupling.Lead(0).dof, 7)) < 1e-14);
    BOOST_TEST(Largest(hand.velocity - sim.Jacobian() * sim.qvel()) < 1e-13);
    BOOST_TEST(Largest(hand.drift - sim.JacobianRate() * sim.qvel()) < 1e-12);
  }
}

BOOST_AUTO_TEST_CASE(analytic_derivatives_are_the_engines_central_differences) {
  for (unsigned seed = 0; seed < 30; ++seed) {
    Random random(seed);
    const int n = 1 + static_cast<int>(seed % 14);
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    Sim sim(RandomTree(random, n, true));
    const double h = sim.m->opt.timestep = 0.01;
    const Coupling coupling = FirstMotors(sim.m, n);
    const Coordinates coordinates(sim.m, coupling, Dofs(coupling.joints()));
    const PlanLayout layout(n, n);
    Tree tree(sim.m, coordinates.dofs(), coordinates.map());
    Scramble(sim, random);
    tree.Capture(sim.m, sim.d);

    // Somewhere else than at the capture, and at the fifth knot, which is in a second pack of
    // lanes.
    Scramble(sim, random);
    Eigen::MatrixXd x = Eigen::MatrixXd::Zero(layout.states, 6);
    Eigen::MatrixXd u = Eigen::MatrixXd::Zero(layout.controls, 5);
    x.col(4).head(n) = sim.qpos();
    x.col(4).segment(layout.velocity, n) = sim.qvel();
    for (int j = 0; j < n; ++j) {
      sim.d->ctrl[coupling.motors()[j].actuator] = random(-1, 1);
      u(j, 4) =
          Gear(sim.m, coupling.motors()[j].actuator) * sim.d->ctrl[coupling.motors()[j].actuator];
    }
    CachedDynamics cache(tree);
    const auto dynamics = MakeAnalyticDynamics(tree, coordinates, layout, cache);
    const ilqr::Structure structure{{layout.states, layout.controls, 5, h}};
    ilqr::LqModel expansion(structure);
    dynamics->Linearize({x.data(), x.rows(), x.cols()}, {u.data(), u.rows(), u.cols()}, h,
                        expansion);
    const Eigen::MatrixXd F = expansion.Dynamics(4).leftCols(n).transpose();

    Eigen::MatrixXd At(2 * n, 2 * n);
    Eigen::MatrixXd Bt(n, 2 * n);
    mjd_transitionFD(sim.m, sim.d, 1e-6, true, At.data(), Bt.data(), nullptr, nullptr);
    const double tolerance = 1e-7 * std::max(1.0, Largest(F));
    BOOST_TEST(Largest(F.leftCols(n) - At.topRightCorner(n, n).transpose()) < tolerance);
    BOOST_TEST(Largest(F.middleCols(layout.velocity, n) - At.bottomRightCorner(n, n).transpose()) <
               tolerance);
    for (int j = 0; j < n; ++j) {
      const VectorXd by_ctrl =
          F.col(layout.states + j) * Gear(sim.m, coupling.motors()[j].actuator);
      BOOST_TEST(Largest(by_ctrl - Bt.row(coupling.motors()[j].actuator).tail(n).transpose()) <
                 tolerance);
    }

    dynamics->Step(x.col(4).data(), u.col(4).data(), h, x.col(5).data());
    ilqr::Trajectory inverted(structure);
    inverted.x = x;
    ilqr::LqModel alongside(structure);
    dynamics->Invert(inverted, 5, h, &alongside);
    BOOST_TEST(Largest(alongside.Dynamics(4) - expansion.Dynamics(4)) < 1e-3 * tolerance);
    BOOST_TEST(Largest(inverted.u.col(4) - u.col(4)) < 1e-10);

    VectorXd holding(n);
    cache.Kinematics(x.col(4).data()).StaticTorque(holding.data());
    const DataPtr at_rest(mj_makeData(sim.m));
    mju_copy(at_rest->qpos, sim.d->qpos, n);
    mj_forward(sim.m, at_rest.get());
    for (int j = 0; j < n; ++j) {
      const double supported = at_rest->qfrc_passive[j] + at_rest->qfrc_actuator[j];
      BOOST_TEST(std::abs(holding[j] + supported - at_rest->qfrc_bias[j]) < 1e-10);
    }

    mj_step(sim.m, sim.d);
    BOOST_TEST(Largest(x.col(5).head(n) - sim.qpos()) < 1e-12);
    BOOST_TEST(Largest(x.col(5).segment(layout.velocity, n) - sim.qvel()) < 1e-10);
  }
}

BOOST_AUTO_TEST_CASE(a_gripper_is_a_rigid_payload) {
  Sim sim("robots/seven_joint");
  Random random(5);
  Scramble(sim, random);
  sim.qvel().tail(2).setZero();
  mj_forward(sim.m, sim.d);
  Tree tree(sim.m, {0, 1, 2, 3, 4, 5, 6}, CouplingMap(7));
  tree.Capture(sim.m, sim.d);
  TreeDynamics<double> dynamics(tree);
  dynamics.ForwardKinematics(sim.d->qpos);
  dynamics.ComputeMassAndBias(sim.d->qvel);
  Eigen::Matrix<double, 9, 9> M;
  mj_fullM(sim.m, sim.d, M.data());
  for (int i = 0; i < 7; ++i) {
    BOOST_TEST(std::abs(dynamics.bias(i) - sim.d->qfrc_bias[i]) < 1e-11);
    for (int j = 0; j < 7; ++j) BOOST_TEST(std::abs(dynamics.Mass(i, j) - M(i, j)) < 1e-12);
  }
}

BOOST_AUTO_TEST_CASE(what_blocks_the_hand_is_the_engines_constraint_force) {
  const std::string anchors = "<site name='post' pos='.4 .1 .5' euler='0 2.8 .3'/>";
  const Vector3d hand = Sim(Chain{}.Xml()).Hand();
  const std::string floor = fmt::format(
      "<geom type='box' size='.1 .1 .1' pos='{} 0 {}' condim='6'/>", hand.x(), hand.z() - 0.1);
  for (const char* option : {"jacobian='dense'", "jacobian='sparse' cone='elliptic'"}) {
    for (const auto& [world, equality] :
         {std::pair{floor, ""},
          {anchors, "<weld body1='palm' anchor='.1 .2 .3' torquescale='.3'/>"},
          {anchors, "<weld site1='post' site2='hand'/>"},
          {anchors, "<connect body1='palm' anchor='.1 .2 .3'/>"}}) {
      BOOST_TEST_INFO_SCOPE(option << equality);
      Sim sim(Chain{.option = option,
                    .joint = "armature='.05' damping='1'",
                    .in_hand = "<geom size='.04' conaffinity='0'/>",
                    .world = world,
                    .tail = fmt::format("<equality>{}</equality>", equality)}
                  .Xml());
      if (Contains(equality, "site1")) {
        mju_copy3(Row(sim.m->site_pos, sim.Id(mjOBJ_SITE, "post"), 3), hand.data());
        WriteQuaternion(sim.HandOrientation(),
                        Row(sim.m->site_quat, sim.Id(mjOBJ_SITE, "post"), 4));
      }
      sim.Run(0.02);
      mj_forward(sim.m, sim.d);
      const Coupling coupling = FirstMotors(sim.m, 7);
      InteractionReader reader(sim.m, coupling, {mjOBJ_SITE, sim.site});
      reader.Read(sim.m, sim.d);
      const Interaction& interaction = reader.interaction();
      const Eigen::Map<VectorXd> torque(sim.d->qfrc_constraint, 7);
      BOOST_TEST((interaction.is_touching && Largest(torque) > 0.1));
      BOOST_TEST(Largest(interaction.blocking - torque) < 1e-9);
      BOOST_TEST(Largest(sim.Jacobian().transpose() * interaction.wrench + torque) <
                 1e-3 * Largest(torque));
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace mjreach::test
