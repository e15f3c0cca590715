#include "mjreach/collision/sphere_cover.h"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <numbers>
#include <string_view>

#include "mjreach/arm/engine.h"

namespace mjreach {
namespace {

// The spheres' spacing along a geom, as a share of its thickness.
constexpr double kSpacing = 0.3;

// A cylinder is taken for a prism with this many sides, which is 2% wider.
constexpr int kCylinderSides = 16;

// The process remembers the covers of up to this many hulls, in half a megabyte.
constexpr std::size_t kSharedCovers = 1024;

using Triangle = std::array<Vector3, 3>;

bool HasHull(const mjModel* m, int geom) {
  return m->geom_type[geom] == mjGEOM_MESH && m->mesh_graphadr[m->geom_dataid[geom]] >= 0;
}

// Those of a mesh's hull, whose layout is in the manual under "Convex hulls".
void ForEachHullFace(const mjModel* m, int mesh, auto visit) {
  const int* graph = m->mesh_graph + m->mesh_graphadr[mesh];
  const std::ptrdiff_t vertices = graph[0];
  const std::ptrdiff_t faces = graph[1];
  const int* corner = graph + 2 + 3 * vertices + 3 * faces;
  for (int face = 0; face < faces; ++face) {
    Triangle triangle;
    for (Vector3& point : triangle) {
      point =
          Eigen::Vector3f(Row(m->mesh_vert, m->mesh_vertadr[mesh] + *corner++, 3)).cast<double>();
    }
    visit(triangle);
  }
}

// Those of a prism along z that fits around the ellipse in a box. With four sides it is the box.
void ForEachPrismFace(const Vector3& centre, const Vector3& half, int sides, auto visit) {
  const double step = std::numbers::pi / sides;
  const auto corner = [&](int side, double z) -> Vector3 {
    const double angle = (2 * side + 1) * step;
    return centre + half.cwiseProduct(Vector3(std::cos(angle) / std::cos(step),
                                              std::sin(angle) / std::cos(step), z));
  };
  for (int side = 0; side < sides; ++side) {
    for (const int end : {-1, 1}) {
      const Vector3 first = corner(side, end);
      const Vector3 second = corner(side + 1, end);
      visit(Triangle{first, second, centre + end * half.z() * Vector3::UnitZ()});
      visit(Triangle{first, second, corner(end > 0 ? side : side + 1, -end)});
    }
  }
}

// The faces of a convex polyhedron that holds the geom. Any geom fits in its bounding box.
void ForEachFace(const mjModel* m, int geom, auto visit) {
  if (HasHull(m, geom)) return ForEachHullFace(m, m->geom_dataid[geom], visit);
  const Vector6 box = BoundingBox(m, geom);
  ForEachPrismFace(box.head<3>(), box.tail<3>(),
                   m->geom_type[geom] == mjGEOM_CYLINDER ? kCylinderSides : 4, visit);
}

// Of all that a hull's cover depends on.
std::size_t HashOfHull(const mjModel* m, int geom) {
  std::size_t hash = 0;
  const auto add = [&hash](const auto& numbers) {
    const std::string_view bytes(reinterpret_cast<const char*>(&numbers), sizeof(numbers));
    hash = 31 * hash + std::hash<std::string_view>{}(bytes);
  };
  add(BoundingBox(m, geom));
  ForEachFace(m, geom, add);
  return hash;
}

// A triangle, less what up to four planes have cut off (Sutherland and Hodgman, 1974).
struct Polygon {
  std::array<Vector3, 16> points;
  int count;

  // Keeps the part where `side * (point[axis] - level)` is not negative.
  void Clip(int axis, double level, double side) {
    const Polygon whole = *this;
    count = 0;
    for (int i = 0; i < whole.count; ++i) {
      const Vector3& from = whole.points[i];
      const Vector3& to = whole.points[(i + 1) % whole.count];
      const double here = side * (from[axis] - level);
      const double there = side * (to[axis] - level);
      if (here >= 0) points[count++] = from;
      if ((here >= 0) != (there >= 0)) points[count++] = from + here / (here - there) * (to - from);
    }
  }
};

// Cuts a box along its two longest axes.
class Columns {
 public:
  explicit Columns(const Vector6& box)
      : corner_(box.head<3>() - box.tail<3>()), size_(2 * box.tail<3>()) {
    std::array axes{0, 1, 2};
    std::sort(axes.begin(), axes.end(),
              [&](int a, int b) { return std::pair(size_[a], a) > std::pair(size_[b], b); });
    axes_ = {axes[0], axes[1]};
    const double thickness = std::max(size_[axes[2]], kNegligible);
    const double most_across =
        std::sqrt(SphereCover::kMaxSpheres * size_[axes[1]] / size_[axes[0]]);
    counts_[1] = static_cast<int>(
        std::max(1.0, std::min(std::round(size_[axes[1]] / thickness), std::floor(most_across))));
    counts_[0] = static_cast<int>(
        std::clamp<double>(std::round(size_[axes[0]] / (kSpacing * thickness)), 1,
                           std::floor(1.0 * SphereCover::kMaxSpheres / counts_[1])));
  }

