#include "mjreach/collision/distance.h"

#include "mjreach/collision/height_field.h"

namespace mjreach {
namespace {

// The engine's closest points give no reliable direction if they are nearer than this, m.
constexpr double kShortestNormal = 1e-7;

// Gives a geom another pose in an mjData, for as long as it lives.
class MovedGeom {
 public:
  MovedGeom(mjData* d, const PlacedGeom& geom)
      : d_(d), before_(PlacedGeom::In(d, geom.id)), matrix_(Row(d->geom_xmat, geom.id, 9)) {
    SetGeomPose(d, geom.id, geom.pose);
  }
  MovedGeom(const MovedGeom&) = delete;
  MovedGeom& operator=(const MovedGeom&) = delete;
  ~MovedGeom() {
    Vector3::Map(Row(d_->geom_xpos, before_.id, 3)) = before_.pose.position;
    WriteQuaternion(before_.pose.orientation, Row(d_->geom_xquat, before_.id, 4));
    Matrix3::Map(Row(d_->geom_xmat, before_.id, 9)) = matrix_;
  }

 private:
  mjData* d_;
  PlacedGeom before_;
  Matrix3 matrix_;
};

// The engine's legacy routine for convex geoms gives wrong distances, whatever it does for
// contacts.
[[gnu::noinline]] double NativeDistance(const mjModel* m, mjData* d, int first, int second,
                                        double range, mjtNum* ends) {
  mjModel native = *m;
  native.opt.disableflags &= ~mjDSBL_NATIVECCD;
  return mj_geomDistance(&native, d, first, second, range, ends);
}

}  // namespace

// These are the separating axes of the boxes' faces. Boxes that overlap bound nothing.
[[gnu::flatten]] double DistanceBound(const mjModel* m, const PlacedGeom& first,
                                      const PlacedGeom& second) {
  const Pose relative = Inverse(second.pose) * first.pose;
  const Matrix3 R = relative.orientation.matrix();
  const mjtNum* box = Row(m->geom_aabb, first.id, 6);
  const Vector3 half(box + 3);
  Vector3 centre = relative.position + R * Vector3(box);
  const double radius = m->geom_rbound[first.id];
  if (m->geom_type[second.id] == mjGEOM_PLANE) {
    return std::max(centre.z() - R.row(2).cwiseAbs().dot(half), relative.position.z() - radius);
  }
  const mjtNum* other_box = Row(m->geom_aabb, second.id, 6);
  const Vector3 other_half(other_box + 3);
  centre -= Vector3(other_box);
  const auto outside = [](const Vector3& point, const Vector3& size) {
    return (point.cwiseAbs() - size).cwiseMax(0).squaredNorm();
  };
  const double boxes =
      std::max(outside(centre, other_half + R.cwiseAbs() * half),
               outside(R.transpose() * centre, half + R.transpose().cwiseAbs() * other_half));
  const double sphere = std::sqrt(outside(relative.position - Vector3(other_box), other_half));
  const double bound = std::max(std::sqrt(boxes), sphere - radius);
  return bound > 0 ? bound : -kInfinity;
}

std::optional<ClosestPoints> FindClosestPoints(const mjModel* m, mjData* d, const PlacedGeom& first,
                                               const PlacedGeom& second, double range) {
  double limit = std::max(range, kShortestNormal);
  if (m->geom_type[second.id] == mjGEOM_HFIELD && IsConvex(m, first.id)) {
    // The engine's routine is that for contacts, which is only right where there is one.
    std::optional<ClosestPoints> above = ClosestToHeightField(m, first, second, limit);
    if (!above || above->distance > 0)
      return above && above->distance < range ? above : std::nullopt;
    limit = 0;
  }
  const MovedGeom moved_first(d, first);
  const MovedGeom moved_second(d, second);
  std::array<mjtNum, 6> ends{};
  const double distance = (IsDisabled(m, mjDSBL_NATIVECCD) ? NativeDistance : mj_geomDistance)(
      m, d, first.id, second.id, limit, ends.data());
  if (!(distance < range)) return {};
  ClosestPoints closest{distance, Vector3(ends.data()), Vector3::Zero()};
  if (std::abs(distance) > kShortestNormal) {
    closest.normal =
        std::copysign(1.0, distance) * (closest.point - Vector3(ends.data() + 3)).normalized();
  }
  return closest;
}

}  // namespace mjreach
