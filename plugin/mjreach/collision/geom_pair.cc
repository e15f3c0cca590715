#include "mjreach/collision/geom_pair.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "mjreach/arm/engine.h"

namespace mjreach {

bool IsSphereFurtherThan(const mjModel* m, const mjData* d, int geom, int other, double range) {
  if (m->geom_type[geom] == mjGEOM_PLANE) return false;
  // The engine's matrices are by rows, so this one is the inverse rotation.
  const Vector3 local = Matrix3(Row(d->geom_xmat, other, 9)) *
                        (Read3(d->geom_xpos, geom) - Read3(d->geom_xpos, other));
  const double bound = range + m->geom_rbound[geom];
  if (m->geom_type[other] == mjGEOM_PLANE) return local.z() > bound;
  const mjtNum* box = Row(m->geom_aabb, other, 6);
  const Vector3 outside = ((local - Vector3(box)).cwiseAbs() - Vector3(box + 3)).cwiseMax(0);
  return outside.squaredNorm() > bound * bound;
}

std::optional<Witness> FindWitness(const mjModel* m, mjData* d, const GeomPair& pair,
                                   double range) {
  range += pair.margin;
  if (AreFurtherThan(m, d, pair.geom, pair.other, range)) return {};
  std::array<mjtNum, 6> ends{};
  const double distance = mj_geomDistance(m, d, pair.geom, pair.other, range, ends.data());
  const Vector3 point(ends.data());
  const Vector3 span = point - Vector3(ends.data() + 3);
  if (!(distance < range) || span.squaredNorm() == 0) return {};
  return Witness{&pair, distance, point, std::copysign(1.0, distance) * span.normalized()};
}

void WitnessSearch::Keep(const Witness& witness) {
  if (count_ < found_.size()) {
    found_[count_++] = witness;
    return;
  }
  Witness& furthest =
      *std::max_element(found_.begin(), found_.end(),
                        [](const Witness& a, const Witness& b) { return a.Room() < b.Room(); });
  if (witness.Room() < furthest.Room()) furthest = witness;
}

}  // namespace mjreach
