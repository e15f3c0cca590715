#include "mjreach/scene/start_pose.h"

#include <cmath>
#include <numbers>
#include <optional>
#include <utility>

#include "mjreach/arm/engine.h"
#include "mjreach/collision/free_poses.h"
#include "mjreach/config/text.h"

namespace mjreach {
namespace {

// Empty if the pose is valid.
std::string DescribeFault(const mjModel* m, const Coupling& coupling, FreePoses& poses,
                          const JointVector& pose) {
  const JointVector clamped = poses.sampler().Clamp(pose);
  for (int i = 0; i < coupling.size(); ++i) {
    if (std::abs(clamped[i] - pose[i]) <= kNegligible) continue;
    return "joint " + Quote(NameOf(m, mjOBJ_JOINT, coupling.Lead(i).id)) + " is out of range";
  }
  const auto bodies = poses.Collision(pose);
  if (!bodies) return {};
  return Quote(NameOf(m, mjOBJ_BODY, (*bodies)[0])) + " is in collision with " +
         Quote(NameOf(m, mjOBJ_BODY, (*bodies)[1]));
}

Pose PoseInParent(const mjModel* m, const mjData* d, int body) {
  return Inverse(Frame{mjOBJ_BODY, m->body_parentid[body]}.InWorld(d)) *
         Frame{mjOBJ_BODY, body}.InWorld(d);
}

// Moves a body in the spec by as much as its joints have moved it in `d`.
void MoveBody(const SpecEditor& editor, const mjData* d, int id) {
  const mjModel* m = editor.model();
  mjsBody* body = mjs_asBody(editor.elements().bodies.at(id));
  const mjsCompiler* compiler = mjs_getCompiler(body->element);
  mjs_resolveOrientation(body->quat, compiler->degree, compiler->eulerseq, &body->alt);
  body->alt.type = mjORIENTATION_QUAT;
  mju_normalize4(body->quat);
  const Pose pose = ReadPose(body->pos, body->quat, 0) *
                    Inverse(ReadPose(m->body_pos, m->body_quat, id)) * PoseInParent(m, d, id);
  mju_copy3(body->pos, pose.position.data());
  WriteQuaternion(pose.orientation, body->quat);

  // Of several joints in one body, the later ones have moved it away from the earlier ones' axes.
  const Pose from_world = Inverse(Frame{mjOBJ_BODY, id}.InWorld(d));
  for (int joint = m->body_jntadr[id]; joint < m->body_jntadr[id] + m->body_jntnum[id] - 1;
       ++joint) {
    mjsJoint* earlier = mjs_asJoint(editor.elements().joints.at(joint));
    mju_copy3(earlier->pos, (from_world * Pose{Read3(d->xanchor, joint)}).position.data());
    mju_copy3(earlier->axis, Vector3(from_world.orientation * Read3(d->xaxis, joint)).data());
  }
}

}  // namespace

void MoveReferencePose(SpecEditor& editor, const Coupling& coupling, const Start& start) {
  const mjModel* m = editor.model();
  const DataPtr d(mj_makeData(m));
  coupling.SetPositions(coupling.Positions(start.qpos.data()), d->qpos);
  mj_kinematics(m, d.get());
  int moved = -1;
  for (const Joint& joint : coupling.joints()) {
    if (std::exchange(moved, m->jnt_bodyid[joint.id]) != m->jnt_bodyid[joint.id])
      MoveBody(editor, d.get(), moved);
    mjsJoint* element = mjs_asJoint(editor.elements().joints.at(joint.id));
    const bool degrees = mjs_getCompiler(element->element)->degree && !IsLinear(m, joint.dof);
    element->ref = d->qpos[joint.qpos] * (degrees ? 180 / std::numbers::pi : 1);
  }
  // An equality counts from qpos0, which now meets it.
  for (const int equality : coupling.equalities())
    mjs_asEquality(editor.elements().equalities.at(equality))->data[0] = 0;
  editor.Compile();
}

Start ProposeStart(SpecEditor& editor, const Coupling& coupling) {
  const mjModel* m = editor.model();
  const std::vector<double> qpos0(m->qpos0, m->qpos0 + m->nq);
  FreePoses poses(m, coupling, m->qpos0);
  const JointVector first = coupling.Positions(m->qpos0);
  Start start{qpos0, DescribeFault(m, coupling, poses, first)};
  const std::optional<JointVector> pose = start.reason.empty() ? first : poses.Nearest(first);
  if (!pose) {
    editor.notes.push_back(
        "At qpos0 " + start.reason +
        ", and no valid pose was found. If links are meant to overlap, exclude their contact.");
    return {qpos0, ""};
  }
  coupling.SetPositions(*pose, start.qpos.data());
  for (const Joint& joint : coupling.joints()) {
    if (!start.reason.empty() ||
        std::abs(start.qpos[joint.qpos] - qpos0[joint.qpos]) <= kNegligible)
      continue;
    start.reason = "joint " + Quote(NameOf(m, mjOBJ_JOINT, joint.id)) + " is off its equality";
  }
  return start.reason.empty() ? Start{qpos0, ""} : start;
}

std::string AddStartKey(SpecEditor& editor, const Coupling& coupling, const Start& start,
                        const std::string& name, bool position_ctrl) {
  const mjModel* m = editor.unscaled();
  std::vector<double> qpos = start.qpos;
  if (m != editor.model()) {  // The compiler would scale the other joints' positions again.
    qpos.assign(m->qpos0, m->qpos0 + m->nq);
    coupling.SetPositions(coupling.Positions(start.qpos.data()), qpos.data());
  }
  std::vector<double> ctrl(m->nu);
  for (const Motor& motor : coupling.motors()) {
    if (position_ctrl)
      ctrl[m->actuator_ctrladr[motor.actuator]] =
          TransmissionLength(m, motor.actuator, qpos.data());
  }
  const std::string unused = UnusedName(editor.spec(), mjOBJ_KEY, name);
  mjsKey* key = mjs_addKey(editor.spec());
  mjs_setName(key->element, unused.c_str());
  mjs_setDouble(key->qpos, qpos.data(), static_cast<int>(qpos.size()));
  mjs_setDouble(key->ctrl, ctrl.data(), static_cast<int>(ctrl.size()));
  editor.Compile();
  editor.notes.push_back(
      "At qpos0 " + start.reason + ". " +
      (position_ctrl ? "A valid pose nearby is"
                     : "The target is at a valid pose nearby, which is") +
      " the new keyframe " + Quote(unused) + (start.is_posture ? " and the posture." : ".") +
      (start.is_qpos0 ? " The arm could not get there, so that pose is now qpos0 too." : ""));
  return unused;
}

}  // namespace mjreach
