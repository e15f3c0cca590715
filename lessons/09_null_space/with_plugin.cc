// Lesson 9: the plugin's posture task, beside ours.

#include "lessons/09_null_space/projectors.h"
#include "lessons/09_null_space/steps.h"

namespace null_space {
namespace {

using Eigen::Vector3d;
using workbook::Arm;
using workbook::Lesson;

//! [plugin]
Arm WithPlugin(const Vector3d& pose, mjtIntegrator integrator) {
  const Arm::Plugin plugin{
      "osc", {{"axes", "x y"}, {"kp", "100"}, {"posture", "rest"}, {"posture_kp", "100"}}};
  return Arm(kModel, plugin, [&](mjSpec* spec) {
    spec->option.integrator = integrator;
    mjsKey* rest = mjs_addKey(spec);  // In MJCF: <key name="rest" qpos="..."/>
    mjs_setName(rest->element, "rest");
    mjs_setDouble(rest->qpos, pose.data(), 3);
  });
}
//! [plugin]

//! [capped]
// Our law, with a far posture brought to within 0.5 rad.
Vector3d CappedTorque(const TwoTasks& law, const State& s) {
  const Vector3d way = law.posture.pose - s.q;
  TwoTasks capped = law;
  capped.posture.pose = s.q + std::min(1.0, 0.5 / way.norm()) * way;
  return capped.Torque(s);
}
//! [capped]

void CompareTorques(Lesson& lesson, const TwoTasks& law) {
  lesson.Step("plugin", "The plugin's posture task");
  lesson.Say(
      "The plugin uses the consistent projection, and counts a posture as at most 0.5 rad away. "
      "Let it drive under RK4, where it uses the continuous law, and compare at every step.");
  Arm arm = WithPlugin(law.posture.pose, mjINT_RK4);
  TwoTasks kinematic = law;
  kinematic.projector = kKinematic;
  double consistent_gap = 0;
  double kinematic_gap = 0;
  Simulate(arm, law.hand.target, 2, [&](const State& s) -> Vector3d {
    const Vector3d theirs = arm.ActuatorTorque();
    consistent_gap = std::max(consistent_gap, (CappedTorque(law, s) - theirs).norm());
    kinematic_gap = std::max(kinematic_gap, (CappedTorque(kinematic, s) - theirs).norm());
    return Vector3d::Zero();
  });
  lesson.CheckBelow("largest gap to our consistent law (N·m)", consistent_gap, 1e-9);
  lesson.CheckAbove("largest gap to our kinematic law (N·m)", kinematic_gap, 1);
}

void CompareMotions(Lesson& lesson, Arm& arm, const TwoTasks& law) {
  lesson.Step("plugin_hold", "The plugin, in simulation");
  lesson.Say(
      "Under the arm's usual integrator the plugin also allows for the time step, which removes "
      "most of the hand error that was left.");
  Arm driven = WithPlugin(law.posture.pose, mjINT_IMPLICITFAST);
  const Motion theirs = Simulate(driven, law.hand.target, kSettled,
                                 [](const State&) -> Vector3d { return Vector3d::Zero(); });
  const Motion ours = Simulate(arm, law.hand.target, kSettled,
                               [&](const State& s) { return CappedTorque(law, s); });
  lesson.Show("our peak hand error (mm)", Peak(ours.hand_error));
  lesson.CheckBelow("the plugin's is under a tenth of that (mm)", Peak(theirs.hand_error),
                    Peak(ours.hand_error) / 10);
  lesson.Check("it ends in our pose (rad)", theirs.last_q, ours.last_q, 1e-6);
}

}  // namespace

void CompareWithPlugin(Lesson& lesson) {
  Arm arm(kModel);
  TwoTasks law = Holding(arm, kConsistent);
  law.posture.kp = 100;
  law.posture.kv = 20;
  CompareTorques(lesson, law);
  CompareMotions(lesson, arm, law);
}

}  // namespace null_space
