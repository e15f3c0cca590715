// Lesson 16: MPC on an arm, beside an open-loop plan and the plugin, and the capstone's scene.

#include <functional>

#include "lessons/16_mpc/capstone_demo.h"
#include "lessons/16_mpc/mathematics.h"
#include "lessons/16_mpc/setup.h"
#include "lessons/common/lesson.h"
#include "mjreach/host/plan.h"

namespace mpc {
namespace {

using workbook::Lesson;

constexpr double kDuration = 2.5;  // Of a reach, s.

// A torque at the joints that no controller is told of, as a function of time.
using Disturbance = std::function<Vector2d(double)>;

Vector2d Undisturbed(double /*time*/) { return Vector2d::Zero(); }
Vector2d Push(double time) { return {0, time > 0.799 && time < 0.899 ? 0.15 : 0}; }
Vector2d Load(double /*time*/) { return {0, -0.15}; }

//! [joints]
Problem Joints(int steps) {
  Problem joints = DoubleIntegrators(2, kPlanStep, 0.01, 1e-4);
  joints.steps = steps;
  joints.states = SpeedLimit(2, kJointSpeed);
  joints.terminal = SpeedLimit(2, 0);
  return joints;
}
//! [joints]

// A reach by the feedback-linearised arm. `choose` gives the acceleration for each step of the
// plan.
struct Reach {
  Reach(const std::function<VectorXd(const Arm&)>& choose, const Disturbance& disturbance) {
    Arm arm(workbook::kTwoLinks.model, {}, WeakOnWall);
    motion = workbook::Simulate(arm, kDuration, [&](Arm& now) -> VectorXd {
      const bool replans = TimeToPlan(now);
      if (replans) accelerations.push_back(choose(now));
      const VectorXd torque = Torque(now, accelerations.back());
      const double share = torque.cwiseAbs().cwiseQuotient(kMotors).maxCoeff();
      if (replans) share_at_knots = std::max(share_at_knots, share);
      largest_share = std::max(largest_share, share);
      return Clip(torque, kMotors) + disturbance(now.time());
    });
  }

