#include "mjreach/ocp/target_path.h"

#include <algorithm>
#include <cmath>

namespace mjreach {
namespace {

// The time over which a target's motion is expected to die away, s. It keeps an extrapolated curve
// within the workspace without asking for harder braking than the motors have.
constexpr double kFadeTime = 0.15;

}  // namespace

// The moves are summed as the plan's semi-implicit steps are, so that a plan can follow them
// exactly.
void TargetPath::Predict(const Vector6& drift, const Cubic<Vector6>& motion, double trusted,
                         double lead, double timestep, int steps) {
  moves_.clear();
  twists_.clear();
  const bool has_motion = !motion.velocity.isZero(0) || !motion.acceleration.isZero(0);
  if (!has_motion && drift.isZero(0)) return;
  Pose move;
  for (int k = 0; k <= steps; ++k) {
    const double t = k * timestep;
    const double faded = std::max(t - trusted, 0.0) / kFadeTime;
    const Vector6 twist = std::exp(-faded * faded) *
                          (motion.velocity + t * (motion.acceleration + t / 2 * motion.jerk));
    const Vector6 step = k == 0 ? Vector6(lead * twist) : Vector6(timestep * (twist + drift));
    move = {move.position + step.head<3>(), Rotation(step.tail<3>()) * move.orientation};
    moves_.push_back(move);
    if (has_motion) twists_.push_back(twist);
  }
}

}  // namespace mjreach
