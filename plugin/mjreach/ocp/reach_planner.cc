#include "mjreach/ocp/reach_planner.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "mjreach/supervisor/criteria.h"

namespace mjreach {
namespace {

// A plan may end kPlanTolerance times the arm's own tolerance from the target, since feedback
// removes the rest.
constexpr double kPlanTolerance = 2;
constexpr double kArrivalAngle = ArrivalTolerance::kAngle;

// An error of this many arm lengths or radians is not worth another iteration. Without such a
// floor, an arm that is on its target never converges, since its cost is all rounding.
constexpr double kNegligibleError = 1e-8;

// An escape offset longer than this (rad) means a singularity. It is a fifth of the full offset.
constexpr double kSingularEscape = 0.01;

// A problem is infeasible if its constraints are not met once the penalties have grown by this
// factor. Rounding in the Riccati recursion bounds it.
constexpr double kMaxPenaltyGrowth = 1e4;

// A cold solve lowers the orientation's weight at most this often. Once is usually enough.
constexpr int kMaxPriorityRounds = 4;

// Position has priority: while a plan settles more than kPriorityDistance arm lengths from the
// target, the orientation's weight is lowered, down to kMinOrientationShare of itself.
constexpr double kPriorityDistance = 2e-4;
constexpr double kMinOrientationShare = 1e-4;

// The largest factor by which that share changes from one solve to the next. It keeps MPC smooth.
constexpr double kOrientationShareStep = 3;

// A plan has settled if its last quarter moves the hand by less than this share of the remaining
// error.
constexpr double kSettledShare = 0.2;

}  // namespace

ReachPlanner::ReachPlanner(const mjModel* m, const Coupling& coupling, const Hand& hand,
                           Margins& margins, const PlannerSettings& settings)
    : user_weights_(settings.weights),
      scale_(hand.scale()),
      model_(m, coupling, hand, settings.dynamics),
      inverse_(model_, settings.timestep, settings.steps),
      obstacles_(margins.model().GuardedKinds(m) == 0
                     ? nullptr
                     : std::make_unique<TreeObstacles>(model_.tree(), margins)),
      reach_(m, model_, hand, obstacles_.get(), settings),
      problem_(reach_, model_, inverse_),
      solver_(problem_.GetStructure(), kMaxPenaltyGrowth) {}

void ReachPlanner::Reserve(const mjModel* m, const mjData* d) {
  if (std::exchange(is_reserved_, true)) return;
  model_.Capture(m, d);
}

void ReachPlanner::Capture(const mjModel* m, const mjData* d, const ReachStart& now,
                           const Horizon& horizon) {
  model_.Capture(m, d);
  if (obstacles_) obstacles_->Capture();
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

void ReachPlanner::SetFeedforwardAlongTrajectory() {
  const std::vector<Vector6>& twists = reach_.path.twists();
  if (twists.empty() || !model_.IsFullyActuated()) return;
  ReachCost& cost = reach_.cost;
  const PlanLayout& layout = model_.layout();
  const std::vector<int>& driven = model_.coordinates().driven();
  ArmScale scale = scale_;
  scale.unit = reach_.constraints.unit;
  TaskPriorityDls dls;
  for (int k = 0; k <= reach_.steps; ++k) {
    // A knot's velocity is that of the step before it, so take the Jacobian in that step's middle.
    const JointVector q = StateAt(k).Earlier(0.5 * cost.timestep);
    const Knot knot = StateAt(k).At(q);
    dls.Factor(scale.Unitless(cost.hand.RelativeJacobian(knot), cost.hand.axes), cost.hand.axes);
    const Vector6 twist = scale.Unitless(twists[k]).cwiseProduct(cost.hand.axes);
    cost.velocity.reference.col(k) +=
        TransposeTimes(dls.Invert(twist).transpose, twist).cwiseProduct(scale.unit);
  }
  Eigen::Matrix<double, Eigen::Dynamic, 1, Eigen::ColMajor, 2 * kMaxJoints> x;
  JointVector acceleration(layout.driven);
  for (int k = 0; k < reach_.steps; ++k) {
    const auto v = cost.velocity.reference.middleCols<2>(k);
    x = solver_.States().col(k);
    x.segment(layout.velocity, layout.dofs) = v.col(0);
    for (int j = 0; j < layout.driven; ++j) {
      acceleration[j] = (v(driven[j], 1) - v(driven[j], 0)) / cost.timestep;
    }
    cost.effort.reference.col(k) +=
        inverse_.Torque(x.data(), acceleration) - inverse_.HoldingTorqueAt(x.data());
  }
}

bool ReachPlanner::IsAtSingularity() const { return reach_.escape.norm() > kSingularEscape; }

ilqr::Result ReachPlanner::SolveCold(ilqr::Options options) {
  options = WithTolerances(options);
  ilqr::Result result = solver_.Solve(problem_, reach_.start, options);
  const int max_iterations = options.max_iterations;
  for (int round = 0; round < kMaxPriorityRounds; ++round) {
    options.max_iterations = max_iterations - result.iterations;
    if (result.outcome == ilqr::Outcome::kNotConvex || result.outcome == ilqr::Outcome::kDiverged ||
        options.max_iterations <= 0 || !LowerOrientationShare()) {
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

ilqr::Result ReachPlanner::SolveWarm(ilqr::Options options, double growth) {
  return solver_.Resume(problem_, reach_.start, WithTolerances(options), growth);
}

Vector3 ReachPlanner::HandPosition(int k) {
  return model_.tree().origin() + reach_.cost.hand.HandPosition(StateAt(k));
}

Vector6 ReachPlanner::FinalError() {
  const ReachCost& cost = reach_.cost;
  const Knot last = StateAt(reach_.steps);
  if (cost.waypoints.empty()) return cost.hand.Error(last, cost.hand.OrientationsAt(last));
  Vector6 worst = Vector6::Zero();
  for (const WaypointResidual& waypoint : cost.waypoints) {
    const Vector6 error = waypoint.Error(StateAt(waypoint.index));
    for (const int half : {0, 3}) {
      if (error.segment<3>(half).norm() > worst.segment<3>(half).norm()) {
        worst.segment<3>(half) = error.segment<3>(half);
      }
    }
  }
  return worst;
}

double ReachPlanner::Violation(int first, int last) {
  double worst = 0;
  for (int k = first; k <= last; ++k) {
    worst = std::max(worst, reach_.constraints.Violation(StateAt(k)));
  }
  return worst;
}

double ReachPlanner::PadWhereItTouches() {
  if (!obstacles_) return 0;
  TreeDynamics<double> kinematics(model_.tree());
  const auto positions = [this](int k) {
    return solver_.States().col(k).head(model_.layout().dofs);
  };
  double deepest = 0;
  for (int k = 0; k < reach_.steps; ++k) {
    const double depth = obstacles_->DeepestBetween(kinematics, positions(k), positions(k + 1));
    if (depth > 0)
      reach_.constraints.Pad(k, reach_.steps, (HandPosition(k + 1) - HandPosition(k)).norm());
    deepest = std::max(deepest, depth);
  }
  return deepest;
}

bool ReachPlanner::FallsShort(const Vector6& error) const {
  return !(ArrivalTolerance(scale_.arm_length).Measure(error) <= kPlanTolerance);
}

bool ReachPlanner::IsStuck(const Vector6& start_error) {
  // A plan is stuck if it keeps this share of its error. It allows for a detour, but does not count
  // the plan's own jitter as progress.
  constexpr double kStuckShare = 0.8;
  const Vector6 error = FinalError();
  const Eigen::Index half = FallsShort(Stack(error.head<3>(), Vector3::Zero())) ? 0 : 3;
  return FallsShort(error) &&
         error.segment<3>(half).norm() > kStuckShare * start_error.segment<3>(half).norm();
}

bool ReachPlanner::ShakesBase() {
  // The most that a base's speed may change, rad/s or m/s. It allows a light base to recoil, but
  // not so fast that the integration error moves the centre of mass.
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

ilqr::Options ReachPlanner::WithTolerances(ilqr::Options options) const {
  const Weights& w = reach_.cost.weights;
  options.absolute_tolerance =
      kNegligibleError * kNegligibleError *
      ((w.final.position + w.running.position) * scale_.arm_length * scale_.arm_length +
       w.final.orientation + w.running.orientation);
  options.constraint_tolerance = ReachConstraints::kTolerance;
  return options;
}

// Changes the cost after a cold solve that needs it, and returns whether one did.
bool ReachPlanner::LowerOrientationShare() {
  // A receding plan need not end on the target. MPC adapts its cost from solve to solve instead.
  const Vector6 error = FinalError();
  if (horizon_.objective == Objective::kTrack || !FallsShort(error) ||
      !OrientationCompetes(error)) {
    return false;
  }
  const double share = horizon_.orientation_share;
  horizon_.orientation_share = std::max(kMinOrientationShare, share * PositionSlack(error));
  reach_.cost.weights.running.orientation *= horizon_.orientation_share / share;
  reach_.cost.weights.final.orientation *= horizon_.orientation_share / share;
  return horizon_.orientation_share < share;
}

bool ReachPlanner::OrientationCompetes(const Vector6& error) const {
  return !user_weights_.AnyOrientation() && PositionSlack(error) < 1 &&
         error.tail<3>().norm() > kArrivalAngle;
}

// The position error that is allowed, over the one that there is.
double ReachPlanner::PositionSlack(const Vector6& error) const {
  return kPriorityDistance * scale_.arm_length / error.head<3>().norm();
}

double ReachPlanner::NextOrientationShare(const Vector6& error) {
  double step = kOrientationShareStep;
  if (OrientationCompetes(error)) {
    const Vector3 last_move = HandPosition(reach_.steps) - HandPosition(3 * reach_.steps / 4);
    const bool settled = last_move.norm() < kSettledShare * error.head<3>().norm();
    step = settled ? std::max(std::sqrt(PositionSlack(error)), 1 / kOrientationShareStep) : 1;
  } else if (error.tail<3>().norm() > kArrivalAngle) {
    step = std::min(step, std::sqrt(PositionSlack(error)));
  }
  return user_weights_.AnyOrientation()
             ? 1
             : std::clamp(horizon_.orientation_share * step, kMinOrientationShare, 1.0);
}

}  // namespace mjreach
