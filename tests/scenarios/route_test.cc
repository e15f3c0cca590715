// With `route`, an arm gets to its target without touching anything, or says that it cannot.

#include <set>

#include "mjreach/arm/engine.h"
#include "mjreach/host/route.h"
#include "tests/support/test.h"

namespace mjreach::test {
BOOST_AUTO_TEST_SUITE(routes)

// It stands in the way of a turn of the waist from 0 to kBeyond.
constexpr const char* kPost = "<geom name='post' type='cylinder' size='.04 .4' pos='.35 .35 .4'/>";
constexpr double kBeyond = 1.6;

// The seven-joint arm on a floor. It records what a run has touched and reported.
class Trip : public Sim {
 public:
  Trip(const std::string& controller, const std::string& world, Keys keys = {},
       const std::string& tail = "")
      : Sim(WithRobot("seven_joint", "<worldbody><geom name='floor' type='plane' size='0 0 1'/>" +
                                         world + "</worldbody>" + tail),
            controller, (keys.emplace("route", "true"), keys)) {
    AimAtJoints(0);
  }

  void AimAtWaist(double angle) {
    VectorXd pose = qpos();
    pose.head(7) = VectorXd::Map(m->qpos0, 7);
    pose[0] = angle;
    AimAtPose(pose);
    goal_ = pose.head(7);
  }

  void Go(double seconds, const std::function<void()>& after = {}) {
    Run(seconds, [&] {
      conditions.insert(GetCondition());
      for (const mjContact& contact : std::span(d->contact, d->ncon)) {
        const auto is_arm = [&](int geom) { return m->body_rootid[m->geom_bodyid[geom]] == 1; };
        touches += is_arm(contact.geom[0]) != is_arm(contact.geom[1]) ? 1 : 0;
      }
      if (after) after();
    });
  }

  [[nodiscard]] bool Reported(Condition condition) const { return conditions.contains(condition); }

  // Empty if it has arrived cleanly; else what is wrong.
  [[nodiscard]] std::string Fault() const {
    if (touches > 0) return fmt::format("{} contacts", touches);
    if (!IsSound()) return "a torque was out of range";
    if (GetCondition() != Condition::kFollowing) return Describe(GetCondition());
    if (mj_name2id(m, mjOBJ_BODY, "arm_target") >= 0) return Miss();
    return Largest(qpos().head(7) - goal_) < 1e-4 ? "" : "the joints are off their targets";
  }

  [[nodiscard]] Eigen::Map<Vector3d> Mocap(const char* body) const {
    return Eigen::Map<Vector3d>(Row(d->mocap_pos, m->body_mocapid[Id(mjOBJ_BODY, body)], 3));
  }

  int touches = 0;
  std::set<Condition> conditions;

 private:
  VectorXd goal_;
};

BOOST_AUTO_TEST_CASE(it_goes_round_a_post_that_it_would_hit) {
  for (const char* controller : kControllers) {
    BOOST_TEST_INFO_SCOPE(controller);
    Trip plain(controller, kPost, {{"route", "false"}});
    for (int step = 1; step <= 300; ++step) {
      plain.AimAtWaist(kBeyond * step / 300);
      plain.Go(plain.m->opt.timestep);
    }
    BOOST_TEST(plain.touches > 0);

    Trip trip(controller, kPost);
    trip.AimAtWaist(kBeyond);
    VectorXd last = VectorXd::Zero(7);
    double jump = -1;
    trip.Go(2.6, [&] {
      if (jump < 0 && trip.GetCondition() == Condition::kFollowing)
        jump = Largest(trip.Torque() - last);
      last = trip.Torque();
    });
    BOOST_TEST(trip.Reported(Condition::kFollowingRoute));
    BOOST_TEST(trip.Fault() == "");
    BOOST_TEST((jump >= 0 && jump < 1), "the torque jumps by " << jump << " N·m at the handover");
  }
}

BOOST_AUTO_TEST_CASE(the_long_way_round_is_taken_if_a_limit_bars_the_short_one) {
  for (const char* controller : kHandControllers) {
    Sim sim(R"(<mujoco><compiler angle="radian"/><worldbody><body><joint range="-2.9 2.9"/>
        <geom type="capsule" fromto="0 0 0 .4 0 0" size=".02"/><site name="hand" pos=".4 0 0"/></body></worldbody></mujoco>)",
            controller, {{"route", "true"}});
    sim.qpos()[0] = 2.5;
    sim.AimAtPose(VectorXd::Constant(1, -2.5));
    sim.Run(3);
    BOOST_TEST(std::abs(sim.qpos()[0] + 2.5) < 1e-3, controller);
  }
}

