// Lesson 9: the two tasks in simulation.

#include "lessons/09_null_space/projectors.h"
#include "lessons/09_null_space/steps.h"

namespace null_space {
namespace {

using Eigen::Vector3d;
using workbook::Arm;
using workbook::Lesson;
using workbook::List;
using workbook::Plot;

// The hand is told to stay where it starts, while the posture pulls.
struct Hold {
  const char* name;
  Motion motion;
  double disturbance;  // The largest on the way, m/s².
};

Hold HoldWith(Arm& arm, const Projector& projector) {
  const TwoTasks law = Holding(arm, projector);
  double disturbance = 0;
  const Motion motion = Simulate(arm, law.hand.target, kSettled, [&](const State& s) {
    disturbance = std::max(disturbance, Disturbance(arm, law).norm());
    return law.Torque(s);
  });
  return {projector.name, motion, disturbance};
}

void TabulateHolds(Lesson& lesson, const std::vector<Hold>& holds) {
  std::vector<std::vector<std::string>> rows{
      {"", "peak disturbance (m/s²)", "peak hand error (mm)", "final hand error (mm)"}};
  for (const Hold& hold : holds) {
    rows.push_back({hold.name, fmt::format("{:.3f}", hold.disturbance),
                    fmt::format("{:.3f}", Peak(hold.motion.hand_error)),
                    fmt::format("{:.3f}", hold.motion.hand_error.back())});
  }
  lesson.Table(rows);
}

Plot HandErrorPicture(const std::vector<Hold>& holds) {
  Plot plot("The hand, while the posture pulls", "time (s)", "hand error (mm)");
  for (const Hold& hold : holds) plot.Line(hold.name, hold.motion.time, hold.motion.hand_error);
  return plot.LogY().RangeX(0, 4).RangeY(1e-4, 1e3);
}

Plot PosePicture(Arm& arm, const Vector3d& last_q) {
  const TwoTasks law = Holding(arm, kConsistent);
  const auto start = Skeleton(arm, arm.q());
  const auto wished = Skeleton(arm, law.posture.pose);
  const auto end = Skeleton(arm, last_q);
  Plot plot("Towards a posture, with the hand held", "x (m)", "y (m)");
  plot.Line("start", List(start.row(0)), List(start.row(1)))
      .Points("", List(start.row(0)), List(start.row(1)))
      .Dashed("the posture", List(wished.row(0)), List(wished.row(1)))
      .Points("", List(wished.row(0)), List(wished.row(1)))
      .Line("end", List(end.row(0)), List(end.row(1)))
      .Points("", List(end.row(0)), List(end.row(1)))
      .Label({start(0, 3), start(1, 3)}, "hand");
  return plot.EqualAxes();
}

void HalveTheStep(Lesson& lesson) {
  lesson.Step("step", "What is left comes from the time step");
  lesson.Say(
      "The consistent law is exact at the start of each step, but the simulation then jumps "
      "ahead. Half the step should halve that hand error, and leave a true disturbance as it is.");
  Arm arm(kModel);
  const double h = arm.timestep();
  const auto ratio = [&](const Projector& projector) {
    arm.model()->opt.timestep = h;
    const double coarse = Peak(Simulate(arm, Holding(arm, projector), 1.5).hand_error);
    arm.model()->opt.timestep = h / 2;
    return Peak(Simulate(arm, Holding(arm, projector), 1.5).hand_error) / coarse;
  };
  lesson.Check("consistent: peak hand error at h / 2, over that at h", ratio(kConsistent), 0.5,
               0.02);
  lesson.Check("kinematic: the same ratio", ratio(kKinematic), 1, 0.02);
}

void AtRest(Lesson& lesson, const Motion& none, const Motion& kinematic, const Motion& consistent) {
  lesson.Step("rest", "Where the arm comes to rest");
  lesson.Say(
      "With no projection, the hand stops where its spring cancels the disturbance. With either "
      "projection it returns to its target, and the joints stop where the posture no longer pulls "
      "along n.");
  Arm arm(kModel);
  const TwoTasks law = Holding(arm, kConsistent);
  arm.SetState(none.last_q);
  const State off(arm);
  lesson.Check("no projection: x - x* is J a0 / kp (m)", off.x - law.hand.target,
               off.J * law.posture.Command(off) / law.hand.kp, 1e-6);
  lesson.Check("kinematic and consistent end in one pose (rad)", kinematic.last_q,
               consistent.last_q, 1e-6);
  arm.SetState(consistent.last_q);
  const State s(arm);
  lesson.CheckAbove("the posture still pulls there: the size of u0 (N·m)",
                    law.posture.Torque(s).norm(), 1);
  lesson.CheckBelow("but not along n: the size of nᵀ u0 (N·m)",
                    std::abs(NullVector(s).dot(law.posture.Torque(s))), 1e-5);
  lesson.Figure("poses", {PosePicture(arm, consistent.last_q)});
}

void BlindAlongN(Lesson& lesson, Arm& arm, const HandTask& hand) {
  lesson.Step("blind", "The hand's law cannot brake the self-motion");
  lesson.Say(
      "Set the joints moving at 1 rad/s along n. The hand's damper sees J n = 0, and no "
      "hand force can slow that motion. The second task's damper can:\n"
      "    nᵀ M q̈ = -kv0 nᵀ M q̇.");
  arm.Reset();
  const Vector3d n = NullVector(State(arm));
  arm.SetState(arm.q(), n);
  const State s(arm);
  const TwoTasks damped{hand, {.kp = 0}};
  const auto braking = [&](const Vector3d& u) {
    const Vector3d acceleration = arm.Acceleration(u);
    return -n.dot(s.M * acceleration) / n.dot(s.M * s.v);
  };
  lesson.CheckBelow("rate of braking, hand's law alone (1/s)", std::abs(braking(hand.Torque(s))),
                    1e-10);
  lesson.Check("with the projected damper, it is kv0 (1/s)", braking(damped.Torque(s)),
               damped.posture.kv, 1e-10);
}

}  // namespace

void HoldTheHand(Lesson& lesson) {
  lesson.Step("hold", "A posture as the second task");
  lesson.Say(
      "Hold the hand where it starts, and pull the joints towards a posture q*:\n"
      "    u0 = M a0,    a0 = kp0 (q* - q) - kv0 q̇.\n"
      "The hand error is the hand's distance from its target.");
  Arm arm(kModel);
  const Hold none = HoldWith(arm, kNone);
  const Hold kinematic = HoldWith(arm, kKinematic);
  const Hold consistent = HoldWith(arm, kConsistent);
  TabulateHolds(lesson, {none, kinematic, consistent});
  lesson.CheckAbove("no projection: the hand stays off (mm)", none.motion.hand_error.back(), 50);
  lesson.CheckAbove("kinematic: the hand is displaced (mm)", Peak(kinematic.motion.hand_error), 5);
  lesson.CheckBelow("kinematic: and comes back (mm)", kinematic.motion.hand_error.back(), 1e-3);
  lesson.CheckBelow("consistent: no disturbance at any step (m/s²)", consistent.disturbance, 1e-10);
  lesson.Figure("error", {HandErrorPicture({none, kinematic, consistent})});

  HalveTheStep(lesson);
  AtRest(lesson, none.motion, kinematic.motion, consistent.motion);
}

void DampSpareJoints(Lesson& lesson) {
  Arm arm(kModel);
  const HandTask hand{{-0.4, 2}};
  BlindAlongN(lesson, arm, hand);

  lesson.Step("damping", "Self-motion needs damping");
  lesson.Say(
      "Reach to (-0.4, 2) for 6 s, with and without each half of the second task. The hand "
      "arrives every time. The table gives the peaks over the last 2 s.");
  Plot plot("The joints, during and after a reach", "time (s)", "wrist angle (rad)");
  std::vector<std::vector<std::string>> rows{
      {"second task", "hand error (mm)", "joint speed (rad/s)"}};
  double worst_stray = 0;
  const auto reach = [&](const char* name, const PostureTask& posture) {
    const Motion motion = Simulate(arm, {hand, posture}, 6);
    const double speed = Peak(motion.speed, 2.0 / 3);
    const double hand_error = Peak(motion.hand_error, 2.0 / 3);
    worst_stray = std::max(worst_stray, hand_error);
    plot.Line(name, motion.time, motion.wrist);
    rows.push_back({name, fmt::format("{:.3f}", hand_error), fmt::format("{:.3f}", speed)});
    return speed;
  };
  const double coasting = reach("none", {.kp = 0, .kv = 0});
  const double swinging = reach("spring", {.kv = 0});
  const double braked = reach("damper", {.kp = 0});
  const double placed = reach("both", {});
  lesson.Table(rows);
  lesson.CheckBelow("the hand arrives every time (mm)", worst_stray, 5);
  lesson.CheckAbove("undamped, the joints go on (rad/s)", std::min(coasting, swinging), 0.1);
  lesson.CheckBelow("damped, they stop (rad/s)", std::max(braked, placed), 1e-3);
  lesson.Figure("damping", {plot});
}

void TransposedInMotion(Lesson& lesson) {
  lesson.Step("transposed_hold", "The transposed projector, in simulation");
  lesson.Say("The hand does return to its target, which hides the mistake. Look at the joints.");
  Arm arm(kModel);
  const Hold right = HoldWith(arm, kConsistent);
  const Hold wrong = HoldWith(arm, kTransposed);
  TabulateHolds(lesson, {right, wrong});
  const Vector3d pose = PostureTask().pose;
  lesson.Show("the posture     ", pose);
  lesson.Show("consistent's end", right.motion.last_q);
  lesson.Show("transposed's end", wrong.motion.last_q);
  arm.Reset();
  lesson.CheckAbove("it ends further from the posture than it began (rad)",
                    (wrong.motion.last_q - pose).norm(), (arm.q() - pose).norm());
}

}  // namespace null_space
