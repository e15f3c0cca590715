// Lesson 6: what torque takes the joints to a target, and keeps them there?

#include "lessons/common/lesson.h"

#include <numbers>

#include "lessons/06_joint_control/experiments.h"

namespace joint_control {
namespace {

void DrawPose(Plot& plot, const std::string& name, const Vector2d& q, bool dashed = false) {
  const auto [shoulder, elbow, hand] = Skeleton(q);
  const Plot::Values x{shoulder[0], elbow[0], hand[0]};
  const Plot::Values z{shoulder[1], elbow[1], hand[1]};
  (dashed ? plot.Dashed(name, x, z) : plot.Line(name, x, z)).Points("", x, z);
}

//! [balance]
// Solves K (q* - q) = g(q) by repeating q <- q* - g(q) / K, with no simulation.
Vector2d Balance(Arm& arm, double K) {
  arm.SetState(Target());
  for (int i = 0; i < 50; ++i) arm.SetState(Target() - arm.Gravity() / K);
  return arm.q();
}
//! [balance]

void Sag(Lesson& lesson, Arm& arm) {
  lesson.Step("sag", "PD alone sags");
  lesson.Say(
      "A two-link arm stands in a vertical plane. Let each motor imitate a spring and a damper:\n"
      "    u = K (q* - q) - D q̇\n"
      "A spring pulls only when it is stretched, so the arm rests below its target, where "
      "K (q* - q) = g(q).");
  Plot plot("Where PD alone comes to rest", "x (m)", "z (m)");
  DrawPose(plot, "target", Target(), true);
  Rows rows{{"K (N m/rad)", "shoulder's error (rad)", "elbow's error (rad)"}};
  double worst = 0;
  for (const double K : {kStiffness, 2 * kStiffness, 4 * kStiffness}) {
    const Law law = [&](const Arm& now) { return PlainPd(now, Target(), K, kDamper); };
    const Vector2d rest = Simulate(arm, Start(), 6, law).End();
    worst = std::max(worst, workbook::Value(rest).Distance(Balance(arm, K)));
    rows.push_back(Row(fmt::format("{}", K), Target() - rest));
    DrawPose(plot, fmt::format("K = {} N m/rad", K), rest);
  }
  lesson.Table(rows);
  lesson.CheckBelow("distance from where spring and gravity balance (rad)", worst, 1e-8);
  plot.Label({-0.04, -0.04}, "shoulder").Arrow("gravity", {0.05, 0.3}, {0.05, 0.2});
  lesson.Figure("sag", {plot.EqualAxes()});
}

Motion RaiseShoulder(Arm& arm, double elbow, double seconds) {
  const Vector2d target(Target()[0], elbow);
  return Simulate(arm, {Start()[0], elbow}, seconds,
                  [&](const Arm& now) { return PdWithGravity(now, target, kStiffness, kDamper); });
}

void CancelGravity(Lesson& lesson, Arm& arm) {
  lesson.Step("gravity", "Let the model carry the weight");
  lesson.Say(
      "Add the g(q) of Lesson 5, and the spring has nothing to hold up:\n"
      "    u = K (q* - q) - D q̇ + g(q)\n"
      "The arm moves until the dampers have taken all the energy that the spring began with.");
  const Motion motion = RaiseShoulder(arm, Target()[1], 6);
  lesson.Check("the arm rests on its target (rad)", motion.End(), Target(), 1e-8);
  const double stored = 0.5 * kStiffness * (Target() - Start()).squaredNorm();
  const double taken = kDamper * motion.v.squaredNorm() * arm.timestep();
  lesson.Check("the dampers take the spring's energy (J)", taken, stored, 0.01 * stored);
}

void DependsOnPose(Lesson& lesson, Arm& arm) {
  lesson.Step("pose", "The same gains, another pose, another motion");
  lesson.Say(
      "Raise the shoulder by 0.6 rad with the elbow straight, bent and folded. The spring is the "
      "same, but the inertia that it swings is not. The elbow is told to stay, and moves.");
  Plot shoulder("PD + g: the shoulder's step", "time (s)", "shoulder (rad)");
  Plot elbow("PD + g: the elbow should stay", "time (s)", "elbow's movement (rad)");
  Rows rows{{"elbow (rad)", "M00 (kg m²)", "overshoot (%)", "elbow moves (rad)"}};
  std::vector<double> overshoots;
  for (const double bend : {0.0, 1.0, 2.4}) {
    arm.SetState(Vector2d(Start()[0], bend));
    const double inertia = arm.Mass()(0, 0);
    const Motion motion = RaiseShoulder(arm, bend, 1.5);
    const Eigen::RowVectorXd moved = motion.q.row(1).array() - bend;
    overshoots.push_back(Overshoot(motion, Target()[0]));
    rows.push_back({fmt::format("{:.1f}", bend), fmt::format("{:.3f}", inertia),
                    fmt::format("{:.1f}", 100 * overshoots.back()),
                    fmt::format("{:.4f}", moved.cwiseAbs().maxCoeff())});
    const std::string name = fmt::format("elbow at {} rad", bend);
    shoulder.Line(name, motion.time, List(motion.q.row(0)));
    elbow.Line(name, motion.time, List(moved));
  }
  lesson.Table(rows);
  lesson.CheckAbove("overshoot when straight, over that when folded",
                    overshoots.front() / overshoots.back(), 1.5);
  lesson.Figure("pose", {shoulder.Dashed("target", {0, 1.5}, {Target()[0], Target()[0]}), elbow});
}

void AskForAcceleration(Lesson& lesson, Arm& arm) {
  lesson.Step("inertia", "Ask for an acceleration");
  lesson.Say(
      "Let PD choose an acceleration a, and let M turn it into torque:\n"
      "    a = kp (q* - q) + kv (q̇* - q̇),    u = M a + g\n"
      "To keep the elbow still while the shoulder sets off, the elbow's motor must push too.");
  arm.Reset();
  arm.SetState(Start());
  const Vector2d a = Wanted(arm, WithRatio(kKp, 1), Target());
  lesson.Show("M", arm.Mass());
  lesson.Show("a", a);
  lesson.Show("M a", arm.Mass() * a);
  lesson.Check("from rest, the engine's acceleration is a (rad/s²)",
               arm.Acceleration(WithInertia(arm, a)), a, 1e-10);
}

Motion MoveWithoutCoriolis(Arm& arm, const Gains& gains, const Vector2d& target) {
  return Simulate(arm, Start(), 1,
                  [&](const Arm& now) { return WithInertia(now, Wanted(now, gains, target)); });
}

void SecondOrder(Lesson& lesson, Arm& arm) {
  lesson.Step("coriolis", "Each joint is its own second-order system");
  lesson.Say(
      "If q̈ = a, each joint's error e = q* - q obeys ë + kv ė + kp e = 0, which has a closed form. "
      "But M a + g leaves out the Coriolis torque c, which grows with the square of the speed. "
      "The table gives each joint's largest distance from the closed form.");
  const Gains gains = WithRatio(kKp, 1);
  const Vector2d near = Start() + 0.1 * (Target() - Start());
  const Motion without = MoveWithoutCoriolis(arm, gains, Target());
  const Motion with = Move(arm, gains, 1);
  const Vector2d large = Deviation(without, gains);
  const Vector2d small = Deviation(MoveWithoutCoriolis(arm, gains, near), gains, near);
  const Vector2d full = Deviation(with, gains);
  lesson.Table({{"off the closed form", "shoulder (rad)", "elbow (rad)"},
                Row("M a + g", large),
                Row("M a + g, a tenth of the step", small),
                Row("M a + c + g", full)});
  lesson.Check("without c: the elbow's error goes as the step to the power",
               std::log10(large[1] / small[1]), 2, 0.1);
  lesson.CheckBelow("with c: the elbow stays (rad)", full[1], 1e-12);
  lesson.CheckBelow("with c: the shoulder follows the closed form (rad)", full[0],
                    SteppingError(arm, gains));

  std::vector<Plot> plots{{"The shoulder's step", "time (s)", "shoulder (rad)"},
                          {"The elbow should stay", "time (s)", "elbow (rad)"}};
  for (const int joint : {0, 1}) {
    plots[joint]
        .Line("M a + g", without.time, List(without.q.row(joint)))
        .Line("M a + c + g", with.time, List(with.q.row(joint)))
        .Dashed("closed form", with.time, List(ClosedForm(with, gains).row(joint)));
  }
  lesson.Figure("coriolis", plots);
}

void WhatIsLeft(Lesson& lesson) {
  lesson.Step("stepping", "What is left is the time step");
  lesson.Say("The engine moves in steps of h, as in Lesson 4. Halve h, and the gap should halve.");
  const Gains gains = WithRatio(kKp, 1);
  Arm arm = UprightArm();
  Rows rows{{"h (ms)", "shoulder off the closed form (rad)"}};
  std::vector<double> gaps;
  for (const double h : {0.001, 0.0005, 0.00025}) {
    arm.model()->opt.timestep = h;
    gaps.push_back(Deviation(Move(arm, gains, 1), gains)[0]);
    rows.push_back({fmt::format("{}", 1000 * h), fmt::format("{:.6f}", gaps.back())});
  }
  lesson.Table(rows);
  lesson.Check("each gap over the next", {gaps[0] / gaps[1], gaps[1] / gaps[2]}, {2, 2}, 0.02);
}

//! [overshoot]
double PredictedOvershoot(double zeta) {
  return zeta < 1 ? std::exp(-std::numbers::pi * zeta / std::sqrt(1 - zeta * zeta)) : 0;
}
//! [overshoot]

void DotClosedForm(Plot& plot, const Gains& gains, double seconds) {
  const Plot::Values times = List(Eigen::VectorXd::LinSpaced(26, 0, seconds));
  Plot::Values angles;
  for (const double t : times) angles.push_back(Ideal(gains, Target(), t)[0]);
  plot.Points("", times, angles);
}

void DampingRatio(Lesson& lesson, Arm& arm) {
  lesson.Step("ratio", "The damping ratio");
  lesson.Say(
      "Write kp = ω² and kv = 2 ζ ω. Then ω sets the speed and ζ the shape: below 1 the joint "
      "overshoots, and above 1 it creeps. Settled means within 2 % of the step for good.");
  Plot plot("Four damping ratios; the dots are the closed forms", "time (s)", "shoulder (rad)");
  Rows rows{{"ζ", "kv (1/s)", "overshoot (%)", "predicted (%)", "settled at (s)"}};
  double deviation = 0;
  double miss = 0;
  for (const double zeta : {0.2, 0.5, 1.0, 2.0}) {
    const Gains gains = WithRatio(kKp, zeta);
    const Motion motion = Move(arm, gains, 2.5);
    const double overshoot = std::max(0.0, Overshoot(motion, Target()[0]));
    deviation = std::max(deviation, Deviation(motion, gains).maxCoeff());
    miss = std::max(miss, std::abs(overshoot - PredictedOvershoot(zeta)));
    rows.push_back({fmt::format("{:.1f}", zeta), fmt::format("{:.0f}", gains.kv),
                    fmt::format("{:.1f}", 100 * overshoot),
                    fmt::format("{:.1f}", 100 * PredictedOvershoot(zeta)),
                    fmt::format("{:.2f}", SettlingTime(motion))});
    plot.Line(fmt::format("ζ = {}", zeta), motion.time, List(motion.q.row(0)));
    DotClosedForm(plot, gains, motion.time.back());
  }
  lesson.Table(rows);
  lesson.CheckBelow("all four follow their closed forms (rad)", deviation,
                    SteppingError(arm, WithRatio(kKp, 1)));
  lesson.CheckBelow("overshoot's distance from the prediction (% of the step)", 100 * miss,
                    100 * std::sqrt(kKp) * arm.timestep());
  lesson.Figure("ratio", {plot});
}

void MovingTarget(Lesson& lesson, Arm& arm) {
  lesson.Step("moving", "A moving target");
  lesson.Say(
      "Let the target move at a steady q̇*. If the law is not told so, its damper brakes the very "
      "motion that we want, and the joints trail by kv q̇* / kp.");
  const Gains gains = WithRatio(kKp, 1);
  const Vector2d velocity(0.5, -0.25);
  const double seconds = 3;
  const auto lag = [&](const Vector2d& told) -> Vector2d {
    const Law law = [&](const Arm& now) {
      return ComputedTorque(now, Wanted(now, gains, Start() + now.time() * velocity, told));
    };
    return Start() + seconds * velocity - Simulate(arm, Start(), seconds, law).End();
  };
  lesson.Show("q̇*", velocity);
  lesson.Check("the lag without q̇* (rad)", lag(Vector2d::Zero()), gains.kv / gains.kp * velocity,
               1e-9);
  lesson.CheckBelow("the lag with it (rad)", lag(velocity).norm(), 1e-9);
}

void Teach(Lesson& lesson) {
  Arm arm = UprightArm();
  Sag(lesson, arm);
  CancelGravity(lesson, arm);
  DependsOnPose(lesson, arm);
  AskForAcceleration(lesson, arm);
  SecondOrder(lesson, arm);
  WhatIsLeft(lesson);
  DampingRatio(lesson, arm);
  MovingTarget(lesson, arm);
  CommonMistakes(lesson);
  CompareWithPlugin(lesson);
}

}  // namespace
}  // namespace joint_control

int main(int argc, char** argv) {
  return workbook::Main(argc, argv, 6, "Joint control", joint_control::Teach, joint_control::View);
}
