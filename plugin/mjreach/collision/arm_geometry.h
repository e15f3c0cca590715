/// \file
/// A CollisionModel in a KinematicArm's scene, at any configuration of that arm.
#pragma once

#include "mjreach/arm/kinematic_arm.h"
#include "mjreach/collision/broad_phase.h"

namespace mjreach {

/// Every kind of pair counts. Distances are measured from where the engine's contact begins.
class ArmGeometry {
 public:
  /// A geom that the arm moves.
  struct Part {
    int geom, link;
    Pose pose;  ///< In the link's frame.
  };

  /// A pair at one configuration.
  struct Near {
    GeomPair pair;
    ClosestPoints closest;
  };

  /// The distances that pairs are to keep, m.
  struct Required {
    double of_any = 0;
    double of_obstacles = 0;  ///< By the arm itself, if that is more.

    [[nodiscard]] double Of(const CollisionModel& model, const GeomPair& pair) const {
      const bool is_wider = pair.kind == GeomPair::kObstacle && !model.IsHeld(pair.geom);
      return std::max(of_any, is_wider ? of_obstacles : 0);
    }
  };

  ArmGeometry(const mjModel* m, KinematicArm& arm, CollisionSettings settings = {});

  /// Call this after each capture of the arm.
  void Capture();

  [[nodiscard]] CollisionModel& model() { return model_; }
  [[nodiscard]] const CollisionModel& model() const { return model_; }

  /// In the order of their links.
  [[nodiscard]] std::span<const Part> parts() const { return parts_; }

  /// The other geoms that the arm could get near.
  [[nodiscard]] std::span<const int> static_geoms() const { return static_geoms_; }

  /// The closest points of a pair, with the links as the arm last placed them. If they are not
  /// nearer than `range`, it gives that distance and no normal.
  ClosestPoints Measure(const GeomPair& pair, double range);

  /// Calls `visit(near)` for the pairs that are nearer than `range` at `q`.
  void ForEachNear(const JointVector& q, double range, auto visit) {
    Place(q);
    PairSearch search{GeomPair::kAny, range, moves_};
    broad_phase_.ForEach(search, [&](const Candidate& candidate) {
      const ClosestPoints closest =
          Measure(candidate.pair, candidate.first, candidate.second, range);
      if (closest.distance < range) visit(Near{candidate.pair, closest});
    });
  }

  /// The pair that is furthest inside what it is to keep at `q`, of those that can be separated.
  std::optional<Near> Tightest(const JointVector& q, const Required& required);

  /// Whether `q` touches nothing that it could keep clear of.
  bool IsFree(const JointVector& q) { return !Tightest(q, {}); }

  /// A number that changes when a static geom moves, by about as much, in m.
  [[nodiscard]] double Fingerprint() const;

 private:
  void Place(const JointVector& q);
  [[nodiscard]] ClosestPoints Measure(const GeomPair& pair, const PlacedGeom& first,
                                      const PlacedGeom& second, double range) const;

  KinematicArm& arm_;
  CollisionModel model_;
  BroadPhase broad_phase_;
  std::vector<Part> parts_;
  std::vector<int> static_geoms_;
  std::vector<Pose> link_from_world_;  // At the capture.
  std::vector<Pose> moves_;            // For each group.
};

}  // namespace mjreach
