#include "mjreach/scene/repair_constraints.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <random>
#include <set>
#include <span>
#include <utility>

#include "mjreach/arm/engine.h"
#include "mjreach/arm/relations.h"
#include "mjreach/collision/free_poses.h"
#include "mjreach/config/text.h"

namespace mjreach {
namespace {

// The number of random poses. Each takes a pass of collision detection.
constexpr int kOverlapPoses = 200;

// A pair always overlaps if it does in this share of the poses. The value is MoveIt's.
constexpr double kAlwaysShare = 0.95;

using BodyPair = std::pair<int, int>;

// Moves all of one robot's hinges and slides at random, in keeping with their equalities.
class RobotSampler {
 public:
  RobotSampler(const mjModel* m, int root) : m_(m) {
    Relations relations(LinearEqualities(m));
    for (int dof = 0; dof < m->nv; ++dof) {
      if (!IsScalar(m, dof) || m->body_rootid[m->dof_bodyid[dof]] != root) continue;
      if (!relations.Determines(dof)) {
        relations.AddCoordinate({{dof, 1}});
        free_.push_back(m->dof_jntid[dof]);
      }
      values_.emplace_back(m->dof_jntid[dof],
                           relations.Evaluate({{dof, 1}}).value_or(Relations::Value{}));
    }
  }

  void Next(mjtNum* qpos) {
    std::vector<double> coordinates;
    for (const int joint : free_) {
      const double share =
          static_cast<double>(random_()) / static_cast<double>(std::mt19937::max());
      const mjtNum* range = Row(m_->jnt_range, joint, 2);
      const double start = m_->qpos0[m_->jnt_qposadr[joint]];
      const double turn = m_->jnt_type[joint] == mjJNT_HINGE ? 2 * std::numbers::pi : 0;
      coordinates.push_back(m_->jnt_limited[joint] ? std::lerp(range[0], range[1], share)
                                                   : start + share * turn);
    }
    for (const auto& [joint, value] : values_) {
      double& position = qpos[m_->jnt_qposadr[joint]] = value.constant;
      for (const auto& [coordinate, ratio] : value.form)
        position += ratio * coordinates[coordinate];
    }
  }

 private:
  const mjModel* m_;
  std::vector<int> free_;
  std::vector<std::pair<int, Relations::Value>> values_;
  std::mt19937 random_;  // NOLINT(cert-msc32-c,cert-msc51-cpp): a second run must agree.
};

bool IsJointedTo(const mjModel* m, int body, int other) {
  return m->body_weldid[m->body_parentid[m->body_weldid[body]]] == m->body_weldid[other];
}

// Whether both are links of the robot, or one is its first link and the other the fixed thing that
// it may be mounted on. A floor is no mount for a base that slides over it.
bool MayOverlapByConstruction(const mjModel* m, int root, int geom, int other_geom) {
  const int body = m->geom_bodyid[geom];
  const int other = m->geom_bodyid[other_geom];
  if (m->body_rootid[body] != root) return false;
  if (m->body_rootid[other] == root) return true;
  const int dof = LastDof(m, body);
  if (dof < 0 || LastDof(m, other) >= 0 || m->body_mocapid[m->body_rootid[other]] >= 0)
    return false;
  const bool turns_in_place = m->dof_parentid[dof] < 0 && !IsLinear(m, dof);
  return IsJointedTo(m, body, other) && IsScalar(m, dof) &&
         (turns_in_place || (m->dof_parentid[dof] < 0 && m->geom_type[other_geom] != mjGEOM_PLANE));
}

bool IsExplicitPair(const mjModel* m, int geom, int other) {
  for (int pair = 0; pair < m->npair; ++pair) {
    if (std::minmax(m->pair_geom1[pair], m->pair_geom2[pair]) == std::minmax(geom, other))
      return true;
  }
  return false;
}

// In how many of the poses each pair of bodies touches.
std::map<BodyPair, int> CountTouches(const mjModel* m, int root) {
  const DataPtr d(mj_makeData(m));
  RobotSampler sampler(m, root);
  std::map<BodyPair, int> counts;
  for (int pose = 0; pose < kOverlapPoses; ++pose) {
    sampler.Next(d->qpos);
    FindContacts(m, d.get());
    std::set<BodyPair> touching;
    for (const mjContact& contact : std::span(d->contact, d->ncon)) {
      const auto [a, b] = contact.geom;
      if (a < 0 || b < 0 || contact.dist > contact.includemargin || IsExplicitPair(m, a, b))
        continue;
      if (MayOverlapByConstruction(m, root, a, b) || MayOverlapByConstruction(m, root, b, a)) {
        touching.insert(std::minmax(m->geom_bodyid[a], m->geom_bodyid[b]));
      }
    }
    for (const BodyPair& pair : touching) ++counts[pair];
  }
  return counts;
}

}  // namespace

void ExcludeOverlaps(SpecEditor& editor, const Coupling& coupling) {
  const mjModel* m = editor.model();
  const int root = m->body_rootid[m->dof_bodyid[coupling.joints()[0].dof]];
  std::map<int, std::string> partners;
  for (const auto& [pair, count] : CountTouches(m, root)) {
    const auto [first, second] = pair;
    const bool jointed = m->body_rootid[first] == m->body_rootid[second] &&
                         (IsJointedTo(m, first, second) || IsJointedTo(m, second, first));
    if (!jointed && count < kAlwaysShare * kOverlapPoses) continue;
    mjsExclude* exclude = mjs_addExclude(editor.spec());
    mjs_setString(exclude->bodyname1, editor.BodyName(first).c_str());
    mjs_setString(exclude->bodyname2, editor.BodyName(second).c_str());
    std::string& names = partners[first];
    names += (names.empty() ? "" : ", ") + Quote(editor.BodyName(second));
  }
  for (const auto& [body, names] : partners) {
    editor.notes.push_back("Excluded contact of " + Quote(editor.BodyName(body)) + " with " +
                           names + ": they overlap by construction.");
  }
}

void ReleaseMocapWelds(SpecEditor& editor, const Coupling& coupling) {
  const mjModel* m = editor.model();
  const std::vector<int> last_joint = LastJointOfBodies(m, coupling.joints());
  for (int id = 0; id < m->neq; ++id) {
    const auto bodies = EqualityBodies(m, id);
    if (!bodies || !m->eq_active0[id]) continue;
    auto [link, anchor] = *bodies;
    if (last_joint[link] < 0) std::swap(link, anchor);
    if (last_joint[link] < 0 || last_joint[anchor] >= 0 ||
        m->body_mocapid[m->body_rootid[anchor]] < 0)
      continue;
    mjs_asEquality(editor.elements().equalities.at(id))->active = false;
    editor.notes.push_back(std::string("Turned off the ") +
                           (m->eq_type[id] == mjEQ_WELD ? "weld" : "connect") + " between " +
                           Quote(NameOf(m, mjOBJ_BODY, link)) + " and the mocap body " +
                           Quote(NameOf(m, mjOBJ_BODY, anchor)) + ", which would hold the arm.");
  }
}

}  // namespace mjreach
