/// \file
/// The distance that a route keeps between each pair of geoms.
#pragma once

#include "mjreach/collision/arm_geometry.h"

namespace mjreach {

/// A route may begin or end closer than the usual distance. Such a pair is allowed its closeness
/// there, and regains the rest by RegainedMargin() over a short way.
class Clearances {
 public:
  /// The usual distances, in m.
  struct Settings {
    double self = 0, obstacle = 0, scene = 0;  ///< For each GeomPair::Kind.
    double band = 0;                           ///< See Bounds.
  };

  /// A path is refused if it is found within `refused` of a pair. One that is accepted keeps `kept`
  /// everywhere. The band between the two bounds the number of queries that a proof needs.
  struct Bounds {
    double kept, refused;
  };

  Clearances(ArmGeometry& geometry, const KinematicArm& arm);

  /// Forgets the ends.
  void Reset(const Settings& settings);

  /// Allows for a configuration at which a route begins or ends.
  void AddEnd(const JointVector& q);

  /// The usual distance between any part and `other`.
  [[nodiscard]] double Usual(int other) const {
    const GeomPair::Kind kind = geometry_.model().KindOf(other);
    if (kind == GeomPair::kObstacle) return settings_.obstacle;
    return kind == GeomPair::kSelf ? settings_.self : settings_.scene;
  }

  [[nodiscard]] bool IsRelaxed(int geom, int other) const;

  /// For a pair at `q`. They are minus infinity for one that can never be separated.
  [[nodiscard]] Bounds At(int geom, int other, const JointVector& q) const;

 private:
  // A pair's Bounds::refused is `at_end` at that end. Unless it `stays`, it grows from there up to
  // `most`.
  struct Relaxation {
    [[nodiscard]] bool Covers(int first, int second) const {
      return geom == first && (other == second || other < 0);
    }

    int geom, other, end;  // If `other` is -1, it stands for all of the first geom's pairs.
    double at_end, most;
    bool stays;
  };

  void Add(const Relaxation& relaxation);

  ArmGeometry& geometry_;
  const KinematicArm& arm_;
  Settings settings_;
  std::vector<JointVector> ends_;
  std::vector<Relaxation> relaxations_;
};

}  // namespace mjreach
