#include "mjreach/collision/grasp.h"

#include <algorithm>
#include <array>

#include "mjreach/arm/engine.h"
#include "mjreach/collision/contact_filter.h"
#include "mjreach/collision/geom_pair.h"

namespace mjreach {
namespace {

// Geoms touch within this distance of their margin, m. With much less, a grasp that rattles is
// lost. With much more, an open gripper holds what stands between its fingers.
constexpr double kGraspDistance = 3e-4;

// Two touches are from opposite sides if the cosine between their normals is below this. Three
// fingers have -0.5. Near 0, a corner of the hand that pushes an object would hold it.
constexpr double kOpposedCosine = -0.3;

std::optional<Vector3> TouchNormal(const mjModel* m, mjData* d, int geom, int other) {
  const GeomPair pair{geom, other, MarginBound(m, geom) + MarginBound(m, other)};
  if (AreFurtherThan(m, d, geom, other, pair.margin + kGraspDistance)) return {};
  const std::optional<double> margin = ContactMargin(m, geom, other);
  if (!margin) return {};
  const std::optional<Witness> witness = FindWitness(m, d, {geom, other, *margin}, kGraspDistance);
  return witness ? std::optional(witness->normal) : std::nullopt;
}

bool IsTiedToHand(const mjModel* m, const mjData* d, int root, std::span<const char> in_hand) {
  for (int equality = 0; equality < m->neq; ++equality) {
    const auto bodies = d->eq_active[equality] ? EqualityBodies(m, equality) : std::nullopt;
    for (int side = 0; bodies && side < 2; ++side) {
      if (in_hand[(*bodies)[side]] != 0 && m->body_rootid[(*bodies)[1 - side]] == root) return true;
    }
  }
  return false;
}

// Calls `is_found(geom)` for the geoms of a tree, until that is true.
bool AnyGeomOf(const mjModel* m, int root, auto is_found) {
  for (int body = root; body < m->nbody && m->body_rootid[body] == root; ++body) {
    for (int i = 0; i < m->body_geomnum[body]; ++i) {
      if (is_found(m->body_geomadr[body] + i)) return true;
    }
  }
  return false;
}

}  // namespace

bool IsGrasped(const mjModel* m, mjData* d, int root, std::span<const char> in_hand,
               std::span<const int> hand_geoms) {
  std::array<Vector3, 32> normals;
  std::size_t count = 0;
  const auto is_opposed = [&](int geom) {
    for (const int finger : hand_geoms) {
      const std::optional<Vector3> normal = TouchNormal(m, d, geom, finger);
      if (!normal) continue;
      if (std::any_of(normals.begin(), normals.begin() + count,
                      [&](const Vector3& other) { return normal->dot(other) < kOpposedCosine; })) {
        return true;
      }
      count = std::min(count + 1, normals.size());
      normals[count - 1] = *normal;
    }
    return false;
  };
  const auto is_supported = [&](int geom) {
    for (int other = 0; other < m->ngeom; ++other) {
      const int body = m->geom_bodyid[other];
      if (in_hand[body] == 0 && m->body_rootid[body] != root && TouchNormal(m, d, geom, other)) {
        return true;
      }
    }
    return false;
  };
  return IsTiedToHand(m, d, root, in_hand) || AnyGeomOf(m, root, is_opposed) ||
         (count > 0 && !AnyGeomOf(m, root, is_supported));
}

}  // namespace mjreach
