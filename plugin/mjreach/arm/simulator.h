/// \file
/// Steps the planned joints with the engine itself.
#pragma once

#include <vector>

#include "mjreach/arm/coordinates.h"
#include "mjreach/arm/shallow_model.h"

namespace mjreach {

/// Has an mjData for each thread. The rest of the scene stays as it was at the capture.
class Simulator {
 public:
  /// Which inputs are the same as in this thread's last step, so that their stages are skipped.
  enum class Unchanged { kNothing, kPosition, kPositionAndVelocity };

  Simulator(const mjModel* m, const Tree& tree, const Coordinates& coordinates, int threads);

  /// `centres` are those of Coordinates. The first call allocates.
  void Capture(const mjModel* m, const mjData* d, const double* centres);

  /// Not while another thread is in Step().
  void SetTimestep(double timestep) { model_.SetTimestep(timestep); }

  /// One step from (`q`, `v`) under the driven joints' `torque`. A state that has diverged gives an
  /// infinite `next_q`.
  void Step(int thread, const double* q, const double* v, const double* torque, Unchanged unchanged,
            double* next_q, double* next_v) const;

 private:
  void CopyInputs(const mjModel* m, const mjData* from, mjData* to) const;

  void AddPassiveForces(mjData* d) const;

  const Tree& tree_;
  const Coordinates& coordinates_;
  ShallowModel model_;
  std::vector<DataPtr> data_;
  std::vector<double> centres_, qpos_, act_, plastic_;
  std::vector<double> other_passive_;  // For each link, beyond its spring and damper.
};

}  // namespace mjreach
