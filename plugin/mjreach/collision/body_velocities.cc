#include "mjreach/collision/body_velocities.h"

#include <utility>

#include "mjreach/supervisor/criteria.h"

namespace mjreach {

bool BodyVelocities::Observe(const mjModel* m, const mjData* d, double arm_length, bool restart) {
  // s. It smooths the steps of a body that a mouse moves once a frame.
  constexpr double kFilterTime = 0.025;

  const double timestep = m->opt.timestep;
  bool has_jumped = false;
  for (int mocap = 0; mocap < std::ssize(motions_); ++mocap) {
    auto& [pose, twist] = motions_[mocap];
    Pose now = ReadPose(d->mocap_pos, d->mocap_quat, mocap);
    now.orientation.normalize();
    const bool is_same =
        now.position == pose.position && now.orientation.coeffs() == pose.orientation.coeffs();
    if (is_same && twist.isZero(0)) continue;
    const Vector6 move = PoseError(now, std::exchange(pose, now), Vector6::Ones());
    const bool is_smooth = !restart && MoveSize(move, arm_length) <= kJump;
    has_jumped = has_jumped || !is_smooth;
    twist += (move - timestep * twist) / (timestep + kFilterTime);
    if (!is_smooth || !(twist.norm() > kNegligible)) twist.setZero();
  }
  return has_jumped;
}

}  // namespace mjreach
