#include "mjreach/collision/height_field.h"

#include <utility>

#include "mjreach/math/ldl.h"

namespace mjreach {
namespace {

constexpr int kMaxGjkIterations = 40;
constexpr double kGjkTolerance = 1e-6;  // m

// The point of a convex geom that is furthest along a direction, in its own frame.
Vector3 FurthestPoint(const mjModel* m, int geom, const Vector3& direction) {
  const Vector3 size = Read3(m->geom_size, geom);
  const Vector3 end(0, 0, std::copysign(size[1], direction.z()));
  switch (m->geom_type[geom]) {
    case mjGEOM_SPHERE:
      return size[0] * direction.normalized();
    case mjGEOM_CAPSULE:
      return end + size[0] * direction.normalized();
    case mjGEOM_CYLINDER:
      return end + size[0] * Vector3(direction.x(), direction.y(), 0).normalized();
    case mjGEOM_ELLIPSOID:
      return size.cwiseProduct(size.cwiseProduct(direction).normalized());
    case mjGEOM_BOX:
      return (direction.array() < 0).select(-size, size);
    default:
      const int mesh = m->geom_dataid[geom];
      const auto vertices = Eigen::Matrix3Xf::Map(Row(m->mesh_vert, m->mesh_vertadr[mesh], 3), 3,
                                                  m->mesh_vertnum[mesh]);
      Eigen::Index best = 0;
      direction.cast<float>().transpose().lazyProduct(vertices).maxCoeff(&best);
      return vertices.col(best).cast<double>();
  }
}

// A point of the Minkowski difference of two shapes, and the first shape's part in it.
struct Difference {
  Vector3 value, on_first;
};

// Drops the corners that the simplex's point nearest the origin does not need, and returns that
// point. It needs the last corner.
Difference Reduce(std::array<Difference, 4>& corners, int& count) {
  const Difference last = corners[--count];
  Difference nearest = last;
  unsigned kept = 0;
  for (unsigned subset = 1; subset < (1U << count); ++subset) {
    Matrix3 edges = Matrix3::Zero();
    Matrix3 edges_on_first = Matrix3::Zero();
    Matrix3 gram = Matrix3::Identity();
    for (int i = 0; i < count; ++i) {
      if ((subset >> i & 1U) == 0) continue;
      edges.col(i) = corners[i].value - last.value;
      edges_on_first.col(i) = corners[i].on_first - last.on_first;
      gram(i, i) = 0;
    }
    gram += edges.transpose() * edges;
    Vector3 weights = -edges.transpose() * last.value;
    FactorLdl(gram.data(), 3);
    SolveLdlVector(gram.data(), 3, weights.data());
    const Vector3 value = last.value + edges * weights;
    if (weights.minCoeff() >= 0 && weights.sum() <= 1 && value.norm() < nearest.value.norm()) {
      nearest = {value, last.on_first + edges_on_first * weights};
      kept = subset;
    }
  }
  const int before = std::exchange(count, 0);
  for (int i = 0; i < before; ++i) {
    if ((kept >> i & 1U) != 0) corners[count++] = corners[i];
  }
  corners[count++] = last;
  return nearest;
}

using Prism = Eigen::Matrix<double, 3, 6>;

// `furthest(direction)` is the geom's point, in the prism's frame. It gives up beyond `range`.
std::optional<Difference> ClosestToPrism(auto furthest, const Prism& prism, Vector3 direction,
                                         double range) {
  std::array<Difference, 4> corners;
  int count = 0;
  Difference nearest{Vector3::Constant(kInfinity), Vector3::Zero()};
  for (int iteration = 0; iteration < kMaxGjkIterations && count < 4; ++iteration) {
    Eigen::Index corner = 0;
    (direction.transpose() * prism).maxCoeff(&corner);
    const Vector3 point = furthest(-direction);
    const double bound = direction.dot(point - prism.col(corner));
    if (bound >= range) return {};
    if (nearest.value.norm() - std::max(bound, 0.0) < kGjkTolerance) break;
    corners[count++] = {point - prism.col(corner), point};
    nearest = Reduce(corners, count);
    direction = nearest.value.normalized();
  }
  return nearest.value.norm() < range ? std::optional(nearest) : std::nullopt;
}

}  // namespace

std::optional<ClosestPoints> ClosestToHeightField(const mjModel* m, const PlacedGeom& convex,
                                                  const PlacedGeom& field, double range) {
  range = std::max(range, 2 * kGjkTolerance);  // A shorter one stands for an overlap below.
  const int id = m->geom_dataid[field.id];
  const mjtNum* size = Row(m->hfield_size, id, 4);
  const Eigen::Array2i cells(m->hfield_ncol[id] - 1, m->hfield_nrow[id] - 1);
  const Eigen::Array2d half(size[0], size[1]);
  const Eigen::Array2d cell_size = 2 * half / cells.cast<double>();
  const Pose pose = Inverse(field.pose) * convex.pose;
  const auto furthest = [&](const Vector3& direction) -> Vector3 {
    return pose.position +
           pose.orientation * FurthestPoint(m, convex.id, pose.orientation.conjugate() * direction);
  };
  const auto cell_of = [&](const Vector3& point) -> Eigen::Array2i {
    return ((point.head<2>().array() + half) / cell_size)
        .max(0)
        .min(cells.cast<double>() - 1)
        .cast<int>();
  };

  // A prism that lies behind the best pair's separating plane cannot be nearer.
  std::optional<Difference> best;
  Vector3 normal = Vector3::UnitZ();
  double level = normal.dot(furthest(-normal));
  const auto measure_cell = [&](int column, int row) {
    for (const int side : {0, 1}) {
      Prism prism;
      for (int i = 0; i < 3; ++i) {
        const Eigen::Array2i at(column + (i == 1 ? side : i / 2),
                                row + (i == 1 ? 1 - side : i / 2));
        const double height = m->hfield_data[m->hfield_adr[id] + at[1] * (cells[0] + 1) + at[0]];
        prism.col(i) << at.cast<double>() * cell_size - half, height * size[2];
        prism.col(3 + i) << prism.col(i).head<2>(), -size[3];
      }
      if (range < kGjkTolerance || level - (normal.transpose() * prism).maxCoeff() >= range)
        continue;
      const std::optional<Difference> nearer = ClosestToPrism(furthest, prism, normal, range);
      if (!nearer) continue;
      best = nearer;
      range = nearer->value.norm();
      normal = nearer->value.normalized();
      if (range >= kGjkTolerance) level = normal.dot(furthest(-normal));
    }
  };
  const Eigen::Array2i below = cell_of(furthest(-normal));
  measure_cell(below[0], below[1]);
  const Vector3 extent = Vector3::Constant(m->geom_rbound[convex.id] + range);
  const Eigen::Array2i first = cell_of(pose.position - extent);
  const Eigen::Array2i last = cell_of(pose.position + extent);
  for (int row = first[1]; row <= last[1]; ++row) {
    for (int column = first[0]; column <= last[0]; ++column) measure_cell(column, row);
  }
  if (!best) return {};
  return ClosestPoints{range < kGjkTolerance ? 0 : range,
                       field.pose.position + field.pose.orientation * best->on_first,
                       field.pose.orientation * normal};
}

}  // namespace mjreach
