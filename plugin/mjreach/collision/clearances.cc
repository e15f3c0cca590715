#include "mjreach/collision/clearances.h"

#include "mjreach/collision/margins.h"

namespace mjreach {
namespace {

// A search has a start, a stop, a straight move and at most twelve goals.
constexpr std::size_t kMaxEnds = 16;

// Beyond this many relaxations, the further pairs of each part share one relaxation at each end.
constexpr std::size_t kMaxRelaxations = 512;

// At an end, a route may use up this share of a short distance. At 0 no direction would lead away
// from the end.
constexpr double kUsableShare = 0.3;

// A route may also penetrate a touching pair by this many arm lengths, which keeps proofs cheap.
constexpr double kSlack = 1e-4;

// The usual distance is regained within this many rad of an end, which lets a hand back out of a
// narrow slot.
constexpr double kRegainDistance = 0.4;

}  // namespace

Clearances::Clearances(ArmGeometry& geometry, const KinematicArm& arm)
    : geometry_(geometry), arm_(arm) {
  ends_.reserve(kMaxEnds);
  relaxations_.reserve(kMaxRelaxations + kMaxEnds * geometry.model().max_parts());
}

void Clearances::Reset(const Settings& settings) {
  settings_ = settings;
  ends_.clear();
  relaxations_.clear();
}

void Clearances::Add(const Relaxation& relaxation) {
  if (relaxations_.size() < kMaxRelaxations) return relaxations_.push_back(relaxation);
  for (Relaxation& shared : std::span(relaxations_).subspan(kMaxRelaxations)) {
    if (shared.geom != relaxation.geom || shared.end != relaxation.end) continue;
    shared.at_end = std::min(shared.at_end, relaxation.at_end);
    return;
  }
  relaxations_.push_back(
      {relaxation.geom, -1, relaxation.end, relaxation.at_end, kInfinity, false});
}

void Clearances::AddEnd(const JointVector& q) {
  ends_.push_back(q);
  CollisionModel& model = geometry_.model();
  const double slack = 2 * kSlack * model.arm_length();
  const double widest = std::max({settings_.self, settings_.obstacle, settings_.scene});
  const double range = (widest + settings_.band) / (1 - kUsableShare);
  geometry_.ForEachNear(q, range, [&](const ArmGeometry::Near& near) {
    const double distance = near.closest.distance;
    const double usual = Usual(near.pair.other) + settings_.band;
    const double at_end = distance - std::max(kUsableShare * distance, slack);
    if (at_end >= usual) return;
    // Neighbouring links may be close in most configurations, so they need not regain anything.
    const bool stays = near.pair.kind == GeomPair::kSelf && at_end > 0;
    double most = stays ? distance / 2 : model.AttainableMargin(near.pair, usual);
    if (!stays && (most <= slack / 2 || !model.CanSeparate(near.pair))) most = -kInfinity;
    Add({near.pair.geom, near.pair.other, static_cast<int>(ends_.size()) - 1, at_end, most, stays});
  });
}

bool Clearances::IsRelaxed(int geom, int other) const {
  return std::any_of(relaxations_.begin(), relaxations_.end(),
                     [&](const Relaxation& relaxation) { return relaxation.Covers(geom, other); });
}

Clearances::Bounds Clearances::At(int geom, int other, const JointVector& q) const {
  const double usual = Usual(other) + settings_.band;
  double refused = usual;
  for (const Relaxation& relaxation : relaxations_) {
    if (!relaxation.Covers(geom, other)) continue;
    const double way = relaxation.stays ? 0 : arm_.Length(q - ends_[relaxation.end]);
    refused = std::min({refused, relaxation.most,
                        RegainedMargin(usual, relaxation.at_end, way / kRegainDistance)});
  }
  const double band =
      std::min(settings_.band, std::max(refused / 2, kSlack * arm_.scale().arm_length));
  return {refused - band, refused};
}

}  // namespace mjreach
