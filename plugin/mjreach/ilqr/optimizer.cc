#include "mjreach/ilqr/optimizer.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "mjreach/math/stopwatch.h"
#include "mjreach/math/types.h"

namespace mjreach::ilqr {
namespace {

// The regularisation, lambda, has no units. It is raised from 0 to kFirstRegularization, and drops
// back to 0 below kMinRegularization, where it no longer changes a step. Past kMaxRegularization
// steps are too short to matter, and the solve gives up.
constexpr double kFirstRegularization = 1e-4;
constexpr double kMinRegularization = 1e-9;
constexpr double kMaxRegularization = 1e10;

// The factor by which lambda falls after a good step, and rises after a failed backward pass.
constexpr double kRegularizationFactor = 10;

// Regularisation shortens a step, and with it the expected reduction. So the test for convergence
// multiplies that by 1 + kConvergenceCaution x lambda. At 0, a heavily damped solve stops early.
constexpr double kConvergenceCaution = 100;

// The line search gives up after this many halvings. Shorter steps gain less than regularising.
constexpr int kMaxHalvings = 10;

// Armijo's condition: the share of its expected reduction that a step must achieve.
constexpr double kSufficientReduction = 0.01;

// A full step that achieves this share confirms the quadratic model, and lambda falls.
constexpr double kGoodReduction = 0.5;

// The largest factor by which a step is lengthened. The merit's parabola is not trusted further.
constexpr double kLongestStep = 4;

// How many further steps the watchdog follows. One is rarely enough to descend again, and each is
// an iteration lost if the attempt fails.
constexpr int kWatchdogSteps = 3;

// The penalties grow by kPenaltyGrowth whenever an update of the multipliers leaves more than
// kSlowProgress of the previous violation.
constexpr double kPenaltyGrowth = 10;
constexpr double kSlowProgress = 0.25;

// Whether the line search accepted the first step that it tried.
bool IsFull(double step) { return step > 0.5; }

}  // namespace

Shape Checked(const Shape& shape) {
  if (shape.states < 1 || shape.controls < 1 || shape.steps < 1) {
    throw std::invalid_argument("ilqr::Shape: states, controls and steps must each be 1 or more.");
  }
  if (shape.semi_implicit_step > 0 && shape.states % 2 != 0) {
    throw std::invalid_argument("ilqr::Shape: a semi-implicit state is (q, v), of even length.");
  }
  return shape;
}

Optimizer::Optimizer(const Structure& structure, double max_growth)
    : at_(structure),
      trial_(structure),
      best_(structure),
      subproblem_(structure),
      rollout_(structure.shape),
      lagrangian_(structure),
      max_growth_(max_growth),
      setting_{structure.shape, at_.x.col(0), at_.u.col(0), at_.u.col(0)} {}

Result Optimizer::Solve(StructuredProblem& problem, ConstVector start, const Options& options) {
  Begin(problem, start, options);
  lagrangian_.Clear();
  return Run(false);
}

Result Optimizer::Resume(StructuredProblem& problem, ConstVector start, const Options& options,
                         double growth) {
  Begin(problem, start, options);
  if (growth > 1) growth_ = std::min(growth, max_growth_);
  return Run(true);
}

void Optimizer::Begin(StructuredProblem& problem, ConstVector start, const Options& options) {
  const Shape shape = Checked(problem.GetShape());
  if (shape.states != at_.x.rows() || shape.controls != at_.u.rows() ||
      shape.steps > at_.u.cols() || start.size() != at_.x.rows()) {
    throw std::invalid_argument(
        "ilqr::Solver: the problem or its start does not fit the Shape that the solver was made "
        "with. Make the solver from problem.GetShape().");
  }
  began_ = std::chrono::steady_clock::now();
  earlier_ =
      options.history == nullptr || options.history->empty() ? 0 : options.history->back().seconds;
  problem_ = &problem;
  options_ = options;
  result_ = {};
  result_.regularization = options.regularization;
  next_watchdog_ = 2;  // Before that, the trajectory is not in a valley yet.
  pending_ = false;
  MarkDifferentiated(nullptr);
  growth_ = 1;
  last_change_ = kInfinity;
  subproblem_.model.Fit(shape);
  setting_.shape = shape;
  setting_.start = start;
  SetBounds(true);
  for (auto u : at_.u.colwise()) u = u.cwiseMax(setting_.lower).cwiseMin(setting_.upper);
}

void Optimizer::SetBounds(bool apply) {
  setting_.lower.setConstant(-kInfinity);
  setting_.upper.setConstant(kInfinity);
  if (apply) problem_->Bounds(setting_.lower, setting_.upper);
}

// An invertible problem's controls are bounded by rows, which they may violate a little. So a last
// rollout clamps them, and its feedback makes up for that.
void Optimizer::EnforceBounds(double guess_merit) {
  SetBounds(true);
  const auto u = at_.u.leftCols(setting_.shape.steps);
  if ((u.colwise() - setting_.upper).maxCoeff() <= 0 &&
      (u.colwise() - setting_.lower).minCoeff() >= 0)
    return;
  // A trial that was turned down may have left its dynamics in the model.
  if (result_.outcome == Outcome::kStalled || result_.outcome == Outcome::kInfeasible) Linearize();
  const Stopwatch watch(result_.seconds.rollouts);
  const double merit =
      TrialMerit(rollout_.Follow(*problem_, setting_, at_, subproblem_, 0, trial_));
  // Stiff feedback that saturates may be unstable.
  if (merit > std::max(guess_merit, 2 * at_.merit))
    TrialMerit(Rollout::Guess(*problem_, setting_, trial_));
  std::swap(at_, trial_);
}

void Optimizer::Guess() {
  const Stopwatch watch(result_.seconds.rollouts);
  TrialMerit(Rollout::Guess(*problem_, setting_, trial_));
  KeepTrial();
  if (best_.violation > options_.constraint_tolerance && problem_->GuessCautiously() &&
      TrialMerit(Rollout::Guess(*problem_, setting_, trial_)) < best_.merit) {
    KeepTrial();
  }
}

Result Optimizer::Run(bool warm) {
  Guess();
  const double guess_merit = best_.merit;
  if (problem_->IsInvertible()) SetBounds(false);
  // The policy around the old trajectory leads from the new start to a consistent one. If the
  // world has changed so much that this is far worse than the guess, the guess stays.
  warm = warm && at_.x.leftCols(setting_.shape.steps + 1).allFinite();
  if (warm) {
    Constrain(*problem_, setting_.shape.steps, at_);
    lagrangian_.SetMerit(at_, setting_.shape.steps, growth_);
    Linearize();
  }
  const double resumed = warm && SolveSubproblem(true) ? Try(0) : kInfinity;
  warm = resumed - best_.merit <= std::abs(best_.merit) && std::isfinite(resumed);
  if (warm) {
    KeepTrial();
  } else {
    result_.regularization = std::min(result_.regularization, options_.regularization);
    AcceptBest();
  }
  result_.outcome = Outcome::kDiverged;
  if (std::isfinite(Best().merit)) {
    if (options_.history != nullptr && options_.history->empty()) Record(0, Best());
    result_.outcome = Iterate(warm);
  }
  AcceptBest();
  if (problem_->IsInvertible() && std::isfinite(at_.merit)) EnforceBounds(guess_merit);
  result_.cost = at_.cost;
  result_.violation = at_.violation;
  return result_;
}

// `have_policy` says that a warm start has already solved the first subproblem.
Outcome Optimizer::Iterate(bool have_policy) {
  bool linearized = have_policy;
  for (;; have_policy = false) {
    if (!have_policy) {
      // The first guess has no gains yet, so even a solve of no iterations takes one pass.
      if (result_.iterations >= std::max(options_.max_iterations, 1))
        return Outcome::kIterationLimit;
      if (!linearized) Linearize();
      if (!SolveSubproblem()) return Outcome::kNotConvex;
    }
    const bool is_flat = ExpectsNoProgress();
    if (is_flat && !have_policy && at_.residual <= options_.constraint_tolerance) {
      return Outcome::kConverged;
    }
    if (options_.max_iterations < 1) return Outcome::kIterationLimit;

    const double step = is_flat ? Correct() : LineSearch();
    ++result_.iterations;
    Record(step, Best());
    const bool is_stalled = !AdaptRegularization(step);
    if (is_stalled) {
      if (Best().residual <= options_.constraint_tolerance) return Outcome::kStalled;
      result_.regularization = 0;
    }
    // A solve that is resumed again and again, for an iteration at a time, may never settle.
    const bool is_last = result_.iterations >= options_.max_iterations;
    if ((is_flat || is_stalled || (IsFull(step) && (subproblem_.IsSettled() || is_last))) &&
        !UpdateMultipliers(step > 0, is_flat || is_stalled)) {
      return Outcome::kInfeasible;
    }
    linearized = !pending_ && at_.is_differentiated;
    AcceptBest();
  }
}

void Optimizer::Linearize() {
  const Stopwatch watch(result_.seconds.derivatives);
  problem_->Expand(at_, subproblem_.model);
  MarkDifferentiated(&at_);
}

void Optimizer::MarkDifferentiated(Trajectory* trajectory) {
  for (Trajectory* each : {&at_, &trial_, &best_}) each->is_differentiated = each == trajectory;
}

bool Optimizer::SolveSubproblem(bool has_gaps) {
  const Stopwatch watch(result_.seconds.backward);
  while (!subproblem_.Solve(setting_, at_, result_.regularization, has_gaps)) {
    if (!RaiseRegularization(kRegularizationFactor)) return false;
  }
  return true;
}

bool Optimizer::ExpectsNoProgress() const {
  const Policy& policy = subproblem_.policy;
  return -(policy.slope + policy.curvature) * (1 + kConvergenceCaution * result_.regularization) <=
         Negligible();
}

double Optimizer::Negligible() const {
  return options_.tolerance * std::abs((pending_ ? best_ : at_).merit) +
         options_.absolute_tolerance;
}

// A step that is too small to lower the merit may still be needed to meet the rows.
double Optimizer::Correct() {
  if (Best().residual <= options_.constraint_tolerance) return 0;
  if (!std::isfinite(Try(1)) || trial_.merit > Best().merit + Negligible()) return 0;
  KeepTrial();
  return 1;
}

// Returns the step that it took, or 0.
double Optimizer::LineSearch() {
  const double before = Best().merit;
  double step = 1;
  for (int halving = 0; halving <= kMaxHalvings; ++halving, step /= 2) {
    const double expected = step * (subproblem_.policy.slope + step * subproblem_.policy.curvature);
    const double sufficient = before + kSufficientReduction * expected;
    const double merit = Try(step, step == 1 && result_.regularization == 0);
    if (merit < sufficient) {
      reduction_ratio_ = (merit - before) / expected;
      KeepTrial();
      return step == 1 ? Rescale() : step;
    }
    const bool may_watch = !pending_ && result_.iterations >= next_watchdog_ &&
                           result_.iterations + kWatchdogSteps < options_.max_iterations;
    if (halving == 0 && std::isfinite(merit) && may_watch && Watchdog(sufficient)) return 1;
  }
  return 0;
}

// Gauss-Newton leaves some curvature out, so its full steps can zigzag or creep for a long time.
// The reduction that one achieved shows where the merit's own parabola has its minimum.
double Optimizer::Rescale() {
  if (std::abs(reduction_ratio_ - 1) < 1 - kGoodReduction ||
      result_.iterations + 1 >= options_.max_iterations) {
    return 1;
  }
  const double step = 1 / std::max(2 - reduction_ratio_, 1 / kLongestStep);
  if (!(Try(step) < best_.merit)) return 1;
  KeepTrial();
  return step;
}

// A heavy final weight makes a narrow, curved valley. A full step along it climbs the side, but
// the next ones come down further along. So follow a rejected step for a few more, and go back
// only if that fails too: the watchdog technique of Chamberlain, Powell, Lemarechal and Pedersen.
bool Optimizer::Watchdog(double sufficient) {
  std::swap(best_, at_);
  const double regularization = result_.regularization;
  for (int step = 0; step < kWatchdogSteps; ++step) {
    std::swap(at_, trial_);
    ++result_.iterations;
    Record(0, best_);
    Linearize();
    const double merit = SolveSubproblem() ? Try(1) : kInfinity;
    if (merit < sufficient) {
      reduction_ratio_ = 1;
      KeepTrial();
      return true;
    }
    if (!std::isfinite(merit)) break;
  }
  std::swap(at_, best_);
  result_.regularization = regularization;
  // Backing off geometrically bounds the share of iterations that failed attempts can waste.
  next_watchdog_ = result_.iterations + result_.iterations / 2;
  Linearize();
  SolveSubproblem();
  return false;
}

// Levenberg-Marquardt: regularise less after a good step and more after a short one.
bool Optimizer::AdaptRegularization(double step) {
  if (ExpectsNoProgress() || (IsFull(step) && reduction_ratio_ > kGoodReduction)) {
    result_.regularization /= kRegularizationFactor;
    if (result_.regularization < kMinRegularization) result_.regularization = 0;
    return true;
  }
  if (IsFull(step)) return true;
  // Enough to halve the step that was taken; two factors if none was.
  return RaiseRegularization(step > 0 ? 2 / step : kRegularizationFactor * kRegularizationFactor);
}

bool Optimizer::RaiseRegularization(double factor) {
  if (result_.regularization >= kMaxRegularization) return false;
  result_.regularization =
      factor * (result_.regularization > 0 ? result_.regularization : kFirstRegularization);
  return true;
}

// The new multipliers are the subproblem's. While the trajectory still gains more than they cost
// it, their changes say nothing about the penalties. Returns false if the problem is infeasible.
bool Optimizer::UpdateMultipliers(bool has_stepped, bool is_stationary) {
  const Lagrangian::Change change = lagrangian_.Update(at_, setting_.shape.steps, has_stepped);
  if (change.largest == 0) return true;
  const double reduction = -(subproblem_.policy.slope + subproblem_.policy.curvature);
  const bool is_slow =
      (is_stationary || reduction < change.merit) &&
      change.largest > std::max(kSlowProgress * last_change_, options_.constraint_tolerance);
  last_change_ = change.largest;
  if (is_slow && growth_ >= max_growth_ && Best().violation > options_.constraint_tolerance)
    return false;
  const double factor = is_slow && growth_ < max_growth_ ? kPenaltyGrowth : 1;
  growth_ *= factor;
  lagrangian_.SetMerit(Best(), setting_.shape.steps, factor);
  return true;
}

// Rolls the policy out into the trial, and returns its merit. One that is likely to be the next
// iterate is differentiated in the same pass.
double Optimizer::Try(double step, bool is_promising) {
  trial_.is_differentiated = false;
  if (is_promising && problem_->IsInvertible() && result_.iterations + 1 < options_.max_iterations)
    MarkDifferentiated(&trial_);
  const Stopwatch watch(trial_.is_differentiated ? result_.seconds.derivatives
                                                 : result_.seconds.rollouts);
  return TrialMerit(problem_->IsInvertible()
                        ? Rollout::Invert(*problem_, setting_, at_, subproblem_, step, trial_)
                        : rollout_.Follow(*problem_, setting_, at_, subproblem_, step, trial_));
}

double Optimizer::TrialMerit(bool is_finite) {
  if (is_finite) lagrangian_.SetMerit(trial_, setting_.shape.steps, growth_);
  if (!is_finite || !std::isfinite(trial_.merit))
    trial_.cost = trial_.merit = trial_.violation = kInfinity;
  return trial_.merit;
}

void Optimizer::KeepTrial() {
  std::swap(best_, trial_);
  pending_ = true;
}

void Optimizer::AcceptBest() {
  if (std::exchange(pending_, false)) std::swap(at_, best_);
}

void Optimizer::Record(double step, const Trajectory& best) {
  if (options_.history == nullptr) return;
  options_.history->push_back(
      {best.cost, result_.regularization, step, earlier_ + SecondsSince(began_), best.violation});
}

}  // namespace mjreach::ilqr
