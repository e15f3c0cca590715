/// \file
/// Poses of an arm that are within its ranges and touch nothing, by the engine's own contacts.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "mjreach/arm/engine_pointers.h"
#include "mjreach/arm/pose_sampler.h"

namespace mjreach {

/// Finds the contacts at the data's `qpos`, and nothing else.
void FindContacts(const mjModel* m, mjData* d);

/// Contacts count if the arm's joints can change them, and if they are not with a loose object, a
/// mocap body or a passive limb.
class FreePoses {
 public:
  /// The rest of the scene is as in `qpos`.
  FreePoses(const mjModel* m, const Coupling& coupling, const mjtNum* qpos);

  [[nodiscard]] PoseSampler& sampler() { return sampler_; }

  /// For each coordinate, what counts as much as 1 rad of a hinge.
  [[nodiscard]] const JointVector& units() const { return units_; }

  [[nodiscard]] bool IsInRange(const JointVector& pose) const;

  /// The nearest pose that keeps a margin from the limits.
  [[nodiscard]] JointVector Inside(const JointVector& pose) const;

  /// The bodies of the deepest contact at `pose`, if there is one.
  std::optional<std::array<int, 2>> Collision(const JointVector& pose);

  bool IsValid(const JointVector& pose) { return IsInRange(pose) && !Collision(pose); }

  /// Whether the straight way between two poses is valid.
  bool IsValid(const JointVector& from, const JointVector& to);

  /// A valid pose near `pose` with some margin around it, in which few joints differ.
  std::optional<JointVector> Nearest(const JointVector& pose);

 private:
  bool IsClearAround(const JointVector& pose);
  void MoveBack(const JointVector& start, JointVector& pose);

  const mjModel* m_;
  const Coupling& coupling_;
  DataPtr data_;
  PoseSampler sampler_;
  JointVector units_;
  std::vector<int> last_joint_;  // For each body.
  std::vector<char> is_passive_;
};

}  // namespace mjreach
