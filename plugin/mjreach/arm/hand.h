/// \file
/// The hand and its target, read from the engine.
#pragma once

#include <vector>

#include "mjreach/arm/engine.h"
#include "mjreach/arm/free_base.h"
#include "mjreach/model/arm_state.h"
#include "mjreach/model/task_state.h"

namespace mjreach {

/// The size of an arm with these degrees of freedom, which follow its coordinates by `map`.
ArmScale MeasureScale(const mjModel* m, const std::vector<int>& dofs, const CouplingMap& map,
                      const Frame& hand);

/// The hand's motion is measured relative to the last body that carries both it and the target.
/// So a target that rides on the arm's own base is at rest, however that base moves.
class Hand {
 public:
  /// `undriven` is ArmDynamics::undriven().
  Hand(const mjModel* m, const Coupling& coupling, const std::vector<int>& undriven, int site,
       Frame target);

  [[nodiscard]] const Frame& site() const { return site_; }
  [[nodiscard]] const Frame& target() const { return target_; }
  [[nodiscard]] const ArmScale& scale() const { return scale_; }

  /// Whether some driven joint moves the hand and not the target.
  [[nodiscard]] bool IsDriven() const;

  /// Whether some joint that is not driven does.
  [[nodiscard]] bool HasMovingBase() const;

  /// Whether the target has a finite position and a quaternion that is a rotation.
  [[nodiscard]] bool TargetIsValid(const mjModel* m, const mjData* d) const;

  /// The pose of the body that the hand's motion is relative to.
  [[nodiscard]] Pose Base(const mjData* d) const { return ReadPose(d->xpos, d->xquat, base_); }

  /// Sets the Jacobian, the velocity and the drift, in world axes. Equal to `mj_jacSite` and
  /// `mj_jacDot`, at a cost that does not grow with the scene. The driven joints'
  /// `last_acceleration` stands in for the one that is not yet known.
  void Read(const mjModel* m, const mjData* d, const ArmState& arm,
            const JointVector& last_acceleration, const JointVector& undriven_acceleration,
            TaskState& task) const;

  /// Makes that Jacobian the generalised one, which takes in how a floating base recoils.
  void AddRecoil(const mjModel* m, const mjData* d, const Recoil& recoil, TaskState& task) const;

  /// The wrench that the hand and all that it carries exert through contacts, about the site.
  /// Needs the constraint forces of a finished step.
  [[nodiscard]] Vector6 ContactWrench(const mjModel* m, const mjData* d) const;

 private:
  struct Dof {
    int id;
    int driven;    // Index among the joints, or -1.
    int undriven;  // Index among the undriven degrees of freedom, or -1.
    bool scalar;   // Whether it is a hinge or a slide.
    bool last;     // Whether it is the last of a joint's three translations or rotations.
  };

  const CouplingMap& map_;
  Frame site_, target_;
  int base_ = 0;
  bool has_idle_joints_ = false;  // Driven joints that do not move the hand.
  std::vector<Dof> chain_;
  ArmScale scale_;
};

/// Takes out of `axes` those that a planar or a Cartesian arm can never move in.
Vector6 MovableAxes(const Jacobian& jacobian, Vector6 axes);

}  // namespace mjreach
