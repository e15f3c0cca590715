/// \file
/// The distances of near pairs of geoms, as constraints on the driven joints' acceleration.
#pragma once

#include "mjreach/collision/margins.h"
#include "mjreach/math/coupling_map.h"
#include "mjreach/model/distance_constraint.h"

namespace mjreach {

/// Every pair has a constraint, but it is only written down if the current motion could break it.
/// So a pair that is far, or slow, costs no distance query.
///
/// Where two flat sides face each other, the closest point jumps from one edge to the other, and a
/// single constraint would rock between them. So a pair that is close also gives the points that
/// would be closest if it were tilted each way, as in contact manifolds by perturbation. A pair
/// that turns fast also gives the points that will be closest further along its arc.
class DistanceConstraints {
 public:
  /// With more than this, those furthest from being broken make room for the others.
  static constexpr int kMaxCount = 160;

  /// A constraint holds if \f$d + T_1 \dot d + T_2 \ddot d \ge 0\f$.
  struct Lookahead {
    double per_speed;         ///< \f$T_1\f$, s.
    double per_acceleration;  ///< \f$T_2\f$, s².
  };

  /// A trajectory that has been proved free of all that stands still.
  struct ProvenRoute {
    JointVector acceleration;  ///< What follows it.
    JointVector offset;        ///< The joints' positions, less the trajectory's.
    JointVector velocity_offset;
  };

  DistanceConstraints(Margins& margins, const CouplingMap& map);

  /// Starts again with no constraints. `disturbance` is what the joints' acceleration has recently
  /// had beyond the commanded one. `route` may be null, and must outlive the calls of Add().
  void Begin(const Lookahead& lookahead, const JointVector& disturbance, const ProvenRoute* route);

  /// Adds those that this acceleration could break. Returns whether there were any.
  bool Add(const JointVector& acceleration);

  [[nodiscard]] std::span<const DistanceConstraint> constraints() const { return constraints_; }

  /// The largest Margins::NeededRelaxation() of their pairs.
  [[nodiscard]] double needed_relaxation() const { return needed_relaxation_; }

 private:
  // What the constraints of one pair share.
  struct Near {
    const Candidate& candidate;
    Vector3 normal;
    double margin;
    double stillness;
  };

  void SumUp(JointVector motion, std::vector<Spatial<double>>& sums) const;
  [[nodiscard]] double RouteTrust(int geom, const Vector3& centre, double radius) const;
  void AddPair(const Candidate& candidate);
  void AddPoint(const Near& near, const Vector3& point, double distance);
  void AddTilted(const Near& near, const ClosestPoints& closest);
  void AddAhead(Near near, const ClosestPoints& closest);
  void Keep(const DistanceConstraint& constraint);

  Margins& margins_;
  const CouplingMap& map_;
  BroadPhase broad_phase_;
  std::vector<Spatial<double>> axes_, sums_, deviations_;  // For each link, at the world's origin.
  std::vector<Spatial<double>> sweeps_;                    // For each group.
  std::vector<DistanceConstraint> constraints_;

  Lookahead lookahead_{};
  JointVector disturbance_, acceleration_;
  const ProvenRoute* route_ = nullptr;
  double needed_relaxation_ = 0;
  bool has_added_ = false;
};

}  // namespace mjreach
