/// \file
/// A tree's dynamics at any state, without repeating the work for the last one.
#pragma once

#include <algorithm>
#include <vector>

#include "mjreach/arm/tree_dynamics.h"

namespace mjreach {

/// A rollout asks for the same state several times: for Steer(), for the cost, and for the step.
/// The cache is keyed on the state itself, so the order of those calls affects speed only.
class CachedDynamics {
 public:
  explicit CachedDynamics(const Tree& tree) : dynamics_(tree), q_(tree.size()), v_(tree.size()) {}

  /// Call this whenever the tree has been captured again.
  void Invalidate() { has_kinematics_ = has_dynamics_ = false; }

  /// The links' frames at `q`. The result lasts until a call with another state.
  TreeDynamics<double>& Kinematics(const double* q) {
    if (Remember(q, q_) && has_kinematics_) return dynamics_;
    dynamics_.ForwardKinematics(q);
    has_kinematics_ = true;
    has_dynamics_ = false;
    return dynamics_;
  }

  /// The same with the mass matrix and the bias force.
  TreeDynamics<double>& Dynamics(const double* q, const double* v) {
    Kinematics(q);
    if (Remember(v, v_) && has_dynamics_) return dynamics_;
    dynamics_.ComputeMassAndBias(v);
    has_dynamics_ = true;
    return dynamics_;
  }

 private:
  // Stores `values` as the key, and returns whether they already were.
  static bool Remember(const double* values, std::vector<double>& key) {
    if (std::equal(key.begin(), key.end(), values)) return true;
    for (std::size_t i = 0; i < key.size(); ++i) key[i] = values[i];
    return false;
  }

  TreeDynamics<double> dynamics_;
  std::vector<double> q_, v_;
  bool has_kinematics_ = false;
  bool has_dynamics_ = false;
};

}  // namespace mjreach