BOOST_AUTO_TEST_CASE(a_free_straight_move_stays_straight) {
  Trip trip("osc", "");
  const Vector3d from = trip.Hand();
  const Vector3d move(-0.1, 0.35, 0.15);
  trip.target() += move;
  double aside = 0;
  trip.Go(1.5,
          [&] { aside = std::max(aside, (trip.Hand() - from).cross(move.normalized()).norm()); });
  BOOST_TEST(aside < 2e-3);
  BOOST_TEST(trip.Fault() == "");
}

BOOST_AUTO_TEST_CASE(a_smooth_target_is_tracked_as_without_the_key) {
  Trip with("osc", "", {{"feedforward", "true"}});
  Trip without("osc", "", {{"feedforward", "true"}, {"route", "false"}, {"avoid_self", "true"}});
  for (Trip* trip : {&with, &without}) {
    trip->Slide(trip->Hand() + Vector3d(0, 0.3, 0.1), 0.7);
    trip->Run(1);
  }
  BOOST_TEST(SameBits(with.m, with.d, without.d));
}

BOOST_AUTO_TEST_CASE(a_target_that_jumps_and_keeps_moving_is_caught) {
  Trip trip("osc", "", {{"feedforward", "true"}});
  trip.target().y() -= 0.4;
  trip.Slide(trip.target() + Vector3d(0, 0.6, 0), 2);
  BOOST_TEST(trip.PositionError() < 2e-3);
}

BOOST_AUTO_TEST_CASE(an_arm_that_was_dragged_into_a_corner_gets_out) {
  for (const char* controller : kHandControllers) {
    Trip trip(controller, "<geom type='box' size='.3 .01 .3' pos='.42 .42 .3' euler='0 0 .785'/>");
    for (int step = 1; step <= 400; ++step) {
      trip.AimAtWaist(kBeyond * step / 400);
      trip.Run(trip.m->opt.timestep);
    }
    trip.Go(4);
    BOOST_TEST(trip.Reported(Condition::kFollowingRoute), controller);
    BOOST_TEST(trip.Miss() == "", controller);
  }
}

BOOST_AUTO_TEST_CASE(a_new_target_in_mid_route_keeps_the_motion_smooth) {
  for (const char* controller : {"osc", "joint"}) {
    for (const double when : {0.3, 0.6, 0.9}) {
      BOOST_TEST_INFO_SCOPE(controller << " after " << when << " s");
      Trip trip(controller, kPost);
      trip.AimAtWaist(kBeyond);
      trip.Go(when);
      trip.AimAtWaist(-0.8);
      double peak = 0;
      trip.Go(3, [&] { peak = std::max(peak, Largest(VectorXd::Map(trip.d->qacc, 7))); });
      BOOST_TEST(peak < 13);  // A route's own limit is 10 rad/s².
      BOOST_TEST(trip.Fault() == "");
    }
  }
}

BOOST_AUTO_TEST_CASE(a_shove_leads_to_a_new_route) {
  Trip trip("joint", kPost);
  trip.AimAtWaist(kBeyond);
  trip.Go(0.1);
  trip.qvel()[0] -= 5;
  trip.Go(0.1);
  // Feedback alone would pull the arm back to the old route at over 20 rad/s².
  double peak = 0;
  trip.Go(3.5, [&] { peak = std::max(peak, std::abs(trip.d->qacc[0])); });
  BOOST_TEST(peak < 13);
  BOOST_TEST(trip.Fault() == "");
}

