/// \file
/// For tests of the layers below the plugin, on a model whose actuators are plain motors.
#pragma once

#include <numeric>
#include <vector>

#include "mjreach/arm/coupling.h"
#include "tests/support/arms.h"
#include "tests/support/sim.h"

namespace mjreach::test {

/// The coupling of the model's first `count` actuators.
inline Coupling FirstMotors(const mjModel* m, int count) {
  std::vector<int> actuators(count);
  std::iota(actuators.begin(), actuators.end(), 0);
  return {m, actuators};
}

/// Moves the simulation to a random state nearby.
inline void Scramble(Sim& sim, Random& random) {
  for (int i = 0; i < sim.m->nq; ++i) sim.d->qpos[i] += random(-0.7, 0.7);
  for (int i = 0; i < sim.m->nv; ++i) sim.d->qvel[i] = random(-2, 2);
  mj_normalizeQuat(sim.m, sim.d->qpos);
  mj_forward(sim.m, sim.d);
}

}  // namespace mjreach::test
