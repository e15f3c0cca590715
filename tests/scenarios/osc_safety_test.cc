// OSC at singularities, limits and obstacles.

#include "mjreach/arm/engine.h"
#include "tests/support/test.h"

namespace mjreach::test {
BOOST_AUTO_TEST_SUITE(osc_safety)

struct Trace {
  std::vector<Vector3d> path;
  double jump = 0;  // The largest change of a torque in one step.
  double joint_speed = 0;
};

Trace Follow(Sim& sim, double seconds) {
  Trace trace;
  VectorXd last;
  sim.Run(seconds, [&] {
    trace.path.push_back(Read3(sim.d->site_xpos, sim.site));
    if (last.size() > 0) trace.jump = std::max(trace.jump, Largest(sim.Torque() - last));
    last = sim.Torque();
    trace.joint_speed = std::max(trace.joint_speed, Largest(sim.Speed()));
  });
  return trace;
}

void ScaleMasses(Sim& sim, double factor) {
  mjModel* m = sim.m;
  mju_scl(m->body_mass, m->body_mass, factor, static_cast<int>(m->nbody));
  mju_scl(m->body_inertia, m->body_inertia, factor, static_cast<int>(3 * m->nbody));
  mju_scl(m->actuator_forcerange, m->actuator_forcerange, factor,
          static_cast<int>(2 * m->nactuator));
  mju_scl(m->jnt_actfrcrange, m->jnt_actfrcrange, factor, static_cast<int>(2 * m->njnt));
  mj_setConst(m, DataPtr(mj_makeData(m)).get());
}

// The same motion at three masses. `limit` is the largest torque limit at the first.
void CheckAtEveryScale(const std::string& model, double limit,
                       const std::function<void(Sim&)>& aim) {
  std::vector<Vector3d> first;
  for (const double factor : {1.0, 0.01, 100.0}) {
    BOOST_TEST_INFO_SCOPE("masses x " << factor);
    Sim sim(model, "osc");
    ScaleMasses(sim, factor);
    aim(sim);
    const Trace trace = Follow(sim, 3);
    BOOST_TEST(sim.Miss() == "");
    BOOST_TEST(trace.jump < 0.2 * limit * factor);
    if (first.empty()) first = trace.path;
    double apart = 0;
    for (std::size_t i = 0; i < first.size(); ++i)
      apart = std::max(apart, (first[i] - trace.path[i]).norm());
    BOOST_TEST(apart < 1e-6);
  }
}

BOOST_AUTO_TEST_CASE(leaves_a_straight_start) {
  const std::string arm = Chain{.torque = 100, .straight = true}.Xml();
  CheckAtEveryScale(arm, 100, [](Sim& sim) { sim.AimAtJoints(0.2); });
  CheckAtEveryScale(arm, 100,
                    [](Sim& sim) { sim.target().z() -= 0.2; });  // Along the singular direction.
}

BOOST_AUTO_TEST_CASE(leaves_a_straight_start_when_only_position_is_controlled) {
  for (const char* controller : kHandControllers) {
    for (const char* robot : {"robots/two_link", "robots/three_link"}) {
      BOOST_TEST_INFO_SCOPE(controller << " " << robot);
      Sim sim(robot, controller);
      sim.qpos().setZero();
      sim.target() = 0.8 * sim.Hand();
      CHECK_REACHES(sim);
    }
  }
}

BOOST_AUTO_TEST_CASE(on_the_iiwa_and_the_ur5e, *NeedsRobots()) {
  CheckAtEveryScale(SharedRobot(kIiwa), 320, [](Sim& sim) { sim.AimAtJoints(0.2); });
  CheckAtEveryScale(SharedRobot(kIiwa), 320,
                    [](Sim& sim) { sim.target() += Vector3d(0.2, 0.1, -0.3); });
  CheckAtEveryScale(SharedRobot(kUr5e), 150, [](Sim& sim) {
    sim.Reset("home");
    sim.d->qpos[4] = -0.3;
    VectorXd across = sim.qpos();
    across[4] = 0.3;
    across[0] += 0.05;
    sim.AimAtPose(across);
  });
}

BOOST_AUTO_TEST_CASE(the_torque_is_continuous_through_a_singularity) {
  Sim sim(Chain{.joints = 6, .straight = true}.Xml(), "osc");
  sim.target() += Vector3d(0.03, 0.02, -0.04);
  const auto largest_change = [&](int samples) {
    double change = 0;
    VectorXd last;
    for (int i = 0; i <= samples; ++i) {
      sim.qpos().setConstant(-0.4 + 0.8 * i / samples);
      mj_forward(sim.m, sim.d);
      if (i > 0) change = std::max(change, Largest(sim.Torque() - last));
      last = sim.Torque();
    }
    return change;
  };
  BOOST_TEST(largest_change(32000) < 0.35 * largest_change(8000));  // A jump would not shrink.
}

void CheckStretchAndReturn(Sim& sim, const Vector3d& shoulder) {
  const VectorXd home = sim.qpos();
  sim.target() += Vector3d(1.5, 0.3, 0.2);
  const Trace out = Follow(sim, 4);
  BOOST_TEST(out.joint_speed < 8);
  const Trace rest = Follow(sim, 1);
  BOOST_TEST(rest.joint_speed < 0.02);
  BOOST_TEST(rest.jump < 0.01);
  BOOST_TEST((sim.Hand() - shoulder).normalized().dot((sim.target() - shoulder).normalized()) >
             0.999);
  sim.AimAtPose(home);
  CHECK_REACHES(sim);
}

BOOST_AUTO_TEST_CASE(stretches_for_a_far_target_and_comes_back) {
  for (const double step : {0.002, 0.02}) {
    BOOST_TEST_INFO_SCOPE(step);
    Sim sim("robots/seven_joint", "osc");
    sim.m->opt.timestep = step;
    CheckStretchAndReturn(sim, {0, 0, 0.3});
  }
}

BOOST_AUTO_TEST_CASE(on_the_panda_whose_elbow_must_not_fold_back, *NeedsRobots()) {
  Sim sim(SharedRobot(kPanda), "osc");
  sim.Reset("home");
  CheckStretchAndReturn(sim, {0, 0, 0.333});
}

BOOST_AUTO_TEST_CASE(rests_against_a_joint_limit_and_comes_back) {
  for (const auto& [robot, fold] : {std::pair{"robots/six_joint", 0.3},
                                    {"robots/seven_joint", 0.3},
                                    {"robots/six_joint", 0.9},
                                    {"robots/seven_joint", 0.9}}) {
    BOOST_TEST_INFO_SCOPE(robot << " " << fold);
    Sim sim(robot, "osc");
    const VectorXd home = sim.qpos();
    const int elbow = sim.m->nq == 6 ? 2 : 3;
    Row(sim.m->jnt_range, elbow, 2)[1] = home[elbow] + 0.15;
    VectorXd folded = home;
    folded[elbow] += fold;
    sim.AimAtPose(folded);
    double furthest = 0;
    sim.Run(4, [&] { furthest = std::max(furthest, sim.d->qpos[elbow] - home[elbow]); });
    BOOST_TEST((furthest > 0.1 && furthest < 0.15), furthest);
    const Trace rest = Follow(sim, 1);
    BOOST_TEST(rest.joint_speed < 0.02);
    BOOST_TEST(rest.jump < 0.01);
    // For the nearer target, the wrist can make up the position by giving up its orientation.
    BOOST_TEST((sim.PositionError() < 1e-3) == (fold < 0.5));
    sim.AimAtPose(home);
    CHECK_REACHES(sim);
  }
}

BOOST_AUTO_TEST_CASE(redundant_joints_take_over_from_one_at_its_limit) {
  Sim sim("robots/seven_joint", "osc");
  Row(sim.m->jnt_range, 0, 2)[1] = 0.1;
  sim.target().y() += 0.3;
  CHECK_REACHES(sim);
  BOOST_TEST(sim.d->qpos[0] < 0.1);
}

// With weak motors the hand must still set off straight, and gravity must stay compensated.
void CheckSaturatedStep(Sim& sim, const Vector3d& step) {
  const Vector3d start = sim.Hand();
  sim.target() += step;
  double saturation = 0;
  double off_line = 0;
  sim.Run(3, [&] {
    saturation = std::max(saturation, sim.Status(kSaturation));
    off_line = std::max(off_line, (sim.Hand() - start).cross(step.normalized()).norm());
  });
  BOOST_TEST(saturation > 0.1);
  BOOST_TEST(off_line < 0.005);
  BOOST_TEST(sim.Status(kSaturation) == 0);
  BOOST_TEST(sim.Miss() == "");
}

BOOST_AUTO_TEST_CASE(a_long_step_with_weak_motors) {
  Sim sim(Chain{.torque = 25}.Xml(), "osc");
  CheckSaturatedStep(sim, {-0.15, 0.2, 0.1});
}

BOOST_AUTO_TEST_CASE(half_a_metre_on_the_panda, *NeedsRobots()) {
  Sim sim(SharedRobot(kPanda), "osc");
  sim.Reset("home");
  CheckSaturatedStep(sim, {-0.25, 0.4, 0.17});
}

BOOST_AUTO_TEST_CASE(maxspeed_is_kept_along_a_straight_path) {
  Sim sim("robots/seven_joint", "osc", {{"maxspeed", "0.2 0.5"}});
  const Vector3d start = sim.Hand();
  const Vector3d step(-0.1, 0.3, 0.1);
  sim.target() += step;
  sim.SetTargetOrientation(Eigen::AngleAxisd(0.8, Vector3d::UnitZ()) * sim.HandOrientation());
  Eigen::Array3d worst = Eigen::Array3d::Zero();
  sim.Run(3, [&] {
    const VectorXd twist = sim.Jacobian() * sim.qvel();
    worst = worst.max(Eigen::Array3d(twist.head<3>().norm(), twist.tail<3>().norm(),
                                     (sim.Hand() - start).cross(step.normalized()).norm()));
  });
  BOOST_TEST(std::abs(worst[0] - 0.2) < 0.002);
  BOOST_TEST(std::abs(worst[1] - 0.5) < 0.005);
  BOOST_TEST(worst[2] < 1e-5);
  BOOST_TEST(sim.Miss() == "");
}

BOOST_AUTO_TEST_CASE(a_far_target_is_approached_at_the_documented_speeds) {
  // The reach is the slide's range, so the top speeds are 1.75 x 2 m/s and 5 rad/s.
  Sim sim(R"(<mujoco><worldbody><body><joint type="slide" axis="1 0 0" range="-.1 1.9"/><joint/>
    <geom size=".1"/><site name="hand"/></body></worldbody></mujoco>)",
          "osc", {{"axes", "x rz"}, {"maxjointspeed", "100"}});
  sim.target().x() = 1.8;
  sim.SetTargetOrientation(Quaterniond(Eigen::AngleAxisd(3, Vector3d::UnitZ())));
  sim.Run(0.3);
  BOOST_TEST(std::abs(sim.d->qvel[0] - 3.5) < 0.02);
  BOOST_TEST(std::abs(sim.d->qvel[1] - 5) < 0.02);
}

