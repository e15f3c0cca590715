/// \file
/// The torque that gives the driven joints a chosen motion in the planner's model.
#pragma once

#include "mjreach/ocp/arm_model.h"

namespace mjreach {

/// The torque is exact if the model is analytic and fully actuated. Otherwise the tree's inverse
/// dynamics are corrected by one Newton step on the model's forward dynamics.
class InverseDynamics {
 public:
  /// For plans of up to `steps` steps of `timestep` seconds.
  InverseDynamics(ArmModel& model, double timestep, int steps);

  /// Finds holding_torque(). Call it after each ArmModel::Capture().
  void Capture();

  /// The torque that holds the driven joints still at the captured state.
  [[nodiscard]] const JointVector& holding_torque() const { return holding_torque_; }

  /// The same at the positions in `x`. Only for a fully actuated model.
  JointVector HoldingTorqueAt(const double* x);

  /// The torque that gives the driven joints this acceleration at `x`, if the others have none.
  JointVector Torque(const double* x, const JointVector& acceleration);

  /// Whether Steer() can be used. An arm with a passive hinge or slide cannot be steered.
  [[nodiscard]] bool IsInvertible() const {
    return model_.IsFullyActuated() || model_.derivatives() == Derivatives::kFloatingBase;
  }

  /// Keeps what Steer() needs of a trajectory's derivatives.
  void SetLinearization(ilqr::LqModel& derivatives, int steps);

  /// Changes `u` so that step k from `x` gives the driven joints the velocities in `next`.
  void Steer(int k, const double* x, const double* next, double* u);

 private:
  // The joints are lighter than M says if the base recoils, and heavier if an equality binds them.
  [[nodiscard]] bool NeedsResponses() const {
    return model_.derivatives() == Derivatives::kFloatingBase ||
           model_.derivatives() == Derivatives::kEquality;
  }
  JointVector TreeBias(const double* x);
  void AddInertialTorque(const double* x, const JointVector& acceleration, double* torque);

  ArmModel& model_;
  const PlanLayout& layout_;
  const std::vector<int>& driven_;
  double timestep_;
  int steps_;
  Eigen::VectorXd at_rest_;
  JointVector holding_torque_;
  JointVector correction_;  // The part of the holding torque that the tree does not account for.

  // At the capture: the driven joints' acceleration per unit of their torque.
  JointMatrix response_;

  // If they are needed, for each step: the driven joints' next velocity per unit of their torque.
  Eigen::MatrixXd responses_;
};

}  // namespace mjreach
