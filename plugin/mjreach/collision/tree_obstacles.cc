#include "mjreach/collision/tree_obstacles.h"

namespace mjreach {
namespace {

// An obstacle is expected to slow down with this time constant, s. With a much longer one the arm
// flees from another that is about to stop.
constexpr double kCoastTime = 0.2;

// A start that is inside a margin is led out within this time, s.
constexpr double kRegainTime = 0.5;

// The way between two knots is checked down to steps of this many arm lengths.
constexpr double kFinestTravel = 1e-4;

}  // namespace

TreeObstacles::TreeObstacles(const Tree& tree, Margins& margins)
    : tree_(tree),
      margins_(margins),
      broad_phase_(margins.model()),
      cache_(margins.MakeCache()),
      lasting_(margins.model().robot_geom_count()),
      link_from_world_(tree.link_count()) {
  links_.reserve(margins.model().max_groups());
  moves_.reserve(margins.model().max_groups());
}

// The distance covered by then, for each unit of the first speed.
double TreeObstacles::Coasted(double time) { return -kCoastTime * std::expm1(-time / kCoastTime); }

void TreeObstacles::Capture() {
  if (margins_.kinds() == 0) return;
  const CollisionModel& model = margins_.model();
  lasting_.Clear();
  widest_margin_ = model.WidestMargin(margins_.kinds());
  for (int link = 0; link < tree_.link_count(); ++link)
    link_from_world_[link] = tree_.InLink(link, {});
  links_.clear();
  for (const auto& group : model.groups()) links_.push_back(LinkOfGeom(model.parts(group)[0]));
}

void TreeObstacles::Place(const TreeDynamics<double>& kinematics) {
  moves_.clear();
  for (std::size_t group = 0; group < links_.size(); ++group) {
    const int link = links_[group];
    if (link < 0 || (group > 0 && link == links_[group - 1])) {
      moves_.push_back(link < 0 ? Pose() : moves_.back());
      continue;
    }
    const LinkFrame<double>& frame = kinematics.frame(link);
    moves_.push_back(ToPose(frame.rotation, frame.position + ToVec3(tree_.origin())) *
                     link_from_world_[link]);
  }
}

const TreeObstacles::Lasting& TreeObstacles::LastingOf(const GeomPair& pair) {
  if (const Lasting* known = lasting_.Find(pair.geom, pair.other)) return *known;
  const mjData* d = margins_.model().data();
  const Margins::Rule rule = margins_.RuleFor(pair);
  // A pair that is to touch may go a little further than the target takes it.
  const double margin = rule.margin - (rule.may_touch ? pair.margin / 2 : 0);
  const std::optional<ClosestPoints> start =
      margins_.Measure(pair, PlacedGeom::In(d, pair.geom), PlacedGeom::In(d, pair.other), margin);
  const double distance = start ? start->distance : margin;
  return lasting_.Store(pair.geom, pair.other,
                        {std::min(margin, margins_.Relaxed(rule, distance)), distance});
}

std::optional<TreeObstacles::Near> TreeObstacles::Measure(const Candidate& candidate, double time,
                                                          double padding) {
  const auto& [pair, first, second, travel] = candidate;
  const std::optional<ClosestPoints> closest =
      margins_.Measure(cache_, pair, first, second, travel + kRangeFactor * pair.margin + padding);
  if (!closest) return {};
  const Lasting& lasting = LastingOf(pair);
  if (lasting.margin == -kInfinity) return {};
  double approach = 0;
  if (travel > 0 && pair.kind != GeomPair::kSelf) {
    const Vec3<double> velocity =
        VelocityAt(margins_.Twist(margins_.model().Carrier(pair.other)), ToVec3(closest->point));
    approach = Coasted(time) * std::max(0.0, closest->normal.dot(ToVector3(velocity)));
  }
  const double bound = RegainedMargin(lasting.margin, lasting.start_distance, time / kRegainTime);
  const bool is_padded = lasting.margin >= pair.margin;
  return Near{pair.geom,
              pair.other,
              closest->distance - approach,
              lasting.margin,
              bound + (is_padded ? padding : 0),
              closest->point - tree_.origin(),
              closest->normal};
}

// One search in the middle clears the whole way, unless some pair is nearer than it can travel.
double TreeObstacles::DeepestBetween(TreeDynamics<double>& kinematics, const JointVector& from,
                                     const JointVector& to) {
  if (margins_.kinds() == 0) return 0;
  const JointVector middle = (from + to) / 2;
  kinematics.ForwardKinematics(middle.data());
  Place(kinematics);
  JointVector half = (to - from) / 2;
  tree_.map().Expand(half);
  sweeps_.assign(links_.size(), {});
  double turn = 0;
  for (int link = 0; link < tree_.link_count(); ++link) {
    Spatial<double> sweep = kinematics.frame(link).axis * half[link];
    sweep.linear -= Cross(sweep.angular, ToVec3(tree_.origin()));
    turn += tree_.links()[link].slide ? 0 : std::abs(half[link]);
    for (std::size_t group = 0; group < links_.size(); ++group) {
      if (tree_.Carries(link, links_[group])) sweeps_[group] += sweep;
    }
  }
  const double arm_length = margins_.model().arm_length();
  const double curvature = turn * (turn * arm_length + half.lpNorm<1>() - turn);
  double deepest = 0;
  bool is_in_doubt = false;
  PairSearch search{margins_.kinds(), curvature, moves_, sweeps_};
  broad_phase_.ForEach(search, [&](const Candidate& near) {
    const double travel = near.travel + curvature;
    const auto closest = margins_.Measure(cache_, near.pair, near.first, near.second, travel);
    if (!closest || LastingOf(near.pair).margin <= 0) return;
    deepest = std::max(deepest, -closest->distance);
    is_in_doubt = is_in_doubt || travel > kFinestTravel * arm_length;
  });
  if (deepest > 0 || !is_in_doubt) return deepest;
  deepest = DeepestBetween(kinematics, from, middle);
  return deepest > 0 ? deepest : DeepestBetween(kinematics, middle, to);
}

}  // namespace mjreach
