#include "mjreach/math/pose.h"

#include <algorithm>
#include <cmath>

namespace mjreach {
namespace {

// The swing of a swing-twist decomposition: what is left of `rotation` without its twist about the
// free axis.
Vector3 Swing(const Eigen::Quaterniond& rotation, Eigen::Index free_axis) {
  const Vector3 to = Vector3::Unit(free_axis);
  const Vector3 from = rotation.conjugate() * to;
  const Vector3 normal = from.cross(to);
  const double sine = normal.norm();
  const double angle = std::atan2(sine, from.dot(to));
  if (sine < 1e-12) return angle * Vector3::Unit((free_axis + 1) % 3);
  return angle / sine * normal;
}

Vector3 Twist(const Eigen::Quaterniond& rotation, Eigen::Index axis) {
  const double sign = rotation.w() < 0 ? -1 : 1;
  return 2 * std::atan2(sign * rotation.vec()[axis], sign * rotation.w()) * Vector3::Unit(axis);
}

}  // namespace

Vector3 RotationVector(const Eigen::Quaterniond& rotation) {
  const double sine = rotation.vec().norm();
  const double cosine = std::abs(rotation.w());
  // Below this tangent, two terms of the arctangent's series are exact to rounding. They are
  // faster, and a hand that follows its target is always there.
  constexpr double kSmallAngle = 1e-4;
  const double scale = sine < kSmallAngle * cosine
                           ? 2 / cosine * (1 - std::pow(sine / cosine, 2) / 3)
                           : 2 * std::atan2(sine, cosine) / sine;
  double sign = rotation.w();
  if (sign == 0) {  // Both ways round are equally short. Choose the same one for q and -q.
    Eigen::Index largest = 0;
    rotation.vec().cwiseAbs().maxCoeff(&largest);
    sign = rotation.vec()[largest];
  }
  return std::copysign(scale, sign) * rotation.vec();
}

Eigen::Quaterniond Rotation(const Vector3& rotation_vector) {
  const double angle = rotation_vector.norm();
  if (angle == 0) return Eigen::Quaterniond::Identity();
  return Eigen::Quaterniond(Eigen::AngleAxisd(angle, rotation_vector / angle));
}

Vector3 OrientationError(const Eigen::Quaterniond& target, const Eigen::Quaterniond& hand,
                         const Vector3& axes) {
  const double controlled = axes.sum();
  if (controlled == 0) return Vector3::Zero();
  const Eigen::Quaterniond rotation = target * hand.conjugate();
  if (controlled == 3) return RotationVector(rotation);
  Eigen::Index axis = 0;
  if (controlled == 2) {
    axes.minCoeff(&axis);
    return Swing(rotation, axis);
  }
  axes.maxCoeff(&axis);
  return Twist(rotation, axis);
}

Matrix3 OrientationErrorJacobian(const Eigen::Quaterniond& target, const Eigen::Quaterniond& hand,
                                 const Vector3& axes) {
  if (axes.sum() != 1) return (-axes).asDiagonal();
  // The twist is 2 atan2(s, w). It is not defined where the swing is half a turn.
  const Eigen::Quaterniond rotation = target * hand.conjugate();
  const double w = rotation.w();
  const double s = axes.dot(rotation.vec());
  const Vector3 v = rotation.vec();
  const Vector3 gradient =
      (w * w * axes + w * axes.cross(v) + s * v) / std::max(w * w + s * s, kNegligible);
  return -axes * gradient.transpose();
}

Vector6 PoseError(const Pose& target, const Pose& hand, const Vector6& axes) {
  return Stack((target.position - hand.position).cwiseProduct(axes.head<3>()),
               OrientationError(target.orientation, hand.orientation, axes.tail<3>()));
}

}  // namespace mjreach
