/// \file
/// Finds the pairs of a CollisionModel that may be near, by balls and boxes around its geoms.
#pragma once

#include "mjreach/collision/collision_model.h"

namespace mjreach {

/// A bound on how far a twist moves any point of a ball, to first order.
inline double Travel(const Spatial<double>& twist, const Vec3<double>& centre, double radius) {
  const Vec3<double> linear = VelocityAt(twist, centre);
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

  /// Between two of the robot's links, a sweep's rotation counts by this share of a geom's radius.
  double self_spin = 1;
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
    centres_.reserve(model.max_parts());
  }

  /// Calls `visit(candidate)` for each, in an order that depends on the capture alone.
  ///
  /// `travel_of(geom)` is how far a geom moves by itself, or minus infinity to leave its pairs out.
  void ForEach(PairSearch& search, auto travel_of, auto visit) {
    const mjModel* m = model_.model();
    const std::span<const Group> groups = model_.groups();
    const Eigen::AlignedBox3d extent = PlaceGroups(search);
    const auto range = [&search] { return std::max(search.range, 0.0); };
    for (const auto& [i, k] :
         (search.kinds & GeomPair::kSelf) != 0 ? model_.group_pairs() : GroupPairs()) {
      if (AreWithin(volumes_[i].centre, volumes_[k].centre,
                    volumes_[i].swept + volumes_[k].swept + range())) {
        VisitGroups(search, i, k, travel_of, visit);
      }
    }
    for (const int other : model_.surroundings()) {
      if ((search.kinds & model_.KindOf(other)) == 0) continue;
      const double travel = travel_of(other);
      const double padding = travel + model_.ContactMarginBound(other);
      const double bound = m->geom_rbound[other] + padding + range();
      const Vector3 position = Read3(model_.data()->geom_xpos, other);
      if (travel < 0 || (m->geom_type[other] != mjGEOM_PLANE &&
                         extent.squaredExteriorDistance(position) > bound * bound)) {
        continue;
      }
      const Box box = BoxOf(other, nullptr);
      for (std::size_t i = 0; i < groups.size(); ++i) {
        if (groups[i].link >= 0 &&
            box.IsWithin(volumes_[i].centre, volumes_[i].swept + padding + range())) {
          VisitParts(search, i, search.sweeps.empty() ? Spatial<double>() : search.sweeps[i], 1,
                     box, travel, visit);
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
  using GroupPairs = std::span<const std::array<int, 2>>;
  using Point = Vec3<double>;

  // A group's ball where it has been moved to, and the radius that also holds its sweep.
  struct Volume {
    Point centre;
    double swept;
  };

  // A geom's bounding box, or the plane that it is.
  struct Box {
    [[nodiscard]] bool IsWithin(const Point& point, double distance) const {
      const Point local = from_world * (point - position) - centre;
      if (is_plane) return local.z <= distance;
      const Point outside{std::max(std::abs(local.x) - half.x, 0.0),
                          std::max(std::abs(local.y) - half.y, 0.0),
                          std::max(std::abs(local.z) - half.z, 0.0)};
      return Dot(outside, outside) <= distance * distance;
    }

    int geom;
    const Pose* move;  // Or null.
    bool is_plane;
    Mat3<double> from_world;
    Point position, centre, half;
  };

  static bool AreWithin(const Point& a, const Point& b, double distance) {
    return Dot(a - b, a - b) <= distance * distance;
  }

  // Returns a box that holds what the arm moves, with its sweeps.
  Eigen::AlignedBox3d PlaceGroups(const PairSearch& search);

  [[nodiscard]] Box BoxOf(int geom, const Pose* move) const;
  [[nodiscard]] PlacedGeom Place(int geom, const Pose* move) const;

  static const Pose* MoveOf(const PairSearch& search, std::size_t group) {
    return search.moves.empty() ? nullptr : &search.moves[group];
  }

  // The other group's motion is in the sweeps.
  void VisitGroups(PairSearch& search, std::size_t group, std::size_t other_group, auto travel_of,
                   auto visit) {
    const Group& own = model_.groups()[group];
    const Group& others = model_.groups()[other_group];
    const Point& centre = volumes_[group].centre;
    const double spin = model_.IsHeld(model_.parts(own)[0]) ? 1 : search.self_spin;
    Spatial<double> sweep;
    double swept = own.ball.radius;
    if (!search.sweeps.empty()) {
      sweep = search.sweeps[group] - search.sweeps[other_group];
      swept += Travel(sweep, centre, swept);
    }
    for (int part = others.first; part < others.last; ++part) {
      const int other = model_.parts()[part];
      const double bound = swept + model_.ContactMarginBound(other) + std::max(search.range, 0.0);
      if (!AreWithin(centre, centres_[part], bound + model_.model()->geom_rbound[other]) &&
          model_.model()->geom_type[other] != mjGEOM_PLANE) {
        continue;
      }
      const Box box = BoxOf(other, MoveOf(search, other_group));
      if (box.IsWithin(centre, bound) && travel_of(other) >= 0)
        VisitParts(search, group, sweep, spin, box, 0, visit);
    }
  }

  void VisitParts(PairSearch& search, std::size_t group, const Spatial<double>& sweep, double spin,
                  const Box& other, double other_travel, auto visit) {
    const Group& own = model_.groups()[group];
    for (int part = own.first; part < own.last; ++part) {
      const int geom = model_.parts()[part];
      const double radius = model_.model()->geom_rbound[geom];
      const double travel =
          other_travel + (search.sweeps.empty() ? 0 : Travel(sweep, centres_[part], spin * radius));
      const double margins =
          model_.ContactMarginBound(geom) + model_.ContactMarginBound(other.geom);
      if (!other.IsWithin(centres_[part], radius + travel + margins + std::max(search.range, 0.0)))
        continue;
      if (const std::optional<GeomPair> pair = model_.Pair(geom, other.geom)) {
        visit(Candidate{*pair, Place(geom, MoveOf(search, group)), Place(other.geom, other.move),
                        travel});
      }
    }
  }

  const CollisionModel& model_;
  std::vector<Volume> volumes_;
  std::vector<Point> centres_;  // Of the parts.
};

}  // namespace mjreach
