/// \file
/// The planner's model of the arm: its coordinates, kinematics and dynamics.
#pragma once

#include <memory>

#include "mjreach/arm/hand.h"
#include "mjreach/ocp/plan_dynamics.h"
#include "mjreach/status.h"

namespace mjreach {

struct DynamicsSettings {
  /// With kAuto, each plan takes analytic derivatives if they cover the scene as it is then.
  enum class Choice { kAuto, kAnalytic, kFiniteDifferences };

  Choice choice = Choice::kAuto;
  int threads = 1;  ///< For finite differences.
};

/// A state `x` and a torque `u` are laid out as layout() says.
class ArmModel {
 public:
  ArmModel(const mjModel* m, const Coupling& coupling, const Hand& hand,
           const DynamicsSettings& settings);

  /// Takes in the model and the state as they are now. Reads `d` up to its velocity stage.
  void Capture(const mjModel* m, const mjData* d);

  [[nodiscard]] const Coordinates& coordinates() const { return coordinates_; }
  [[nodiscard]] const PlanLayout& layout() const { return layout_; }
  [[nodiscard]] const Tree& tree() const { return tree_; }
  [[nodiscard]] Derivatives derivatives() const { return derivatives_; }
  [[nodiscard]] bool IsAnalytic() const { return derivatives_ == Derivatives::kAnalytic; }
  [[nodiscard]] bool IsFullyActuated() const { return layout_.dofs == layout_.driven; }

  /// The state at the capture, and the centres of Coordinates that it is measured from.
  [[nodiscard]] const Eigen::VectorXd& state() const { return state_; }
  [[nodiscard]] const Eigen::VectorXd& centres() const { return centres_; }

  /// The tree at `x`. Each result lasts until a call with another state.
  const TreeDynamics<double>& Kinematics(const double* x) { return cache_.Kinematics(x); }
  const TreeDynamics<double>& Dynamics(const double* x) {
    return cache_.Dynamics(x, x + layout_.velocity);
  }

  /// TreeDynamics::StaticTorque() at `x`.
  JointVector StaticTorque(const double* x) {
    JointVector torque(layout_.dofs);
    cache_.Kinematics(x).StaticTorque(torque.data());
    return torque;
  }

  void Step(const double* x, const double* u, double timestep, double* next) {
    dynamics_->Step(x, u, timestep, next);
  }

  /// The planned coordinates' acceleration over that step.
  JointVector Acceleration(const double* x, const double* u, double timestep);

  PlanDynamics& dynamics() { return *dynamics_; }

 private:
  [[nodiscard]] Derivatives Choose(const mjModel* m, const mjData* d) const;

  DynamicsSettings settings_;
  Coordinates coordinates_;
  PlanLayout layout_;
  Tree tree_;
  CachedDynamics cache_;
  Derivatives derivatives_;
  std::unique_ptr<PlanDynamics> analytic_, engine_;  // Each is made when it is first needed.
  PlanDynamics* dynamics_ = nullptr;
  Eigen::VectorXd centres_, state_, next_;
};

}  // namespace mjreach
