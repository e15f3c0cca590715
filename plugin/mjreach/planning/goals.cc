#include "mjreach/planning/goals.h"

#include <algorithm>

#include "mjreach/planning/retreat.h"
#include "mjreach/planning/shortening.h"

namespace mjreach {
namespace {

// Inverse kinematics runs at least kRoundsPerGoal rounds for each goal that is wanted. It goes on
// up to kMaxRoundsPerGoal for each while it has too few goals, and up to kRoundsForAnyGoal in all
// while it has none, since few configurations fit into a narrow place.
constexpr std::size_t kRoundsPerGoal = 2;
constexpr std::size_t kMaxRoundsPerGoal = 16;
constexpr std::size_t kRoundsForAnyGoal = 400;

// Goals that are nearer to each other than this, in rad, count as one.
constexpr double kSameGoal = 0.15;

// A goal stands this many arm lengths off a contact.
constexpr double kStandOff = 0.01;

// A miss by up to this many arm lengths or rad serves as a goal, since an arm with few joints
// cannot exactly reach a target that was placed by hand.
constexpr double kMaxMiss = 0.03;

// The spacing of the joint-space waypoints along the hand's straight line, in arm lengths and rad.
constexpr double kLineStep = 0.06;
constexpr double kLineTurn = 0.25;

// The line is refused if the joints travel kMaxDetour times as far as they would directly, or more
// than kMaxLineJump rad in one step. Both happen near a singularity.
constexpr double kMaxDetour = 1.3;
constexpr double kMaxLineJump = 0.7;

}  // namespace

GoalFinder::GoalFinder(KinematicArm& arm, ArmGeometry& geometry)
    : arm_(arm), geometry_(geometry), solver_(arm) {
  goals_.reserve(kMaxPathPoints);
  touching_.reserve(kMaxPathPoints);
}

std::optional<JointVector> GoalFinder::StandingOff(const JointVector& q) {
  const double arm_length = arm_.scale().arm_length;
  const CollisionModel& model = geometry_.model();
  const std::optional<ArmGeometry::Near> deepest = geometry_.Tightest(q, {});
  if (!deepest) return q;
  const GeomPair& pair = deepest->pair;
  if (!model.IsInHand(pair.geom) || pair.kind == GeomPair::kSelf ||
      deepest->closest.distance < -kDeepestTarget * arm_length) {
    return {};
  }
  // No law will take the hand into an obstacle, so it stays at the clearance.
  const double clearance = ArmGeometry::Required{0, model.clearance()}.Of(model, pair);
  const auto hand = [this](const JointVector& at) {
    arm_.Place(at);
    return arm_.HandInWorld().position;
  };
  // A narrow place may not allow the whole distance.
  for (const double share : {1.0, 0.1}) {
    const std::optional<JointVector> clear =
        Retreat(arm_, geometry_, q, {share * kStandOff * arm_length, clearance});
    if (clear && (hand(*clear) - hand(q)).norm() < kDeepestTarget * arm_length + clearance)
      return clear;
  }
  return {};
}

// Keeps the goals in order of their distance. Returns false if `q` touches something.
bool GoalFinder::Offer(const JointVector& q, const JointVector& preferred, std::size_t count) {
  const double distance = arm_.Length(q - preferred);
  const auto place = std::find_if(goals_.begin(), goals_.end(), [&](const JointVector& goal) {
    return arm_.Length(goal - preferred) > distance;
  });
  const auto is_same = [&](const JointVector& goal) { return arm_.Length(goal - q) < kSameGoal; };
  if (place - goals_.begin() == std::ptrdiff_t(count) ||
      std::any_of(goals_.begin(), goals_.end(), is_same))
    return true;
  if (!geometry_.IsFree(q)) return false;
  goals_.insert(place, q);
  if (goals_.size() > count) goals_.pop_back();
  return true;
}

void GoalFinder::Search(const IkGoal& goal, const JointVector& preferred, std::size_t count,
                        unsigned seed) {
  IkSolver::Attempt best{preferred};
  solver_.Start(goal, preferred, seed);
  const auto rounds = [&] {
    if (goals_.empty()) return kRoundsForAnyGoal;
    return count * (goals_.size() < count ? kMaxRoundsPerGoal : kRoundsPerGoal);
  };
  for (std::size_t round = 0; round < rounds(); ++round) {
    for (const IkSolver::Attempt& attempt : solver_.Round()) {
      if (attempt.IsBetterThan(best)) best = attempt;
      if (attempt.solved && !Offer(attempt.q, preferred, count) &&
          touching_.size() < kMaxPathPoints) {
        touching_.push_back(attempt.q);
      }
    }
  }
  if (best.solved) return;
  for (const JointVector& from : {preferred, best.q}) {
    const IkSolver::Attempt miss = solver_.Descend(goal, from);
    if (miss.error < kMaxMiss) touching_.push_back(miss.q);
  }
}

std::span<const JointVector> GoalFinder::Find(const RouteGoal& goal, const JointVector& preferred,
                                              std::size_t count, unsigned seed) {
  goals_.clear();
  touching_.clear();
  if (const auto* pose = std::get_if<IkGoal>(&goal)) {
    Search(*pose, preferred, count, seed);
  } else if (const JointVector q = arm_.Clamp(std::get<JointVector>(goal)); !Offer(q, q, 1)) {
    touching_.push_back(q);
  }
  stand_off_ = goals_.empty();
  if (!stand_off_) return goals_;
  std::sort(touching_.begin(), touching_.end(), [&](const JointVector& a, const JointVector& b) {
    return arm_.Length(a - preferred) < arm_.Length(b - preferred);
  });
  for (std::size_t i = 0; i < touching_.size() && goals_.size() < count; ++i) {
    if (const std::optional<JointVector> q = StandingOff(touching_[i])) Offer(*q, preferred, count);
  }
  return goals_;
}

bool GoalFinder::FollowLine(const IkGoal& goal, const JointVector& from, std::size_t max_points,
                            Path& path) {
  arm_.Place(from);
  const Pose hand = arm_.HandInWorld();
  const Pose task_from_world{Vector3::Zero(), Eigen::Quaterniond(goal.world_from_task.transpose())};
  const Vector6 move = Rotate(goal.world_from_task, PoseError(task_from_world * goal.pose,
                                                              task_from_world * hand, goal.axes));
  const double needed = std::max(move.head<3>().norm() / (kLineStep * arm_.scale().arm_length),
                                 move.tail<3>().norm() / kLineTurn);
  const int steps = 1 + static_cast<int>(std::min(needed, static_cast<double>(max_points) - 2));
  path.assign(1, from);
  for (int step = 1; step <= steps; ++step) {
    const Vector6 part = move * step / steps;
    IkGoal next = goal;
    if (step < steps)
      next.pose = {hand.position + part.head<3>(), Rotation(part.tail<3>()) * hand.orientation};
    const IkSolver::Attempt attempt = solver_.Descend(next, path.back());
    if (!attempt.solved || attempt.distance > kMaxLineJump) return false;
    path.push_back(attempt.q);
  }
  if (PathLength(arm_, path) > kMaxDetour * arm_.Length(path.back() - from)) return false;
  const std::optional<JointVector> end = StandingOff(path.back());
  if (!end) return false;
  stand_off_ = *end != path.back();
  path.pop_back();
  while (stand_off_ && path.size() > 1 &&
         geometry_.Tightest(path.back(), {kStandOff * arm_.scale().arm_length}))
    path.pop_back();
  path.push_back(*end);
  return true;
}

}  // namespace mjreach
