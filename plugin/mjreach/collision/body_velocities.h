/// \file
/// The velocities of all bodies, including mocap bodies, to which the engine gives none.
#pragma once

#include <vector>

#include "mjreach/arm/engine.h"

namespace mjreach {

/// A mocap body's velocity is the filtered difference of its poses. One that jumps gets none from
/// that.
class BodyVelocities {
 public:
  /// For this many of the model's mocap bodies: all of them, or none.
  explicit BodyVelocities(int mocaps) : motions_(mocaps) {}

  /// Call this at the start of each step. Returns whether a mocap body has
  /// jumped. `arm_length` is in m.
  bool Observe(const mjModel* m, const mjData* d, double arm_length, bool restart);

  /// A body's twist, at the world's origin.
  [[gnu::flatten]] [[nodiscard]] Spatial<double> Twist(const mjModel* m, const mjData* d,
                                                       int body) const {
    const int root = m->body_rootid[body];
    const mjtNum* v = Row(d->cvel, body, 6);
    Spatial<double> twist =
        AtOrigin(Stack(Vector3(v + 3), Vector3(v)), Read3(d->subtree_com, root));
    if (const int mocap = m->body_mocapid[root]; mocap >= 0 && mocap < std::ssize(motions_)) {
      twist += AtOrigin(motions_[mocap].twist, motions_[mocap].pose.position);
    }
    return twist;
  }

  void VisitState(auto& visit) {
    for (Motion& motion : motions_) visit(motion.pose, motion.twist);
  }

 private:
  struct Motion {
    Pose pose;
    Vector6 twist = Vector6::Zero();
  };

  static Spatial<double> AtOrigin(const Vector6& twist, const Vector3& point) {
    const Vec3<double> angular = ToVec3(twist.tail<3>());
    return {angular, ToVec3(twist.head<3>()) - Cross(angular, ToVec3(point))};
  }

  std::vector<Motion> motions_;
};

}  // namespace mjreach
