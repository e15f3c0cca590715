#include "mjreach/pipeline/stop_reason.h"

#include <algorithm>
#include <vector>

#include "mjreach/arm/limbs.h"
#include "mjreach/arm/motors.h"
#include "mjreach/config/text.h"

namespace mjreach {
namespace {

using Causes = std::vector<StopCause>;

// A bound counts as reached within this share of a joint's range (of at most 1 rad or m), of its
// torque, or of a clearance. The tolerance covers a soft approach.
constexpr double kReachedShare = 0.03;

// The singular value below which the hand is at the edge of its workspace. OSC damps below 0.08.
constexpr double kEdgeSingularValue = 0.04;

std::string GeomName(const mjModel* m, int geom) {
  if (geom < 0) return "a flex";
  if (mj_id2name(m, mjOBJ_GEOM, geom) != nullptr)
    return "geom " + Quote(NameOf(m, mjOBJ_GEOM, geom));
  return "body " + Quote(NameOf(m, mjOBJ_BODY, m->geom_bodyid[geom]));
}

void AddActuators(const mjModel* m, const mjData* d, const Coupling& coupling, Causes& causes) {
  if (CountSwitchedOff(m, coupling) > 0)
    causes.push_back({"its actuators' group is switched off", "Switch the group on."});
  for (const int actuator : OtherActuators(m, coupling)) {
    if (d->actuator_force[m->actuator_outadr[actuator]] == 0) continue;
    causes.push_back({"actuator " + Quote(NameOf(m, mjOBJ_ACTUATOR, actuator)) + " acts on the arm",
                      "Remove that actuator, or switch its group off."});
  }
}

void AddConstraints(const mjModel* m, const mjData* d, const Joints& joints, int hand_body,
                    Causes& causes) {
  const std::vector<int> last_joint = LastJointOfBodies(m, joints);
  const std::vector<char> is_passive = PassiveLimbs(m, joints, hand_body);
  const auto joint_of = [&](int geom) { return geom < 0 ? -1 : last_joint[m->geom_bodyid[geom]]; };
  std::string strongest;
  double largest = 0;
  for (int index = 0; index < d->ncon; ++index) {
    auto [own, other] = d->contact[index].geom;
    if (joint_of(own) < joint_of(other)) std::swap(own, other);
    Vector6 force;
    mj_contactForce(m, d, index, force.data());
    if (joint_of(own) == joint_of(other) || is_passive[m->geom_bodyid[own]] != 0 ||
        force[0] <= largest)
      continue;
    largest = force[0];
    strongest = GeomName(m, own) + " touches " + GeomName(m, other);
  }
  if (largest > 0)
    causes.push_back({strongest,
                      "If the two are meant to overlap, exclude their contact. If not, move the "
                      "obstacle or the target."});

  for (int id = 0; id < m->neq; ++id) {
    const auto bodies = EqualityBodies(m, id);
    const bool locks = m->eq_type[id] == mjEQ_JOINT && m->eq_obj2id[id] < 0 &&
                       IndexOfDof(joints, m->jnt_dofadr[m->eq_obj1id[id]]) >= 0;
    const bool holds = bodies && last_joint[(*bodies)[0]] != last_joint[(*bodies)[1]];
    if (d->eq_active[id] && (locks || holds)) {
      causes.push_back({"equality " + Quote(NameOf(m, mjOBJ_EQUALITY, id)) + " holds the arm",
                        R"(Give it active="false".)"});
    }
  }
}

void AddMargin(const mjModel* m, Margins& margins, Causes& causes) {
  const std::optional<GeomPair> pair =
      margins.kinds() == 0 ? std::nullopt : margins.PairOnMargin(kReachedShare);
  if (!pair) return;
  const char* fix = pair->kind == GeomPair::kSelf
                        ? "Set route, or set avoid_self to false if the two may touch."
                        : "Lower clearance, or move the obstacle.";
  causes.push_back(
      {GeomName(m, pair->geom) + " keeps its clearance from " + GeomName(m, pair->other), fix});
}

void AddJointLimits(const mjModel* m, const mjData* d, const DrivenArm& driven, Causes& causes) {
  const auto add = [&](const Joint& joint, const char* problem, const char* fix) {
    causes.push_back({"joint " + Quote(NameOf(m, mjOBJ_JOINT, joint.id)) + problem, fix});
  };
  constexpr const char* kRangeFix =
      "Start from a keyframe away from the limit, or widen the range.";
  for (const Joint& joint : driven.coupling().joints()) {
    const auto [lower, upper] = ScalarJointRange(m, joint.id);
    const double near = kReachedShare * std::min(1.0, upper - lower);
    if (d->qpos[joint.qpos] < lower + near) add(joint, " is on its lower limit", kRangeFix);
    if (d->qpos[joint.qpos] > upper - near) add(joint, " is on its upper limit", kRangeFix);
  }
  const ArmState& arm = driven.state();
  for (int j = 0; j < driven.size(); ++j) {
    const double torque = driven.command().torque[j];
    const double spare = std::min(torque - arm.lower_torque[j], arm.upper_torque[j] - torque);
    if (spare <= kReachedShare * std::abs(torque)) {
      add(driven.coupling().Lead(j), " has no torque to spare",
          "Raise its forcerange or its actuatorfrcrange.");
    }
  }
}

StopCause NoRouteCause(const RouteLaw& route) {
  if (route.state().had_goal) {
    return {"the search found no free way to the target",
            "Move what is in the way, or lower clearance."};
  }
  return {"no pose of the arm reaches the target without touching something",
          "Move the target into reach and out of any obstacle, or control fewer axes."};
}

}  // namespace

std::vector<StopCause> FindStopCauses(const mjModel* m, mjData* d, Controller& controller) {
  Causes causes;
  if (controller.condition() == Condition::kNoRoute) {
    causes.push_back(NoRouteCause(controller.route()));
    if (controller.supervisor().law() == Law::kRoute) return causes;
  }
  AddActuators(m, d, controller.arm().coupling(), causes);
  AddConstraints(m, d, controller.arm().coupling().joints(), controller.task().frame().Body(m),
                 causes);
  AddMargin(m, controller.CaptureMargins(m, d), causes);
  AddJointLimits(m, d, controller.arm(), causes);
  if (controller.hand_task() != nullptr &&
      controller.ReadStatus(m, d)[kSingularValue] < kEdgeSingularValue) {
    causes.push_back({"the hand is at the edge of its workspace",
                      "Start from a keyframe in which the arm is bent, or control fewer axes."});
  }
  return causes;
}

}  // namespace mjreach