BOOST_AUTO_TEST_CASE(an_obstacle_that_moves_into_the_way_is_avoided) {
  for (const char* controller : {"osc", "joint"}) {
    Trip trip(
        controller,
        "<body name='post' mocap='true' pos='3 0 .4'><geom type='cylinder' size='.04 .4'/></body>");
    trip.AimAtWaist(2.8);
    trip.Go(0.2);
    trip.Mocap("post") = Vector3d(-0.15, 0.45, 0.4);
    trip.Go(3.5);
    BOOST_TEST(trip.Fault() == "", controller);
  }
}

BOOST_AUTO_TEST_CASE(with_no_route_the_arm_waits_until_there_is_one) {
  for (const char* controller : kControllers) {
    BOOST_TEST_INFO_SCOPE(controller);
    Trip trip(
        controller,
        "<body name='crate' mocap='true' pos='0 .5 .3'><geom type='box' size='.2 .2 .25'/></body>");
    trip.Go(0.01);
    trip.AimAtWaist(kBeyond);
    trip.Go(1);
    BOOST_TEST((trip.GetCondition() == Condition::kNoRoute));
    BOOST_TEST(Largest(trip.qpos().head(7) - VectorXd::Map(trip.m->qpos0, 7)) < 1e-4);
    BOOST_TEST(!MakeRoute(trip.m, trip.d).found);
    trip.Mocap("crate").y() = 3;
    trip.Go(2);
    BOOST_TEST(trip.Fault() == "");
  }
}

BOOST_AUTO_TEST_CASE(a_search_that_finds_no_way_ends) {
  Sim sim(R"(<mujoco><worldbody><geom size=".05" pos=".3 .3 0"/><body><joint range="-120 120"/>
      <geom type="capsule" fromto="0 0 0 .5 0 0" size=".02"/><site name="hand" pos=".5 0 0"/></body></worldbody></mujoco>)",
          "joint", {{"route", "true"}});
  sim.d->ctrl[0] = 2;
  sim.Run(0.5);
  BOOST_TEST((sim.GetCondition() == Condition::kNoRoute));
  BOOST_TEST(std::abs(sim.qpos()[0]) < 1e-9);
}

BOOST_AUTO_TEST_CASE(named_obstacles_keep_their_clearance_except_at_the_ends) {
  const std::string ghosts =
      "<geom name='post' type='cylinder' size='.04 .4' pos='.35 .35 .4' contype='0' "
      "conaffinity='0'/>"
      "<body name='ball' mocap='true'><geom name='ball' size='.03' contype='0' "
      "conaffinity='0'/></body>";
  for (const char* controller : kHandControllers) {
    BOOST_TEST_INFO_SCOPE(controller);
    Trip trip(controller, ghosts, {{"obstacles", "post ball"}, {"clearance", "0.05"}});
    trip.AimAtWaist(kBeyond);
    trip.Mocap("ball") = trip.target() - Vector3d(0, 0, 0.03);
    double post = 1;
    double ball = 1;
    const auto measure = [&] {
      post = std::min(post, trip.DistanceTo("post"));
      ball = std::min(ball, trip.DistanceTo("ball"));
    };
    trip.Go(3, measure);
    BOOST_TEST(trip.DistanceTo("ball") < 0.02);
    BOOST_TEST(trip.Fault() == "");
    trip.AimAtWaist(0);
    trip.Go(3, measure);
    BOOST_TEST(post > 0.049);
    BOOST_TEST(ball > 0.002);
    BOOST_TEST(trip.Fault() == "");
  }
}

