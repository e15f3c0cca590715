/// \file
/// The terms of a reach. Each is one residual, as least_squares.h describes.
#pragma once

#include "mjreach/ocp/knot.h"
#include "mjreach/ocp/target_path.h"

namespace mjreach {

/// The target's pose less the hand's, on the controlled axes: six rows.
struct HandPoseResidual {
  /// The target's orientation and the hand's.
  struct Orientations {
    Eigen::Quaterniond target, hand;
  };

  void Evaluate(const Knot& knot, auto& rows) const {
    const Orientations orientations = OrientationsAt(knot);
    rows.AddBlock(Error(knot, orientations), [&] { return ErrorJacobian(knot, orientations); });
  }

  [[nodiscard]] Orientations OrientationsAt(const Knot& knot) const;
  [[nodiscard]] Vector6 Error(const Knot& knot, const Orientations& orientations) const;

  /// The derivative of Error(), with OrientationErrorJacobian() for its last three rows.
  [[nodiscard]] Jacobian ErrorJacobian(const Knot& knot, const Orientations& orientations) const;

  /// The hand's position, measured from the tree's origin.
  [[nodiscard]] Vector3 HandPosition(const Knot& knot) const;

  /// The target's position less that, on the controlled axes: the first three rows of Error().
  [[nodiscard]] Vector3 PositionError(const Knot& knot) const;

  /// The Jacobian of the hand's twist relative to the target, with all six rows.
  [[nodiscard]] Jacobian RelativeJacobian(const Knot& knot) const;

  int hand_link = -1;
  int target_link = -1;  ///< -1 unless the planned joints carry the target.
  Pose hand, target;     ///< Each in its link's frame.
  Vector6 axes = Vector6::Zero();
  const TargetPath* path = nullptr;  ///< Null for a target that stays.

 private:
  [[nodiscard]] Pose TargetInTree(const Knot& knot) const;
};

/// The same at a time that may lie between two knots.
struct WaypointResidual {
  void Evaluate(const Knot& knot, auto& rows) const {
    const JointVector q = knot.Earlier(lag);
    const Knot between = knot.At(q);
    const HandPoseResidual::Orientations orientations = hand.OrientationsAt(between);
    rows.AddBlock(hand.Error(between, orientations), [&] {
      const Jacobian J = hand.ErrorJacobian(between, orientations);
      Eigen::Matrix<double, 6, Eigen::Dynamic, Eigen::ColMajor, 6, 2 * kMaxJoints> by_state;
      by_state.setZero(6, knot.layout().states);
      by_state.leftCols(J.cols()) = J;
      by_state.middleCols(knot.layout().velocity, J.cols()) = -lag * J;
      return by_state;
    });
  }

  /// The residual's value. The knot must be its own.
  [[nodiscard]] Vector6 Error(const Knot& knot) const {
    const JointVector q = knot.Earlier(lag);
    return hand.Error(knot.At(q), hand.OrientationsAt(knot.At(q)));
  }

  HandPoseResidual hand;
  int index = 0;   ///< Of the first knot that is not before it,
  double lag = 0;  ///< and how much later that is, s.
};

/// Each planned coordinate's velocity, less the one that keeps up with the target.
struct VelocityResidual {
  void Evaluate(const Knot& knot, auto& rows) const {
    const PlanLayout& layout = knot.layout();
    for (int i = 0; i < layout.dofs; ++i) {
      rows.Add(i, knot.x[layout.velocity + i] - reference(i, knot.index), layout.velocity + i);
    }
  }

  Eigen::MatrixXd reference;  ///< One column for each knot.
};

/// Each driven joint's torque, less a reference.
struct EffortResidual {
  void Evaluate(const Knot& knot, auto& rows) const {
    const PlanLayout& layout = knot.layout();
    for (int j = 0; j < layout.driven; ++j) {
      rows.Add(j, knot.u[j] - reference(j, knot.index), layout.states + j);
    }
  }

  Eigen::MatrixXd reference;  ///< One column for each step.
};

/// Each driven joint's position, less the posture's.
struct PostureResidual {
  void Evaluate(const Knot& knot, auto& rows) const {
    const std::vector<int>& driven = knot.model.coordinates().driven();
    for (int j = 0; j < reference.size(); ++j) {
      rows.Add(j, knot.x[driven[j]] - reference[j], driven[j]);
    }
  }

  JointVector reference;
};

}  // namespace mjreach
