// The parts of the control laws, on plants that are simple enough to solve by hand.

#include "mjreach/control/contact_compensation.h"
#include "mjreach/control/disturbance_observer.h"
#include "mjreach/control/force_limiter.h"
#include "mjreach/control/limits.h"
#include "mjreach/control/position_hold.h"
#include "tests/support/checks.h"

namespace mjreach::test {
BOOST_AUTO_TEST_SUITE(control)

JointVector Two(double first, double second) { return Eigen::Vector2d(first, second); }

// Two unit masses at rest, with torque limits of 10 and steps of 0.01 s.
ArmState UnitMasses() {
  return {.q = Two(0, 0),
          .v = Two(0, 0),
          .inertia = JointMatrix::Identity(2, 2),
          .bias = Two(0, 0),
          .lower_torque = Two(-10, -10),
          .upper_torque = Two(10, 10),
          .lower_q = Two(-kInfinity, -kInfinity),
          .upper_q = Two(kInfinity, kInfinity),
          .timestep = 0.01,
          .semi_implicit_step = 0.01};
}

double Apart(const JointVector& a, const JointVector& b) { return Largest(a - b); }

// Solves twice, since steering takes its weights from the last step.
Limits::Solution Limit(const ArmState& arm, const JointVector& acceleration, const TaskState* hand,
                       std::span<const DistanceConstraint> distances = {}) {
  Limits limits({20, Two(kInfinity, kInfinity)}, {1, 1, Two(1, 1), Two(1, 1)}, 1);
  Limits::Solution solution;
  for (int step = 0; step < 2; ++step) {
    limits.Update(arm, limits.errors());
    solution = limits.Solve(arm, {acceleration, 20, hand, distances, hand != nullptr},
                            {arm.lower_torque - arm.bias, arm.upper_torque - arm.bias, Two(0, 0)});
  }
  return solution;
}

// A hand whose x and whose other controlled axis have these rows of the Jacobian.
TaskState HandOf(const JointVector& x, int axis, const JointVector& other) {
  TaskState hand{Jacobian::Zero(6, 2), Vector6::Zero(), Vector6::Zero()};
  hand.jacobian.row(0) = x;
  hand.jacobian.row(axis) = other;
  hand.axes[0] = hand.axes[axis] = 1;
  return hand;
}

BOOST_AUTO_TEST_CASE(gravity_comes_first_and_the_task_keeps_its_direction) {
  ArmState arm = UnitMasses();
  arm.bias = Two(6, 0);
  const TaskState hand = HandOf(Two(1, 0), 1, Two(0, 1));
  for (const TaskState* task : {&hand, static_cast<const TaskState*>(nullptr)}) {
    BOOST_TEST(Apart(Limit(arm, Two(3, -7), task).acceleration, Two(3, -7)) == 0);
    BOOST_TEST(Limit(arm, Two(3, -7), task).saturation == 0);
    BOOST_TEST(Apart(Limit(arm, Two(16, 8), task).acceleration, Two(4, 2)) < 1e-3);
    BOOST_TEST(std::abs(Limit(arm, Two(16, 8), task).saturation - 0.75) < 1e-3);
  }
}

BOOST_AUTO_TEST_CASE(at_a_limit_the_orientation_gives_way_before_the_position) {
  ArmState arm = UnitMasses();
  arm.upper_q[0] = 0;
  const TaskState hand = HandOf(Two(1, 1), 3, Two(0, 1));
  BOOST_TEST(Apart(Limit(arm, Two(2, 1), &hand).acceleration, Two(0, 3)) < 1e-3);
}

BOOST_AUTO_TEST_CASE(a_hand_slides_along_an_obstacle_and_safety_comes_before_the_task) {
  ArmState arm = UnitMasses();
  const TaskState hand = HandOf(Two(1, 0), 1, Two(0, 1));
  std::array wall{DistanceConstraint{.gradient = Two(-1, 0)}};
  BOOST_TEST(Apart(Limit(arm, Two(5, 2), &hand, wall).acceleration, Two(0, 2)) < 0.01);

  // It cannot be stopped in time, so the motor does all that it can.
  arm.v = Two(3, 0);
  wall[0].speed = -3;
  BOOST_TEST(std::abs(Limit(arm, Two(5, 0), &hand, wall).acceleration[0] + 10) < 1e-5);
}

BOOST_AUTO_TEST_CASE(a_mass_under_full_thrust_stops_at_its_limit_whatever_its_motor) {
  for (const double force : {0.05, 1.0, 300.0}) {
    ArmState arm = UnitMasses();
    arm.lower_torque = -(arm.upper_torque = Two(force, force));
    arm.upper_q[0] = 1;
    const TaskState hand = HandOf(Two(1, 0), 1, Two(0, 1));
    double furthest = 0;
    double strongest = 0;
    for (int step = 0; step < 2000; ++step) {
      const JointVector a = Limit(arm, Two(50, 0) - 20 * arm.v, &hand).acceleration;
      arm.v += arm.timestep * a;
      arm.q += arm.timestep * arm.v;
      furthest = std::max(furthest, arm.q[0]);
      strongest = std::max(strongest, Largest(a));
    }
    BOOST_TEST((furthest > 0.9999 && furthest <= 1), force << ": " << furthest);
    BOOST_TEST(strongest <= force * (1 + 1e-6));
  }
}

BOOST_AUTO_TEST_CASE(the_force_settles_on_its_limit_whatever_the_stiffness) {
  for (const double stiffness : {100.0, 1e5}) {
    ForceLimiter limiter({5, kInfinity});
    const Vector6 error(0.02, 0, -0.3, 0, 0.1, 0);
    Vector6 wrench = Vector6::Zero();
    for (int step = 0; step < 200; ++step) {
      wrench[2] = stiffness * (error - limiter.Offset(error))[2];
      limiter.Update(error, wrench, Vector6::Ones(), 0.01);
    }
    BOOST_TEST(std::abs(wrench[2] + 5) < 1e-3);
    BOOST_TEST(Largest(limiter.Offset(error) - (5 / stiffness - 0.3) * Vector6::Unit(2)) < 1e-6);
    BOOST_TEST(Largest(limiter.Offset(-error)) == 0);
  }
}

// The estimate after some steps in which the controller cancels it.
JointVector Observe(const JointVector& load, int steps, double bound) {
  ArmState arm = UnitMasses();
  arm.bias = Two(4, 0);
  DisturbanceObserver observer(2);
  for (int step = 0; step < steps; ++step) {
    observer.Update(arm, load - observer.estimate(), Two(0, 0), 0.1, Two(bound, bound));
  }
  return observer.estimate();
}

BOOST_AUTO_TEST_CASE(the_observer_converges_to_a_load_at_its_gain) {
  const double share = 1 - std::pow(0.9, 7);
  BOOST_TEST(Apart(Observe(Two(3, -2), 7, 100), Two(3 * share, -2 * share)) < 1e-12);
  BOOST_TEST(Apart(Observe(Two(3, -2), 400, 100), Two(3, -2)) < 1e-12);
}

BOOST_AUTO_TEST_CASE(the_observer_leaves_the_motors_some_torque_and_keeps_its_bound) {
  const JointVector estimate = Observe(Two(-50, 50), 400, 100);
  const JointVector torque = Two(4 - estimate[0], -estimate[1]);
  BOOST_TEST((torque[0] > 9 && torque[0] < 9.9 && torque[1] < -8 && torque[1] > -9.9));
  BOOST_TEST(Apart(Observe(Two(-50, 50), 400, 1), Two(-1, 1)) == 0);
  BOOST_TEST(Apart(Observe(Two(std::nan(""), 1), 1, 100), Two(0, 0)) == 0);
}

BOOST_AUTO_TEST_CASE(contact_compensation_cancels_friction_but_not_a_wall) {
  const ContactCompensation compensation(Vector6::Unit(2), 1);
  const Vector6 pressing(0, 0, -10, 0, 0, 0);
  const Vector6 sliding(6, -8, -12, 0.3, 0.1, 0);
  BOOST_TEST(compensation.Wrench(pressing, sliding) == sliding);

  const Vector6 blocked = compensation.Wrench(pressing, {300, 400, -500, 0, 90, 0});
  BOOST_TEST(blocked[2] == -500);
  BOOST_TEST(std::hypot(blocked[0], blocked[1]) < 50);
  BOOST_TEST(std::abs(blocked[0] / blocked[1] - 0.75) < 1e-12);
  BOOST_TEST((blocked[4] > 0 && blocked[4] < 5));
  BOOST_TEST(compensation.Wrench(Vector6::Zero(), sliding) == Vector6(0, 0, -12, 0, 0, 0));
}

BOOST_AUTO_TEST_CASE(a_hold_stops_the_arm_and_hardly_turns_back) {
  ArmState arm = UnitMasses();
  PositionHold hold(2);
  for (const double start : {0.0, 3.0}) {
    arm.q = Two(start, 1);
    arm.v = Two(2, 0);
    double furthest = start;
    for (int step = 0; step < 300; ++step) {
      arm.v += arm.timestep * hold.Hold(arm);
      arm.q += arm.timestep * arm.v;
      furthest = std::max(furthest, arm.q[0]);
    }
    BOOST_TEST(hold.IsActive());
    BOOST_TEST(Apart(arm.v, Two(0, 0)) < 1e-6);
    BOOST_TEST(furthest - start < 0.1);
    BOOST_TEST(furthest - arm.q[0] < 0.5 * (furthest - start));
    hold.Release();
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace mjreach::test
