/// \file
/// Chosen joints of a model, as a tree of rigid links that can be evaluated without the engine.
#pragma once

#include <array>
#include <vector>

#include "mjreach/arm/engine.h"
#include "mjreach/math/coupling_map.h"
#include "mjreach/math/spatial.h"

namespace mjreach {

/// One degree of freedom, with every body that it is the last to move. Its frame sits on the
/// joint's anchor with z along the joint's axis.
struct Link {
  int dof = 0;
  int parent = -1;
  bool slide = false;

  double reference = 0;   ///< The joint's position at the capture.
  Mat3<double> rotation;  ///< The frame at `reference`, in the parent's frame.
  Vec3<double> offset;

  Inertia<double> inertia;
  MassMoment<double> weight;  ///< The part of the mass that `gravcomp` does not support.
  double armature = 0;
  Polynomial damping{}, stiffness{};
  double spring_reference = 0;
  double coupling_offset = 0;  ///< Its entry of \f$c\f$ in CouplingMap, as it was at the capture.

  /// The spring's and the damper's force.
  template <typename T>
  [[nodiscard]] T Passive(T q, T v) const {
    const T stretch = q - spring_reference;
    return -(Secant(stiffness, stretch) * stretch + Secant(damping, v < 0 ? -v : v) * v);
  }
};

/// One independent coordinate, with the sum of what the links that it moves contribute.
struct TreeCoordinate {
  bool slide = false;
  Polynomial damping{};
  double stiffness = 0;
  double friction_loss = 0;
  std::array<double, 2> range{};  ///< Infinite if it has none.
};

/// Every joint that is not chosen is locked where it stands, so a gripper becomes a rigid
/// payload. A ball joint becomes three hinges that start at zero, as in Coordinates.
class Tree {
 public:
  /// `dofs` must be in ascending order. `map` says how they follow from the coordinates.
  Tree(const mjModel* m, const std::vector<int>& dofs, CouplingMap map);

  /// Takes frames and inertias from the engine's spatial quantities, so that it sees any edit to
  /// the model. Its cost grows with the arm, not with the rest of the scene.
  void Capture(const mjModel* m, const mjData* d);

  [[nodiscard]] const std::vector<Link>& links() const { return links_; }
  [[nodiscard]] int link_count() const { return static_cast<int>(links_.size()); }
  [[nodiscard]] const std::vector<TreeCoordinate>& coordinates() const { return coordinates_; }
  [[nodiscard]] int size() const { return map_.coordinates(); }
  [[nodiscard]] const CouplingMap& map() const { return map_; }
  [[nodiscard]] const Vec3<double>& gravity() const { return gravity_; }

  /// The point of the world from which the tree measures positions.
  [[nodiscard]] const Vector3& origin() const { return origin_; }

  /// The link that carries `body`, or -1 if none moves it.
  [[nodiscard]] int LinkOf(const mjModel* m, int body) const;

  /// Whether `ancestor` is `link` or lies between it and the root.
  [[nodiscard]] bool Carries(int ancestor, int link) const;

  /// A pose in the world at the capture, seen from a link's frame; from the origin for link -1.
  [[nodiscard]] Pose InLink(int link, const Pose& in_world) const;

  /// A rough inertia of a coordinate (kg·m² or kg) that does not depend on the pose: half of what
  /// it would be with all that it carries stretched out straight.
  [[nodiscard]] double TypicalInertia(int coordinate) const;

 private:
  struct Member {
    int body, link;
  };
  struct Placement {
    Mat3<double> rotation;
    Vec3<double> position;
  };

  [[nodiscard]] int LinkAtOrAbove(const mjModel* m, int dof) const;
  void CaptureJoint(const mjModel* m, const mjData* d, int index);
  void CaptureBody(const mjModel* m, const mjData* d, const Member& member);
  void CaptureCoordinates(const mjModel* m);
  [[nodiscard]] double TypicalLinkInertia(int link) const;

  CouplingMap map_;
  std::vector<Link> links_;
  std::vector<TreeCoordinate> coordinates_;
  std::vector<Member> members_;
  std::vector<Placement> placements_;
  Vector3 origin_ = Vector3::Zero();
  Vec3<double> gravity_;
};

inline Mat3<double> ToMat3(const Matrix3& matrix) {
  return {ToVec3(matrix.col(0)), ToVec3(matrix.col(1)), ToVec3(matrix.col(2))};
}

inline Pose ToPose(const Mat3<double>& rotation, const Vec3<double>& position) {
  Matrix3 matrix;
  matrix << ToVector3(rotation.x), ToVector3(rotation.y), ToVector3(rotation.z);
  return {ToVector3(position), Eigen::Quaterniond(matrix)};
}

}  // namespace mjreach
