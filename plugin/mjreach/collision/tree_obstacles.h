/// \file
/// The pairs that a plan keeps apart, at poses that the arm has not reached yet.
#pragma once

#include "mjreach/arm/tree_dynamics.h"
#include "mjreach/collision/margins.h"

namespace mjreach {

/// Moves the robot's geoms with a tree's kinematics. Any other geom is expected to keep
/// approaching for a while, but not to keep retreating.
class TreeObstacles {
 public:
  /// A pair at one knot.
  struct Near {
    int geom, other;
    double distance;  ///< m, less the other geom's approach.
    double margin;    ///< What it is to keep in the end.
    double bound;     ///< What it is to keep by now, if it started inside that.
    Vector3 point;    ///< On the first geom, from the tree's origin.
    Vector3 normal;
  };

  TreeObstacles(const Tree& tree, Margins& margins);

  /// Call this after the tree and the margins have been captured.
  void Capture();

  /// The link that carries a geom, or -1.
  [[nodiscard]] int LinkOfGeom(int geom) const {
    return tree_.LinkOf(margins_.model().model(), margins_.model().RigidCarrier(geom));
  }

  /// The pairs that are near their margins, widened by `padding`, `time` seconds after the capture.
  /// `kinematics` gives the tree at the coordinates `q`, if that is needed.
  void ForEachNear(const double* q, auto kinematics, double time, double padding, auto visit) {
    if (margins_.kinds() == 0 || (padding == 0 && IsSurelyClear(q))) return;
    BeginSearch(q, kinematics());
    PairSearch search{margins_.kinds(), kRangeFactor * widest_margin_ + padding + skin_, moves_};
    broad_phase_.ForEach(
        search, [this](int geom) { return FurthestTravel(geom); },
        [&](const Candidate& candidate) {
          if (const std::optional<Near> near = Measure(candidate, time, padding)) visit(*near);
        });
  }

  /// How deep any pair gets into contact on the straight way between two configurations, m. It is 0
  /// if none touches, but for those that may. `kinematics` is overwritten.
  double DeepestBetween(TreeDynamics<double>& kinematics, const JointVector& from,
                        const JointVector& to);

 private:
  // A step of the solver foresees the pairs that are within this multiple of their margins.
  static constexpr double kRangeFactor = 5.0 / 3;

  // What holds for a pair throughout a solve.
  struct Lasting {
    double margin, start_distance;
  };

  static double Coasted(double time);
  [[nodiscard]] double FurthestTravel(int geom) const;
  [[nodiscard]] bool IsSurelyClear(const double* q) const;
  void BeginSearch(const double* q, const TreeDynamics<double>& kinematics);
  void NoteSlack(int link, int other, double slack);
  void Place(const TreeDynamics<double>& kinematics);
  const Lasting& LastingOf(const GeomPair& pair);
  std::optional<Near> Measure(const Candidate& candidate, double time, double padding);

  const Tree& tree_;
  Margins& margins_;
  BroadPhase broad_phase_;
  DistanceCache cache_;
  PairTable<Lasting> lasting_;
  double widest_margin_ = 0;
  std::vector<Pose> link_from_world_;  // At the capture.
  std::vector<int> links_;             // For each group, as are the next two.
  std::vector<Pose> moves_;
  std::vector<Spatial<double>> sweeps_;

  // Most knots need no search, since the last one found every pair further out of range than the
  // joints have since moved it. These are as of that search.
  JointVector searched_;    // The coordinates.
  double skin_ = 0;         // How much further than its range it looked, m.
  bool is_clear_ = false;   // Whether it found no pair in range.
  Eigen::MatrixXd levers_;  // (joint, link): how far a unit move of one takes the other's geoms.
  Eigen::MatrixXd slack_;   // (other link plus 1, link): how far their pairs were out of range.
};

}  // namespace mjreach
