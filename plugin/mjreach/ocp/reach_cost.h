/// \file
/// The cost of a reach: a weighted sum of squared residuals at each knot.
#pragma once

#include "mjreach/ilqr/lq_model.h"
#include "mjreach/ocp/residuals.h"
#include "mjreach/ocp/weights.h"

namespace mjreach {

struct ReachCost {
  [[nodiscard]] double Value(const Knot& knot) const;

  /// Writes the gradient and the Gauss-Newton Hessian at the knot.
  void Expand(const Knot& knot, ilqr::LqModel& model) const;

  /// Calls `sum.Add(residual, knot, weight)` for each term that applies at the knot.
  void AddTerms(const Knot& knot, auto& sum) const {
    const KnotWeights& w = WeightsAt(knot);
    sum.Add(velocity, knot, w.velocity);
    if (WeighsHand(knot)) sum.Add(hand, knot, w.PerAxis());
    if (knot.IsFinal()) return;
    sum.Add(effort, knot, weights.effort);
    if (weights.posture > 0) sum.Add(posture, knot, posture_weight);
  }

  /// The same for the waypoints, which have the final weights.
  void AddWaypoints(const Knot& knot, auto& sum) const {
    for (const WaypointResidual& waypoint : waypoints) {
      if (waypoint.index == knot.index) sum.Add(waypoint, knot, weights.final.PerAxis());
    }
  }

  /// The last waypoint takes the place of the final target.
  [[nodiscard]] bool WeighsHand(const Knot& knot) const {
    const KnotWeights& w = WeightsAt(knot);
    return (w.position > 0 || w.orientation > 0) && (waypoints.empty() || !knot.IsFinal());
  }

  [[nodiscard]] const KnotWeights& WeightsAt(const Knot& knot) const {
    return knot.IsFinal() ? weights.final : weights.running;
  }

  HandPoseResidual hand;
  VelocityResidual velocity;
  EffortResidual effort;
  PostureResidual posture;
  std::vector<WaypointResidual> waypoints;

  Weights weights;
  double timestep = 0;  ///< Multiplies the running terms, s.

  /// Weights::posture, times a projector on the null space of the hand's Jacobian at the start. So
  /// the posture causes no steady-state error.
  JointMatrix posture_weight;

  /// Whether to add a bound on the curvature that Gauss-Newton leaves out: the hand's error times
  /// its distance from each hinge. That makes single iterations reliable while the target is far.
  bool damped = false;
};

}  // namespace mjreach
