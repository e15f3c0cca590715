/// \file
/// An arm whose joints can be moved at will, in a copy of the scene that stands still.
#pragma once

#include <random>
#include <vector>

#include "mjreach/arm/shallow_model.h"
#include "mjreach/arm/tree_kinematics.h"
#include "mjreach/model/arm_state.h"

namespace mjreach {

/// Random numbers that are the same on every standard library, and cheap to seed.
class UniformSampler {
 public:
  explicit UniformSampler(unsigned seed = 0) : engine_(2654435761U * seed + 12345U) {}

  /// Uniform between 0 and 1.
  double operator()() { return static_cast<double>(engine_()) / std::minstd_rand::modulus; }

 private:
  std::minstd_rand engine_;
};

/// A "configuration" is a value for each of the tree's coordinates. Positions are measured from the
/// tree's origin, in world axes.
class KinematicArm {
 public:
  /// `hand` is a frame that the tree moves.
  KinematicArm(const mjModel* m, Tree tree, Frame hand);

  /// Freezes the scene at `qpos` and the mocap poses of `d`, which needs no forward pass. The first
  /// call allocates.
  void Capture(const mjModel* m, const mjData* d, const mjtNum* qpos);

  /// The frozen scene. Only its geoms' poses may be changed.
  [[nodiscard]] const mjModel* model() const { return scratch_.model(); }
  [[nodiscard]] mjData* data() const { return scratch_.data(); }

  [[nodiscard]] const Tree& tree() const { return tree_; }
  [[nodiscard]] const ArmScale& scale() const { return scale_; }
  [[nodiscard]] int size() const { return tree_.size(); }
  [[nodiscard]] const Frame& hand_frame() const { return hand_; }
  [[nodiscard]] int hand_link() const { return hand_link_; }

  /// The hand's pose in its link's frame.
  [[nodiscard]] const Pose& hand() const { return hand_in_link_; }

  /// The configuration at the capture.
  [[nodiscard]] const JointVector& start() const { return start_; }

  /// A box that holds every configuration within the joints' ranges. It may be infinite.
  [[nodiscard]] const JointVector& lower() const { return lower_; }
  [[nodiscard]] const JointVector& upper() const { return upper_; }
  [[nodiscard]] JointVector Clamp(const JointVector& q) const {
    return q.cwiseMax(lower_).cwiseMin(upper_);
  }

  /// Whether a configuration in that box is within the ranges. It need not be if a joint follows
  /// several coordinates, or is a ball.
  [[nodiscard]] bool IsInRange(const JointVector& q) const;

  /// Whether a whole turn of a coordinate brings every link back to its place.
  [[nodiscard]] bool IsPeriodic(int coordinate) const { return periodic_[coordinate] != 0; }

  /// Uniform over the box. A coordinate with no range stays within half a turn of the start, or
  /// within an arm length.
  JointVector Sample(UniformSampler& random) const;

  /// The length of a move, in rad. A slide counts in arm lengths.
  [[nodiscard]] double Length(const JointVector& move) const {
    return move.cwiseQuotient(scale_.unit).norm();
  }

  /// Forward kinematics: places the links. The result lasts until the next call.
  const std::vector<LinkFrame<double>>& Place(const JointVector& q);

  /// These are for the links as they were last placed. The Jacobian is that of the point of
  /// `link` that is at `point`; it is zero for link -1.
  [[nodiscard]] Pose LinkInWorld(int link) const;
  [[nodiscard]] Pose HandInWorld() const { return LinkInWorld(hand_link_) * hand_in_link_; }
  [[nodiscard]] Jacobian PointJacobian(int link, const Vector3& point_in_world) const;

  /// The twist of that point relative to `ancestor`, for these rates of the coordinates.
  [[nodiscard]] Vector6 Twist(int link, int ancestor, JointVector rates,
                              const Vector3& point_in_world) const;

  /// Writes a configuration into a full `qpos`.
  void Write(const JointVector& q, mjtNum* qpos) const;

 private:
  void CaptureRanges();
  [[nodiscard]] Eigen::Quaterniond BallOrientation(int link, const JointVector& joints) const;
  [[nodiscard]] JointVector JointPositions(const JointVector& q) const;

  GeomScratch scratch_;
  Tree tree_;
  Frame hand_;
  ArmScale scale_;
  int hand_link_;
  Pose hand_in_link_;
  JointVector start_, lower_, upper_;
  std::vector<char> periodic_;
  std::vector<int> coordinates_of_link_;  // How many each one follows.
  std::vector<LinkFrame<double>> frames_;
};

}  // namespace mjreach
