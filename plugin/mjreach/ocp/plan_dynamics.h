/// \file
/// The discrete dynamics that a plan is made with, and their derivatives.
#pragma once

#include <memory>

#include "mjreach/arm/cached_dynamics.h"
#include "mjreach/arm/coordinates.h"
#include "mjreach/ilqr/lq_model.h"
#include "mjreach/ocp/plan_layout.h"

namespace mjreach {

/// One semi-implicit step of the planned joints, with implicit damping. It leaves out the driven
/// joints' friction loss, which the controller cancels, and their limits, which are constraints.
class PlanDynamics {
 public:
  PlanDynamics() = default;
  PlanDynamics(const PlanDynamics&) = delete;
  PlanDynamics& operator=(const PlanDynamics&) = delete;
  virtual ~PlanDynamics() = default;

  /// Takes in the model and the rest of the scene as they are now. The tree is already captured.
  virtual void Capture(const mjModel* m, const mjData* d, const double* centres) = 0;

  virtual void Step(const double* x, const double* u, double timestep, double* next) = 0;

  virtual void Linearize(const ilqr::ConstMatrixView& x, const ilqr::ConstMatrixView& u,
                         double timestep, ilqr::LqModel& derivatives) = 0;

  /// The inverse of Step(), along a trajectory. Only the analytic dynamics of a fully driven arm
  /// have one. Unless `derivatives` is null, it also does what Linearize() does.
  virtual void Invert(ilqr::Trajectory& /*trajectory*/, int /*steps*/, double /*timestep*/,
                      ilqr::LqModel* /*derivatives*/) {}
};

/// The tree's own dynamics, with exact derivatives taken four knots at a time.
std::unique_ptr<PlanDynamics> MakeAnalyticDynamics(const Tree& tree, const Coordinates& coordinates,
                                                   const PlanLayout& layout, CachedDynamics& cache);

/// Steps of the engine itself, and forward differences of them.
std::unique_ptr<PlanDynamics> MakeEngineDynamics(const mjModel* m, const Tree& tree,
                                                 const Coordinates& coordinates,
                                                 const PlanLayout& layout, int threads);

}  // namespace mjreach