BOOST_AUTO_TEST_CASE(half_turns_go_the_short_way) {
  for (const double degrees : {179.0, 180.0, 181.0}) {
    BOOST_TEST_INFO_SCOPE(degrees);
    std::array<VectorXd, 2> ends;
    for (const int negated : {0, 1}) {
      Sim sim(Chain{}.Xml(), "osc");
      const Quaterniond turned =
          sim.HandOrientation() * Eigen::AngleAxisd(degrees * kDegree, Vector3d::UnitZ());
      sim.SetTargetOrientation(Quaterniond(turned.coeffs() * (negated == 1 ? -1 : 1)));
      double error = sim.OrientationError();
      double largest_rise = 0;
      sim.Run(3, [&] {
        const double now = sim.OrientationError();
        largest_rise = std::max(largest_rise, now - error);
        error = now;
      });
      BOOST_TEST(largest_rise < 1e-6);
      BOOST_TEST(sim.Miss() == "");
      ends[negated] = sim.qpos();
    }
    BOOST_TEST(Largest(ends[0] - ends[1]) < 1e-9);
    if (degrees != 180) BOOST_TEST((ends[0][6] > 0) == (degrees < 180));
  }
}

BOOST_AUTO_TEST_CASE(a_target_that_keeps_turning) {
  Sim sim(Chain{}.Xml(), "osc", {{"feedforward", "true"}, {"posture_kp", "0"}});
  const Quaterniond start = sim.HandOrientation();
  const auto turn = [&] {
    sim.SetTargetOrientation(start * Eigen::AngleAxisd(2 * sim.d->time, Vector3d::UnitZ()));
  };
  sim.Run(2, {}, turn);
  double worst = 0;
  sim.Run(8, {}, [&] {
    turn();
    worst = std::max(worst, sim.OrientationError());
  });
  BOOST_TEST(worst < 1e-5);
  BOOST_TEST(sim.d->qpos[6] > 19);
}

