#include "mjreach/ocp/reach_planner.h"

#include <algorithm>
#include <cmath>

namespace mjreach {
namespace {

// A plan has arrived if it ends within this share of the reach and this angle (rad) of the target.
// With much smaller ones, good plans with default weights would be reported as falling short.
constexpr double kArrivalDistance = 0.002;
constexpr double kArrivalAngle = 0.01;

// An error of this many reaches or radians is not worth another iteration. Without such a floor, an
// arm that is on its target never converges, since its cost is all rounding.
constexpr double kNegligibleError = 1e-8;

// An escape offset longer than this (rad) means a singularity. It is a fifth of the full offset:
// with much less, MPC discards good plans, and with much more it stays stuck.
constexpr double kSingularEscape = 0.01;

// While a plan violates a joint limit, the penalty is multiplied by this factor, at most so many
// times. A much larger factor makes the warm start useless, and further rounds make the problem too
// ill-conditioned to improve.
constexpr double kPenaltyFactor = 10;
constexpr int kMaxPenaltyRounds = 4;

// Position has priority: while a plan settles further than this from the target (in reaches), the
// orientation's weight is lowered, down to this share. With a much larger distance or share the
// orientation pulls the hand off its position. Much smaller ones only slow the orientation down.
constexpr double kPriorityDistance = 2e-4;
constexpr double kMinOrientationShare = 1e-4;

// The most that the share changes by, from one solve to the next. Much more makes MPC jerk.
constexpr double kOrientationShareStep = 3;

// A plan has settled if its last quarter moves the hand by less than this share of the remaining
// error. With much more, the orientation lags on every long move.
constexpr double kSettledShare = 0.2;

}  // namespace

ReachPlanner::ReachPlanner(const mjModel* m, const Coupling& coupling, const Hand& hand,
                           const Obstacles& obstacles, const PlannerSettings& settings)
    : user_weights_(settings.weights),
      scale_(hand.scale()),
      model_(m, coupling, hand, settings.dynamics),
      inverse_(model_, settings.timestep, settings.steps),
      obstacles_(obstacles.empty() ? nullptr
                                   : std::make_unique<TreeObstacles>(model_.tree(), obstacles)),
      reach_(m, model_, hand, obstacles_.get(), settings.timestep, settings.steps),
      problem_(reach_, model_, inverse_),
      solver_(problem_.GetShape()) {}

void ReachPlanner::Capture(const mjModel* m, const mjData* d, const ReachStart& now,
                           const Horizon& horizon) {
  model_.Capture(m, d);
  if (obstacles_) obstacles_->Capture(m, d);
  reach_.SetUp(model_, scale_, user_weights_, now, horizon);
  horizon_ = horizon;
  inverse_.Capture();
  SetEffortReference(holding_torque());
}

void ReachPlanner::SetEffortReference(const JointVector& torque) {
  reach_.cost.effort.reference.colwise() = torque;
}

void ReachPlanner::SetEffortReferenceAlongTrajectory() {
  if (user_weights_.effort || !model_.IsFullyActuated()) return;
  for (int k = 0; k < reach_.steps; ++k) {
    reach_.cost.effort.reference.col(k) = inverse_.HoldingTorqueAt(StateAt(k).x);
  }
}

bool ReachPlanner::IsAtSingularity() const { return reach_.escape.norm() > kSingularEscape; }

ilqr::Result ReachPlanner::SolveCold(ilqr::Options options) {
  options.absolute_tolerance = NegligibleCost();
  ilqr::Result result = solver_.Solve(problem_, reach_.start, options);
  const int max_iterations = options.max_iterations;
  for (int round = 0; round < kMaxPenaltyRounds; ++round) {
    options.max_iterations = max_iterations - result.iterations;
    if (result.outcome >= ilqr::Outcome::kNotConvex || options.max_iterations <= 0 || !Reweight()) {
      break;
    }
    const ilqr::Result before = result;
    result = solver_.Resume(problem_, reach_.start, options);
    result.iterations += before.iterations;
    result.seconds.derivatives += before.seconds.derivatives;
    result.seconds.backward += before.seconds.backward;
    result.seconds.rollouts += before.seconds.rollouts;
  }
  return result;
}

ilqr::Result ReachPlanner::SolveWarm(ilqr::Options options) {
  options.absolute_tolerance = NegligibleCost();
  return solver_.Resume(problem_, reach_.start, options);
}

Vector3 ReachPlanner::HandPosition(int k) {
  return model_.tree().origin() + reach_.cost.hand.HandPosition(StateAt(k));
}

Vector6 ReachPlanner::FinalError() {
  const Knot knot = StateAt(reach_.steps);
  return reach_.cost.hand.Error(knot, reach_.cost.hand.OrientationsAt(knot));
}

bool ReachPlanner::FallsShort(const Vector6& error) const {
  return !(error.head<3>().norm() <= kArrivalDistance * scale_.reach &&
           error.tail<3>().norm() <= kArrivalAngle);
}

bool ReachPlanner::IsStuck(const Vector6& start_error) {
  // A plan is stuck if it keeps this share of its error. With much less, a detour is given up. Near
  // 1, the plan's own jitter counts as progress.
  constexpr double kStuckShare = 0.8;
  const Vector6 error = FinalError();
  const Eigen::Index half = error.head<3>().norm() > kArrivalDistance * scale_.reach ? 0 : 3;
  return FallsShort(error) &&
         error.segment<3>(half).norm() > kStuckShare * start_error.segment<3>(half).norm();
}

bool ReachPlanner::ShakesBase() {
  // The most that a base's speed may change, rad/s or m/s. With much more, the error of a step is
  // enough to move the centre of mass. With much less, a light base's recoil counts.
  constexpr double kCalmSpeed = 2;
  const PlanLayout& layout = model_.layout();
  const ilqr::MatrixView x = solver_.States();
  for (int i = 0; i < layout.dofs; ++i) {
    const auto v = x.row(layout.velocity + i).head(reach_.steps + 1);
    if (model_.coordinates().MayDrift(i) && v.maxCoeff() - v.minCoeff() > kCalmSpeed) return true;
  }
  return false;
}

Knot ReachPlanner::StateAt(int k) {
  return reach_.At(model_, k, solver_.States().col(k).data(), nullptr);
}

double ReachPlanner::NegligibleCost() const {
  const Weights& w = reach_.cost.weights;
  return kNegligibleError * kNegligibleError *
         ((w.final.position + w.running.position) * scale_.reach * scale_.reach +
          w.final.orientation + w.running.orientation);
}

// How far the trajectory is past the bounds at worst, in margins.
double ReachPlanner::LimitViolation() {
  const JointLimitResidual& limits = reach_.cost.limits;
  double worst = 0;
  for (int k = 1; k <= reach_.steps; ++k) {
    const Knot knot = StateAt(k);
    for (int i = 0; i < model_.layout().dofs; ++i) {
      const double excess = std::abs(limits.Excess(i, knot.x[i], knot.time));
      if (excess > worst * limits.margin[i]) worst = excess / limits.margin[i];
    }
  }
  return worst;
}

// Changes the cost after a cold solve that needs it, and returns whether one did.
bool ReachPlanner::Reweight() {
  Weights& weights = reach_.cost.weights;
  const double violation = LimitViolation();
  if (violation > 1) {
    weights.running.limits *= kPenaltyFactor;
    weights.final.limits *= kPenaltyFactor;
    return true;
  }
  // A receding plan need not end on the target. MPC adapts its cost from solve to solve instead.
  const Vector6 error = FinalError();
  if (horizon_.objective == Objective::kTrack || !FallsShort(error)) return false;

  const double share = horizon_.orientation_share;
  if (OrientationCompetes(error)) {
    horizon_.orientation_share = std::max(kMinOrientationShare, share * PositionRoom(error));
    weights.running.orientation *= horizon_.orientation_share / share;
    weights.final.orientation *= horizon_.orientation_share / share;
  }
  const JointVector margin = reach_.cost.limits.margin;
  if (violation > 0) reach_.cost.limits.SetBounds(model_.tree(), scale_.Unitless(error));
  return horizon_.orientation_share < share ||
         (reach_.cost.limits.margin.array() < margin.array()).any();
}

bool ReachPlanner::OrientationCompetes(const Vector6& error) const {
  return !user_weights_.AnyOrientation() && PositionRoom(error) < 1 &&
         error.tail<3>().norm() > kArrivalAngle;
}

// The position error that is allowed, over the one that there is.
double ReachPlanner::PositionRoom(const Vector6& error) const {
  return kPriorityDistance * scale_.reach / error.head<3>().norm();
}

double ReachPlanner::NextOrientationShare(const Vector6& error) {
  double step = kOrientationShareStep;
  if (OrientationCompetes(error)) {
    const Vector3 last_move = HandPosition(reach_.steps) - HandPosition(3 * reach_.steps / 4);
    const bool settled = last_move.norm() < kSettledShare * error.head<3>().norm();
    step = settled ? std::max(std::sqrt(PositionRoom(error)), 1 / kOrientationShareStep) : 1;
  } else if (error.tail<3>().norm() > kArrivalAngle) {
    step = std::min(step, std::sqrt(PositionRoom(error)));
  }
  return user_weights_.AnyOrientation()
             ? 1
             : std::clamp(horizon_.orientation_share * step, kMinOrientationShare, 1.0);
}

}  // namespace mjreach
