/// \file
/// Searches joint space for a free path, with a tree from the start and one from the goals.
///
/// See Kuffner and LaValle, "RRT-Connect: an efficient approach to single-query path planning"
/// (2000). The smaller tree is the one that grows, and a node that is often blocked takes shorter
/// steps.
#pragma once

#include <array>
#include <span>

#include "mjreach/collision/motion_checker.h"
#include "mjreach/planning/path.h"

namespace mjreach {

class RrtConnect {
 public:
  RrtConnect(const KinematicArm& arm, MotionChecker& checker);

  /// Sets `path` and returns true, unless the checker's count reaches `max_checks` first.
  bool Search(const JointVector& start, std::span<const JointVector> goals, int max_checks,
              UniformSampler& random, Path& path);

 private:
  class SearchTree {
   public:
    explicit SearchTree(const JointVector& unit);

    void Clear() { size_ = 0; }
    [[nodiscard]] int size() const { return size_; }
    [[nodiscard]] bool IsFull() const { return size_ == nodes_.cols(); }
    [[nodiscard]] JointVector At(int node) const { return nodes_.col(node); }
    [[nodiscard]] int Nearest(const JointVector& q) const;

    /// `parent` is -1 for a root.
    int Add(const JointVector& q, int parent);

    /// Appends the way from a node to its root. Returns false if that is too long.
    bool Trace(int node, Path& path) const;

    std::vector<double> extensions;  ///< For each node, the length of its next one.

   private:
    JointVector unit_;
    Eigen::MatrixXd nodes_;
    std::vector<FloatLanes> packed_;  // The same without units, eight nodes at a time.
    std::vector<int> parents_;
    int size_ = 0;
  };

  int Extend(SearchTree& tree, UniformSampler& random);
  int Connect(SearchTree& tree, const JointVector& q);

  const KinematicArm& arm_;
  MotionChecker& checker_;
  std::array<SearchTree, 2> trees_;
};

}  // namespace mjreach
