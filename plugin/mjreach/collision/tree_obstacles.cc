#include "mjreach/collision/tree_obstacles.h"

namespace mjreach {
namespace {

// An obstacle is expected to slow down with this time constant, s, so that the arm does not flee
// from another arm that is about to stop.
constexpr double kCoastTime = 0.2;

// A start that is inside a margin is led out within this time, s.
constexpr double kRegainTime = 0.5;

// A search that follows a clear one looks this many arm lengths further than it must.
constexpr double kSkin = 0.1;
// That search measures a pair exactly if it may be within this many arm lengths.
constexpr double kExactSkin = 0.01;

// The way between two knots is checked down to steps of this many arm lengths.
constexpr double kFinestTravel = 1e-4;

}  // namespace

TreeObstacles::TreeObstacles(const Tree& tree, Margins& margins)
    : tree_(tree),
      margins_(margins),
      broad_phase_(margins.model()),
      cache_(margins.MakeCache()),
      lasting_(margins.model().robot_geom_count()),
      link_from_world_(tree.link_count()),
      levers_(tree.link_count(), tree.link_count()),
      slack_(tree.link_count() + 1, tree.link_count()) {
  links_.reserve(margins.model().max_groups());
  moves_.reserve(margins.model().max_groups());
}

// The distance covered by then, for each unit of the initial speed.
double TreeObstacles::Coasted(double time) { return -kCoastTime * std::expm1(-time / kCoastTime); }

void TreeObstacles::Capture() {
  if (margins_.kinds() == 0) return;
  const CollisionModel& model = margins_.model();
  lasting_.Clear();
  searched_.resize(0);
  widest_margin_ = model.WidestMargin(margins_.kinds());
  for (int link = 0; link < tree_.link_count(); ++link)
    link_from_world_[link] = tree_.InLink(link, {});
  links_.clear();
  for (const auto& group : model.groups()) links_.push_back(LinkOfGeom(model.parts(group)[0]));
}

double TreeObstacles::FurthestTravel(int geom) const {
  const double speed = margins_.model().KindOf(geom) == GeomPair::kSelf ? 0 : margins_.Speed(geom);
  return speed == 0 ? 0 : kCoastTime * speed + kRangeFactor * margins_.Headway(speed);
}

bool TreeObstacles::IsSurelyClear(const double* q) const {
  if (searched_.size() == 0 || !is_clear_) return false;
  JointVector move = JointVector::Map(q, searched_.size()) - searched_;
  tree_.map().Expand(move);
  const std::vector<Link>& links = tree_.links();
  for (int link = 0; link < tree_.link_count(); ++link) {
    double travel = 0;
    for (int joint = link; joint >= 0; joint = links[joint].parent) {
      travel += levers_(joint, link) * std::abs(move[joint]);
      if (!(travel < slack_(links[joint].parent + 1, link))) return false;
    }
  }
  return true;
}

void TreeObstacles::BeginSearch(const double* q, const TreeDynamics<double>& kinematics) {
  Place(kinematics);
  const CollisionModel& model = margins_.model();
  skin_ = is_clear_ ? kSkin * model.arm_length() : 0;
  is_clear_ = true;
  searched_ = JointVector::Map(q, tree_.size());
  // Two links on different branches may each move by that much.
  slack_.setConstant(skin_ / 2);
  levers_.setZero();
  for (std::size_t group = 0; group < links_.size(); ++group) {
    const CollisionModel::Ball& ball = model.groups()[group].ball;
    const Vector3 centre = (moves_[group] * Pose{ball.centre}).position - tree_.origin();
    for (int joint = links_[group]; joint >= 0; joint = tree_.links()[joint].parent) {
      const Spatial<double>& axis = kinematics.frame(joint).axis;
      double& lever = levers_(joint, links_[group]);
      lever = std::max(lever, Travel(axis, ToVec3(centre), ball.radius + skin_ / 2));
    }
  }
}

// `slack` is by how much a pair of these links is out of range.
void TreeObstacles::NoteSlack(int link, int other, double slack) {
  is_clear_ = is_clear_ && slack > 0;
  int common = link;
  while (common >= 0 && !tree_.Carries(common, other)) common = tree_.links()[common].parent;
  if (link != common && other != common) slack /= 2;
  for (const int moved : {link, other}) {
    if (moved != common) slack_(common + 1, moved) = std::min(slack_(common + 1, moved), slack);
  }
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
  CollisionModel& model = margins_.model();
  if (model.IsKnownToBeLeftOut(pair)) return {};
  const double range = travel + kRangeFactor * pair.margin + padding;
  const double exact = range + std::min(skin_, kExactSkin * model.arm_length());
  double distance =
      cache_.Bound(model.model(), first, second, range + skin_ + pair.contact_margin) -
      pair.contact_margin;
  std::optional<ClosestPoints> closest;
  if (distance <= exact) {
    // What is not convex gets a distance that depends on the range, so that must not vary.
    const double limit = IsConvex(model.model(), pair.geom) && IsConvex(model.model(), pair.other)
                             ? range + skin_
                             : range;
    closest =
        cache_.Measure(model.model(), model.data(), first, second, limit + pair.contact_margin);
    if (closest) closest->distance -= pair.contact_margin;
    distance = closest ? closest->distance : limit;
  }
  if (distance < range + skin_)
    NoteSlack(LinkOfGeom(pair.geom), LinkOfGeom(pair.other), distance - range);
  if (!closest || distance >= range) return {};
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
