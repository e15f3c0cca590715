#include "mjreach/ocp/residuals.h"

#include <algorithm>

namespace mjreach {
namespace {

// The speeds at which an arm that starts inside a margin is led out of it: rad/s or arm lengths per
// second for a joint limit, and clearances per second for an obstacle. With much higher ones it
// jumps out. With much lower ones it stays in the margin for longer than a horizon.
constexpr double kLimitRecoverySpeed = 0.5;
constexpr double kClearanceRecoverySpeed = 2;

// The margin inside a joint's range, in rad or arm lengths, or as a share of a shorter range. With
// a much smaller largest value, a fast joint reaches the engine's own limit. The smallest only has
// to exceed rounding.
constexpr double kMaxLimitMargin = 0.02;
constexpr double kMinLimitMargin = 1e-6;

// The margin for each unit of the hand's error. With much more, it would cause the error that keeps
// it open. With much less, the penalty gives way by more than the margin.
constexpr double kMarginPerLength = 0.4;
constexpr double kMarginPerRadian = 0.05;

Eigen::Quaterniond OrientationInTree(const Knot& knot, int link,
                                     const Eigen::Quaterniond& in_link) {
  if (link < 0) return in_link;
  return ToPose(knot.Kinematics().frame(link).rotation, {}).orientation * in_link;
}

Vector3 PointInTree(const Knot& knot, int link, const Vector3& in_link) {
  if (link < 0) return in_link;
  const auto& frame = knot.Kinematics().frame(link);
  return ToVector3(frame.position + frame.rotation * ToVec3(in_link));
}

// The twist of a point that is fixed to `link`, per unit speed of each planned coordinate.
Jacobian PointJacobian(const Knot& knot, int link, const Vector3& point) {
  const TreeDynamics<double>& kinematics = knot.Kinematics();
  Jacobian J = Jacobian::Zero(6, kinematics.tree().link_count());
  for (int i = link; i >= 0; i = kinematics.tree().links()[i].parent) {
    const Spatial<double>& axis = kinematics.frame(i).axis;
    Store({axis.angular, axis.linear + Cross(axis.angular, ToVec3(point))}, &J(0, i));
  }
  kinematics.tree().map().Project(J);
  return J;
}

}  // namespace

Vector3 HandPoseResidual::HandPosition(const Knot& knot) const {
  return PointInTree(knot, hand_link, hand.position);
}

Vector3 HandPoseResidual::PositionError(const Knot& knot) const {
  const Vector3 goal =
      PointInTree(knot, target_link, target.position) + knot.time * target_velocity.head<3>();
  return (goal - HandPosition(knot)).cwiseProduct(axes.head<3>());
}

HandPoseResidual::Orientations HandPoseResidual::OrientationsAt(const Knot& knot) const {
  return {Rotation(knot.time * target_velocity.tail<3>()) *
              OrientationInTree(knot, target_link, target.orientation),
          OrientationInTree(knot, hand_link, hand.orientation)};
}

Vector6 HandPoseResidual::Error(const Knot& knot, const Orientations& orientations) const {
  const auto& [goal, actual] = orientations;
  return Stack(PositionError(knot), OrientationError(goal, actual, axes.tail<3>()));
}

Jacobian HandPoseResidual::ErrorJacobian(const Knot& knot, const Orientations& orientations) const {
  const auto& [goal, actual] = orientations;
  Jacobian J = PointJacobian(knot, hand_link, HandPosition(knot));
  if (target_link >= 0) {
    // Rotating the target changes the error as the opposite rotation of the hand would, once that
    // is carried over from the target's axes to the hand's.
    const Jacobian of_target =
        PointJacobian(knot, target_link, PointInTree(knot, target_link, target.position));
    const Matrix3 carry = (actual * goal.conjugate()).matrix();
    for (Eigen::Index j = 0; j < J.cols(); ++j) {
      J.col(j) -= Stack(of_target.col(j).head<3>(), carry * of_target.col(j).tail<3>());
    }
  }
  const Matrix3 per_rotation = OrientationErrorJacobian(goal, actual, axes.tail<3>());
  for (Eigen::Index j = 0; j < J.cols(); ++j) {
    J.col(j) =
        Stack(-J.col(j).head<3>().cwiseProduct(axes.head<3>()), per_rotation * J.col(j).tail<3>());
  }
  return J;
}

Jacobian HandPoseResidual::RelativeJacobian(const Knot& knot) const {
  const Vector3 point = HandPosition(knot);
  Jacobian J = PointJacobian(knot, hand_link, point);
  if (target_link >= 0) J -= PointJacobian(knot, target_link, point);
  return J;
}

double JointLimitResidual::Excess(int i, double q, double time) const {
  const double recovered = kLimitRecoverySpeed * unit[i] * time;
  return std::max(0.0, q - std::max(upper[i], start[i] - recovered)) +
         std::min(0.0, q - std::min(lower[i], start[i] + recovered));
}

void JointLimitResidual::SetBounds(const Tree& tree, const Vector6& hand_error) {
  const double wanted = kMarginPerLength * hand_error.head<3>().norm() +
                        kMarginPerRadian * hand_error.tail<3>().norm();
  const double share = std::clamp(wanted, kMinLimitMargin, kMaxLimitMargin);
  for (JointVector* vector : {&lower, &upper, &margin}) vector->resize(tree.size());
  for (int i = 0; i < tree.size(); ++i) {
    const auto [least, most] = tree.coordinates()[i].range;
    margin[i] = share * std::min(unit[i], most - least);
    lower[i] = least + margin[i];
    upper[i] = most - margin[i];
  }
}

double ClearanceResidual::Margin(const GeomPair& pair, double time) const {
  return std::min(pair.margin,
                  obstacles->StartDistance(pair) + kClearanceRecoverySpeed * pair.margin * time);
}

ClearanceResidual::Gradient ClearanceResidual::DepthGradient(const Knot& knot,
                                                             const Witness& witness) const {
  Jacobian J = PointJacobian(knot, obstacles->LinkOfGeom(witness.pair->geom), witness.point);
  if (const int link = obstacles->LinkOfGeom(witness.pair->other); link >= 0) {
    J -= PointJacobian(knot, link, witness.point);
  }
  Gradient gradient(J.cols());
  for (Eigen::Index i = 0; i < J.cols(); ++i) gradient[i] = -witness.normal.dot(J.col(i).head<3>());
  return gradient;
}

}  // namespace mjreach
