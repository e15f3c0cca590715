// OSC gives the hand the acceleration that its law commands.

#include "mjreach/arm/engine.h"
#include "tests/support/test.h"

namespace mjreach::test {
BOOST_AUTO_TEST_SUITE(osc_motion)

Vector3d OnCircle(const Vector3d& start, double time) {
  return start + 0.1 * Vector3d(std::cos(2 * kPi * time) - 1, std::sin(2 * kPi * time), 0);
}

double CircleError(Sim& sim) {
  const Vector3d start = sim.target();
  double squares = 0;
  int count = 0;
  sim.Run(4, {}, [&] {
    sim.target() = OnCircle(start, sim.d->time);
    if (sim.d->time < 2) return;
    squares += std::pow(sim.PositionError(), 2);
    ++count;
  });
  return std::sqrt(squares / count);
}

BOOST_AUTO_TEST_CASE(the_acceleration_is_the_commanded_one_to_rounding) {
  const Chain arm{.option = "integrator='RK4'",
                  .joint = "damping='1 .5' stiffness='4 1 2' frictionloss='.4' armature='.01'",
                  .body = "gravcomp='.3'",
                  .motor = "gear='-3' damping='.1'"};
  Sim sim(arm.Xml(), "osc", {{"kp", "100 200 50 80 60 40"}, {"dampratio", "0.8"}});
  Random random(1);
  const Vector6 kp(100, 200, 50, 80, 60, 40);
  for (int trial = 0; trial < 10; ++trial) {
    sim.Reset();
    for (double& q : sim.qpos()) q += random(-0.05, 0.05);
    for (double& v : sim.qvel()) v = trial < 5 ? random(-0.5, 0.5) : random(-1e-3, 1e-3);
    mj_forward(sim.m, sim.d);
    const Eigen::AngleAxisd turn(ReadQuaternion(sim.d->mocap_quat) *
                                 sim.HandOrientation().conjugate());
    Vector6 error;
    error << sim.target() - sim.Hand(), turn.angle() * turn.axis();
    const Vector6 commanded =
        kp.cwiseProduct(error) - 1.6 * kp.cwiseSqrt().cwiseProduct(sim.Jacobian() * sim.qvel());
    const Vector6 actual =
        sim.Jacobian() * Eigen::Map<VectorXd>(sim.d->qacc, 7) + sim.JacobianRate() * sim.qvel();
    BOOST_TEST(Largest(actual - commanded) < 1e-7);
  }
}

BOOST_AUTO_TEST_CASE(at_rest_the_torque_is_khatibs) {
  Sim sim(Chain{}.Xml(), "osc", {{"axes", "x y z"}});
  sim.m->opt.integrator = mjINT_RK4;
  sim.target() += Vector3d(0.02, -0.03, 0.01);
  mj_forward(sim.m, sim.d);
  const Vector3d force = sim.ForceFor(100 * (sim.target() - sim.Hand()));
  VectorXd torque = Eigen::Map<VectorXd>(sim.d->qfrc_bias, 7);
  mj_applyFT(sim.m, sim.d, force.data(), nullptr, sim.Hand().data(), sim.m->site_bodyid[sim.site],
             torque.data());
  BOOST_TEST(Largest(sim.Torque() - torque) < 1e-9);
}

BOOST_AUTO_TEST_CASE(passive_forces_do_not_change_the_motion_under_any_integrator) {
  const std::string tendon =
      "<tendon><fixed damping='3' stiffness='8'><joint joint='j1' coef='1'/><joint joint='j3' "
      "coef='-.5'/></fixed></tendon>";
  for (const char* controller : {"osc", "joint"}) {
    for (const char* integrator : {"Euler", "implicit", "implicitfast", "discrete"}) {
      BOOST_TEST_INFO_SCOPE(controller << " " << integrator);
      Sim bare(Chain{.joints = 6}.Xml(), controller);
      Sim loaded(
          Chain{
              .joints = 6,
              .option = fmt::format("integrator='{}'", integrator),
              .joint = "damping='5 2' stiffness='30 5' frictionloss='1' solimpfriction='.6 .9 .01'",
              .motor = "gear='4' damping='.2'",
              .tail = tendon}
              .Xml(),
          controller);
      for (Sim* sim : {&bare, &loaded}) {
        sim->AimAtJoints(0.1);
        sim->Run(0.2);
      }
      BOOST_TEST(Largest(bare.qpos() - loaded.qpos()) < 1e-8);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_step_is_straight_and_critically_damped) {
  Sim sim("robots/seven_joint", "osc");
  const Vector3d start = sim.Hand();
  sim.target().x() += 0.1;
  Eigen::Array3d worst = Eigen::Array3d::Zero();
  sim.Run(2, [&] {
    const Vector3d moved = sim.Hand() - start;
    const double ideal = 0.1 * (1 - (1 + 10 * sim.d->time) * std::exp(-10 * sim.d->time));
    worst = worst.max(
        Eigen::Array3d(moved.tail<2>().norm(), moved.x() - 0.1, std::abs(moved.x() - ideal)));
  });
  BOOST_TEST(worst[0] < 1e-5);
  BOOST_TEST(worst[1] < 1e-7);
  BOOST_TEST(worst[2] < 1e-3);
}

BOOST_AUTO_TEST_CASE(feedforward_tracks_the_circle_under_every_integrator) {
  for (const int integrator :
       {mjINT_EULER, mjINT_RK4, mjINT_IMPLICIT, mjINT_IMPLICITFAST, mjINT_DISCRETE}) {
    Sim sim("robots/seven_joint", "osc", {{"feedforward", "true"}});
    sim.m->opt.integrator = integrator;
    BOOST_TEST(CircleError(sim) < 1e-4, "integrator " << integrator);
  }
  Sim lagging("robots/seven_joint", "osc");
  const double w = 2 * kPi;  // The lag of a second-order system, in closed form.
  BOOST_TEST(std::abs(CircleError(lagging) - 0.1 * std::hypot(w * w, 20 * w) / (100 + w * w)) <
             1.5e-3);
}

BOOST_AUTO_TEST_CASE(the_posture_repeats_and_leaves_the_hand_alone) {
  Sim circling("robots/seven_joint", "osc", {{"feedforward", "true"}});
  const Vector3d start = circling.target();
  const auto move = [&] { circling.target() = OnCircle(start, circling.d->time); };
  circling.Run(5, {}, move);
  const VectorXd early = circling.qpos();
  circling.Run(45, {}, move);
  BOOST_TEST(Largest(circling.qpos() - early) < 1e-6);

  Sim sim(Chain{.tail = "<keyframe><key name='far' qpos='1 .5 -1.2 1 1 1 0'/></keyframe>"}.Xml(),
          "osc", {{"posture", "far"}});
  double moved = 0;
  sim.Run(3, [&] { moved = std::max(moved, sim.PositionError()); });
  BOOST_TEST(moved < 1e-5);
  BOOST_TEST(sim.d->qpos[2] < -0.5);
}

BOOST_AUTO_TEST_CASE(a_free_rotation_is_left_alone) {
  Sim sim(Chain{}.Xml(), "osc",
          {{"axes", "x y z rx ry"}, {"frame", "target"}, {"posture_kp", "0"}});
  const Quaterniond tilted = sim.HandOrientation() * Eigen::AngleAxisd(0.4, Vector3d::UnitX());
  sim.SetTargetOrientation(tilted * Eigen::AngleAxisd(3, Vector3d::UnitZ()));
  CHECK_REACHES(sim);
  BOOST_TEST((sim.HandOrientation() * Vector3d::UnitZ()).dot(tilted * Vector3d::UnitZ()) >
             1 - 1e-8);
  BOOST_TEST(sim.OrientationError() > 2.5);
}

BOOST_AUTO_TEST_CASE(gains_follow_the_targets_axes) {
  Sim sim(Chain{}.Xml(), "osc", {{"axes", "x y z"}, {"frame", "target"}, {"kp", "100 0 0"}});
  const Quaterniond frame(Eigen::AngleAxisd(0.7, Vector3d(1, 2, 3).normalized()));
  sim.SetTargetOrientation(frame);
  const Vector3d start = sim.Hand();
  sim.target() += frame * Vector3d(0.05, 0.05, 0.05);
  sim.Run(2);
  BOOST_TEST((sim.Hand() - start - frame * Vector3d(0.05, 0, 0)).norm() < 1e-4);
}

BOOST_AUTO_TEST_CASE(ctrl_adds_to_the_torque) {
  for (const char* controller : kHandControllers) {
    Sim sim(Chain{.motor = "gear='2'"}.Xml(), controller);
    mj_forward(sim.m, sim.d);
    const VectorXd before = sim.Torque();
    sim.d->ctrl[3] = 1.5;
    mj_forward(sim.m, sim.d);
    BOOST_TEST(Largest(sim.Torque() - before - 3 * VectorXd::Unit(7, 3)) < 1e-12);
  }
}

BOOST_AUTO_TEST_CASE(a_torque_beyond_its_limit_is_clamped_and_counts_as_unsound) {
  Sim sim(Chain{.torque = 50}.Xml(), "osc");
  sim.d->ctrl[0] = 51;
  sim.Run(0.002);
  BOOST_TEST(sim.d->actuator_force[0] == 50);
  BOOST_TEST(!sim.IsSound());
}

BOOST_AUTO_TEST_CASE(the_joint_controller_makes_each_joint_a_second_order_system) {
  Sim sim(Chain{.joints = 3, .option = "integrator='RK4'"}.Xml(), "joint", {{"kp", "100 25 400"}});
  const VectorXd start = sim.qpos();
  sim.AimAtJoints(0.5);
  sim.Run(0.2);
  const Eigen::Array3d angle = 0.2 * Eigen::Array3d(10, 5, 20);
  BOOST_TEST(Largest(sim.qpos() - start - (0.5 * (1 - (1 + angle) * (-angle).exp())).matrix()) <
             1e-7);

  Sim following(Chain{}.Xml(), "joint", {{"feedforward", "true"}});
  const VectorXd home = following.qpos();
  const auto wave = [&] {
    return (home.array() + 0.3 * std::sin(5 * following.d->time)).matrix().eval();
  };
  following.Run(3, {}, [&] { following.AimAtPose(wave()); });
  BOOST_TEST(Largest(following.qpos() - wave()) < 1e-4);
}

BOOST_AUTO_TEST_CASE(with_no_gain_the_joint_controller_only_compensates_gravity) {
  Sim sim(Chain{.joint = "damping='1'", .body = "gravcomp='.25'"}.Xml(), "joint", {{"kp", "0"}});
  mj_forward(sim.m, sim.d);
  const VectorXd weight = 0.75 * Eigen::Map<VectorXd>(sim.d->qfrc_bias, 7);
  sim.qvel().setOnes();
  mj_forward(sim.m, sim.d);
  BOOST_TEST(Largest(sim.Torque() - weight) < 1e-12);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace mjreach::test
