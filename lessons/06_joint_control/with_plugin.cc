// Lesson 6: our law beside the plugin's, mjreach.joint.

#include "lessons/06_joint_control/experiments.h"

namespace joint_control {
namespace {

//! [plugin]
Arm::Plugin JointPlugin() { return {"joint", {{"kp", "100"}, {"dampratio", "0.5"}}}; }

// Each actuator's ctrl is its joint's target. The plugin supplies all the torque, so we add none.
Vector2d LeaveToPlugin(const Arm& arm) {
  arm.data()->ctrl[0] = Target()[0];
  arm.data()->ctrl[1] = Target()[1];
  mj_forward(arm.model(), arm.data());
  return Vector2d::Zero();
}
//! [plugin]

void SameTorque(Lesson& lesson, const Gains& gains) {
  lesson.Step("plugin", "The plugin does the same");
  lesson.Say(
      "mjreach.joint takes kp and dampratio, and reads each joint's target from its actuator's "
      "ctrl. Let it make the move, and at every step compare its torque with our M a + c + g.");
  Arm arm = UprightArm(JointPlugin());
  double worst = 0;
  const Motion motion = Simulate(arm, Start(), 1.5, [&](const Arm& now) {
    Vector2d none = LeaveToPlugin(now);
    const Vector2d ours = ComputedTorque(now, Wanted(now, gains, Target()));
    worst = std::max(worst, workbook::Value(ours).Distance(now.ActuatorTorque()));
    return none;
  });
  lesson.CheckBelow("largest difference in torque (N m)", worst, 1e-10);
  lesson.CheckBelow("the plugin follows the closed form (rad)", Deviation(motion, gains).maxCoeff(),
                    SteppingError(arm, gains));
}

Arm RoughArm(const Arm::Plugin& plugin = {}) {
  return Arm("robots/two_link", plugin, [](mjSpec* spec) {
    StandUp(spec);
    for (const char* name : {"shoulder", "elbow"}) {
      mjsJoint* joint = mjs_asJoint(mjs_findElement(spec, mjOBJ_JOINT, name));
      joint->damping[0] = 1;      // N m s/rad
      joint->frictionloss = 0.5;  // N m
    }
  });
}

void RoughJoints(Lesson& lesson, const Gains& gains) {
  lesson.Step("friction", "The plugin also cancels damping and friction");
  lesson.Say(
      "Give each joint a damping of 1 N m s/rad and 0.5 N m of dry friction. Our law knows of "
      "neither. The plugin reads both from the model and adds the torque that they take.");
  Arm smooth = UprightArm();
  Arm rough = RoughArm();
  Arm plugged = RoughArm(JointPlugin());
  const Motion frictionless = Move(smooth, gains, 1.5);
  const Motion ours = Move(rough, gains, 1.5);
  const Motion plugin = Simulate(plugged, Start(), 1.5, LeaveToPlugin);
  lesson.Table({{"off the closed form", "shoulder (rad)", "elbow (rad)"},
                Row("M a + c + g", Deviation(ours, gains)),
                Row("mjreach.joint", Deviation(plugin, gains))});
  lesson.CheckAbove("our law leaves the closed form (rad)", Deviation(ours, gains)[0],
                    SteppingError(rough, gains));
  lesson.CheckBelow("the plugin's distance from the frictionless motion (rad)",
                    workbook::Value(plugin.q).Distance(frictionless.q), 1e-6);
  lesson.Figure("friction",
                {Plot("With damping and friction in the joints", "time (s)", "shoulder (rad)")
                     .Line("M a + c + g", ours.time, List(ours.q.row(0)))
                     .Line("mjreach.joint", plugin.time, List(plugin.q.row(0)))
                     .Dashed("closed form", ours.time, List(ClosedForm(ours, gains).row(0)))});
}

}  // namespace

void CompareWithPlugin(Lesson& lesson) {
  const Gains gains = WithRatio(kKp, 0.5);
  SameTorque(lesson, gains);
  RoughJoints(lesson, gains);
}

}  // namespace joint_control
