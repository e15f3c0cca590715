/// \file
/// Finds the pairs of a CollisionModel that may be near, by balls around its groups and its geoms.
#pragma once

#include "mjreach/collision/collision_model.h"

namespace mjreach {

/// A bound on how far a twist moves any point of a ball, to first order.
inline double Travel(const Spatial<double>& twist, const Vector3& centre, double radius) {
  const Vec3<double> linear = VelocityAt(twist, ToVec3(centre));
  return std::sqrt(Dot(linear, linear)) + radius * std::sqrt(Dot(twist.angular, twist.angular));
}

/// What to search for. Its spans have an entry for each of the model's groups, or none.
struct PairSearch {
  unsigned kinds = GeomPair::kAny;

  /// A pair is near within this distance of contact, m. A visitor may lower it as it goes.
  double range = 0;

  /// How each group is displaced from its pose at the capture.
  std::span<const Pose> moves{};

  /// A further displacement of each that is to be allowed for, as a twist at the world's origin.
  std::span<const Spatial<double>> sweeps{};
};

/// A pair that the broad phase could not rule out.
struct Candidate {
  GeomPair pair;
  PlacedGeom first, second;
  double travel;  ///< The most that the sweeps, and the other geom's own motion, bring them closer.
};

class BroadPhase {
 public:
  explicit BroadPhase(const CollisionModel& model) : model_(model) {
    volumes_.reserve(model.max_groups());
  }

  /// Calls `visit(candidate)` for each, in an order that depends on the capture alone.
  ///
  /// `travel_of(geom)` is how far a geom moves by itself, or minus infinity to leave its pairs out.
  void ForEach(PairSearch& search, auto travel_of, auto visit) {
    const std::span<const Group> groups = model_.groups();
    volumes_.resize(groups.size());
    Eigen::AlignedBox3d extent;
    for (std::size_t i = 0; i < groups.size(); ++i) {
      Volume& volume = volumes_[i];
      volume = {Moved(search, i, groups[i].ball.centre), groups[i].ball.radius};
      if (!search.sweeps.empty())
        volume.swept += Travel(search.sweeps[i], volume.centre, volume.swept);
      if (groups[i].link < 0) continue;
      extent.extend(volume.centre + Vector3::Constant(volume.swept));
      extent.extend(volume.centre - Vector3::Constant(volume.swept));
    }
    for (std::size_t i = 0; i < groups.size() && (search.kinds & GeomPair::kSelf) != 0; ++i) {
      for (std::size_t k = 0; k < groups.size(); ++k) {
        if (groups[i].link <= groups[k].link) continue;
        const double bound = volumes_[i].swept + volumes_[k].swept + search.range;
        if (AreWithin(volumes_[i].centre, volumes_[k].centre, bound) &&
            model_.MayPair(groups[i], groups[k])) {
          VisitGroups(search, i, k, travel_of, visit);
        }
      }
    }
    for (const int other : model_.surroundings()) {
      if ((search.kinds & model_.KindOf(other)) == 0) continue;
      const double travel = travel_of(other);
      const double padding = travel + model_.ContactMarginBound(other);
      const double bound = model_.model()->geom_rbound[other] + padding + search.range;
      const PlacedGeom placed = PlacedGeom::In(model_.data(), other);
      if (travel < 0 || (model_.model()->geom_type[other] != mjGEOM_PLANE &&
                         extent.squaredExteriorDistance(placed.pose.position) > bound * bound)) {
        continue;
      }
      for (std::size_t i = 0; i < groups.size(); ++i) {
        if (groups[i].link >= 0 && DistanceToBox(model_.model(), volumes_[i].centre, placed) <=
                                       volumes_[i].swept + padding + std::max(search.range, 0.0)) {
          VisitParts(search, i, search.sweeps.empty() ? Spatial<double>() : search.sweeps[i],
                     placed, travel, visit);
        }
      }
    }
  }

  /// The same in a scene that stands still.
  void ForEach(PairSearch& search, auto visit) {
    ForEach(search, [](int /*geom*/) { return 0.0; }, visit);
  }

 private:
  using Group = CollisionModel::Group;

  // A group's ball where it has been moved to, and the radius that also holds its sweep.
  struct Volume {
    Vector3 centre;
    double swept;
  };

  static bool AreWithin(const Vector3& a, const Vector3& b, double distance) {
    return (a - b).squaredNorm() <= distance * distance;
  }

  static Vector3 Moved(const PairSearch& search, std::size_t group, const Vector3& point) {
    if (search.moves.empty()) return point;
    return search.moves[group].position + search.moves[group].orientation * point;
  }

  [[nodiscard]] PlacedGeom Place(const PairSearch& search, std::size_t group, int geom) const {
    PlacedGeom placed = PlacedGeom::In(model_.data(), geom);
    if (!search.moves.empty()) placed.pose = search.moves[group] * placed.pose;
    return placed;
  }

  void VisitGroups(PairSearch& search, std::size_t group, std::size_t other_group, auto travel_of,
                   auto visit) {
    const double radius = model_.groups()[group].ball.radius;
    const Vector3& centre = volumes_[group].centre;
    Spatial<double> sweep;
    if (!search.sweeps.empty()) sweep = search.sweeps[group] - search.sweeps[other_group];
    const double swept = radius + Travel(sweep, centre, radius);
    for (const int other : model_.parts(model_.groups()[other_group])) {
      // Its motion is in the sweeps.
      if (travel_of(other) < 0) continue;
      const PlacedGeom placed = Place(search, other_group, other);
      if (DistanceToBox(model_.model(), centre, placed) <=
          swept + model_.ContactMarginBound(other) + std::max(search.range, 0.0)) {
        VisitParts(search, group, sweep, placed, 0, visit);
      }
    }
  }

  void VisitParts(PairSearch& search, std::size_t group, const Spatial<double>& sweep,
                  const PlacedGeom& other, double other_travel, auto visit) {
    const mjModel* m = model_.model();
    for (const int geom : model_.parts(model_.groups()[group])) {
      const Vector3 centre = Moved(search, group, Read3(model_.data()->geom_xpos, geom));
      const double radius = m->geom_rbound[geom];
      const double travel =
          other_travel + (search.sweeps.empty() ? 0 : Travel(sweep, centre, radius));
      const double margins = model_.ContactMarginBound(geom) + model_.ContactMarginBound(other.id);
      if (DistanceToBox(m, centre, other) >
          radius + travel + margins + std::max(search.range, 0.0)) {
        continue;
      }
      if (const std::optional<GeomPair> pair = model_.Pair(geom, other.id)) {
        visit(Candidate{*pair, Place(search, group, geom), other, travel});
      }
    }
  }

  const CollisionModel& model_;
  std::vector<Volume> volumes_;
};

}  // namespace mjreach
