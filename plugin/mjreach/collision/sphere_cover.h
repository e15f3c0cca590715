/// \file
/// Spheres that together hold the whole of a geom.
#pragma once

#include <mujoco/mujoco.h>

#include <array>
#include <span>

#include "mjreach/math/types.h"

namespace mjreach {

/// The geom is cut into columns through its thinnest dimension, and each column gets its bounding
/// sphere. A mesh counts as its convex hull, as it does for the engine.
class SphereCover {
 public:
  static constexpr int kMaxSpheres = 12;

  struct Sphere {
    Vector3 centre;  ///< In the geom's frame.
    double radius;
    double core;  ///< The radius of a sphere there that is inside the geom; may be negative.
  };

  /// Covers a geom, unless it has done so already at this size. It does not allocate.
  void Update(const mjModel* m, int geom);

  [[nodiscard]] std::span<const Sphere> spheres() const { return {spheres_.data(), count_}; }

 private:
  void CoverRound(double radius, double half_length);
  void CoverHull(const mjModel* m, int geom);
  void CoverPolyhedron(const mjModel* m, int geom);

  std::array<Sphere, kMaxSpheres> spheres_{};
  std::size_t count_ = 0;
  Vector3 size_ = Vector3::Zero();
};

}  // namespace mjreach
