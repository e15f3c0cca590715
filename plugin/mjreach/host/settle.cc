#include "mjreach/host/settle.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

#include "mjreach/arm/engine.h"
#include "mjreach/host/inspect.h"
#include "mjreach/host/registry.h"

namespace mjreach {
namespace {

// A trial ends once the arm has rested short of its target for this long, s. That outlasts a pause
// at a singularity.
constexpr double kLongestRest = 0.5;

// A free base has fallen once it has tilted by this much, rad. Legs that settle tilt it far less.
constexpr double kFallenAngle = 0.5;

// The pose of a joint's tree, if that is free and gravity acts on it.
std::optional<Pose> FreeBasePose(const mjModel* m, const mjData* d, int dof) {
  const int joint = FreeJointOf(m, m->dof_bodyid[dof]);
  if (joint < 0 || Gravity(m).isZero() || m->body_gravcomp[m->jnt_bodyid[joint]] >= 1) return {};
  const mjtNum* qpos = d->qpos + m->jnt_qposadr[joint];
  return ReadPose(qpos, qpos + 3, 0);
}

bool HasFallen(const mjModel* m, const std::optional<Pose>& before,
               const std::optional<Pose>& now) {
  if (!before || !now) return false;
  const Vector3 down = Gravity(m).normalized();
  const double upright = down.dot(now->orientation * (before->orientation.conjugate() * down));
  return upright < std::cos(kFallenAngle) ||
         down.dot(now->position - before->position) > m->stat.extent;
}

}  // namespace

bool HasBlownUp(const mjData* d) {
  return d->warning[mjWARN_BADQPOS].number + d->warning[mjWARN_BADQVEL].number +
             d->warning[mjWARN_BADQACC].number >
         0;
}

Settling Settle(const mjModel* m, mjData* d, int instance, double stay) {
  const int dof = ControllerOf(d, instance)->arm().coupling().Lead(0).dof;
  const std::optional<Pose> base = FreeBasePose(m, d, dof);
  Settling result;
  double close = 0;
  double resting = 0;
  while (result.end == Settling::End::kMoving && result.seconds - close < kLongestSettling) {
    mj_step(m, d);
    const Status status = ReadStatus(m, d, instance);
    const auto condition = static_cast<Condition>(status[kCondition]);
    result.position_error = status[kPositionError];
    result.orientation_error = status[kOrientationError];
    result.seconds += m->opt.timestep;
    result.saturated = result.saturated || status[kSaturation] > 0;
    const bool is_close = status[kArrived] != 0;
    close = is_close ? close + m->opt.timestep : 0;
    resting = !is_close && HasStopped(condition) ? resting + m->opt.timestep : 0;
    if (close >= stay) result.end = Settling::End::kArrived;
    if (resting >= kLongestRest) result.end = Settling::End::kAtRest;
    if (HasFallen(m, base, FreeBasePose(m, d, dof))) result.end = Settling::End::kFallen;
    if (HasBlownUp(d)) result.end = Settling::End::kUnstable;
  }
  if (result.end == Settling::End::kArrived) result.seconds = std::max(0.0, result.seconds - close);
  return result;
}

}  // namespace mjreach
