/// \file
/// Which geoms of an arm may not touch which others. Every law, plan, route and solution of the
/// inverse kinematics asks this one model.
#pragma once

#include <span>
#include <vector>

#include "mjreach/collision/distance.h"
#include "mjreach/collision/pair_table.h"

namespace mjreach {

/// A target on which the hand would be more than this many arm lengths deep in something is not one
/// to touch.
inline constexpr double kDeepestTarget = 0.06;

struct CollisionSettings {
  /// Which pairs of the robot's own parts the control laws keep apart.
  enum class Self {
    kNone,
    kColliding,  ///< Those that the engine lets collide.
    kAll,        ///< Also those that it would let overlap.
  };

  double arm_length = 1;              ///< m
  std::vector<int> obstacles{};       ///< Named geoms. The arm moves none of them.
  std::optional<double> clearance{};  ///< m
  Self self = Self::kColliding;
  bool avoids_scene = false;  ///< Whether the laws keep clear of all else that the arm can touch.
};

/// Two geoms that are to stay apart.
struct GeomPair {
  enum Kind : unsigned {
    kSelf = 1,      ///< The other geom is a part of the robot.
    kObstacle = 2,  ///< It is named in `obstacles`.
    kScene = 4,     ///< It is anything else that the engine lets the first one touch.
    kAny = 7,
  };

  int geom;  ///< One that the arm moves or holds.
  int other;
  Kind kind;
  double contact_margin;  ///< The distance at which the engine's contact begins, m.
  double margin;          ///< How much further apart they are to stay, m.
};

/// The top body of a robot whose first driven joint has this degree of freedom. It is the base that
/// the arm is mounted on, unless that is the world, or else the top of the joints that carry that.
int RootOfRobot(const mjModel* m, int first_dof);

/// The pairs follow from rules, so none is ever left out for lack of storage.
///
/// A "link" is an index into the degrees of freedom that the model is made for. It moves the bodies
/// that it is the last of them to move, and the hand's link also moves what the hand holds.
class CollisionModel {
 public:
  /// The default `clearance`, and the margin of the pairs that `clearance` does not apply to, in
  /// arm lengths.
  static constexpr double kDefaultClearance = 0.03;
  static constexpr double kSmallMargin = 0.004;

  /// The margin of what the hand holds, in place of kSmallMargin. It is wider since the object may
  /// shift.
  static constexpr double kHeldMargin = 0.008;

  struct Ball {
    Vector3 centre = Vector3::Zero();
    double radius = 0;
  };

  /// Geoms of the robot, or of what it holds, that move as one.
  struct Group {
    int body;       ///< See Carrier().
    int link;       ///< -1 if the arm does not move them.
    int weld;       ///< The engine's `body_weldid`.
    int first = 0;  ///< The range of their parts().
    int last = 0;
    Ball ball{};                       ///< It holds them and their contact margins.
    int contype = 0, conaffinity = 0;  ///< Of any of them.
    bool is_listed = false;            ///< Whether one may be paired whatever those two are.
  };

  /// `dofs` must be ascending.
  CollisionModel(const mjModel* m, std::vector<int> dofs, int hand_body,
                 CollisionSettings settings);

  [[nodiscard]] const CollisionSettings& settings() const { return settings_; }
  [[nodiscard]] double arm_length() const { return settings_.arm_length; }
  [[nodiscard]] double clearance() const {
    return settings_.clearance.value_or(kDefaultClearance * arm_length());
  }

  /// The most that GeomPair::margin is for these kinds.
  [[nodiscard]] double WidestMargin(unsigned kinds) const;

  /// The kinds of pair that the control laws keep apart, and that `m` can have with its flags.
  [[nodiscard]] unsigned GuardedKinds(const mjModel* m) const;

  /// Reads the poses, and finds what the hand holds. All below refers to this `m` and `d`, which
  /// needs its kinematics. Only pairs of these kinds will be searched for.
  void Capture(const mjModel* m, mjData* d, unsigned kinds);

  [[nodiscard]] const mjModel* model() const { return m_; }
  [[nodiscard]] mjData* data() const { return d_; }
  [[nodiscard]] std::span<const Group> groups() const { return groups_; }
  [[nodiscard]] std::size_t max_groups() const { return groups_.capacity(); }
  [[nodiscard]] std::span<const int> parts(const Group& group) const {
    return std::span(parts_).subspan(group.first, group.last - group.first);
  }
  [[nodiscard]] std::span<const int> parts() const { return parts_; }

  /// The groups between which there may be pairs. The first of each has the later link.
  [[nodiscard]] std::span<const std::array<int, 2>> group_pairs() const { return group_pairs_; }

  [[nodiscard]] std::size_t max_parts() const { return parts_.capacity(); }
  [[nodiscard]] std::size_t robot_geom_count() const { return robot_geoms_.size(); }

  /// The geoms in no group that the arm could get near.
  [[nodiscard]] std::span<const int> surroundings() const { return surroundings_; }

