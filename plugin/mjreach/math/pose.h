/// \file
/// Rigid poses and the error between two of them.
#pragma once

#include <Eigen/Geometry>

#include "mjreach/math/spatial.h"
#include "mjreach/math/types.h"

namespace mjreach {

/// A frame's origin (m) and orientation in its parent frame.
struct Pose {
  Vector3 position = Vector3::Zero();
  Eigen::Quaterniond orientation = Eigen::Quaterniond::Identity();
};

inline Vec3<double> ToVec3(const Vector3& v) { return {v[0], v[1], v[2]}; }
inline Vector3 ToVector3(const Vec3<double>& v) { return {v.x, v.y, v.z}; }

/// The same as Eigen's product, which takes several times as long to pack its three-vectors.
inline Vec3<double> Rotated(const Eigen::Quaterniond& rotation, const Vec3<double>& v) {
  const Vec3<double> axis{rotation.x(), rotation.y(), rotation.z()};
  const Vec3<double> twice = Cross(axis, v) * 2.0;
  return v + twice * rotation.w() + Cross(axis, twice);
}

/// The composition, `a_from_c`.
[[gnu::flatten]] inline Pose operator*(const Pose& a_from_b, const Pose& b_from_c) {
  return {ToVector3(ToVec3(a_from_b.position) +
                    Rotated(a_from_b.orientation, ToVec3(b_from_c.position))),
          a_from_b.orientation * b_from_c.orientation};
}

inline Pose Inverse(const Pose& a_from_b) {
  const Eigen::Quaterniond inverse = a_from_b.orientation.conjugate();
  return {-(inverse * a_from_b.position), inverse};
}

/// Axis times angle (rad), the short way round. q and -q give the same vector.
Vector3 RotationVector(const Eigen::Quaterniond& rotation);

/// The rotation with the given axis times angle.
Eigen::Quaterniond Rotation(const Vector3& rotation_vector);

/// The displacement that is this rotation about a point.
inline Pose RotationAbout(const Vector3& point, const Vector3& rotation_vector) {
  const Eigen::Quaterniond rotation = Rotation(rotation_vector);
  return {point - rotation * point, rotation};
}

/// The rotation vector (rad) that takes `hand` to `target`, in their common parent frame.
///
/// `axes` holds 1 for each controlled axis and 0 for each free one. With one axis free the
/// error is the swing that removes all but a rotation about that axis; with two free it is the
/// twist about the third. Dropping components of the full rotation vector would instead point the
/// wrong way once the free rotation is large.
Vector3 OrientationError(const Eigen::Quaterniond& target, const Eigen::Quaterniond& hand,
                         const Vector3& axes);

/// How OrientationError() changes when `hand` is rotated in the parent frame, per unit of that
/// rotation vector.
///
/// For one axis it is exact. For two or three it is the derivative at zero error, as is usual,
/// which still gives the exact gradient of the error's squared norm.
Matrix3 OrientationErrorJacobian(const Eigen::Quaterniond& target, const Eigen::Quaterniond& hand,
                                 const Vector3& axes);

/// The displacement (m) on the controlled axes, followed by OrientationError().
Vector6 PoseError(const Pose& target, const Pose& hand, const Vector6& axes);

/// The acceleration \f$\dot J \dot q\f$ of a point at the end of a chain whose joints keep their
/// speeds. Add each joint's twist, taken at that point, from the root outwards.
template <typename T>
class ChainDrift {
 public:
  void Add(const Spatial<T>& joint) {
    drift_ += CrossMotion(velocity_, joint);
    velocity_ += joint;
  }

  [[nodiscard]] const Spatial<T>& Velocity() const { return velocity_; }

  [[nodiscard]] Spatial<T> Acceleration() const {
    return {drift_.angular, drift_.linear + Cross(velocity_.angular, velocity_.linear)};
  }

 private:
  Spatial<T> velocity_, drift_;
};

/// Writes six numbers, the linear part first.
inline void Store(const Spatial<double>& s, double* to) {
  to[0] = s.linear.x, to[1] = s.linear.y, to[2] = s.linear.z;
  to[3] = s.angular.x, to[4] = s.angular.y, to[5] = s.angular.z;
}

inline Vector6 ToVector6(const Spatial<double>& s) {
  Vector6 result;
  Store(s, result.data());
  return result;
}

/// A twist or wrench from its linear and its angular half.
inline Vector6 Stack(const Vector3& linear, const Vector3& angular) {
  return {linear[0], linear[1], linear[2], angular[0], angular[1], angular[2]};
}

/// Both halves of a twist or wrench, rotated by `rotation`.
inline Vector6 Rotate(const Matrix3& rotation, const Vector6& twist) {
  Vector6 result;
  result.head<3>() = rotation * twist.head<3>();
  result.tail<3>() = rotation * twist.tail<3>();
  return result;
}

}  // namespace mjreach
