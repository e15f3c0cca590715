#include "mjreach/arm/kinematic_arm.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "mjreach/arm/hand.h"

namespace mjreach {

KinematicArm::KinematicArm(const mjModel* m, Tree tree, Frame hand)
    : tree_(std::move(tree)),
      hand_(hand),
      hand_link_(tree_.LinkOf(m, hand.Body(m))),
      periodic_(size(), 1),
      coordinates_of_link_(tree_.link_count()),
      frames_(tree_.link_count()) {
  std::vector<int> dofs;
  for (const Link& link : tree_.links()) dofs.push_back(link.dof);
  scale_ = MeasureScale(m, dofs, tree_.map(), hand);
  for (const auto& [link, coordinate, ratio] : tree_.map().motion()) {
    ++coordinates_of_link_[link];
    if (tree_.links()[link].slide || ratio != std::round(ratio)) periodic_[coordinate] = 0;
  }
}

void KinematicArm::Capture(const mjModel* m, const mjData* d, const mjtNum* qpos) {
  scratch_.Follow(m, d);
  std::copy_n(qpos, m->nq, data()->qpos);
  std::copy_n(d->mocap_pos, 3 * m->nmocap, data()->mocap_pos);
  std::copy_n(d->mocap_quat, 4 * m->nmocap, data()->mocap_quat);
  std::copy_n(d->eq_active, m->neq, data()->eq_active);
  mj_kinematics(model(), data());
  mj_comPos(model(), data());
  tree_.Capture(model(), data());
  hand_in_link_ = tree_.InLink(hand_link_, hand_.InWorld(data()));
  start_.resize(tree_.link_count());
  for (int i = 0; i < tree_.link_count(); ++i) start_[i] = tree_.links()[i].reference;
  tree_.map().Read(start_);
  CaptureRanges();
}

// A coordinate is bounded by the joints that it is read from, and by those that follow it alone.
void KinematicArm::CaptureRanges() {
  lower_.setZero(size());
  upper_.setZero(size());
  const auto range = [this](int link) { return JointRange(model(), tree_.links()[link].dof); };
  for (const auto& [link, i, weight] : tree_.map().reading()) {
    lower_[i] += weight * range(link)[weight > 0 ? 0 : 1];
    upper_[i] += weight * range(link)[weight > 0 ? 1 : 0];
  }
  if (tree_.map().IsIdentity()) return;
  for (const auto& [link, i, ratio] : tree_.map().motion()) {
    if (coordinates_of_link_[link] > 1) continue;
    const double offset = tree_.links()[link].coupling_offset;
    lower_[i] = std::max(lower_[i], (range(link)[ratio > 0 ? 0 : 1] - offset) / ratio);
    upper_[i] = std::min(upper_[i], (range(link)[ratio > 0 ? 1 : 0] - offset) / ratio);
  }
}

JointVector KinematicArm::JointPositions(const JointVector& q) const {
  JointVector joints(tree_.link_count());
  ExpandPositions(tree_, q.data(), joints.data());
  return joints;
}

// `link` is the first of the ball's three.
Eigen::Quaterniond KinematicArm::BallOrientation(int link, const JointVector& joints) const {
  const int joint = model()->dof_jntid[tree_.links()[link].dof];
  Eigen::Quaterniond orientation = ReadQuaternion(data()->qpos + model()->jnt_qposadr[joint]);
  for (int axis = 0; axis < 3; ++axis) {
    orientation *= Rotation(joints[link + axis] * Vector3::Unit(axis));
  }
  return orientation.normalized();
}

bool KinematicArm::IsInRange(const JointVector& q) const {
  const mjModel* m = model();
  const JointVector joints = JointPositions(q);
  for (int link = 0; link < tree_.link_count(); ++link) {
    const int dof = tree_.links()[link].dof;
    const int joint = m->dof_jntid[dof];
    if (coordinates_of_link_[link] > 1) {
      const auto [lowest, highest] = JointRange(m, dof);
      if (joints[link] < lowest - kNegligible || joints[link] > highest + kNegligible) return false;
    } else if (m->jnt_type[joint] == mjJNT_BALL && m->jnt_limited[joint] &&
               dof == m->jnt_dofadr[joint] &&
               RotationVector(BallOrientation(link, joints)).norm() >
                   Row(m->jnt_range, joint, 2)[1]) {
      return false;
    }
  }
  return true;
}

JointVector KinematicArm::Sample(UniformSampler& random) const {
  JointVector q(size());
  for (int i = 0; i < size(); ++i) {
    const double radius = tree_.coordinates()[i].slide ? scale_.arm_length : std::numbers::pi;
    const bool bounded = std::isfinite(upper_[i] - lower_[i]);
    q[i] = bounded ? lower_[i] + random() * (upper_[i] - lower_[i])
                   : start_[i] + radius * (2 * random() - 1);
  }
  return q;
}

const std::vector<LinkFrame<double>>& KinematicArm::Place(const JointVector& q) {
  PlaceLinks(tree_, JointPositions(q).data(), frames_.data());
  return frames_;
}

Pose KinematicArm::LinkInWorld(int link) const {
  return ToPose(frames_[link].rotation, frames_[link].position + ToVec3(tree_.origin()));
}

Jacobian KinematicArm::PointJacobian(int link, const Vector3& point_in_world) const {
  Jacobian jacobian = Jacobian::Zero(6, tree_.link_count());
  const Vec3<double> point = ToVec3(point_in_world - tree_.origin());
  for (; link >= 0; link = tree_.links()[link].parent) {
    const Spatial<double>& axis = frames_[link].axis;
    jacobian.col(link) = ToVector6({axis.angular, VelocityAt(axis, point)});
  }
  tree_.map().Project(jacobian);
  return jacobian;
}

Vector6 KinematicArm::Twist(int link, int ancestor, JointVector rates,
                            const Vector3& point_in_world) const {
  tree_.map().Expand(rates);
  Spatial<double> twist;
  for (; link != ancestor; link = tree_.links()[link].parent)
    twist += frames_[link].axis * rates[link];
  return ToVector6({twist.angular, VelocityAt(twist, ToVec3(point_in_world - tree_.origin()))});
}

void KinematicArm::Write(const JointVector& q, mjtNum* qpos) const {
  const mjModel* m = model();
  const JointVector joints = JointPositions(q);
  for (int link = 0; link < tree_.link_count(); ++link) {
    const int dof = tree_.links()[link].dof;
    const int joint = m->dof_jntid[dof];
    if (IsScalar(m, dof)) {
      qpos[m->jnt_qposadr[joint]] = joints[link];
    } else if (dof == m->jnt_dofadr[joint]) {
      WriteQuaternion(BallOrientation(link, joints), qpos + m->jnt_qposadr[joint]);
    }
  }
}

}  // namespace mjreach
