#include "mjreach/collision/grasp.h"

#include "mjreach/collision/contact_filter.h"
#include "mjreach/collision/distance.h"

namespace mjreach {
namespace {

// Geoms touch within this distance of their contact margin, m. It covers a grasp that rattles.
constexpr double kGraspDistance = 3e-4;

// Two touches are from opposite sides if the cosine between their normals is below this. Three
// fingers have -0.5.
constexpr double kOpposedCosine = -0.3;

// The direction in which `other` pushes `geom`, if they touch.
std::optional<Vector3> TouchNormal(const mjModel* m, mjData* d, int geom, int other) {
  const std::optional<double> margin = ContactMargin(m, geom, other);
  if (!margin) return {};
  const PlacedGeom first = PlacedGeom::In(d, geom);
  const PlacedGeom second = PlacedGeom::In(d, other);
  if (DistanceBound(m, first, second) > *margin + kGraspDistance) return {};
  const auto closest = FindClosestPoints(m, d, first, second, *margin + kGraspDistance);
  return closest ? std::optional(closest->normal) : std::nullopt;
}

// The touches of one object so far.
class Touches {
 public:
  void Add(bool is_hand, const Vector3& normal) {
    is_supported = is_supported || !is_hand;
    if (!is_hand) return;
    for (const Vector3& known : std::span(normals_).first(count_)) {
      is_opposed = is_opposed || normal.dot(known) < kOpposedCosine;
      if ((normal - known).norm() < kSameNormal) return;
    }
    if (count_ < normals_.size()) normals_[count_++] = normal;
  }

  [[nodiscard]] bool IsOnHand() const { return count_ > 0; }

  bool is_opposed = false;
  bool is_supported = false;

 private:
  // So many directions that differ by this much do not fit on one side of an object.
  static constexpr double kSameNormal = 0.2;
  std::array<Vector3, 128> normals_;
  std::size_t count_ = 0;
};

}  // namespace

bool Grasp::Holds(int root) const {
  const auto is_hand = [this](int body) { return IsInSubtree(m, body, hand_body); };
  for (int equality = 0; equality < m->neq; ++equality) {
    const auto bodies = d->eq_active[equality] ? EqualityBodies(m, equality) : std::nullopt;
    for (int side = 0; bodies && side < 2; ++side) {
      if (m->body_rootid[(*bodies)[1 - side]] == root && is_hand((*bodies)[side])) return true;
    }
  }
  const auto is_near = [this](int geom) {
    const double bound = radius + m->geom_rbound[geom] + m->geom_margin[geom] + kGraspDistance;
    return (Read3(d->geom_xpos, geom) - centre).squaredNorm() < bound * bound;
  };
  bool is_any_near = false;
  ForEachGeomOfTree(m, root, [&](int geom) { is_any_near = is_any_near || is_near(geom); });
  if (!is_any_near) return false;

  // The engine's contacts, if it has looked for any, are touches that need no query.
  Touches touches;
  for (const mjContact& contact : std::span(d->contact, d->ncon)) {
    const std::array<int, 2> bodies = ContactBodies(m, contact);
    if (bodies[0] < 0 || bodies[1] < 0 || contact.exclude != 0) continue;
    const bool is_first = m->body_rootid[bodies[0]] == root;
    if (is_first == (m->body_rootid[bodies[1]] == root)) continue;
    touches.Add(is_hand(bodies[is_first ? 1 : 0]), (is_first ? -1 : 1) * Vector3(contact.frame));
  }
  ForEachGeomOfTree(m, root, [&](int geom) {
    for (std::size_t i = 0; i < hand_geoms.size() && !touches.is_opposed && is_near(geom); ++i) {
      if (const auto normal = TouchNormal(m, d, geom, hand_geoms[i])) touches.Add(true, *normal);
    }
  });
  if (touches.is_opposed || !touches.IsOnHand()) return touches.is_opposed;
  ForEachGeomOfTree(m, root, [&](int geom) {
    for (int other = 0; other < m->ngeom && !touches.is_supported; ++other) {
      const int body = m->geom_bodyid[other];
      touches.is_supported =
          m->body_rootid[body] != root && !is_hand(body) && TouchNormal(m, d, geom, other);
    }
  });
  return !touches.is_supported;
}

}  // namespace mjreach
