#include "mjreach/planning/shortening.h"

#include <cmath>

namespace mjreach {
namespace {

// Each corner is tried this many times.
constexpr int kPasses = 3;

// A change must save this share of the path's length to be worth its check.
constexpr double kLeastGain = 0.005;

// In each pass a corner is straightened kStraightenings times, each in kJointShare of the joints.
// Straightening all joints at once is mostly blocked.
constexpr int kStraightenings = 3;
constexpr double kJointShare = 0.3;

class Shortener {
 public:
  Shortener(const KinematicArm& arm, MotionChecker& checker, UniformSampler& random, Path& path)
      : arm_(arm), checker_(checker), random_(random), path_(path) {}

  // Joins each corner to the furthest one that it can see.
  void DropCorners() {
    for (std::ptrdiff_t from = 0; from + 2 < std::ssize(path_); ++from) {
      for (std::ptrdiff_t to = std::ssize(path_) - 1; to > from + 1; --to) {
        if (!checker_.IsFree(path_[from], path_[to])) continue;
        path_.erase(path_.begin() + from + 1, path_.begin() + to);
        break;
      }
    }
  }

  // Moves a corner towards the line between its neighbours, in a random choice of the joints.
  void Straighten(std::size_t corner) {
    const JointVector& before = path_[corner - 1];
    const JointVector& after = path_[corner + 1];
    const double first = arm_.Length(path_[corner] - before);
    const double length = first + arm_.Length(after - path_[corner]);
    JointVector moved = path_[corner];
    for (Eigen::Index i = 0; i < moved.size(); ++i) {
      if (random_() < kJointShare) moved[i] = std::lerp(before[i], after[i], first / length);
    }
    if (IsWorthIt(length - arm_.Length(moved - before) - arm_.Length(after - moved)) &&
        arm_.IsInRange(moved) && checker_.IsFree(moved, after) && checker_.IsFree(before, moved)) {
      path_[corner] = moved;
    }
  }

  // Replaces a corner by a point on each of its two sides.
  bool Cut(std::size_t corner) {
    const JointVector& apex = path_[corner];
    const JointVector from = apex + random_() * (path_[corner - 1] - apex);
    const JointVector to = apex + random_() * (path_[corner + 1] - apex);
    const double gain = arm_.Length(apex - from) + arm_.Length(to - apex) - arm_.Length(to - from);
    if (!IsWorthIt(gain) || !checker_.IsFree(from, to)) return false;
    path_[corner] = to;
    path_.insert(path_.begin() + static_cast<std::ptrdiff_t>(corner), from);
    return true;
  }

 private:
  [[nodiscard]] bool IsWorthIt(double gain) const {
    return gain > kLeastGain * PathLength(arm_, path_);
  }

  const KinematicArm& arm_;
  MotionChecker& checker_;
  UniformSampler& random_;
  Path& path_;
};

}  // namespace

double PathLength(const KinematicArm& arm, const Path& path) {
  double length = 0;
  for (std::size_t i = 1; i < path.size(); ++i) length += arm.Length(path[i] - path[i - 1]);
  return length;
}

void Shorten(const KinematicArm& arm, MotionChecker& checker, UniformSampler& random,
             std::size_t max_points, Path& path) {
  Shortener shortener(arm, checker, random, path);
  shortener.DropCorners();
  for (int pass = 0; pass < kPasses; ++pass) {
    for (std::size_t corner = 1; corner + 1 < path.size(); ++corner) {
      for (int k = 0; k < kStraightenings; ++k) shortener.Straighten(corner);
      if (path.size() < max_points && shortener.Cut(corner)) ++corner;
    }
    if (pass > 0) shortener.DropCorners();
  }
}

}  // namespace mjreach