  // Calls `visit(column, point)` for the corners of each column's part of a triangle.
  void Cut(const Triangle& triangle, auto visit) const {
    std::array<int, 2> first{};
    std::array<int, 2> last{};
    for (int k = 0; k < 2; ++k) {
      const int axis = axes_[k];
      const auto [low, high] =
          std::minmax({triangle[0][axis], triangle[1][axis], triangle[2][axis]});
      first[k] = Cell(k, low);
      last[k] = Cell(k, high);
    }
    for (std::array cell = first; cell[0] <= last[0]; ++cell[0]) {
      for (cell[1] = first[1]; cell[1] <= last[1]; ++cell[1]) {
        Polygon part{{triangle[0], triangle[1], triangle[2]}, 3};
        for (int k = 0; k < 2; ++k) {
          if (cell[k] > first[k]) part.Clip(axes_[k], Level(k, cell[k]), 1);
          if (cell[k] < last[k]) part.Clip(axes_[k], Level(k, cell[k] + 1), -1);
        }
        for (int i = 0; i < part.count; ++i) visit(cell[0] * counts_[1] + cell[1], part.points[i]);
      }
    }
  }

 private:
  [[nodiscard]] double Level(int k, int cell) const {
    return corner_[axes_[k]] + size_[axes_[k]] * cell / counts_[k];
  }
  [[nodiscard]] int Cell(int k, double level) const {
    const double share = (level - corner_[axes_[k]]) / size_[axes_[k]];
    return std::clamp(static_cast<int>(share * counts_[k]), 0, counts_[k] - 1);
  }

  Vector3 corner_, size_;
  std::array<int, 2> axes_{}, counts_{};
};

}  // namespace

void SphereCover::Update(const mjModel* m, int geom) {
  const Vector3 size = Read3(m->geom_size, geom);
  if (count_ > 0 && size == size_) return;
  size_ = size;
  const int type = m->geom_type[geom];
  if (type == mjGEOM_SPHERE || type == mjGEOM_CAPSULE) {
    CoverRound(size[0], type == mjGEOM_SPHERE ? 0 : size[1]);
  } else if (HasHull(m, geom)) {
    CoverHull(m, geom);
  } else {
    CoverPolyhedron(m, geom);
  }
}

// Every mjData of a model shares the work. Hulls are known by their contents, since a model's
// address can pass to another.
void SphereCover::CoverHull(const mjModel* m, int geom) {
  struct Shared {
    std::size_t hash, count;
    decltype(spheres_) spheres;
  };
  static std::mutex mutex;
  static std::array<Shared, kSharedCovers> covers{};

  const std::size_t hash = HashOfHull(m, geom);
  const std::scoped_lock lock(mutex);
  Shared& shared = covers[hash % kSharedCovers];
  if (shared.count == 0 || shared.hash != hash) {
    CoverPolyhedron(m, geom);
    shared = {hash, count_, spheres_};
  }
  count_ = shared.count;
  spheres_ = shared.spheres;
}

void SphereCover::CoverRound(double radius, double half_length) {
  const double gaps =
      std::min<double>(std::ceil(half_length / (kSpacing * radius)), kMaxSpheres - 1);
  const double spacing = gaps > 0 ? 2 * half_length / gaps : 0;
  count_ = static_cast<std::size_t>(gaps) + 1;
  for (std::size_t i = 0; i < count_; ++i) {
    spheres_[i] = {(static_cast<double>(i) * spacing - half_length) * Vector3::UnitZ(),
                   Eigen::Vector2d(radius, spacing / 2).norm(), radius};
  }
}

// A column's part of the polyhedron is convex, and all of its corners are on the faces.
void SphereCover::CoverPolyhedron(const mjModel* m, int geom) {
  const Columns columns(BoundingBox(m, geom));
  std::array<Eigen::AlignedBox3d, kMaxSpheres> boxes;
  ForEachFace(m, geom, [&](const Triangle& face) {
    columns.Cut(face, [&](int column, const Vector3& point) { boxes[column].extend(point); });
  });

  // A core is only known if the polyhedron is the geom. The geom's origin is inside it.
  const bool is_exact = HasHull(m, geom) || m->geom_type[geom] == mjGEOM_BOX;
  for (int i = 0; i < kMaxSpheres; ++i) {
    spheres_[i] = {boxes[i].isEmpty() ? Vector3::Zero() : Vector3(boxes[i].center()), -1,
                   is_exact ? kInfinity : -kInfinity};
  }
  ForEachFace(m, geom, [&](const Triangle& face) {
    columns.Cut(face, [&](int column, const Vector3& point) {
      Sphere& sphere = spheres_[column];
      sphere.radius = std::max(sphere.radius, (point - sphere.centre).norm());
    });
    Vector3 normal = (face[1] - face[0]).cross(face[2] - face[0]);
    if (normal.squaredNorm() == 0) return;
    normal *= std::copysign(1 / normal.norm(), normal.dot(face[0]));
    for (Sphere& sphere : spheres_) {
      sphere.core = std::min(sphere.core, normal.dot(face[0] - sphere.centre));
    }
  });
  count_ = std::remove_if(spheres_.begin(), spheres_.end(),
                          [](const Sphere& sphere) { return sphere.radius < 0; }) -
           spheres_.begin();
}

}  // namespace mjreach
