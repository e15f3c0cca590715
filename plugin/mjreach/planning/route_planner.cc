#include "mjreach/planning/route_planner.h"

#include <algorithm>

#include "mjreach/arm/hand.h"
#include "mjreach/math/stopwatch.h"
#include "mjreach/planning/shortening.h"

namespace mjreach {

namespace {

// A corner's blend is halved up to kBlendTries times, and then replaced by kSmallestBlend, in rad.
// That is too small to need a check, and the arm almost stops there.
constexpr int kBlendTries = 5;
constexpr double kSmallestBlend = 1e-4;

// An arm that can stop within this many rad counts as at rest, and a shorter move is left out.
constexpr double kShortestMove = 1e-5;

// A route that is under way only has to keep this share of the smallest margin that it was planned
// with. Near 1, its own tracking error would make it seem blocked.
constexpr double kMonitorShare = 0.3;

}  // namespace

// The first search keeps a comfortable margin. The second is for narrow places, and its checks take
// about a tenth of a second.
const std::array<RoutePlanner::SearchBudget, 2> RoutePlanner::kBudgets{
    {{CollisionModel::kSmallMargin, 0.003, 4, 60'000}, {0.001, 0.001, 12, 400'000}}};

RoutePlanner::RoutePlanner(const mjModel* m, const Coupling& coupling, const Frame& hand,
                           const CollisionSettings& collision)
    : arm_(m, Tree(m, Dofs(coupling.joints()), coupling.map()), hand),
      geometry_(m, arm_, collision),
      checker_(m, arm_, geometry_),
      goals_(arm_, geometry_),
      search_(arm_, checker_),
      timer_(arm_) {
  path_.reserve(kMaxPathPoints);
}

void RoutePlanner::Capture(const mjModel* m, const mjData* d) {
  arm_.Capture(m, d, d->qpos);
  geometry_.Capture();
}

Clearances::Settings RoutePlanner::Margins(const SearchBudget& budget) const {
  const double margin = budget.margin * arm_.scale().arm_length;
  const CollisionModel& model = geometry_.model();
  const bool is_wide = model.settings().clearance && &budget == kBudgets.data();
  return {margin, model.clearance(), is_wide ? model.clearance() : margin,
          budget.band * arm_.scale().arm_length};
}

// A moving arm goes straight on until it could stop, and the path begins there. Twice the braking
// distance lets it round that corner without slowing down. The smoothing lags by half its window,
// so the trajectory's origin is that much ahead of the arm. This also resets the checker.
bool RoutePlanner::FindStop(const RouteRequest& request, const SearchBudget& budget,
                            JointVector& stop) {
  const Stopwatch clock(seconds_.search);
  checker_.Reset(Margins(budget));
  stop = origin_ = arm_.start();
  checker_.AddEnd(stop);
  const double speed = arm_.Length(request.velocity);
  if (speed == 0) return true;
  const double time = speed / timer_.Deceleration(request.limits, stop, request.velocity);
  if (time * speed < kShortestMove) return true;
  const auto clamp = [this](const JointVector& q) -> JointVector {
    return q.cwiseMax(arm_.lower().cwiseMin(arm_.start()))
        .cwiseMin(arm_.upper().cwiseMax(arm_.start()));
  };
  origin_ = clamp(arm_.start() + request.smoothing / 2 * request.velocity);
  for (const double share : {1.0, 0.5}) {
    const JointVector ahead = origin_ + share * time * request.velocity;
    stop = clamp(ahead);
    if (arm_.Length(stop - ahead) < kSmallestBlend && checker_.IsFree(arm_.start(), stop)) {
      checker_.AddEnd(stop);
      return true;
    }
  }
  return false;
}

bool RoutePlanner::FollowLine(const IkGoal& goal, const JointVector& stop) {
  if (!goals_.FollowLine(goal, stop, TimedPath::kMaxCorners - 1, path_)) return false;
  checker_.AddEnd(path_.back());
  return IsPathFree();
}

bool RoutePlanner::IsPathFree() {
  return std::adjacent_find(path_.begin(), path_.end(), [this](const auto& from, const auto& to) {
           return !checker_.IsFree(from, to);
         }) == path_.end();
}

// The search is lazy about the robot's own pairs. If the path then fails its proof, it is repeated.
bool RoutePlanner::Search(const JointVector& stop, std::span<const JointVector> goals,
                          int max_checks, unsigned seed) {
  UniformSampler random(seed);
  for (const bool lazy : {true, false}) {
    checker_.SetLazy(lazy);
    const bool found = search_.Search(stop, goals, max_checks, random, path_);
    if (found) Shorten(arm_, checker_, random, TimedPath::kMaxCorners - 1, path_);
    checker_.SetLazy(false);
    if (!found) return false;
    if (path_.size() < TimedPath::kMaxCorners && (!lazy || IsPathFree())) return true;
  }
  return false;
}

RoutePlanner::Outcome RoutePlanner::FindPath(const RouteRequest& request,
                                             const SearchBudget& budget, const JointVector& stop) {
  const unsigned seed = kBudgets.size() * request.seed + (&budget - kBudgets.data());
  std::span<const JointVector> goals;
  {
    const Stopwatch clock(seconds_.goals);
    const auto* pose = std::get_if<IkGoal>(&request.goal);
    if (pose != nullptr && FollowLine(*pose, stop)) return Outcome::kDirect;
    goals = goals_.Find(request.goal, request.preferred, budget.goals, seed);
  }
  if (goals.empty()) return Outcome::kNoGoal;
  const Stopwatch clock(seconds_.search);
  for (const JointVector& goal : goals) {
    checker_.AddEnd(goal);
    if (!checker_.IsFree(stop, goal)) continue;
    path_ = {stop, goal};
    return std::holds_alternative<IkGoal>(request.goal) ? Outcome::kDetour : Outcome::kDirect;
  }
  return Search(stop, goals, budget.checks, seed) ? Outcome::kDetour : Outcome::kNoRoute;
}

void RoutePlanner::SetCorners(TimedPath& trajectory) const {
  trajectory.StayAt(origin_);
  int last = 0;
  for (const JointVector& corner : path_) {
    const double length = arm_.Length(corner - trajectory.corners.col(last));
    if (length < kShortestMove / 2) continue;
    trajectory.along[last + 1] = trajectory.along[last] + length;
    trajectory.corners.col(++last) = corner;
  }
  trajectory.corner_count = last + 1;
}

// A blend takes at most half of each move that it shares with another.
void RoutePlanner::Blend(TimedPath& trajectory) {
  const int last = trajectory.corner_count - 1;
  for (int corner = 1; corner < last; ++corner) {
    const double before = trajectory.along[corner] - trajectory.along[corner - 1];
    const double after = trajectory.along[corner + 1] - trajectory.along[corner];
    const double room =
        std::min(before - trajectory.blend[corner - 1], corner + 1 < last ? after / 2 : after);
    double& blend = trajectory.blend[corner];
    blend = room;
    for (int tries = 1; !checker_.IsFree(trajectory.Piece(2 * corner - 1)); ++tries) {
      blend = tries < kBlendTries ? blend / 2 : std::min(room, kSmallestBlend);
      if (tries == kBlendTries) break;
    }
  }
}

RoutePlanner::Outcome RoutePlanner::Plan(RouteRequest request, TimedPath& trajectory) {
  seconds_ = {};
  if (auto* goal = std::get_if<IkGoal>(&request.goal)) {
    arm_.Place(arm_.start());
    Jacobian jacobian = arm_.PointJacobian(arm_.hand_link(), arm_.HandInWorld().position);
    for (auto column : jacobian.colwise())
      column = Rotate(goal->world_from_task.transpose(), column);
    goal->axes = MovableAxes(jacobian, goal->axes);
  }
  Outcome outcome = Outcome::kNoRoute;
  JointVector stop;
  for (const SearchBudget& budget : kBudgets) {
    outcome = FindStop(request, budget, stop) ? FindPath(request, budget, stop) : Outcome::kTooFast;
    if (outcome != Outcome::kNoRoute && outcome != Outcome::kTooFast) break;
  }
  if (!IsRoute(outcome)) path_.assign(1, stop);

  const Stopwatch clock(seconds_.timing);
  SetCorners(trajectory);
  trajectory.smoothing = request.smoothing;
  if (trajectory.corner_count == 1) return outcome;
  Blend(trajectory);
  timer_.Time(request.limits, stop == arm_.start() ? 0 : arm_.Length(request.velocity), trajectory);
  return outcome;
}

bool RoutePlanner::IsFree(const TimedPath& trajectory, double s) {
  const Clearances::Settings narrow = Margins(kBudgets.back());
  checker_.Reset({kMonitorShare * narrow.self, (1 - kMonitorShare) * narrow.obstacle,
                  kMonitorShare * narrow.scene, kMonitorShare * narrow.band});
  checker_.AddEnd(trajectory.AtDistance(s).q);
  checker_.AddEnd(trajectory.End());
  for (int piece = 0; piece < trajectory.PieceCount(); ++piece) {
    const double from = trajectory.PieceStart(piece);
    const double to = trajectory.PieceStart(piece + 1);
    if (to <= std::max(s, from)) continue;
    if (!checker_.IsFree(trajectory.Piece(piece).From(std::max(s - from, 0.0) / (to - from))))
      return false;
  }
  return true;
}

}  // namespace mjreach