  /// The root bodies of what the hand holds.
  [[nodiscard]] std::span<const int> held() const { return held_; }

  [[nodiscard]] const std::vector<int>& dofs() const { return dofs_; }
  [[nodiscard]] int ParentOf(int link) const { return parents_[link]; }
  [[nodiscard]] int LinkOf(int geom) const { return BodyOf(geom).link; }
  [[nodiscard]] bool IsHeld(int geom) const { return BodyOf(geom).is_held; }

  /// Whether a geom belongs to the hand, or to what it holds.
  [[nodiscard]] bool IsInHand(int geom) const { return BodyOf(geom).is_in_hand || IsHeld(geom); }

  /// The body whose velocity a geom has. The hand's fingers count as fixed to it, or each grasp
  /// would push it away. What it holds may slip or swing.
  [[nodiscard]] int Carrier(int geom) const {
    return BodyOf(geom).is_in_hand ? hand_body_ : m_->geom_bodyid[geom];
  }

  /// The body of the robot that a geom will move with, or else its own.
  [[nodiscard]] int RigidCarrier(int geom) const {
    return IsInHand(geom) ? hand_body_ : m_->geom_bodyid[geom];
  }

  [[nodiscard]] int hand_body() const { return hand_body_; }

  /// The body that carries the arm's first joint.
  [[nodiscard]] int mount() const { return mount_; }

  /// The kind of the pairs that have this geom as their other.
  [[nodiscard]] GeomPair::Kind KindOf(int other) const {
    if (geoms_[other].is_named && !IsHeld(other)) return GeomPair::kObstacle;
    return BodyOf(other).is_robot || IsHeld(other) ? GeomPair::kSelf : GeomPair::kScene;
  }

  /// A geom's share of the contact margins of its pairs, or more.
  [[nodiscard]] double ContactMarginBound(int geom) const {
    return std::max<double>(m_->geom_margin[geom], shared_margin_);
  }

  /// The pair of a part and another geom, if they form one.
  [[nodiscard]] std::optional<GeomPair> Pair(int geom, int other) const;

  /// A pair that is close by construction cannot keep a wide margin. This gives what it can keep of
  /// `margin`, judged at random configurations; minus infinity if the arm can make no difference to
  /// it.
  double AttainableMargin(const GeomPair& pair, double margin);

  /// Whether an earlier AttainableMargin() has found that the arm can make no difference to this
  /// pair, which saves measuring it.
  [[nodiscard]] bool IsKnownToBeLeftOut(const GeomPair& pair) {
    const Samples* samples = samples_.Find(pair.geom, pair.other);
    return samples != nullptr && samples->widest == -kInfinity && !IsHeld(pair.geom);
  }

  /// Whether a pair is apart in any of the configurations that AttainableMargin() samples.
  [[nodiscard]] bool CanSeparate(const GeomPair& pair) const;

  /// Call this if the model may have been edited.
  void ForgetSamples() { samples_.Clear(); }

 private:
  struct BodyInfo {
    int link = -1;
    bool is_robot = false, is_in_hand = false, is_held = false;
    bool is_passive = false;  // See PassiveLimbs().
  };

  struct GeomInfo {
    bool is_named = false;
    bool is_solid = false;  // Whether it is kept from obstacles, and from the robot under kAll.
    bool is_in_explicit_pair = false;
  };

  // A pair's distances over the sampled configurations in which it does not overlap.
  struct Samples {
    double median, widest;
    bool mostly_overlaps;
  };

  [[nodiscard]] const BodyInfo& BodyOf(int geom) const { return bodies_[m_->geom_bodyid[geom]]; }
  [[nodiscard]] bool Counts(int geom) const;
  [[nodiscard]] int JointsBetween(int link, int other) const;
  [[nodiscard]] bool MayPair(const Group& group, const Group& other) const;
  void FindHeld();
  void FindGroups();
  void AddPart(int geom);
  void FindSurroundings(unsigned kinds);
  [[nodiscard]] Pose SampledPose(int body, int sample, bool is_self) const;
  [[nodiscard]] double SampledDistance(const GeomPair& pair, int sample, double range) const;
  [[nodiscard]] Samples Sample(const GeomPair& pair) const;

  CollisionSettings settings_;
  std::vector<int> dofs_, parents_;
  int hand_body_, mount_;
  std::vector<BodyInfo> bodies_;
  std::vector<GeomInfo> geoms_;
  std::vector<int> robot_geoms_;  // Those of one weld are together.
  std::vector<int> hand_geoms_, scene_geoms_, loose_roots_;
  PairTable<Samples> samples_;

  const mjModel* m_;
  mjData* d_ = nullptr;
  double shared_margin_ = 0;  // That of an explicit pair, or `o_margin`.
  std::vector<Group> groups_;
  std::vector<std::array<int, 2>> group_pairs_;
  std::size_t signature_ = 0;  // Of all that those two depend on.
  std::vector<int> parts_, surroundings_, held_;
};

}  // namespace mjreach
