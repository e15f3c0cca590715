#include "mjreach/collision/margins.h"

#include "mjreach/supervisor/criteria.h"

namespace mjreach {
namespace {

// Near its target the hand keeps this share of the distance that it has there. At 1 the margin
// would push it off that target.
constexpr double kShareOnTarget = 0.7;

// A pair is inside its margin below this share of it. One that the limits hold back is not.
constexpr double kInsideShare = 0.98;

// No margin is relaxed to less than this many arm lengths.
constexpr double kLeastMargin = 5e-4;

// The hand would touch a geom if it is nearer than this on the target, in arm lengths.
constexpr double kTouchingDistance = 3e-4;

// A hand that has left a surface for less than this is still on it, s. It covers a hop.
constexpr double kLandedTime = 0.2;

// A geom of the scene is kept as far away as it moves in this time, s. That leaves room for its
// acceleration, which is not known.
constexpr double kHeadwayTime = 0.05;

// A geom that is slower than this counts partly as standing still, m/s.
constexpr double kStillSpeed = 0.02;

}  // namespace

Margins::Margins(CollisionModel model, State& state)
    : model_(std::move(model)), state_(state), broad_phase_(model_), cache_(MakeCache()) {}

bool Margins::Touches(const mjContact& contact, int& other) const {
  if (contact.geom[0] < 0 || contact.geom[1] < 0 || contact.exclude != 0) return false;
  const bool is_first = model_.IsInHand(contact.geom[0]);
  other = contact.geom[is_first ? 1 : 0];
  return is_first != model_.IsInHand(contact.geom[1]);
}

void Margins::Capture(const mjModel* m, mjData* d, bool is_new_step) {
  kinds_ = model_.GuardedKinds(m);
  if (kinds_ == 0) return;
  model_.Capture(m, d, kinds_);
  if (!is_new_step || !NeedsIntent()) return;
  state_.landed_for = std::max(state_.landed_for - m->opt.timestep, 0.0);
  for (const mjContact& contact : std::span(d->contact, d->ncon)) {
    if (int other = 0; Touches(contact, other)) {
      state_.landed_on = other;
      state_.landed_for = kLandedTime;
    }
  }
}

bool Margins::NeedsIntent() const {
  return (kinds_ & GeomPair::kScene) != 0 ||
         ((kinds_ & GeomPair::kObstacle) != 0 && !model_.held().empty());
}

bool Margins::HasLanded(int other) const {
  const std::span contacts(model_.data()->contact, model_.data()->ncon);
  return (state_.landed_for > 0 && state_.landed_on == other) ||
         std::any_of(contacts.begin(), contacts.end(), [&](const mjContact& contact) {
           int touched = 0;
           return Touches(contact, touched) && touched == other;
         });
}

double Margins::Speed(int geom) const {
  const mjModel* m = model_.model();
  const int link = model_.LinkOf(geom);
  const int body = model_.Carrier(geom);
  const int reference = link < 0 ? model_.mount() : m->dof_bodyid[model_.dofs()[link]];
  const auto rigid = [m](int id) {
    const int root = m->body_rootid[id];
    return m->body_treeid[id] >= 0 ? m->body_weldid[id] : m->body_mocapid[root] >= 0 ? root : 0;
  };
  if (body == reference || rigid(body) == rigid(reference)) return 0;
  return Travel(Twist(body) - Twist(reference), ToVec3(Read3(model_.data()->geom_xpos, geom)),
                m->geom_rbound[geom]);
}

double Margins::Stillness(double speed) { return std::max(1 - speed / kStillSpeed, 0.0); }

double Margins::Headway(double speed) const {
  return std::min(kHeadwayTime * speed, CollisionModel::kDefaultClearance * model_.arm_length());
}

Margins::Rule Margins::RuleFor(const GeomPair& pair) {
  Rule rule{model_.AttainableMargin(pair, pair.margin), false, false, Speed(pair.other)};
  if (pair.kind == GeomPair::kScene && rule.margin > 0) {
    rule.margin = std::max(rule.margin, Headway(rule.speed));
  }
  const bool is_exempt = pair.kind == GeomPair::kScene
                             ? model_.IsInHand(pair.geom)
                             : pair.kind == GeomPair::kObstacle && model_.IsHeld(pair.geom);
  if (!is_exempt || rule.margin <= 0) return rule;
  const bool has_landed = HasLanded(pair.other);
  if (!has_landed && !(intent_.is_target_slow && rule.speed < kSlowSpeed)) return rule;

  PlacedGeom on_target = PlacedGeom::In(model_.data(), pair.geom);
  on_target.pose = intent_.hand_move * on_target.pose;
  const std::optional<ClosestPoints> closest = Measure(
      pair, on_target, PlacedGeom::In(model_.data(), pair.other), rule.margin / kShareOnTarget);
  if (!closest) return rule;
  const double depth = -closest->distance / model_.arm_length();
  if (depth > kDeepestTarget && !has_landed) return rule;
  rule.may_touch = depth > -kTouchingDistance;
  rule.has_landed = rule.may_touch && has_landed;
  rule.margin = rule.may_touch ? closest->distance : kShareOnTarget * closest->distance;
  return rule;
}

double Margins::NeededRelaxation(const Rule& rule, double distance) {
  if (rule.margin <= 0 || distance > kInsideShare * rule.margin) return 0;
  return std::min(1 - kShareOnTarget * distance / rule.margin, 1.0);
}

double Margins::Relaxed(const Rule& rule, double distance) const {
  if (NeededRelaxation(rule, distance) == 0) return rule.margin;
  return std::max((1 - Stillness(rule.speed) * state_.relaxation) * rule.margin, Least(rule));
}

double Margins::Least(const Rule& rule) const {
  return std::min(rule.margin, kLeastMargin * model_.arm_length());
}

double Margins::NearestObstacle(double range) {
  PairSearch search{GeomPair::kObstacle, range};
  broad_phase_.ForEach(search, [&](const Candidate& near) {
    const auto closest =
        cache_.Find(model_.model(), model_.data(), near.first, near.second, search.range);
    if (closest) search.range = closest->distance;
  });
  return search.range;
}

std::optional<GeomPair> Margins::PairOnMargin(double share) {
  std::optional<GeomPair> nearest;
  double least = kInfinity;
  PairSearch search{kinds_, (1 + share) * model_.WidestMargin(kinds_)};
  broad_phase_.ForEach(search, [&](const Candidate& near) {
    const auto closest = Measure(near.pair, near.first, near.second, search.range);
    if (!closest) return;
    const Rule rule = RuleFor(near.pair);
    const double excess = closest->distance - (1 + share) * rule.margin;
    if (rule.may_touch || excess > std::min(least, 0.0)) return;
    least = excess;
    nearest = near.pair;
  });
  return nearest;
}

}  // namespace mjreach
