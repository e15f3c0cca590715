/// \file
/// The distances of near pairs of geoms, as constraints on the driven joints.
#pragma once

#include <span>
#include <vector>

#include "mjreach/arm/coupling.h"
#include "mjreach/collision/obstacles.h"
#include "mjreach/model/distance_constraint.h"

namespace mjreach {

/// Where two flat sides face each other, the closest point jumps from one edge to the other, and a
/// single constraint would rock between them. So a pair that is close also gives the points that
/// would be closest if it were tilted each way, as in contact manifolds by perturbation.
///
/// A constraint that comes into range has its distance raised to infinity there, and so comes in
/// without a jump.
class DistanceConstraints {
 public:
  /// `reach` is the arm's, m.
  DistanceConstraints(const mjModel* m, const Obstacles& obstacles, const Coupling& coupling,
                      double reach);

  /// The most that Find() returns.
  [[nodiscard]] int max_count() const { return static_cast<int>(constraints_.size()); }

  /// Those that matter within `horizon` seconds. The result lasts until the next call.
  ///
  /// It moves geoms in `d` for its queries, and puts them back.
  std::span<const DistanceConstraint> Find(const mjModel* m, mjData* d, double horizon);

 private:
  static constexpr int kPointsPerPair = 5;
  static constexpr int kMaxCount = kPointsPerPair * WitnessSearch::kMaxWitnesses;

  void Add(const mjModel* m, const mjData* d, const Witness& witness, double range, double fade);
  void AddTilted(const mjModel* m, mjData* d, const Witness& witness, double horizon);

  const Obstacles& obstacles_;
  const CouplingMap& map_;
  const Joints& joints_;
  double reach_;
  WitnessSearch search_;
  std::vector<double> travel_;  // For each geom, a bound on how far its points go in the horizon.
  std::vector<DistanceConstraint> constraints_;
  std::size_t count_ = 0;
};

}  // namespace mjreach