  Motion motion;
  std::vector<VectorXd> accelerations;
  double share_at_knots = 0, largest_share = 0;  // Of its limit, that a motor was asked for.
};

Reach MpcReach(const Disturbance& disturbance) {
  const Problem joints = Joints(15);
  Mpc mpc;
  return {[&](const Arm& arm) { return PlanAcceleration(mpc, joints, arm, kGoal); }, disturbance};
}

double MissInMm(const Sample& at) { return 1000 * (at.hand.head<2>() - HandAt(kGoal)).norm(); }

// When the hand comes within 1 mm of its goal for good, s.
double Arrival(const Motion& motion) {
  return motion.Largest([](const Sample& at) { return MissInMm(at) > 1 ? at.time : 0; });
}

void OnTheArm(Lesson& lesson) {
  lesson.Step("arm", "MPC of the feedback-linearised arm");
  lesson.Say(
      "The torque M a + c + g makes each joint a double integrator, so the cart's MPC can plan the "
      "accelerations a. The torque limits become constraints on a, with M, c and g frozen at "
      "their present values.");
  const Reach reach = MpcReach(Undisturbed);
  lesson.Check("top joint speed (rad/s)", reach.motion.Largest(FastestJoint), kJointSpeed, 1e-4);
  lesson.Check("largest torque / limit, when a plan is made", reach.share_at_knots, 1, 1e-6);
  lesson.CheckBelow("largest torque / limit, between plans", reach.largest_share, 1.05);
  lesson.CheckBelow("final miss (mm)", MissInMm(reach.motion.Last()), 1e-3);
  Plot speeds("The joints' speeds", "time (s)", "speed (rad/s)");
  Plot torques("Their torques, as shares of the limits", "time (s)", "torque / limit");
  for (const int i : {0, 1}) {
    const char* name = i == 0 ? "shoulder" : "elbow";
    const Motion& motion = reach.motion;
    speeds.Line(name, motion.Times(), motion.Trace([i](const Sample& at) { return at.v[i]; }));
    torques.Line(name, motion.Times(),
                 motion.Trace([i](const Sample& at) { return at.torque[i] / kMotors[i]; }));
  }
  speeds.Dashed("limit", {0, 1.2}, {-kJointSpeed, -kJointSpeed});
  torques.Dashed("limits", {0, 1.2}, {1, 1}).Dashed("", {0, 1.2}, {-1, -1});
  lesson.Figure("arm", {speeds.RangeX(0, 1.2), torques.RangeX(0, 1.2)});
}

void Disturbed(Lesson& lesson) {
  lesson.Step("push", "An open-loop plan and MPC, under a disturbance");
  lesson.Say(
      "Record the accelerations of the undisturbed reach, and play them back as an open-loop plan. "
      "Then push the elbow with 0.15 N·m from 0.8 s to 0.9 s.");
  const std::vector<VectorXd> recorded = MpcReach(Undisturbed).accelerations;
  const auto playback = [&](const Arm& arm) {
    return recorded[std::lround(arm.time() / kPlanStep)];
  };
  const Motion calm = Reach(playback, Undisturbed).motion;
  const Motion open_loop = Reach(playback, Push).motion;
  const Motion closed_loop = MpcReach(Push).motion;
  lesson.CheckBelow("final miss (mm), open loop without the push", MissInMm(calm.Last()), 1e-3);
  lesson.CheckAbove("final miss (mm), open loop with the push", MissInMm(open_loop.Last()), 50);
  lesson.CheckBelow("final miss (mm), MPC with the push", MissInMm(closed_loop.Last()), 1e-2);
  Plot plot("A push at 0.8 s", "time (s)", "distance from the goal (mm)");
  plot.Line("MPC", closed_loop.Times(), closed_loop.Trace(MissInMm));
  lesson.Figure("push", {plot.Dashed("open loop", open_loop.Times(), open_loop.Trace(MissInMm))});

  lesson.Step("load", "A constant load leaves an offset");
  lesson.Say(
      "Near the goal no limit is active, so MPC is linear feedback with some stiffness kp. Under a "
      "constant unknown torque w, it comes to rest at q - q* = M⁻¹ w / kp.");
  const Sample last = MpcReach(Load).motion.Last();
  Arm arm(workbook::kTwoLinks.model);
  arm.SetState(last.q);
  const double kp = -Mpc().Control(Joints(15), VectorXd{{0.01, 0, 0, 0}})[0] / 0.01;
  lesson.Show("kp (1/s²)", kp);
  lesson.Check("q - q* under -0.15 N·m at the elbow (rad)", last.q - kGoal,
               arm.Mass().inverse() * Load(0) / kp, 1e-5);
}

//! [plugin]
Arm WithPlugin(const std::string& observer_rate) {
  const Arm::Plugin plugin{
      "ilqr", {{"maxjointspeed", fmt::format("{}", kJointSpeed)}, {"ki", observer_rate}}};
  Arm arm(workbook::kTwoLinks.model, plugin, WeakOnWall);
  arm.SetTarget(workbook::InSpace(HandAt(kGoal)));
  return arm;
}
//! [plugin]

void PluginController(Lesson& lesson) {
  lesson.Step("plugin", "The plugin's controller");
  lesson.Say(
      "mjreach.ilqr makes the same reach within the same limits. It has other weights and a "
      "nonlinear model, so its motion differs. Its disturbance observer has the rate ki.");
  const auto run = [](const char* ki, const Disturbance& disturbance) {
    Arm arm = WithPlugin(ki);
    return workbook::Simulate(arm, kDuration,
                              [&](Arm& now) -> VectorXd { return disturbance(now.time()); });
  };
  Rows rows{{"", "top speed (rad/s)", "arrival (s)", "miss under load (mm)"}};
  const auto add = [&](const char* name, const Motion& calm, const Motion& loaded) {
    rows.push_back({name, Fixed(calm.Largest(FastestJoint), 3), Fixed(Arrival(calm), 2),
                    Fixed(MissInMm(loaded.Last()), 3)});
  };
  const Motion calm = run("12", Undisturbed);
  const Motion loaded = run("12", Load);
  add("this lesson", MpcReach(Undisturbed).motion, MpcReach(Load).motion);
  add("plugin, ki = 0", run("0", Undisturbed), run("0", Load));
  add("plugin, ki = 12", calm, loaded);
  lesson.Table(rows);
  lesson.CheckBelow("the plugin's top speed / limit", calm.Largest(FastestJoint) / kJointSpeed,
                    1.01);
  lesson.CheckBelow("its miss under load, with the observer (mm)", MissInMm(loaded.Last()), 0.01);

  lesson.Step("plan", "The plugin's plan, feasible and not");
  lesson.Say(
      "Ask for the plan itself: from rest, and then with the shoulder falling at 4 rad/s, which "
      "is too fast to be brought within the limit in one step.");
  Arm arm = WithPlugin("12");
  const mjreach::Plan from_rest = mjreach::MakePlan(arm.model(), arm.data());
  arm.SetState(arm.q(), Vector2d(-4, 0));
  const mjreach::Plan too_fast = mjreach::MakePlan(arm.model(), arm.data());
  const auto row = [](const char* name, const mjreach::Plan& plan) -> std::vector<std::string> {
    return {name, plan.feasible ? "yes" : "no", Fixed(plan.violation, 3),
            Fixed(1000 * plan.position_error, 3)};
  };
  lesson.Table({{"start", "feasible", "violation (rad/s)", "miss (mm)"},
                row("at rest", from_rest),
                row("too fast", too_fast)});
  lesson.CheckBelow("from rest, its violation", from_rest.violation, 1e-4);
  lesson.CheckAbove("too fast, its violation", too_fast.violation, 0.1);
}

void ForgottenBias(Lesson& lesson) {
  lesson.Step("no_bias", "Common mistake: torque limits without the bias");
  lesson.Say(
      "Limit M a instead of M a + c + g, and the plan counts on torque that is needed against "
      "gravity. Raise the arm to q = (1.5, 1.5).");
  Problem joints = Joints(15);
  Mpc mpc;
  const Reach reach(
      [&](const Arm& arm) {
        joints.controls = Between(-kMotors, arm.Mass(), kMotors);
        VectorXd x = workbook::StateVector(arm);
        x.head(2) -= Vector2d(1.5, 1.5);
        return mpc.Control(joints, x);
      },
      Undisturbed);
  lesson.CheckAbove("largest torque / limit, when a plan is made", reach.share_at_knots, 1.1);
}

void CapstoneScene(Lesson& lesson) {
  lesson.Step("capstone", "The capstone's scene");
  lesson.Say(
      "In the last exercise your own controller picks up a box and places it beyond a wall. Here "
      "the plugin's OSC does that, and is marked as you will be.");
  Trial trial(kExample, kDemonstrator);
  workbook::Simulate(trial.arm, capstone::kDeadline, [&](Arm& /*arm*/) {
    Demonstrate(trial);
    return VectorXd();
  });
  const Failure failure = trial.Mark();
  lesson.Table({{"verdict", failure.id.empty() ? "passed" : failure.message},
                {"distance from the goal (mm)", Fixed(1000 * trial.Miss(), 2)},
                {"yaw error (rad)", Fixed(trial.YawError(), 3)}});
  lesson.Check("requirements that are not met", failure.id.empty() ? 0 : 1, 0, 0);
  lesson.Figure("capstone", trial.Draw("The plugin's attempt"));
}

}  // namespace

void Experiments(Lesson& lesson) {
  OnTheArm(lesson);
  Disturbed(lesson);
  PluginController(lesson);
  ForgottenBias(lesson);
  CapstoneScene(lesson);
}

}  // namespace mpc
