/// \file
/// Predicts the acceleration of the joints that share inertia with the arm but are not driven.
#pragma once

#include "mjreach/arm/dynamics.h"
#include "mjreach/arm/free_base.h"

namespace mjreach {

/// What the model does not explain of that acceleration is measured over the last steps, filtered,
/// and expected to last.
///
/// A floating base is explained by its Recoil, so the arm does not react to the motion that it
/// causes itself. Of any other base or load, nothing is explained: whatever holds it is unknown.
class UndrivenMotion {
 public:
  /// The state of a step.
  struct Step {
    bool floats = false;
    Recoil recoil;
    double max_gain = 1;  ///< The highest filter gain that a held base's recoil leaves stable.
    JointVector start_velocity;
  };

  /// `dofs` is ArmDynamics::undriven().
  UndrivenMotion(const mjModel* m, const Coupling& coupling, const std::vector<int>& dofs,
                 Step& step);

  /// Call this after ArmDynamics::Read(). On a floating base it changes `arm` into the equation of
  /// motion that is left when the base recoils.
  void Read(const mjModel* m, const mjData* d, const ArmDynamics& dynamics, bool first_stage,
            ArmState& arm) {
    if (!dofs_.empty() && first_stage) step_.start_velocity = Velocities(dofs_, d);
    if (reader_.HasMovingBase()) ReadRecoil(m, d, dynamics, arm);
  }

  /// Null unless the base floats.
  [[nodiscard]] const Recoil* recoil() const { return step_.floats ? &step_.recoil : nullptr; }

  /// The unexplained part of an acceleration, during which the driven joints had `driven`.
  [[nodiscard]] JointVector Unexplained(JointVector acceleration, const JointVector& driven) const;

  /// The same for the step that the engine has just integrated.
  [[nodiscard]] JointVector Measure(const mjModel* m, const mjData* d,
                                    const JointVector& driven) const;

  /// Moves `estimate` towards a measurement.
  void Filter(const JointVector& measured, JointVector& estimate) const {
    estimate += filter_gains_.cwiseMin(step_.max_gain).cwiseProduct(measured - estimate);
  }

 private:
  [[gnu::noinline]] void ReadRecoil(const mjModel* m, const mjData* d, const ArmDynamics& dynamics,
                                    ArmState& arm);

  const CouplingMap& map_;
  std::vector<int> dofs_;
  FreeBase base_;
  RecoilReader reader_;
  JointVector filter_gains_;
  Step& step_;
};

}  // namespace mjreach
