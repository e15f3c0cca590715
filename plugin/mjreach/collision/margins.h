/// \file
/// The distance that each pair is to keep at this instant: its margin, with the exceptions for
/// touching on purpose and for starting too close.
#pragma once

#include "mjreach/collision/body_velocities.h"
#include "mjreach/collision/broad_phase.h"
#include "mjreach/collision/distance_cache.h"

namespace mjreach {

/// The rule for leaving a margin. A pair that starts at a distance inside its margin may come no
/// closer, and has regained the margin once `progress` has gone from 0 to 1.
inline double RegainedMargin(double margin, double start, double progress) {
  return start >= margin || progress >= 1 ? margin : start + progress * (margin - start);
}

/// A controller's view of its CollisionModel, which the limits and the plan share. Distances are
/// measured from where the engine's contact begins.
class Margins {
 public:
  struct State {
    explicit State(int mocaps) : velocities(mocaps) {}

    void VisitState(auto& visit) { visit(velocities, relaxation, landed_on, landed_for); }

    BodyVelocities velocities;

    /// A route may end inside some margins. This share of them is then given up, from 0 to 1. It
    /// falls as the arm moves clear.
    double relaxation = 0;

    int landed_on = 0;      ///< The geom that the hand has last touched.
    double landed_for = 0;  ///< For how much longer that counts, s.
  };

  /// What the hand is about to do.
  struct Intent {
    bool is_target_slow = false;
    Pose hand_move{};  ///< The displacement that would put it on its target.
  };

  /// What applies to one pair.
  struct Rule {
    double margin;   ///< m. Minus infinity leaves the pair alone.
    bool may_touch;  ///< If so, the margin is the distance that the pair has on the target.
    bool has_landed;
    double speed;  ///< Of the other geom, as Speed() gives it.
  };

  Margins(CollisionModel model, State& state);

  [[nodiscard]] CollisionModel& model() { return model_; }
  [[nodiscard]] const CollisionModel& model() const { return model_; }
  [[nodiscard]] State& state() const { return state_; }

  /// The kinds of pair that count, as of the last Capture(). If there are none, nothing else may be
  /// used.
  [[nodiscard]] unsigned kinds() const { return kinds_; }

  /// Call this in every evaluation of the law. `d` needs its velocity stage.
  void Capture(const mjModel* m, mjData* d, bool is_new_step);

  /// Whether Intent matters: the hand may touch the scene, and what it holds also an obstacle.
  [[nodiscard]] bool NeedsIntent() const;
  void SetIntent(const Intent& intent) { intent_ = intent; }

  /// A body's twist, at the world's origin.
  [[nodiscard]] Spatial<double> Twist(int body) const {
    return state_.velocities.Twist(model_.model(), model_.data(), body);
  }

  /// How fast a geom moves in a way that the arm's joints do not cause, m/s.
  [[nodiscard]] double Speed(int geom) const;

  /// From 1 for a geom at rest to 0 for one that moves at this speed.
  [[nodiscard]] static double Stillness(double speed);

  /// The most that a moving geom adds to Rule::margin.
  [[nodiscard]] double Headway(double speed) const;

  Rule RuleFor(const GeomPair& pair);

  /// A rule's margin for a pair at this distance, less State::relaxation if that applies to it.
  [[nodiscard]] double Relaxed(const Rule& rule, double distance) const;

  /// The State::relaxation that leaves such a pair some distance to spare.
  [[nodiscard]] static double NeededRelaxation(const Rule& rule, double distance);

  /// The part of a rule's margin that is restored in any case.
  [[nodiscard]] double Least(const Rule& rule) const;

  /// The closest points of a pair, if they are nearer than `range`.
  std::optional<ClosestPoints> Measure(const GeomPair& pair, const PlacedGeom& first,
                                       const PlacedGeom& second, double range) {
    return Measure(cache_, pair, first, second, range);
  }

  /// The same with another cache, for poses far from the present one.
  std::optional<ClosestPoints> Measure(DistanceCache& cache, const GeomPair& pair,
                                       const PlacedGeom& first, const PlacedGeom& second,
                                       double range) const {
    auto closest =
        cache.Find(model_.model(), model_.data(), first, second, range + pair.contact_margin);
    if (closest) closest->distance -= pair.contact_margin;
    return closest;
  }

  [[nodiscard]] DistanceCache MakeCache() const {
    return {model_.robot_geom_count(), 2 * (model_.arm_length() + model_.clearance())};
  }

  /// The distance from the arm or what it holds to the nearest obstacle, up to `range`.
  double NearestObstacle(double range);

  /// The pair that is nearest to its margin, if it is within this share of that.
  std::optional<GeomPair> PairOnMargin(double share);

 private:
  [[nodiscard]] bool Touches(const mjContact& contact, int& other) const;
  [[nodiscard]] bool HasLanded(int other) const;

  CollisionModel model_;
  State& state_;
  BroadPhase broad_phase_;
  DistanceCache cache_;
  unsigned kinds_ = 0;
  Intent intent_;
};

}  // namespace mjreach