BOOST_AUTO_TEST_CASE(the_whole_arm_avoids_an_obstacle) {
  for (const char* controller : kHandControllers) {
    for (const char* part : {"palm", "b3"}) {
      BOOST_TEST_INFO_SCOPE(controller << " " << part);
      // The ball is close to where the hand or the elbow would be halfway.
      Sim free(Chain{}.Xml(), controller);
      VectorXd turned = free.qpos();
      turned[0] += 1.4;
      free.AimAtPose(turned);
      const double distance = free.PositionError();
      while (free.PositionError() > distance / 2) free.Run(0.002);
      const Vector3d at = Read3(free.d->xpos, free.Id(mjOBJ_BODY, part)) +
                          Vector3d(0.02, 0.02, part[0] == 'p' ? -0.04 : 0.04);
      const std::string arm =
          Chain{.world = fmt::format("<geom name='ball' size='0.04' pos='{} {} {}'/>", at.x(),
                                     at.y(), at.z())}
              .Xml();
      for (const bool named : {false, true}) {
        Sim sim(arm, controller,
                named ? Keys{{"obstacles", "ball"}, {"clearance", "0.03"}} : Keys{});
        sim.AimAtPose(turned);
        int contacts = 0;
        sim.Run(0.002);
        const double at_start = sim.Status(kObstacleDistance);
        double nearest = 1;
        sim.Run(4, [&] {
          contacts += sim.d->ncon;
          nearest = std::min(nearest, sim.Status(kObstacleDistance));
        });
        BOOST_TEST((contacts == 0) == named);
        if (named) BOOST_TEST(nearest > 0.8 * std::min(at_start, 0.03));
        if (named) BOOST_TEST(sim.Miss() == "");
      }
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace mjreach::test
