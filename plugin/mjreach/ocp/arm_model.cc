#include "mjreach/ocp/arm_model.h"

#include "mjreach/arm/derivatives.h"
#include "mjreach/arm/planned_dofs.h"

namespace mjreach {

ArmModel::ArmModel(const mjModel* m, const Coupling& coupling, const Hand& hand,
                   const DynamicsSettings& settings)
    : settings_(settings),
      coordinates_(m, coupling,
                   PlannedDofs(m, coupling.joints(), hand.site().Body(m), hand.target().Body(m))),
      layout_(coordinates_.size(), coupling.size()),
      tree_(m, coordinates_.dofs(), coordinates_.map()),
      cache_(tree_),
      derivatives_(Choose(m, nullptr)),
      centres_(coordinates_.CentreSize()),
      state_(Eigen::VectorXd::Zero(layout_.states)),
      next_(state_) {}

Derivatives ArmModel::Choose(const mjModel* m, const mjData* d) const {
  if (settings_.choice == DynamicsSettings::Choice::kFiniteDifferences)
    return Derivatives::kRequested;
  return ChooseDerivatives(m, d, tree_, coordinates_.coupling());
}

void ArmModel::Capture(const mjModel* m, const mjData* d) {
  if (settings_.choice == DynamicsSettings::Choice::kAuto) derivatives_ = Choose(m, d);
  std::unique_ptr<PlanDynamics>& chosen = IsAnalytic() ? analytic_ : engine_;
  if (!chosen) {
    chosen = IsAnalytic() ? MakeAnalyticDynamics(tree_, coordinates_, layout_, cache_)
                          : MakeEngineDynamics(m, tree_, coordinates_, layout_, settings_.threads);
  }
  dynamics_ = chosen.get();
  coordinates_.ReadCentres(d, centres_.data());
  coordinates_.Read(centres_.data(), d, state_.data(), state_.data() + layout_.velocity);
  tree_.Capture(m, d);
  cache_.Invalidate();
  dynamics_->Capture(m, d, centres_.data());
}

JointVector ArmModel::Acceleration(const double* x, const double* u, double timestep) {
  Step(x, u, timestep, next_.data());
  JointVector acceleration(layout_.dofs);
  for (int i = 0; i < layout_.dofs; ++i) {
    acceleration[i] = (next_[layout_.velocity + i] - x[layout_.velocity + i]) / timestep;
  }
  return acceleration;
}

}  // namespace mjreach
