// The target estimators. Errors are measured from the true motion, and smoothness against the same
// law without feed-forward.

#include <complex>
#include <numbers>

#include "mjreach/pipeline/state_visitor.h"
#include "tests/control/point_follower.h"

namespace mjreach::test {
BOOST_AUTO_TEST_SUITE(estimator)

Vector3 Circle(double time) {
  return 0.1 * Vector3(std::cos(std::numbers::pi * time), std::sin(std::numbers::pi * time), 3);
}

Path AlongX(const std::function<double(double)>& x) {
  return [=](double time) { return Vector3(x(time), 0.2, 0.3); };
}

BOOST_AUTO_TEST_CASE(a_cubic_is_exact_after_five_steps_under_both_kinds_of_integrator) {
  const double h = 0.01;
  const auto x = [](double t) { return 2 * t + 3 * t * t + t * t * t; };
  JointEstimator joints(2);
  PoseEstimator pose;
  for (int step = -5; step <= 0; ++step) {
    const double now = x(step * h);
    joints.Observe(Eigen::Vector2d(now, 1), h, step == -5);
    pose.Observe({{now, 0, 0}, Rotation({0, 0, -now})}, h, step == -5);
  }
  const auto check = [&](const ArmState& arm, double t, double v, double a) {
    const JointReference joint = joints.Sample(arm, t);
    BOOST_TEST(Largest(joint.q - Eigen::Vector2d(x(t), 1)) < 1e-9);
    BOOST_TEST(Largest(joint.v - Eigen::Vector2d(v, 0)) < 1e-9);
    BOOST_TEST(Largest(joint.acceleration - Eigen::Vector2d(a, 0)) < 1e-9);
    const TaskReference task = pose.Sample(arm, t);
    const Vector6 direction(1, 0, 0, 0, 0, -1);
    BOOST_TEST(Largest(PoseError(task.pose, {}, Vector6::Ones()) - x(t) * direction) < 1e-9);
    BOOST_TEST(Largest(task.velocity - v * direction) < 1e-9);
    BOOST_TEST(Largest(task.acceleration - a * direction) < 1e-9);
  };
  check(Stepping(h), 0, (x(0) - x(-h)) / h, (x(h) - 2 * x(0) + x(-h)) / (h * h));
  for (const double t : {0.0, h / 2, h}) {
    check(Stepping(h, false), t, 2 + 6 * t + 3 * t * t, 6 + 6 * t);
  }

  joints.Observe(Eigen::Vector2d(x(h), 1), h, true);
  BOOST_TEST(Largest(joints.Sample(Stepping(h), 0).v) == 0);
}

BOOST_AUTO_TEST_CASE(the_gains_give_the_poles_of_a_butterworth_filter) {
  using One = Eigen::Array<double, 1, 1>;
  const double h = 0.01;
  const double bandwidth = 30;
  const Cubic<One> gain = TrackingGains(One(bandwidth), {h, 2 * h, 3 * h}, 3);
  const Eigen::Vector4d k(gain.position[0], gain.velocity[0], gain.acceleration[0], gain.jerk[0]);
  const Eigen::Matrix4d advance{
      {1, h, h * h / 2, h * h * h / 6}, {0, 1, h, h * h / 2}, {0, 0, 1, h}, {0, 0, 0, 1}};
  const Eigen::Matrix4cd loop = (advance - k * advance.row(0)).cast<std::complex<double>>();
  for (const double eighths : {5, 7}) {
    const std::complex<double> s = std::polar(bandwidth, eighths * std::numbers::pi / 8);
    const Eigen::Matrix4cd shifted = loop - Eigen::Matrix4cd::Identity() / (1.0 - s * h);
    BOOST_TEST(std::abs(shifted.determinant()) < 1e-12);
  }
}

BOOST_AUTO_TEST_CASE(an_exact_circle_is_followed_exactly) {
  // From 2 s, when the law has caught up with a circle that starts at full speed.
  for (const Law law : kEstimators) BOOST_TEST(Follow(law, Circle, {}, 2).worst_error < 1e-6);
}

BOOST_AUTO_TEST_CASE(rough_circles_are_followed_closely_and_smoothly) {
  const std::vector<std::pair<Device, double>> cases{
      {{.quantum = 1e-5}, 1e-3},
      {{.noise = 1e-6}, 1e-3},
      {{.noise = 1e-4}, 2e-3},
      {{.noise = 1e-4, .h = 0.0005}, 2e-3},
      {{.noise = 1e-4, .drops = 0.1}, 2e-3},
      {{.noise = 1e-3}, 5e-3},
      {{.rate = 250, .jitter = 0.9, .noise = 1e-4}, 5e-3},
      {{.rate = 144, .jitter = 0.5, .noise = 3e-4}, 5e-3},
      {{.rate = 60, .jitter = 0.5, .noise = 1e-4}, 5e-3},
      {{.rate = 60, .jitter = 0.9, .stale = false, .noise = 1e-4}, 5e-3},
      {{.rate = 30}, 10e-3},
      {{.rate = 30, .jitter = 0.3, .noise = 1e-4}, 10e-3},
      {{.rate = 30, .stale = false, .noise = 1e-4, .h = 0.02}, 10e-3}};
  for (std::size_t i = 0; i < cases.size(); ++i) {
    const auto& [device, most] = cases[i];
    const Response plain = Follow(Law::kPlain, Circle, device);
    for (const Law law : kEstimators) {
      BOOST_TEST_INFO_SCOPE("case " << i << ", law " << static_cast<int>(law));
      const Response response = Follow(law, Circle, device);
      BOOST_TEST(response.worst_error < most);
      // Even the exact circle needs 1.1 times as much, because without feed-forward it shrinks.
      BOOST_TEST(response.roughness < 1.3 * plain.roughness);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_unit_of_length_does_not_matter) {
  const Device device{.rate = 90, .jitter = 0.5, .noise = 1e-4};
  const double error = Follow(Law::kPose, Circle, device).worst_error;
  for (const double unit : {1e-6, 1e6}) {
    Device scaled = device;
    scaled.noise *= unit;
    const Path path = [&](double time) { return (unit * Circle(time)).eval(); };
    BOOST_TEST(std::abs(Follow(Law::kPose, path, scaled).worst_error / unit / error - 1) < 1e-6);
  }
}

BOOST_AUTO_TEST_CASE(jumps_from_rest_give_no_kick_and_no_overshoot) {
  const std::array paths{
      AlongX([](double t) { return t > 1 ? 0.1 : 0; }),
      AlongX([](double t) { return t > 0.001 ? 0.1 : 0; }),
      AlongX([](double t) { return (t > 1 ? 0.05 : 0) + (t > 1.003 ? 0.05 : 0); }),
      AlongX([](double t) { return 0.025 * std::floor(std::min(t, 2.0) / 0.5); }),
      AlongX([](double t) { return 0.01 * std::floor(std::min(t, 2.1) / 0.2); })};
  for (const Path& path : paths) {
    for (const Device& device : {Device{}, Device{.noise = 1e-4}, {.rate = 60, .noise = 1e-4}}) {
      const Response plain = Follow(Law::kPlain, path, device, 0);
      for (const Law law : kEstimators) {
        const Response response = Follow(law, path, device, 0);
        // The noise of one sample is worth at most 100 times 3 standard deviations.
        BOOST_TEST(response.peak <= plain.peak + 300 * device.noise + 1e-12);
        BOOST_TEST(response.highest_x <= 0.1 + device.noise);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(a_jump_within_the_noise_gives_no_kick) {
  const Path path = AlongX([](double t) { return t > 1 ? 0.004 : 0; });
  const Device device{.noise = 1e-3};
  const Response response = Follow(Law::kPose, path, device);
  BOOST_TEST(response.peak < Follow(Law::kPlain, path, device).peak);
  BOOST_TEST(response.highest_x < 0.004 + device.noise);
}

BOOST_AUTO_TEST_CASE(the_first_dropped_sample_is_no_stop) {
  const Device device{.rate = 125};
  const Path path = [](double t) {
    return Circle(std::abs(t - 200 / 125.0) < 1e-3 ? 199 * (1 / 125.0) : t);
  };
  // The circle itself needs 1 m/s², and a stop would add 6.
  for (const Law law : kEstimators) BOOST_TEST(Follow(law, path, device).peak < 1.05);
}

BOOST_AUTO_TEST_CASE(a_jump_or_a_spike_in_mid_motion_is_left_to_the_spring) {
  for (const double duration : {0.002, 10.0}) {
    const Path path = [&](double t) {
      return (Circle(t) + Vector3(t > 1.501 && t < 1.501 + duration ? 0.05 : 0, 0, 0)).eval();
    };
    for (const Device& device : {Device{}, Device{.noise = 1e-4}}) {
      for (const Law law : kEstimators) {
        // The spring gives 5 m/s² and the circle 1 at right angles to it, and the spring leaves
        // (1 + 10 t) exp(-10 t) of the jump, which is 0.4 mm after 0.7 s.
        BOOST_TEST(Follow(law, path, device).peak < 5.3);
        BOOST_TEST(Follow(law, path, device, 2.2).worst_error < 0.5e-3 + 10 * device.noise);
      }
    }
  }
}

// A velocity that changes by v at once costs v / (10 e), even if the law knows of it at once.
constexpr double kSpeed = 0.3;
constexpr double kCornerError = kSpeed / (10 * std::numbers::e);

BOOST_AUTO_TEST_CASE(a_ramp_costs_little_more_than_its_corners_must) {
  const Path ramp = AlongX([](double t) { return kSpeed * std::clamp(t - 0.5, 0.0, 1.0); });
  const Path zigzag = AlongX([](double t) { return kSpeed * std::abs(t - 1.5); });
  for (const Law law : kEstimators) {
    BOOST_TEST(Follow(law, ramp, {}, 0).worst_error < 1.1 * kCornerError);
    BOOST_TEST(Follow(law, ramp, {.quantum = 1e-5}, 0).worst_error < 1.1 * kCornerError);
    BOOST_TEST(Follow(law, zigzag, {}).worst_error < 1.1 * 2 * kCornerError);
  }
}

BOOST_AUTO_TEST_CASE(a_target_that_is_no_longer_updated_is_reached_exactly) {
  const Path line = AlongX([](double t) { return kSpeed * t; });
  for (const double rate : {500, 250, 60, 30}) {
    std::vector<Vector3> values = Device{.rate = rate, .noise = 1e-4}.Values(line, 1);
    values.resize(values.size() + 100, values.back());
    PoseEstimator estimator;
    double furthest = 0;
    for (std::size_t step = 0; step < values.size(); ++step) {
      estimator.Observe({values[step]}, 0.002, step == 0);
      furthest = std::max(furthest, estimator.Sample(Stepping(0.002), 0).pose.position.x());
    }
    BOOST_TEST(furthest - values.back().x() < kSpeed * (1 / rate + 0.025), rate << " Hz");
    const TaskReference reference = estimator.Sample(Stepping(0.002), 0);
    BOOST_TEST(Largest(reference.pose.position - values.back()) == 0);
    BOOST_TEST(Largest(reference.velocity) + Largest(reference.acceleration) == 0);
  }
}

BOOST_AUTO_TEST_CASE(noise_at_rest_shakes_no_more_than_without_feedforward) {
  const Path rest = AlongX([](double) { return 0; });
  for (const double rate : {500, 60}) {
    const Device device{.rate = rate, .noise = 1e-3};
    const Response plain = Follow(Law::kPlain, rest, device, 0.5, 5);
    for (const Law law : kEstimators) {
      const Response response = Follow(law, rest, device, 0.5, 5);
      BOOST_TEST(response.worst_error < plain.worst_error);
      BOOST_TEST(response.roughness < 0.5 * plain.roughness);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_orientation_has_its_own_clock_and_either_sign) {
  const double h = 0.002;
  // Coning: the axis of rotation itself turns.
  const auto turned = [](double t) {
    return Rotation({0, 0, 2 * t}) * Rotation({0.4, 0, 0}) * Rotation({0, 0, -t});
  };
  const auto velocity = [&](double t) {
    return (RotationVector(turned(t) * turned(t - h).conjugate()) / h).eval();
  };
  Random random(2);
  PoseEstimator estimator;
  Pose pose;
  Eigen::Array3d worst = Eigen::Array3d::Zero();
  for (int step = 0; step < 2000; ++step) {
    const double t = step * h;
    if (step % 3 == 0) pose.position = Circle(t);
    if (step % 8 == 0) pose.orientation = Rotation(1e-4 * Noise(random)) * turned(t);
    if (random(0, 1) < 0.5) pose.orientation.coeffs() *= -1;
    estimator.Observe(pose, h, step == 0);
    if (t < 1) continue;
    const TaskReference reference = estimator.Sample(Stepping(h), 0);
    worst = worst.max(Eigen::Array3d((reference.pose.position - Circle(t)).norm(),
                                     reference.pose.orientation.angularDistance(turned(t)),
                                     (reference.velocity.tail<3>() - velocity(t)).norm()));
  }
  // The held values are up to 1.3 mm and 0.016 rad behind, and the speed is 1.15 rad/s.
  BOOST_TEST(worst[0] < 1e-5);
  BOOST_TEST(worst[1] < 2e-3);
  BOOST_TEST(worst[2] < 0.05);
}

BOOST_AUTO_TEST_CASE(the_visited_state_is_all_of_the_memory) {
  const Path path = [](double t) { return (Circle(t) + Vector3(t > 0.3 ? 0.1 : 0, 0, 0)).eval(); };
  PoseEstimator kept;
  std::vector<double> state(CountState(kept));
  bool restart = true;
  bool same = true;
  for (const Vector3& value : Device{.rate = 90, .jitter = 0.5, .noise = 1e-4}.Values(path, 0.6)) {
    PoseEstimator loaded;
    StateVisitor<StateOperation::kLoad>(state.data())(loaded);
    for (PoseEstimator* estimator : {&kept, &loaded}) {
      estimator->Observe({value, Rotation(value)}, 0.002, restart);
    }
    StateVisitor<StateOperation::kStore>(state.data())(loaded);
    restart = false;
    same = same && kept.Sample(Stepping(0.002), 0).acceleration ==
                       loaded.Sample(Stepping(0.002), 0).acceleration;
  }
  BOOST_TEST(same);
}

BOOST_AUTO_TEST_CASE(a_restart_clears_any_garbage) {
  const std::array garbage{std::nan(""), kInfinity, -kInfinity, 1e300, -1.0, 0.0, 1e-310, 3.0};
  Random random(3);
  for (int trial = 0; trial < 200; ++trial) {
    JointEstimator estimator(1);
    std::vector<double> state(CountState(estimator));
    for (double& number : state) number = garbage.at(static_cast<std::size_t>(random(0, 8)));
    StateVisitor<StateOperation::kLoad>(state.data())(estimator);
    for (int step = 0; step < 20; ++step) {
      estimator.Observe(JointVector::Constant(1, 0.002 * step), 0.002, step == 10);
    }
    BOOST_TEST(std::abs(estimator.Sample(Stepping(0.002), 0).v[0] - 1) < 1e-9);
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace mjreach::test
