/// \file
/// Forward kinematics of a Tree, at one configuration or at one in each lane.
#pragma once

#include "mjreach/arm/tree.h"
#include "mjreach/math/lanes.h"

namespace mjreach {

/// A link's frame and its joint's motion axis \f$S\f$, in world axes about the tree's origin.
template <typename T>
struct LinkFrame {
  Mat3<T> rotation;
  Vec3<T> position;
  Spatial<T> axis;
};

/// The links' joint positions, from the coordinates.
template <typename T>
void ExpandPositions(const Tree& tree, const T* coordinates, T* q) {
  if (tree.map().IsIdentity()) {
    for (int i = 0; i < tree.link_count(); ++i) q[i] = coordinates[i];
    return;
  }
  tree.map().Expand(coordinates, q);
  for (int i = 0; i < tree.link_count(); ++i) q[i] += tree.links()[i].coupling_offset;
}

/// The links' frames, from their joint positions.
template <typename T>
[[gnu::flatten]] void PlaceLinks(const Tree& tree, const T* q, LinkFrame<T>* frames) {
  using Scalar = ScalarOf<T>;
  for (int i = 0; i < tree.link_count(); ++i) {
    const Link& link = tree.links()[i];
    const T moved = q[i] - static_cast<Scalar>(link.reference);
    T sine{};
    T cosine{};
    if (!link.slide) SinCos(moved, sine, cosine);

    const Mat3<Scalar> rotation = Cast<Scalar>(link.rotation);
    const Vec3<Scalar> offset = Cast<Scalar>(link.offset);
    Mat3<T> R{Broadcast<T>(rotation.x), Broadcast<T>(rotation.y), Broadcast<T>(rotation.z)};
    Vec3<T> p = Broadcast<T>(offset);
    if (link.parent >= 0) {
      const LinkFrame<T>& parent = frames[link.parent];
      R = parent.rotation * rotation;
      p = parent.position + parent.rotation * offset;
    }
    if (link.slide) {
      frames[i] = {R, p + R.z * moved, {{}, R.z}};
    } else {
      frames[i] = {
          {R.x * cosine + R.y * sine, R.y * cosine - R.x * sine, R.z}, p, {R.z, Cross(p, R.z)}};
    }
  }
}

}  // namespace mjreach
