#include "mjreach/arm/interaction.h"

#include <algorithm>

#include "mjreach/arm/limbs.h"
#include "mjreach/arm/motors.h"

namespace mjreach {
namespace {

// A contact holds an object up if the cosine between its normal and the vertical is above this.
constexpr double kSupportCosine = 0.7;

// The values of `reached_` other than 0.
constexpr char kTouchedThroughOthers = 1;
constexpr char kTouchedByArm = 2;

bool IsContactRow(const mjData* d, int row) {
  const int type = d->efc_type[row];
  return type == mjCNSTR_CONTACT_FRICTIONLESS || type == mjCNSTR_CONTACT_PYRAMIDAL ||
         type == mjCNSTR_CONTACT_ELLIPTIC;
}

bool ContinuesConstraint(const mjData* d, int row) {
  return row > 0 && d->efc_type[row] == d->efc_type[row - 1] &&
         d->efc_id[row] == d->efc_id[row - 1];
}

// A force and a moment, at a point.
struct PointWrench {
  Vector3 point;
  Vector6 wrench;
};

// What a connect or a weld exerts on its first body. A weld's last three rows are half of the
// relative rotation, in its second frame, times `torquescale`.
PointWrench EqualityWrench(const mjModel* m, const mjData* d, int row) {
  const int id = d->efc_id[row];
  const bool weld = m->eq_type[id] == mjEQ_WELD;
  const auto type = static_cast<mjtObj>(m->eq_objtype[id]);
  const mjtNum* data = Row(m->eq_data, id, mjNEQDATA);
  Pose anchor = Frame{type, m->eq_obj1id[id]}.InWorld(d);
  if (type == mjOBJ_BODY) anchor = anchor * Pose{Vector3(data + (weld ? 3 : 0))};
  Vector3 moment = Vector3::Zero();
  if (weld) {
    moment = Frame{type, m->eq_obj2id[id]}.InWorld(d).orientation *
             (0.5 * data[10] * Vector3(d->efc_force + row + 3));
  }
  return {anchor.position, Stack(Vector3(d->efc_force + row), moment)};
}

Vector6 About(const Vector3& origin, const PointWrench& at) {
  const Vector3 force = at.wrench.head<3>();
  return Stack(force, at.wrench.tail<3>() + (at.point - origin).cross(force));
}

}  // namespace

InteractionReader::InteractionReader(const mjModel* m, const Coupling& coupling, const Frame& hand)
    : map_(coupling.map()),
      joints_(coupling.joints()),
      hand_(hand),
      depth_(LastJointOfBodies(m, joints_)),
      is_passive_(PassiveLimbs(m, joints_, hand.Body(m))),
      joint_of_dof_(m->nv, -1),
      reached_(m->ntree) {
  for (int j = 0; j < std::ssize(joints_); ++j) joint_of_dof_[joints_[j].dof] = j;
  for (const int actuator : OtherActuators(m, coupling)) {
    if (IsServo(m, actuator)) servos_.push_back(actuator);
  }
}

bool InteractionReader::FindBodyPair(const mjModel* m, const mjData* d, int row, BodyPair& pair) {
  const int id = d->efc_id[row];
  if (IsContactRow(d, row)) {
    const auto [first, second] = ContactBodies(m, d->contact[id]);
    pair = {first, second, id, row};
    return true;
  }
  const auto bodies = d->efc_type[row] == mjCNSTR_EQUALITY ? EqualityBodies(m, id) : std::nullopt;
  if (bodies) pair = {(*bodies)[0], (*bodies)[1], -1, row};
  return bodies.has_value();
}

// Calls `visit(pair, body, other body)` twice for each BodyPair, once from each body's side.
void InteractionReader::ForEachBodyPair(const mjModel* m, const mjData* d, auto visit) {
  BodyPair pair{};
  for (int row = 0; row < d->nefc; ++row) {
    if (ContinuesConstraint(d, row) || !FindBodyPair(m, d, row, pair)) continue;
    visit(pair, pair.first, pair.second);
    visit(pair, pair.second, pair.first);
  }
}

int InteractionReader::LooseTree(const mjModel* m, int body) const {
  const int tree = body < 0 ? -1 : m->body_treeid[body];
  if (tree < 0 || tree == m->dof_treeid[joints_[0].dof] || depth_[body] >= 0) return -1;
  return FreeJointOf(m, body) >= 0 ? tree : -1;
}

// Friction, a coupling of two joints or tendons, and a closed chain within the robot.
bool InteractionReader::IsStructural(const mjModel* m, const mjData* d, int row) const {
  const int type = d->efc_type[row];
  if (type == mjCNSTR_LIMIT_JOINT || type == mjCNSTR_LIMIT_TENDON || IsContactRow(d, row)) {
    return false;
  }
  if (type != mjCNSTR_EQUALITY) return true;
  BodyPair pair{};
  if (!FindBodyPair(m, d, row, pair)) return m->eq_obj2id[d->efc_id[row]] >= 0;
  return m->body_rootid[pair.first] == m->body_rootid[pair.second];
}

InteractionReader::Objects InteractionReader::FindObjects(const mjModel* m, const mjData* d) {
  Objects objects;

  ForEachBodyPair(m, d, [&](const BodyPair& /*pair*/, int body, int other) {
    const int tree = Depth(body) >= 0 ? LooseTree(m, other) : -1;
    if (tree < 0) return;
    if (!objects.any) std::fill(reached_.begin(), reached_.end(), 0);
    objects.any = true;
    if (reached_[tree] == 0) objects.mass += m->body_subtreemass[m->tree_bodyadr[tree]];
    reached_[tree] = kTouchedByArm;
  });

  const Vector3 up = -Gravity(m).normalized();
  for (bool grew = objects.any; grew && !objects.supported;) {
    grew = false;
    ForEachBodyPair(m, d, [&](const BodyPair& pair, int body, int other) {
      const int tree = LooseTree(m, body);
      const int next = LooseTree(m, other);
      if (tree < 0 || reached_[tree] == 0 || Depth(other) >= 0) return;
      objects.supported = objects.supported || next < 0;
      if (next >= 0 && reached_[next] == 0) {
        reached_[next] = kTouchedThroughOthers;
        grew = true;
      }
      if (reached_[tree] != kTouchedByArm || (next >= 0 && reached_[next] == kTouchedByArm)) return;
      // A contact's normal points from its first geom to its second.
      const mjContact* contact = pair.contact < 0 ? nullptr : d->contact + pair.contact;
      const double sign = body == pair.second ? 1 : -1;
      if (contact == nullptr || sign * up.dot(Vector3(contact->frame)) < kSupportCosine) {
        objects.wedged = true;
      } else if (contact->dim > 1) {
        objects.friction = std::max<double>(objects.friction, contact->friction[0]);
      }
    });
  }

  return objects;
}

void InteractionReader::AddRowTorque(const mjModel* m, const mjData* d, int row,
                                     JointVector& torque) const {
  const double force = d->efc_force[row];
  if (mj_isSparse(m) == 0) {
    const mjtNum* jacobian = Row(d->efc_J, row, m->nv);
    for (Eigen::Index j = 0; j < torque.size(); ++j) torque[j] += force * jacobian[joints_[j].dof];
    return;
  }
  for (int at = d->efc_J_rowadr[row]; at < d->efc_J_rowadr[row] + d->efc_J_rownnz[row]; ++at) {
    if (const int j = joint_of_dof_[d->efc_J_colind[at]]; j >= 0) torque[j] += force * d->efc_J[at];
  }
}

void InteractionReader::ReadConstraints(const mjModel* m, const mjData* d, const Objects& objects) {
  Interaction& result = interaction_;
  const Vector3 hand = hand_.InWorld(d).position;
  // Of the supported objects on the arm: the total, and the mean point weighted by force.
  Vector3 force = Vector3::Zero();
  Vector3 centre = Vector3::Zero();
  double weights = 0;
  int deepest = -1;
  for (int row = 0; row < d->nefc; ++row) {
    if (IsStructural(m, d, row)) continue;
    BodyPair pair{};
    if (!FindBodyPair(m, d, row, pair)) {
      AddRowTorque(m, d, row, result.blocking);
      continue;
    }
    if (Depth(pair.first) == Depth(pair.second)) continue;
    const bool first_is_arm = Depth(pair.first) > Depth(pair.second);
    const bool loose = LooseTree(m, first_is_arm ? pair.second : pair.first) >= 0;
    const bool is_load =
        (loose && !objects.supported) ||
        (pair.contact >= 0 && is_passive_[first_is_arm ? pair.first : pair.second] != 0);
    AddRowTorque(m, d, row, is_load ? result.load : result.blocking);
    if (is_load || ContinuesConstraint(d, row)) continue;

    PointWrench on_arm;
    if (pair.contact >= 0) {
      on_arm.point = Vector3(d->contact[pair.contact].pos);
      on_arm.wrench = ContactWrench(m, d, pair.contact, on_arm.point);
    } else {
      on_arm = EqualityWrench(m, d, row);
    }
    if (!first_is_arm) on_arm.wrench = -on_arm.wrench;
    result.wrench -= About(hand, on_arm);
    result.is_touching = result.is_touching || on_arm.wrench.any();
    if (!loose) continue;
    force += on_arm.wrench.head<3>();
    centre += on_arm.wrench.head<3>().norm() * on_arm.point;
    weights += on_arm.wrench.head<3>().norm();
    deepest = std::max({deepest, Depth(pair.first), Depth(pair.second)});
  }
  if (weights == 0 || objects.mass > m->body_subtreemass[m->dof_bodyid[joints_[0].dof]]) return;

  const Vector3 down = Gravity(m).normalized();
  const double weight = objects.mass * Gravity(m).norm();
  const Vector3 sideways = force - force.dot(down) * down;
  // An object that is pressed down harder than it is pushed along is not meant to slide.
  const double pressing = std::max(-force.dot(down), 0.0);
  const double sliding = objects.wedged
                             ? 0
                             : std::clamp(2 * (sideways.norm() - pressing), 0.0,
                                          std::min(sideways.norm(), objects.friction * weight));
  const Vector3 load =
      std::clamp(force.dot(down), 0.0, weight) * down + sliding * sideways.normalized();
  centre /= weights;
  for (int dof = joints_[deepest].dof; dof >= 0; dof = m->dof_parentid[dof]) {
    const int j = joint_of_dof_[dof];
    if (j < 0) continue;
    const double torque = load.dot(ToVector6(DofMotion(m, d, dof, centre)).head<3>());
    result.load[j] += torque;
    result.blocking[j] -= torque;
  }
  result.wrench += About(hand, {centre, Stack(load, Vector3::Zero())});
}

void InteractionReader::ReadServos(const mjModel* m, const mjData* d) {
  for (const int actuator : servos_) {
    const int out = m->actuator_outadr[actuator];
    for (int at = d->moment_rowadr[out]; at < d->moment_rowadr[out] + d->moment_rownnz[out]; ++at) {
      if (const int j = joint_of_dof_[d->moment_colind[at]]; j >= 0) {
        interaction_.blocking[j] += d->actuator_force[out] * d->actuator_moment[at];
      }
    }
  }
}

void InteractionReader::Read(const mjModel* m, const mjData* d) {
  Interaction& result = interaction_;
  result.load.setZero(std::ssize(joints_));
  result.blocking.setZero(std::ssize(joints_));
  result.wrench.setZero();
  result.is_touching = false;

  if (d->nefc > 0) ReadConstraints(m, d, FindObjects(m, d));
  ReadServos(m, d);
  map_.Project(result.load);
  map_.Project(result.blocking);
}

}  // namespace mjreach
