#include "mjreach/arm/hand.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace mjreach {
namespace {

using Pair = double __attribute__((vector_size(16)));

Spatial<double> Lane(const Spatial<Pair>& both, int lane) {
  return {{both.angular.x[lane], both.angular.y[lane], both.angular.z[lane]},
          {both.linear.x[lane], both.linear.y[lane], both.linear.z[lane]}};
}

template <int N>
double SquaredNorm(const mjtNum* values) {
  double sum = 0;
  for (int i = 0; i < N; ++i) sum += values[i] * values[i];
  return sum;
}

// Follows the chain from the site towards the root, adding up the distances between the hinges.
double HingeChainLength(const mjModel* m, const std::vector<int>& dofs, const Frame& hand) {
  Vector3 point = hand.type == mjOBJ_SITE ? Read3(m->site_pos, hand.id) : Vector3::Zero();
  double beyond = 0;
  double length = 0;
  for (int body = hand.Body(m); body != 0; body = m->body_parentid[body]) {
    for (int i = m->body_jntnum[body] - 1; i >= 0; --i) {
      const int joint = m->body_jntadr[body] + i;
      const mjtNum* range = Row(m->jnt_range, joint, 2);
      if (m->jnt_type[joint] == mjJNT_SLIDE && m->jnt_limited[joint]) {
        beyond += 0.5 * (range[1] - range[0]);
      }
      const bool is_ball = m->jnt_type[joint] == mjJNT_BALL;
      if (m->jnt_type[joint] != mjJNT_HINGE && !is_ball) continue;
      const Vector3 span = point - Read3(m->jnt_pos, joint);
      if (IndexOfDof(dofs, m->jnt_dofadr[joint]) >= 0) {
        // A column that stands on the first hinge's axis adds nothing to the chain's length.
        length = beyond + (is_ball ? span : span.cross(Read3(m->jnt_axis, joint))).norm();
      }
      beyond += span.norm();
      point = Read3(m->jnt_pos, joint);
    }
    const Pose parent_from_body = ReadPose(m->body_pos, m->body_quat, body);
    point = parent_from_body.position + parent_from_body.orientation * point;
  }
  return length;
}

}  // namespace

ArmScale MeasureScale(const mjModel* m, const std::vector<int>& dofs, const CouplingMap& map,
                      const Frame& hand) {
  // The travel assumed for a slide with no range, m. It sets that arm's default top speed.
  constexpr double kUnlimitedTravel = 1;
  // A chain of hinges shorter than this share of the arm length is a wrist on a gantry. Its length
  // would be a useless unit.
  constexpr double kMinHingeChain = 1e-3;
  double travel = 0;
  for (const int dof : dofs) {
    if (!IsLinear(m, dof) || !Moves(m, dof, hand.Body(m))) continue;
    const int joint = m->dof_jntid[dof];
    const mjtNum* range = Row(m->jnt_range, joint, 2);
    travel = std::max(travel, m->jnt_limited[joint] ? range[1] - range[0] : kUnlimitedTravel);
  }
  ArmScale scale;
  const double length = HingeChainLength(m, dofs, hand);
  scale.arm_length = std::max(length, travel) > kNegligible ? std::max(length, travel) : 1;
  scale.chain_length = length > kMinHingeChain * scale.arm_length ? length : scale.arm_length;
  scale.unit.resize(map.coordinates());
  scale.travel.resize(map.coordinates());
  for (int j = 0; j < map.coordinates(); ++j) {
    scale.unit[j] = IsLinear(m, dofs[map.Lead(j)]) ? scale.chain_length : 1;
    scale.travel[j] = IsLinear(m, dofs[map.Lead(j)]) ? scale.arm_length : 1;
  }
  return scale;
}

Hand::Hand(const mjModel* m, const Coupling& coupling, const std::vector<int>& undriven, int site,
           Frame target)
    : map_(coupling.map()),
      site_{mjOBJ_SITE, site},
      target_(target),
      scale_(MeasureScale(m, Dofs(coupling.joints()), map_, site_)) {
  const Joints& joints = coupling.joints();
  const int body = site_.Body(m);
  for (base_ = body; !IsInSubtree(m, target.Body(m), base_);) base_ = m->body_parentid[base_];
  for (int dof = LastDof(m, body); dof >= 0 && !Moves(m, dof, base_); dof = m->dof_parentid[dof]) {
    const bool last = IsScalar(m, dof) || (dof - m->jnt_dofadr[m->dof_jntid[dof]]) % 3 == 2;
    chain_.push_back(
        {dof, IndexOfDof(joints, dof), IndexOfDof(undriven, dof), IsScalar(m, dof), last});
  }
  const auto is_driven = [](const Dof& dof) { return dof.driven >= 0; };
  has_idle_joints_ = std::count_if(chain_.begin(), chain_.end(), is_driven) < std::ssize(joints);
  std::reverse(chain_.begin(), chain_.end());
  // The engine gives a mocap body no velocity, so an arm that stands on one moves relative to it.
  if (base_ == 0 && m->body_mocapid[m->body_rootid[body]] >= 0) base_ = m->body_rootid[body];
}

bool Hand::IsDriven() const {
  return std::any_of(chain_.begin(), chain_.end(), [](const Dof& dof) { return dof.driven >= 0; });
}

bool Hand::HasMovingBase() const {
  return std::any_of(chain_.begin(), chain_.end(), [](const Dof& dof) { return dof.driven < 0; });
}

