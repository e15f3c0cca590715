// Feed-forward on a whole arm, with targets that are noisy, are set only now and then, or jump.

#include "tests/support/test.h"

namespace mjreach::test {
BOOST_AUTO_TEST_SUITE(rough_target)

Sim Arm(const char* controller, bool feedforward) {
  return Sim("robots/seven_joint", controller, {{"feedforward", feedforward ? "true" : "false"}});
}

// The largest torque, and its largest change in a step.
struct Torques {
  void Add(const VectorXd& torque) {
    peak = std::max(peak, Largest(torque));
    if (last.size() > 0) change = std::max(change, Largest(torque - last));
    last = torque;
  }

  double peak = 0;
  double change = 0;
  VectorXd last;
};

// From `from` to 2 s, while every joint's target is a sine that is sampled with this period.
Torques OnSampledSine(const char* controller, bool feedforward, double period, double from) {
  Sim sim = Arm(controller, feedforward);
  const VectorXd home = sim.qpos();
  const auto aim = [&] {
    const double sampled = period * std::floor(sim.d->time / period + 1e-6);
    sim.AimAtPose(home.array() + 0.1 * std::sin(3 * sampled));
  };
  Torques torques;
  sim.Run(from, {}, aim);
  sim.Run(2 - from, [&] { torques.Add(sim.Torque()); }, aim);
  return torques;
}

BOOST_AUTO_TEST_CASE(feedforward_adds_no_kick_to_jumps) {
  for (const char* controller : kControllers) {
    for (const double period : {0.2, 0.5}) {
      BOOST_TEST_INFO_SCOPE(controller << " " << period);
      const Torques with = OnSampledSine(controller, true, period, 0);
      const Torques without = OnSampledSine(controller, false, period, 0);
      BOOST_TEST(with.peak <= without.peak * (1 + 1e-9));
      BOOST_TEST(with.change <= without.change * (1 + 1e-9));
    }
  }
}

// These targets are motions, and the arm needs torque to catch up when one starts at full speed.
// After that, a sample must give much less of a step in the torque than without feed-forward.
BOOST_AUTO_TEST_CASE(feedforward_adds_no_kick_to_the_samples_of_a_motion) {
  for (const char* controller : {"osc", "joint"}) {
    for (const double period : {0.004, 0.05}) {
      BOOST_TEST_INFO_SCOPE(controller << " " << period);
      const Torques with = OnSampledSine(controller, true, period, 0.7);
      const Torques without = OnSampledSine(controller, false, period, 0.7);
      BOOST_TEST(with.change < 0.5 * without.change);
    }
  }
}

struct Roughness {
  int every = 1;     // Steps between samples.
  double noise = 0;  // Standard deviation on each axis, m.
  double most = 0;   // The largest error that is allowed, m.
};

constexpr std::array kRoughness{Roughness{1, 1e-4, 2e-3}, Roughness{8, 1e-4, 5e-3},
                                Roughness{17, 0, 10e-3}};

struct Tracking {
  double worst = 0;  // The largest error, m.
  Torques torques;
};

// Over the second half of a circle at 0.5 Hz.
Tracking OnRoughCircle(const char* controller, bool feedforward, const Roughness& rough,
                       int integrator) {
  Sim sim = Arm(controller, feedforward);
  sim.m->opt.integrator = integrator;
  const Vector3d start = sim.target();
  Random random(1);
  int step = 0;
  Tracking tracking;
  sim.Run(2, {}, [&] {
    const double angle = kPi * sim.d->time;
    const Vector3d goal = start + 0.1 * Vector3d(std::cos(angle) - 1, std::sin(angle), 0);
    if (step++ % rough.every == 0) {
      sim.target() = goal;
      for (double& x : sim.target()) x += std::sqrt(3) * random(-rough.noise, rough.noise);
    }
    if (sim.d->time < 1) return;
    tracking.worst = std::max(tracking.worst, (sim.Hand() - goal).norm());
    tracking.torques.Add(sim.Torque());
  });
  return tracking;
}

BOOST_AUTO_TEST_CASE(a_rough_circle_is_followed_with_smooth_torques) {
  for (const Roughness& rough : kRoughness) {
    for (const int integrator : {mjINT_EULER, mjINT_RK4}) {
      BOOST_TEST_INFO_SCOPE("every " << rough.every << ", integrator " << integrator);
      const Tracking with = OnRoughCircle("osc", true, rough, integrator);
      const Tracking without = OnRoughCircle("osc", false, rough, integrator);
      BOOST_TEST(with.worst < rough.most);
      BOOST_TEST(without.worst > 0.05);
      BOOST_TEST(with.torques.change < 1.3 * without.torques.change);
    }
  }
}

BOOST_AUTO_TEST_CASE(ilqr_follows_a_rough_circle_as_closely_as_osc_must) {
  for (const Roughness& rough : kRoughness) {
    for (const int integrator : {mjINT_EULER, mjINT_RK4}) {
      BOOST_TEST_INFO_SCOPE("every " << rough.every << ", integrator " << integrator);
      BOOST_TEST(OnRoughCircle("ilqr", true, rough, integrator).worst < rough.most);
      BOOST_TEST(OnRoughCircle("ilqr", false, rough, integrator).worst > 0.02);
    }
  }
}

// The largest error in the third turn of the benchmark circle.
double OnPerfectCircle(const char* controller, int integrator) {
  Sim sim(SharedRobot(kIiwa), controller, {{"feedforward", "true"}});
  sim.m->opt.integrator = integrator;
  sim.Reset("home");
  const Vector3d start = sim.target();
  double worst = 0;
  sim.Run(3, {}, [&] {
    const double angle = 2 * kPi * sim.d->time;
    sim.target() = start + 0.1 * Vector3d(std::cos(angle) - 1, std::sin(angle), 0);
    if (sim.d->time > 2) worst = std::max(worst, sim.PositionError());
  });
  return worst;
}

BOOST_AUTO_TEST_CASE(the_perfect_circle_is_followed_closely, *NeedsRobots()) {
  for (const int integrator :
       {mjINT_EULER, mjINT_RK4, mjINT_IMPLICIT, mjINT_IMPLICITFAST, mjINT_DISCRETE}) {
    BOOST_TEST_INFO_SCOPE("integrator " << integrator);
    BOOST_TEST(OnPerfectCircle("osc", integrator) < 1e-5);
    BOOST_TEST(OnPerfectCircle("ilqr", integrator) < 1e-3);
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace mjreach::test
