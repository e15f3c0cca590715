/// \file
/// The broad phase of a motion's check: spheres, at eight configurations in each instruction.
///
/// The idea is that of Thomason, Kingston and Kavraki, "Motions in microseconds via vectorized
/// sampling-based planning" (2024).
#pragma once

#include <span>
#include <vector>

#include "mjreach/collision/clearances.h"
#include "mjreach/collision/sphere_cover.h"
#include "mjreach/math/quadratic_curve.h"

namespace mjreach {

/// It samples a curve, and grows each sphere by as far as it can move before the next sample takes
/// over. So a pair whose spheres stay apart keeps its margin between the samples too.
class SphereSweep {
 public:
  /// A pair that spheres cannot clear, somewhere between two values of the curve's parameter.
  struct Overlap {
    int geom, other;
    double from, to;
  };

  SphereSweep(const mjModel* m, const KinematicArm& arm, const ArmGeometry& geometry,
              const Clearances& clearances);

  /// Call this after the geometry has been captured and the clearances reset.
  void Capture();

  /// False if the spheres prove that the curve is blocked. Otherwise it is free but for overlaps().
  /// It adds the number of configurations that it has tested to `checks`.
  bool Sweep(const QuadraticCurve& curve, int& checks);

  [[nodiscard]] std::span<const Overlap> overlaps() const { return overlaps_; }

  /// The last link that carries both, or -1. Either may be -1.
  [[nodiscard]] int CommonLink(int link, int other) const;

  /// Bounds on the first and the second derivative of a point along a curve.
  struct Rates {
    double speed, acceleration;
  };

  /// For any point on a link and the last curve, seen from one of its ancestors or from -1.
  [[nodiscard]] Rates RatesOf(int link, int ancestor) const;

 private:
  using Points = Vec3<FloatLanes>;

  // The spheres form a tree of three levels: links, parts, and the leaves that cover each part.
  struct Node {
    Node() = default;
    Node(int link_index, int geom_id, std::size_t first_child)
        : link(link_index), geom(geom_id), first(static_cast<int>(first_child)), last(first) {}

    Vec3<float> centre;  // In the link's frame.
    float radius = 0, core = 0;
    int link = 0, geom = -1;
    int first = 0, last = 0;  // Its children.
    unsigned stamp = 0;       // The batch that `placed` belongs to.
    Points placed;
  };

  // A static geom, or a box around it. A sphere and a capsule are a point and a line, with a
  // radius.
  struct Shape {
    int geom, type;
    Mat3<float> axes;
    Vec3<float> centre, half;
    float radius, core;

    [[nodiscard]] FloatLanes SquaredDistance(const Points& points) const;
  };

  struct LinkPair {
    int link, other, common;
  };

  void CaptureSpheres();
  void CaptureShapes();
  void CaptureLevers();
  void CapturePairs();
  QuadraticCurve Prepare(const QuadraticCurve& curve);
  void PlaceBatch(const QuadraticCurve& joints);
  const Points& Centres(Node& node);
  [[nodiscard]] FloatLanes Motion(int link, int ancestor);
  [[gnu::flatten]] bool SweepStaticGeoms(int link);
  [[gnu::flatten]] bool SweepLinks(const LinkPair& pair);
  bool SweepLeaves(Node& part, int other, auto squared_distance, FloatLanes radius, float core,
                   unsigned& near);
  bool AddOverlap(int geom, int other, unsigned lanes);

  const KinematicArm& arm_;
  const ArmGeometry& geometry_;
  const Clearances& clearances_;
  std::vector<SphereCover> covers_;
  std::vector<int> cover_of_geom_;
  std::vector<Node> links_, parts_, leaves_;
  std::vector<Shape> shapes_;
  std::vector<LinkPair> pairs_;
  Eigen::MatrixXd levers_;  // (joint, link): the furthest that the link's spheres are from it.

  // Of the current curve.
  JointVector speed_, curvature_, extension_;  // Bounds for each link's joint.
  std::vector<float> speeds_, accelerations_;  // Rates, seen from the world.
  std::vector<Overlap> overlaps_;

  // Of the current batch.
  unsigned stamp_ = 0;
  float half_step_ = 0;
  FloatLanes parameters_{};
  std::vector<LinkFrame<FloatLanes>> frames_;
  std::vector<Spatial<FloatLanes>> twists_;
};

}  // namespace mjreach
