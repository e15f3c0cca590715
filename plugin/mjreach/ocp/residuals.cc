#include "mjreach/ocp/residuals.h"

namespace mjreach {
namespace {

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

}  // namespace

Vector3 HandPoseResidual::HandPosition(const Knot& knot) const {
  return PointInTree(knot, hand_link, hand.position);
}

Pose HandPoseResidual::TargetInTree(const Knot& knot) const {
  const Pose start{PointInTree(knot, target_link, target.position),
                   OrientationInTree(knot, target_link, target.orientation)};
  return path == nullptr ? start : path->At(knot.index, start);
}

Vector3 HandPoseResidual::PositionError(const Knot& knot) const {
  return (TargetInTree(knot).position - HandPosition(knot)).cwiseProduct(axes.head<3>());
}

HandPoseResidual::Orientations HandPoseResidual::OrientationsAt(const Knot& knot) const {
  return {TargetInTree(knot).orientation, OrientationInTree(knot, hand_link, hand.orientation)};
}

Vector6 HandPoseResidual::Error(const Knot& knot, const Orientations& orientations) const {
  const auto& [goal, actual] = orientations;
  return Stack(PositionError(knot), OrientationError(goal, actual, axes.tail<3>()));
}

Jacobian HandPoseResidual::ErrorJacobian(const Knot& knot, const Orientations& orientations) const {
  const auto& [goal, actual] = orientations;
  Jacobian J = knot.PointJacobian(hand_link, HandPosition(knot));
  if (target_link >= 0) {
    // Rotating the target changes the error as the opposite rotation of the hand would, once that
    // is carried over from the target's axes to the hand's.
    const Jacobian of_target =
        knot.PointJacobian(target_link, PointInTree(knot, target_link, target.position));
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
  Jacobian J = knot.PointJacobian(hand_link, point);
  if (target_link >= 0) J -= knot.PointJacobian(target_link, point);
  return J;
}

}  // namespace mjreach
