#include "mjreach/planning/rrt_connect.h"

#include <algorithm>
#include <limits>

namespace mjreach {
namespace {

// The room in each tree. A search fails once the smaller tree is full.
constexpr int kMaxNodes = 4096;

// The longest extension, rad.
constexpr double kExtension = 1;

// After a blocked extension, the next one from that node is shorter by the factor kShrink, down to
// kShortestExtension rad. The floor keeps the tree from filling a narrow place instead of leaving
// it.
constexpr double kShrink = 0.9;
constexpr double kShortestExtension = 0.25;

// This share of the extensions goes in a random direction. Samples all lie to one side of a node at
// a joint's limit, so at 0 a grasp there cannot be left.
constexpr double kRandomDirections = 0.4;

}  // namespace

RrtConnect::SearchTree::SearchTree(const JointVector& unit)
    : extensions(kMaxNodes),
      unit_(unit),
      nodes_(unit.size(), kMaxNodes),
      packed_(unit.size() * kMaxNodes / kFloatLanes),
      parents_(kMaxNodes) {}

int RrtConnect::SearchTree::Add(const JointVector& q, int parent) {
  FloatLanes* pack = &packed_[size_ / kFloatLanes * q.size()];
  for (Eigen::Index i = 0; i < q.size(); ++i) {
    if (size_ % kFloatLanes == 0) pack[i] = FloatLanes{} + std::numeric_limits<float>::infinity();
    pack[i][size_ % kFloatLanes] = static_cast<float>(q[i] / unit_[i]);
  }
  nodes_.col(size_) = q;
  parents_[size_] = parent;
  extensions[size_] = kExtension;
  return size_++;
}

int RrtConnect::SearchTree::Nearest(const JointVector& q) const {
  std::array<float, kMaxJoints> point;
  for (Eigen::Index i = 0; i < q.size(); ++i) point[i] = static_cast<float>(q[i] / unit_[i]);
  float least = std::numeric_limits<float>::infinity();
  int nearest = 0;
  const FloatLanes* pack = packed_.data();
  for (int first = 0; first < size_; first += kFloatLanes, pack += q.size()) {
    FloatLanes squared{};
    for (Eigen::Index i = 0; i < q.size(); ++i)
      squared += (pack[i] - point[i]) * (pack[i] - point[i]);
    if (LanesBelow(squared, FloatLanes{} + least) == 0) continue;
    for (int lane = 0; lane < kFloatLanes; ++lane) {
      if (!(squared[lane] < least)) continue;
      least = squared[lane];
      nearest = first + lane;
    }
  }
  return nearest;
}

bool RrtConnect::SearchTree::Trace(int node, Path& path) const {
  for (; node >= 0 && path.size() < kMaxPathPoints; node = parents_[node]) path.push_back(At(node));
  return node < 0;
}

RrtConnect::RrtConnect(const KinematicArm& arm, MotionChecker& checker)
    : arm_(arm),
      checker_(checker),
      trees_{SearchTree(arm.scale().unit), SearchTree(arm.scale().unit)} {}

// Returns the new node, or -1.
int RrtConnect::Extend(SearchTree& tree, UniformSampler& random) {
  const JointVector sample = arm_.Sample(random);
  const int node = tree.Nearest(sample);
  const JointVector from = tree.At(node);
  const JointVector move = sample - (random() < kRandomDirections ? arm_.Sample(random) : from);
  double& extension = tree.extensions[node];
  const JointVector to = arm_.Clamp(from + LimitFactor(arm_.Length(move), extension) * move);
  if (arm_.IsInRange(to) && checker_.IsFree(from, to)) return tree.Add(to, node);
  extension = std::max(kShrink * extension, kShortestExtension);
  return -1;
}

// Grows the tree towards `q` until it is blocked. Returns the node that reaches `q`, or -1.
int RrtConnect::Connect(SearchTree& tree, const JointVector& q) {
  int node = tree.Nearest(q);
  const JointVector from = tree.At(node);
  const int steps =
      1 + static_cast<int>(std::min<double>(arm_.Length(q - from) / kExtension, kMaxNodes));
  for (int step = 1; step <= steps; ++step) {
    const JointVector to = from + static_cast<double>(step) / steps * (q - from);
    if (tree.IsFull() || !checker_.IsFree(tree.At(node), to)) return -1;
    if (step < steps) node = tree.Add(to, node);
  }
  return node;
}

bool RrtConnect::Search(const JointVector& start, std::span<const JointVector> goals,
                        int max_checks, UniformSampler& random, Path& path) {
  for (SearchTree& tree : trees_) tree.Clear();
  trees_[0].Add(start, -1);
  for (const JointVector& goal : goals) trees_[1].Add(goal, -1);
  // The count of rounds ends a search whose samples are never in range.
  for (int round = 0; round < max_checks && checker_.checks() < max_checks; ++round) {
    const int side = trees_[0].size() < trees_[1].size() ? 0 : 1;
    if (trees_[side].IsFull()) return false;
    std::array<int, 2> ends{};
    ends[side] = Extend(trees_[side], random);
    if (ends[side] < 0) continue;
    ends[1 - side] = Connect(trees_[1 - side], trees_[side].At(ends[side]));
    if (ends[1 - side] < 0) continue;
    path.clear();
    const bool fits = trees_[0].Trace(ends[0], path);
    std::reverse(path.begin(), path.end());
    return fits && trees_[1].Trace(ends[1], path);
  }
  return false;
}

}  // namespace mjreach
