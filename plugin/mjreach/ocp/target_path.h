/// \file
/// Where the target is expected to be at each knot of a plan.
#pragma once

#include <vector>

#include "mjreach/math/cubic.h"
#include "mjreach/math/pose.h"

namespace mjreach {

/// All is in world axes, and is measured from the target's pose at the start.
class TargetPath {
 public:
  explicit TargetPath(int max_steps) {
    moves_.reserve(max_steps + 1);
    twists_.reserve(max_steps + 1);
  }

  /// `drift` is a twist that is expected to last. `motion` is the target's own: it is trusted for
  /// `trusted` seconds, and then expected to die away. See Horizon::lead.
  void Predict(const Vector6& drift, const Cubic<Vector6>& motion, double trusted, double lead,
               double timestep, int steps);

  /// Sets the next knot's move, after a prediction of no motion.
  void Append(const Pose& move) { moves_.push_back(move); }

  /// The target's pose at knot k, if it has this one at the start.
  [[nodiscard]] Pose At(int k, const Pose& start) const {
    if (moves_.empty()) return start;
    return {start.position + moves_[k].position, moves_[k].orientation * start.orientation};
  }

  /// The target's own twist over the step that ends at each knot; empty if it is at rest.
  [[nodiscard]] const std::vector<Vector6>& twists() const { return twists_; }

 private:
  std::vector<Pose> moves_;
  std::vector<Vector6> twists_;
};

}  // namespace mjreach
