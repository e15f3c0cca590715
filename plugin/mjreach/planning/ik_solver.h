/// \file
/// Inverse kinematics by damped least squares, with one attempt in each lane.
///
/// The damping follows the error, as in Sugihara, "Solvability-unconcerned inverse kinematics by
/// the Levenberg-Marquardt method" (2011). An attempt that stalls is restarted at random, as in
/// Beeson and Ames, "TRAC-IK" (2015).
#pragma once

#include <array>
#include <span>
#include <vector>

#include "mjreach/arm/kinematic_arm.h"

namespace mjreach {

/// Where the hand is to be, in the world.
struct IkGoal {
  Pose pose;
  Vector6 axes = Vector6::Ones();  ///< 1 for each of the task frame's axes that counts.
  Matrix3 world_from_task = Matrix3::Identity();
};

class IkSolver {
 public:
  /// Where an attempt ended, within the joints' ranges.
  struct Attempt {
    JointVector q;
    double error = kInfinity;  ///< The norm of the pose error, in arm lengths and rad.
    double distance = 0;       ///< From the preferred configuration, rad.
    bool solved = false;       ///< Whether the hand is within 1e-7 m and rad.

    /// Solutions come first, the nearest of them first, and then misses by their errors.
    [[nodiscard]] bool IsBetterThan(const Attempt& other) const {
      if (solved != other.solved) return solved;
      return solved ? distance < other.distance : error < other.error;
    }
  };

  explicit IkSolver(const KinematicArm& arm);

  /// Begins a search, whose first attempt starts at `preferred`. The arm must have been captured.
  void Start(const IkGoal& goal, const JointVector& preferred, unsigned seed);

  /// Goes on for a few attempts. It returns those that ended, best first, until the next call.
  /// A solution that it has returned before is left out, and after very many it returns no more.
  std::span<const Attempt> Round();

  /// One patient attempt from `q`, which stays on its branch. It ends the search.
  Attempt Descend(const IkGoal& goal, const JointVector& q);

  /// An attempt that ends at `q`. It ends the search too.
  Attempt Measure(const IkGoal& goal, const JointVector& q);

 private:
  struct Progress {
    int age = 0;
    double last = kInfinity;        // The squared error.
    double checkpoint = kInfinity;  // The same, a few iterations ago.
  };

  void SetGoal(const IkGoal& goal);
  void Seed(int lane, const JointVector& q);
  [[gnu::flatten]] void Evaluate();
  [[nodiscard]] Vec3<Lanes> OrientationError(const Mat3<Lanes>& hand) const;
  [[gnu::flatten]] void Step();
  [[nodiscard]] bool IsSolved(int lane) const;
  bool HasStalled(int lane, double least_progress);
  [[nodiscard]] Attempt Result(int lane) const;
  void Report(const Attempt& attempt);

  const KinematicArm& arm_;
  std::vector<CouplingMap::Entry> moving_;  // Those of the links that move the hand.
  UniformSampler random_;
  JointVector preferred_, lower_, upper_;

  // The goal, in the task frame's axes.
  Mat3<double> task_from_world_, goal_rotation_;
  Vec3<double> goal_position_;
  Vector6 axes_;
  bool is_rotated_ = false;

  std::vector<Lanes> q_, joints_;
  std::vector<Lanes> weights_;  // 0 for a joint that presses on its limit, and otherwise 1.
  std::vector<LinkFrame<Lanes>> frames_;
  std::vector<std::array<Lanes, 6>> columns_;  // Of the unitless Jacobian.
  std::array<Lanes, 6> error_{};
  Lanes position_error_{}, orientation_error_{};  // Squared.
  Lanes damping_{};
  std::array<Progress, kLanes> progress_;
  std::vector<Attempt> attempts_;
  Eigen::MatrixXd known_;  // The solutions so far, one to a column.
  int known_count_ = 0;
};

}  // namespace mjreach