BOOST_AUTO_TEST_CASE(a_target_in_a_surface_is_pressed_on_and_not_left) {
  for (const char* controller : kHandControllers) {
    BOOST_TEST_INFO_SCOPE(controller);
    Trip trip(controller, kPost, {{"maxforce", "10"}});
    trip.AimAtWaist(kBeyond);
    trip.target().z() = 0;
    trip.Go(3.2);
    BOOST_TEST(trip.DistanceTo("post") > 0);
    trip.conditions.clear();
    trip.Go(1.5);
    BOOST_TEST(trip.ForceOn("floor") > 0.1);
    BOOST_TEST(trip.PositionError() < 0.02);
    BOOST_TEST(!trip.Reported(Condition::kFollowingRoute));
  }
}

BOOST_AUTO_TEST_CASE(a_rod_in_the_hand_is_kept_clear_too) {
  Trip trip("osc",
            "<geom name='fence' type='box' size='.3 .01 .06' pos='.35 .35 .06' euler='0 0 .785'/>"
            "<body name='rod' pos='.48 0 .17'><freejoint/><geom name='rod' type='capsule' "
            "size='.01 .1' mass='.02'/></body>",
            {}, "<equality><weld body1='gripper' body2='rod' solref='.004 1'/></equality>");
  trip.AimAtWaist(kBeyond);
  double pushed = 0;
  trip.Run(2.5, [&] { pushed += trip.ForceOn("fence"); });
  BOOST_TEST(pushed == 0);
  BOOST_TEST(trip.PositionError() < 2e-3);
}

BOOST_AUTO_TEST_CASE(a_route_keeps_to_the_speeds_and_the_torques) {
  Trip trip("osc", kPost, {{"maxjointspeed", "0.7 1 1 1 1 1 1"}, {"maxspeed", "0.4"}});
  const double torque = 0.9;
  Eigen::Vector2d::Map(Row(trip.m->jnt_actfrcrange, trip.joints[0], 2)) =
      Eigen::Vector2d(-torque, torque);
  trip.AimAtWaist(kBeyond);
  Eigen::Vector3d peaks = Eigen::Vector3d::Zero();
  trip.Go(5.5, [&] {
    const double hand = (trip.Jacobian() * trip.qvel()).head<3>().norm();
    peaks = peaks.cwiseMax(
        Vector3d(std::abs(trip.Speed()[0]) / 0.7, hand / 0.4, std::abs(trip.Torque()[0]) / torque));
  });
  BOOST_TEST(peaks.maxCoeff() < 1, peaks.transpose());
  BOOST_TEST(peaks.minCoeff() > 0.5, peaks.transpose());
  BOOST_TEST(trip.Fault() == "");
}

BOOST_AUTO_TEST_CASE(the_returned_route_is_the_one_that_is_followed) {
  for (const char* integrator : {"implicitfast", "RK4"}) {
    Trip trip("osc", kPost, {}, fmt::format("<option integrator='{}'/>", integrator));
    trip.AimAtWaist(kBeyond);
    const Route route = MakeRoute(trip.m, trip.d);
    BOOST_TEST_REQUIRE(route.found);
    double worst = 0;
    trip.Go(route.time.back() - 0.01, [&] {
      const double place = trip.d->time / route.time[1];
      const auto sample = static_cast<std::size_t>(place);
      const VectorXd before = VectorXd::Map(&route.qpos[7 * sample], 7);
      const VectorXd after = VectorXd::Map(&route.qpos[7 * sample + 7], 7);
      worst = std::max(
          worst, Largest(before + std::fmod(place, 1) * (after - before) - trip.qpos().head(7)));
    });
    BOOST_TEST(worst < 5e-4, integrator);
  }
}

BOOST_AUTO_TEST_CASE(a_route_is_refused_where_it_could_not_be_followed) {
  BOOST_TEST(Contains(Refusal([] { Trip("joint", "", {{"kp", "0"}}); }), "needs a kp above 0"));
  BOOST_TEST(Contains(Refusal([] { Trip("osc", "", {{"route", "yes please"}}); }), "true"));
  BOOST_TEST(Contains(Refusal([] { Trip("osc", "", {{"target", "link2"}}); }),
                      "that the driven joints do not move"));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace mjreach::test
