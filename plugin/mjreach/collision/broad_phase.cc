#include "mjreach/collision/broad_phase.h"

#include "mjreach/arm/tree.h"

namespace mjreach {
namespace {

Vec3<double> PointAt(const mjtNum* xyz) { return {xyz[0], xyz[1], xyz[2]}; }

}  // namespace

[[gnu::flatten]] Eigen::AlignedBox3d BroadPhase::PlaceGroups(const PairSearch& search) {
  const std::span<const Group> groups = model_.groups();
  volumes_.resize(groups.size());
  centres_.resize(model_.parts().size());
  Eigen::AlignedBox3d extent;
  for (std::size_t i = 0; i < groups.size(); ++i) {
    const Group& group = groups[i];
    Volume& volume = volumes_[i];
    volume = {ToVec3(group.ball.centre), group.ball.radius};
    for (int part = group.first; part < group.last; ++part) {
      centres_[part] = PointAt(Row(model_.data()->geom_xpos, model_.parts()[part], 3));
    }
    if (const Pose* move = MoveOf(search, i)) {
      const Mat3<double> rotation = ToMat3(move->orientation.matrix());
      const auto displace = [&](Point& point) {
        point = ToVec3(move->position) + rotation * point;
      };
      displace(volume.centre);
      for (int part = group.first; part < group.last; ++part) displace(centres_[part]);
    }
    if (!search.sweeps.empty())
      volume.swept += Travel(search.sweeps[i], volume.centre, volume.swept);
    if (group.link < 0 || model_.surroundings().empty()) continue;
    extent.extend(ToVector3(volume.centre) + Vector3::Constant(volume.swept));
    extent.extend(ToVector3(volume.centre) - Vector3::Constant(volume.swept));
  }
  return extent;
}

[[gnu::flatten]] BroadPhase::Box BroadPhase::BoxOf(int geom, const Pose* move) const {
  const mjModel* m = model_.model();
  const bool is_plane = m->geom_type[geom] == mjGEOM_PLANE;
  const mjtNum* size = Row(m->geom_aabb, geom, 6);
  // The engine's matrices are by rows, so this one is the inverse rotation.
  const mjtNum* R = Row(model_.data()->geom_xmat, geom, 9);
  Box box{geom,
          move,
          is_plane,
          {PointAt(R), PointAt(R + 3), PointAt(R + 6)},
          PointAt(Row(model_.data()->geom_xpos, geom, 3)),
          is_plane ? Point() : PointAt(size),
          PointAt(size + 3)};
  if (move != nullptr) {
    const Mat3<double> rotation = ToMat3(move->orientation.matrix());
    box.from_world = box.from_world * rotation.Transposed();
    box.position = ToVec3(move->position) + rotation * box.position;
  }
  return box;
}

PlacedGeom BroadPhase::Place(int geom, const Pose* move) const {
  PlacedGeom placed = PlacedGeom::In(model_.data(), geom);
  if (move != nullptr) placed.pose = *move * placed.pose;
  return placed;
}

}  // namespace mjreach