bool Hand::TargetIsValid(const mjModel* m, const mjData* d) const {
  const bool is_site = target_.type == mjOBJ_SITE;
  const mjtNum* position = Row(is_site ? d->site_xpos : d->xpos, target_.id, 3);
  const mjtNum* quaternion = Row(is_site ? d->site_xquat : d->xquat, target_.id, 4);
  // The engine normalises quaternions, so one that is this far from unit length was not finite.
  constexpr double kUnitTolerance = 1e-3;
  if (!(SquaredNorm<3>(position) <= mjMAXVAL * mjMAXVAL) ||
      !(std::abs(SquaredNorm<4>(quaternion) - 1) < kUnitTolerance)) {
    return false;
  }
  // It also turns a zero quaternion into the identity, so look at what the user wrote.
  const int mocap = m->body_mocapid[m->body_rootid[target_.Body(m)]];
  return mocap < 0 || SquaredNorm<4>(Row(d->mocap_quat, mocap, 4)) > kNegligible * kNegligible;
}

[[gnu::flatten]] void Hand::Read(const mjModel* m, const mjData* d, const ArmState& arm,
                                 const JointVector& last_acceleration,
                                 const JointVector& undriven_acceleration, TaskState& task) const {
  const Vector3 point = Read3(d->site_xpos, site_.id);
  JointVector expanded;
  if (!map_.IsIdentity()) map_.Expand(expanded = last_acceleration);
  const JointVector& joint_acceleration = map_.IsIdentity() ? last_acceleration : expanded;
  task.jacobian.resize(6, map_.joints());
  if (has_idle_joints_) task.jacobian.setZero();
  // Over a semi-implicit step, the drift is the mean of Jdot v at the old and at the new velocity.
  // The two are computed together, one in each lane.
  ChainDrift<Pair> chain;
  Spatial<Pair> twist;
  Spatial<double> base_acceleration;
  for (const Dof& dof : chain_) {
    const Spatial<double> column = DofMotion(m, d, dof.id, point);
    Pair speed{d->qvel[dof.id], d->qvel[dof.id]};
    if (dof.driven >= 0) {
      Store(column, &task.jacobian(0, dof.driven));
      speed[1] += arm.semi_implicit_step * joint_acceleration[dof.driven];
    } else if (dof.undriven >= 0) {
      base_acceleration += column * undriven_acceleration[dof.undriven];
    }
    const Spatial<Pair> own{Broadcast<Pair>(column.angular) * speed,
                            Broadcast<Pair>(column.linear) * speed};
    if (dof.scalar) {
      chain.Add(own);
      continue;
    }
    twist += own;
    if (dof.last) chain.Add(std::exchange(twist, {}));
  }
  const Spatial<Pair> drift = chain.Acceleration();
  // J v is the tangent of the hand's path, but the last step moved it along a chord.
  task.velocity =
      ToVector6(Lane(chain.Velocity(), 0) + Lane(drift, 0) * (-0.5 * arm.semi_implicit_step));
  task.drift = ToVector6((Lane(drift, 0) + Lane(drift, 1)) * 0.5 + base_acceleration);
  map_.Project(task.jacobian);
}

void Hand::AddRecoil(const mjModel* m, const mjData* d, const Recoil& recoil,
                     TaskState& task) const {
  for (const Dof& dof : chain_) {
    if (dof.undriven < 0) continue;
    const Vector6 column = ToVector6(DofMotion(m, d, dof.id, Read3(d->site_xpos, site_.id)));
    task.drift += column * recoil.free_acceleration[dof.undriven];
    for (Eigen::Index j = 0; j < task.jacobian.cols(); ++j) {
      task.jacobian.col(j) -= column * recoil.response(dof.undriven, j);
    }
  }
}

Vector6 Hand::ContactWrench(const mjModel* m, const mjData* d) const {
  const int palm = m->body_weldid[site_.Body(m)];
  const auto is_hand = [&](int geom) {
    return geom >= 0 && IsInSubtree(m, m->geom_bodyid[geom], palm);
  };
  Vector6 sum = Vector6::Zero();
  for (int index = 0; index < d->ncon; ++index) {
    const mjContact& contact = d->contact[index];
    const bool first = is_hand(contact.geom[0]);
    if (first == is_hand(contact.geom[1])) continue;
    sum += (first ? -1 : 1) * mjreach::ContactWrench(m, d, index, Read3(d->site_xpos, site_.id));
  }
  return sum;
}

Vector6 MovableAxes(const Jacobian& jacobian, Vector6 axes) {
  // Hinges that are all parallel stay parallel in every pose, so a singularity is not mistaken for
  // a planar arm.
  Vector6 span = Vector6::Zero();
  // An Eigen expression, not a value: it follows `span` as that grows.
  const auto rotates = span.tail<3>().array() > kNegligible;
  for (Eigen::Index j = 0; j < jacobian.cols(); ++j) {
    span += jacobian.col(j).cwiseAbs();
    if (rotates.count() > 1) return axes;
  }
  for (int axis = 0; axis < 3; ++axis) {
    if (!rotates[axis]) axes[3 + axis] = 0;
    if (span[axis] <= kNegligible && (rotates[axis] || rotates.count() == 0)) axes[axis] = 0;
  }
  return axes;
}

}  // namespace mjreach
