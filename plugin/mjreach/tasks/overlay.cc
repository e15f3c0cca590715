#include "mjreach/tasks/overlay.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace mjreach {
namespace {

using Colour = std::array<float, 4>;
constexpr Colour kRed{0.95F, 0.2F, 0.2F, 1};
constexpr Colour kYellow{1, 0.82F, 0.1F, 1};
constexpr Colour kGreen{0.2F, 0.9F, 0.45F, 1};
constexpr Colour kViolet{0.8F, 0.4F, 1, 1};

// Widths, in arm lengths. The rod and the path are thinner than any link, so that they hide
// nothing.
constexpr double kRodWidth = 0.003;
constexpr double kPathWidth = 0.004;
constexpr double kMarkerWidth = 0.008;  // Of the arrow and the beads.

// Anything smaller than these, in arm lengths or in the arm's weights, would only flicker.
constexpr double kMinRodOrForce = 1e-3;
constexpr double kMinPathSegment = 1e-4;

void Connect(mjvScene* scene, mjtGeom type, double width, const Vector3& from, const Vector3& to,
             const Colour& colour) {
  if (scene->ngeom >= scene->maxgeom || !from.allFinite() || !to.allFinite()) return;
  mjvGeom& geom = scene->geoms[scene->ngeom];
  mjv_initGeom(&geom, type, nullptr, nullptr, nullptr, colour.data());
  mjv_connector(&geom, type, width, from.data(), to.data());
  geom.objtype = mjOBJ_UNKNOWN;
  geom.objid = -1;
  geom.category = mjCAT_DECOR;
  geom.segid = scene->ngeom++;
  geom.emission = 0.5F;
}

}  // namespace

void DrawRod(mjvScene* scene, const Vector3& hand, const Vector3& target, double arm_length) {
  if ((target - hand).norm() > kMinRodOrForce * arm_length)
    Connect(scene, mjGEOM_CAPSULE, kRodWidth * arm_length, hand, target, kRed);
}

void DrawArrow(mjvScene* scene, const Vector3& hand, const Vector3& force, double arm_length) {
  const double size = force.norm();
  if (!(size > kMinRodOrForce)) return;
  // The square root keeps small forces visible and large ones in view.
  const double length = arm_length * std::min(1.0, std::sqrt(size));
  Connect(scene, mjGEOM_ARROW, kMarkerWidth * arm_length, hand, hand + length / size * force,
          kYellow);
}

void DrawPath(mjvScene* scene, const Eigen::Ref<const Eigen::Matrix3Xd>& points, double arm_length,
              PathKind kind) {
  const Colour& colour = kind == PathKind::kPlan ? kGreen : kViolet;
  for (Eigen::Index i = 1; i < points.cols(); ++i) {
    if ((points.col(i) - points.col(i - 1)).norm() < kMinPathSegment * arm_length) continue;
    Connect(scene, mjGEOM_CAPSULE, kPathWidth * arm_length, points.col(i - 1), points.col(i),
            colour);
    Connect(scene, mjGEOM_CAPSULE, kMarkerWidth * arm_length, points.col(i), points.col(i), colour);
  }
}

}  // namespace mjreach
