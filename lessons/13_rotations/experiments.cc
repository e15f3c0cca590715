// Lesson 13: six-axis OSC on the seven-joint arm, the plugin, and the common mistakes.

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "lessons/13_rotations/mathematics.h"
#include "lessons/13_rotations/setup.h"
#include "lessons/common/lesson.h"
#include "lessons/common/simulate.h"
#include "lessons/common/table.h"

namespace rotations {
namespace {

using workbook::Arm;
using workbook::Fixed;
using workbook::kSevenJoints;
using workbook::Lesson;
using workbook::Motion;
using workbook::Plot;
using workbook::Rows;
using workbook::Sample;
using workbook::Simulate;

void Law(Lesson& lesson) {
  lesson.Step("law", "Six-axis OSC");
  lesson.Say(
      "Stack the orientation error under the position error, and use all six rows of J:\n"
      "    a = kp (x* - x, e_R) - kv J q̇\n"
      "    u = Jᵀ Λ (a - J̇ q̇ - J a0) + M a0 + c + g - u_passive\n"
      "Let the arm move, and ask the engine how the hand accelerates under that torque.");
  Arm arm(kSevenJoints, {}, workbook::FixFingers);
  const Pose target = BeginReach(arm);
  arm.SetState(Start(), VectorXd{{0.5, -0.4, 0.3, 0.6, -0.7, 0.2, 1}});
  const VectorXd a =
      Command(arm, target.x - arm.Hand(), OrientationError(target.R, arm.HandRotation()));
  const VectorXd u = Torque(arm, a, PostureCommand(arm, Start()));
  const VectorXd measured = SixAccelerations(arm, u);
  lesson.Show("commanded (m/s²)    ", a.head(3));
  lesson.Check("the engine's (m/s²)  ", measured.head(3), a.head(3), 1e-9);
  lesson.Show("commanded (rad/s²)  ", a.tail(3));
  lesson.Check("the engine's (rad/s²)", measured.tail(3), a.tail(3), 1e-9);
  lesson.CheckAbove("without -u_passive, the angular error (rad/s²)",
                    (SixAccelerations(arm, u + arm.Passive()) - a).tail(3).norm(), 1);
}

void Reach(Lesson& lesson) {
  lesson.Step("reach", "The hand turns about a fixed axis");
  lesson.Say(
      "From rest, the error keeps its axis, and its angle is that of a critically damped spring. "
      "The hand turns by 120° while it moves by 19 cm. The simulation follows the formula as well "
      "as its step h allows.");
  Rows rows{{"step", "off the formula (°)", "off the axis (°)", "off the line (mm)"}};
  std::vector<Vector3d> gaps;
  for (const double step : {0.002, 0.001}) {
    Arm arm(kSevenJoints, {}, workbook::FixFingers);
    arm.model()->opt.timestep = step;
    const Pose target = BeginReach(arm);
    const Motion motion = Simulate(arm, 1, Osc(target.x, target.R, Start()));
    const workbook::Measure left = DegreesLeft(arm, target);
    const auto error = [&](const Sample& at) -> Vector3d {
      return OrientationError(target.R, RotationAt(arm, at)) / kDegree;
    };
    gaps.emplace_back(
        motion.Largest([&](const Sample& at) { return std::abs(left(at) - IdealDegreesLeft(at)); }),
        motion.Largest([&](const Sample& at) { return error(at).cross(Axis()).norm(); }),
        motion.Largest([&](const Sample& at) {
          return 1000 * (target.x - at.hand).cross(Shift().normalized()).norm();
        }));
    rows.push_back({fmt::format("h = {} ms", 1000 * step)});
    for (const double gap : gaps.back()) rows.back().push_back(Fixed(gap));
    if (gaps.size() > 1) continue;

    Plot plot("The orientation error during the reach", "time (s)", "degrees");
    plot.Line("angle θ", motion.Times(), motion.Trace(left));
    plot.Dashed("formula", motion.Times(), motion.Trace(IdealDegreesLeft));
    for (int i = 0; i < 3; ++i) {
      plot.Line(fmt::format("about {}", "xyz"[i]), motion.Times(),
                motion.Trace([&](const Sample& at) { return error(at)[i]; }));
    }
    lesson.Figure("reach", {plot.RangeX(0, 1)});
  }
  lesson.Table(rows);
  lesson.Check("half the step leaves half of each", gaps[1].cwiseQuotient(gaps[0]), {0.5, 0.5, 0.5},
               0.03);
}

void Posture(Lesson& lesson) {
  lesson.Step("posture", "The seventh joint");
  lesson.Say(
      "Six axes leave one direction of self-motion. Run the same reach for 2 s, with the posture "
      "task and with a0 = 0.");
  Arm arm(kSevenJoints, {}, workbook::FixFingers);
  const Pose target = BeginReach(arm);
  const Motion with = Simulate(arm, 2, Osc(target.x, target.R, Start()));
  BeginReach(arm);
  const Motion without = Simulate(arm, 2, [&](const Arm& now) {
    const Vector3d error = OrientationError(target.R, now.HandRotation());
    return Torque(now, Command(now, target.x - now.Hand(), error), VectorXd::Zero(7));
  });
  Rows rows{{"after 2 s", "angle left (°)", "distance left (mm)", "|q̇| (rad/s)"}};
  for (const Motion* motion : {&with, &without}) {
    const Sample& end = motion->Last();
    rows.push_back({motion == &with ? "with the posture" : "with a0 = 0",
                    Fixed(DegreesLeft(arm, target)(end), 3),
                    Fixed(1000 * (target.x - end.hand).norm(), 3), Fixed(end.v.norm(), 3)});
  }
  lesson.Table(rows);
  lesson.CheckBelow("the ratio of the two joint speeds",
                    with.Last().v.norm() / without.Last().v.norm(), 0.01);
}

void Lyapunov(Lesson& lesson) {
  lesson.Step("lyapunov", "A hand that is already turning");
  lesson.Say(
      "Start the same reach with the hand turning about another axis. The error's axis now moves, "
      "but V = ½ |ω|² + ½ kp θ² still falls at the rate kv |ω|².");
  Arm arm(kSevenJoints, {}, workbook::FixFingers);
  arm.model()->opt.timestep = 0.0005;
  const Pose target = BeginReach(arm);
  arm.SetState(Start(), VectorXd{{0, 0, 0, 0, 0, -8, 0}});
  const Motion motion = Simulate(arm, 0.8, Osc(target.x, target.R, Start()));
  const Gains gains;
  std::vector<double> energy;
  double dissipated = 0;
  for (const Sample& at : motion.samples) {
    arm.SetState(at.q, at.v);
    const double spin = (arm.Jacobian() * at.v).tail(3).squaredNorm();
    const double angle = OrientationError(target.R, arm.HandRotation()).norm();
    energy.push_back((spin + gains.kp * angle * angle) / 2);
    dissipated += gains.kv * spin * arm.timestep();
  }
  lesson.Show("V at the start and after 0.8 s (1/s²)", {energy.front(), energy.back()});
  lesson.Check("the integral of kv |ω|², over the fall of V",
               dissipated / (energy.front() - energy.back()), 1, 0.01);
}

//! [capped]
// Shortens a vector to at most the given length, and keeps its direction.
VectorXd Capped(const VectorXd& vector, double length) {
  return length / std::max(length, vector.norm()) * vector;
}

// Our law, with the plugin's limits on the orientation error and on the posture's error.
VectorXd CappedTorque(const Arm& arm, const Pose& target) {
  const Vector3d error = Capped(OrientationError(target.R, arm.HandRotation()), 1);
  const VectorXd posture = arm.q() + Capped(Start() - arm.q(), 0.5);
  return Torque(arm, Command(arm, target.x - arm.Hand(), error), PostureCommand(arm, posture));
}
//! [capped]

Arm WithPlugin(mjtIntegrator integrator, double timestep = 0.002) {
  // The default limit on the joints' speed, 6 rad/s, would slow the turn of 120° for a moment.
  const Arm::Plugin plugin{"osc", {{"kp", "100"}, {"posture", "start"}, {"maxjointspeed", "10"}}};
  return Arm(kSevenJoints, plugin, [&](mjSpec* spec) {
    workbook::FixFingers(spec);
    spec->option.integrator = integrator;
    spec->option.timestep = timestep;
    mjsKey* start = mjs_addKey(spec);
    mjs_setName(start->element, "start");
    mjs_setDouble(start->qpos, Start().data(), 7);
  });
}

void Plugin(Lesson& lesson) {
  lesson.Step("plugin", "The plugin's torques");
  lesson.Say(
      "Let mjreach.osc drive the arm under RK4, where it uses the continuous law, and compare its "
      "torques with ours at every step. It counts an orientation error as at most 1 rad, and a "
      "posture as at most 0.5 rad away.");
  const auto difference = [](double turn, bool capped) {
    Arm arm = WithPlugin(mjINT_RK4);
    const Pose target = BeginReach(arm, turn * Axis(), turn / kTurn * Shift());
    arm.SetTarget(target.x, target.R);
    const workbook::Controller plain = Osc(target.x, target.R, Start());
    return Simulate(arm, 1).Largest([&](const Sample& at) {
      arm.SetState(at.q, at.v);
      return (at.torque - (capped ? CappedTorque(arm, target) : plain(arm))).norm();
    });
  };
  lesson.CheckBelow("a turn of 15°, our law (N·m)", difference(15 * kDegree, false), 1e-9);
  lesson.CheckAbove("a turn of 120°, our law (N·m)", difference(kTurn, false), 1);
  lesson.CheckBelow("a turn of 120°, our law with the caps (N·m)", difference(kTurn, true), 1e-9);

  lesson.Step("plugin_reach", "The plugin in simulation");
  lesson.Say(
      "Under the arm's usual integrator, implicitfast, the plugin also allows for the time step. "
      "Its capped error limits the hand's speed to kp / kv times 1 rad, which is 5 rad/s.");
  Arm plain(kSevenJoints, {}, workbook::FixFingers);
  const Pose target = BeginReach(plain);
  const auto driven = [&](double timestep) {
    Arm arm = WithPlugin(mjINT_IMPLICITFAST, timestep);
    arm.Reset(Start());
    arm.SetTarget(target.x, target.R);
    return Simulate(arm, 15);  // A capped posture is slow to settle.
  };
  const Motion theirs = driven(0.002);
  const Motion ours = Simulate(plain, 2.5, Osc(target.x, target.R, Start()));
  const auto speed = [&](const Sample& at) {
    plain.SetState(at.q, at.v);
    return (plain.Jacobian() * at.v).tail(3).norm();
  };
  lesson.CheckAbove("our law's largest |ω| (rad/s)", ours.Largest(speed), 7);
  lesson.CheckBelow("the plugin's largest |ω| (rad/s)", theirs.Largest(speed), 5.05);
  const double gap = (theirs.Last().q - ours.Last().q).norm();
  lesson.Show("the gap between the final joint angles (rad)", gap);
  lesson.Check("the share of it that half the step leaves",
               (driven(0.001).Last().q - ours.Last().q).norm() / gap, 0.5, 0.01);
}

void WrongDirections(Lesson& lesson) {
  lesson.Step("directions", "Common mistakes: an error with the wrong direction");
  lesson.Say(
      "The target is 5° from the hand, about the world's x, y or z axis. The table has the angle "
      "that is left after 0.5 s, in degrees.");
  Arm arm(kSevenJoints, {}, Unconstrained);
  Rows rows{{"angle left of 5°", "about x", "about y", "about z"}};
  std::vector<double> worst;
  for (const ErrorFormula& formula :
       {kLogarithm, kHandFrame, kEulerDifference, kQuaternionDifference}) {
    rows.push_back({formula.name});
    worst.push_back(0);
    for (int axis = 0; axis < 3; ++axis) {
      const Pose target = BeginReach(arm, 5 * kDegree * Vector3d::Unit(axis), Vector3d::Zero());
      const Motion motion = Simulate(arm, 0.5, Osc(target.x, target.R, Start(), formula));
      const double left = DegreesLeft(arm, target)(motion.Last());
      rows.back().push_back(Fixed(left, 1));
      worst.back() = std::max(worst.back(), left);
    }
  }
  lesson.Table(rows);
  lesson.Check("the logarithm leaves what the formula predicts", worst[0], 5 * ShareLeft(0.5),
               0.02);
  lesson.CheckAbove("each mistake has an axis on which it leaves at least",
                    std::min({worst[1], worst[2], worst[3]}), 5);
}

// OSC with a quaternion logarithm that does not test the sign of w. The hand's quaternion changes
// continuously, as one that is integrated does, and the target's is given with the opposite sign.
workbook::Controller SignIgnored(const Arm& start, const Pose& target) {
  Vector4d hand = EngineQuaternionOf(start.HandRotation());
  const Vector4d goal =
      -Product(QuaternionExp(OrientationError(target.R, start.HandRotation())), hand);
  return [=](const Arm& arm) mutable {
    const Vector4d now = EngineQuaternionOf(arm.HandRotation());
    hand = std::copysign(1.0, now.dot(hand)) * now;
    const Vector4d Q = Product(goal, Conjugate(hand));
    const Vector3d epsilon = Q.tail<3>();
    const Vector3d error = 2 * std::atan2(epsilon.norm(), Q[0]) * epsilon.normalized();
    return Torque(arm, Command(arm, target.x - arm.Hand(), error), PostureCommand(arm, Start()));
  };
}

void WrongSizes(Lesson& lesson) {
  lesson.Step("large", "Common mistakes: large turns");
  lesson.Say(
      "The target is 175° from the hand, about the vertical, and the arm's joint limits are "
      "removed. The sine error hardly starts. Then take a target 30° away, and a quaternion "
      "whose sign is not tested.");
  Arm arm(kSevenJoints, {}, Unconstrained);
  Plot plot("Two mistakes at large angles", "time (s)", "angle left (degrees)");
  Rows rows{{"error", "target (°)", "within 5° after (s)", "hand turned by (°)"}};
  // Returns the time and the angle of the table. With no formula it runs SignIgnored().
  const auto run = [&](const ErrorFormula* formula, double degrees) -> Eigen::Vector2d {
    const Pose target = BeginReach(arm, {0, 0, -degrees * kDegree}, Vector3d::Zero());
    const Motion motion = Simulate(
        arm, 1.5, formula ? Osc(target.x, target.R, Start(), *formula) : SignIgnored(arm, target));
    const char* name = formula ? formula->name : "sign ignored";
    const workbook::Measure left = DegreesLeft(arm, target);
    const double time =
        motion.Largest([&](const Sample& at) { return left(at) > 5 ? at.time : 0; });
    double turned = 0;
    for (const Sample& at : motion.samples) {
      arm.SetState(at.q, at.v);
      turned += (arm.Jacobian() * at.v).tail(3).norm() * arm.timestep() / kDegree;
    }
    rows.push_back({name, Fixed(degrees, 0), Fixed(time), Fixed(turned, 0)});
    plot.Line(fmt::format("{}, {}°", name, degrees), motion.Times(), motion.Trace(left));
    return {time, turned};
  };
  const double prompt = run(&kLogarithm, 175)[0];
  const double late = run(&kSineError, 175)[0];
  run(&kLogarithm, 30);
  const double turned = run(nullptr, 30)[1];
  lesson.Table(rows);
  lesson.CheckAbove("the sine error takes longer by a factor of", late / prompt, 2);
  lesson.Check("the long way round, in full turns", turned / 360, 330.0 / 360, 0.005);
  lesson.Figure("large", {plot.RangeX(0, 1.5)});
}

}  // namespace

void Experiments(Lesson& lesson) {
  Law(lesson);
  Reach(lesson);
  Lyapunov(lesson);
  Posture(lesson);
  Plugin(lesson);
  WrongDirections(lesson);
  WrongSizes(lesson);
}

}  // namespace rotations
