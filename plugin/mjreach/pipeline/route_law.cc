#include "mjreach/pipeline/route_law.h"

#include "mjreach/arm/motors.h"
#include "mjreach/config/route_settings.h"
#include "mjreach/math/second_order.h"
#include "mjreach/tasks/overlay.h"

namespace mjreach {
namespace {

// The acceleration ramps up and down over this many of the default loop's time constants. The ramp
// is short because smoothing cuts the corners of the path that was checked.
constexpr double kSmoothing = 0.5;

}  // namespace

RouteLaw::RouteLaw(const Config& config, const DrivenArm& arm, const Task& task,
                   const CollisionSettings& collision, double rate, State* state)
    : arm_(arm),
      task_(task),
      collision_(collision),
      limits_(ReadRouteLimits(config, arm.coupling(), task.SpeedUnits())),
      rate_(rate),
      state_(state),
      candidate_(arm.size()) {}

RoutePlanner& RouteLaw::Capture(const mjModel* m, const mjData* d) {
  if (!planner_) {
    planner_ = std::make_unique<RoutePlanner>(m, arm_.coupling(), task_.frame(), collision_);
  }
  planner_->Capture(m, d);
  return *planner_;
}

RoutePlanner::Outcome RouteLaw::Plan(const mjModel* m, const mjData* d, const RouteGoal& goal,
                                     TimedPath& trajectory, unsigned seed,
                                     const JointVector& load) {
  RouteRequest request{goal,
                       arm_.coupling().Rates(d->qvel),
                       task_.PreferredEnd(m).value_or(planner_->arm().start()),
                       limits_,
                       kSmoothing / DefaultRate(m->opt.timestep),
                       seed};
  JointVector& lower = request.limits.lower_torque;
  JointVector& upper = request.limits.upper_torque;
  lower.resize(arm_.size());
  upper.resize(arm_.size());
  ReadTorqueLimits(m, d, arm_.coupling(), lower, upper);
  // The load's torque changes along the way, so it is reserved at both ends of the torque range.
  if (load.size() > 0) {
    const JointVector room = load.cwiseAbs().cwiseMin((upper - lower) / 2);
    lower += room;
    upper -= room;
  }
  return planner_->Plan(request, trajectory);
}

void RouteLaw::Begin(const mjModel* m, const mjData* d, const Limiter& limiter) {
  m_ = m;
  d_ = d;
  limiter_ = &limiter;
  if (!planner_) Capture(m, d);
}

Routes::Result RouteLaw::Search(unsigned seed) {
  using Outcome = RoutePlanner::Outcome;
  Capture(m_, d_);

  const Outcome outcome =
      Plan(m_, d_, task_.Goal(task_.Target(m_, d_)), candidate_, seed, limiter_->LoadTorque());
  candidate_has_goal_ = outcome != Outcome::kNoGoal;
  if (outcome == Outcome::kTooFast) return Result::kTooFast;
  if (!RoutePlanner::IsRoute(outcome)) return Result::kNone;
  if (planner_->StandsOff()) return Result::kStandOff;
  return outcome == Outcome::kDirect ? Result::kDirect : Result::kDetour;
}

void RouteLaw::Adopt() {
  state_->trajectory = candidate_;
  state_->target = task_.Target(m_, d_);
  state_->had_goal = candidate_has_goal_;
  state_->fingerprint = planner_->geometry().Fingerprint();
}

double RouteLaw::Deviation(double time) const {
  const JointVector offset = arm_.state().q - state_->trajectory.Sample(time).q;
  return offset.cwiseQuotient(task_.scale().unit).norm();
}

bool RouteLaw::IsFree(double time) {
  const TimedPath& route = state_->trajectory;
  return Capture(m_, d_).IsFree(route, route.Progress(time)[0]);
}

double RouteLaw::TargetChange() const {
  return task_.Distance(state_->target, task_.Target(m_, d_));
}

double RouteLaw::ArmChange() const {
  const auto from = [this](const JointVector& q) {
    return MoveSize(JointVector((arm_.state().q - q).cwiseQuotient(task_.scale().unit)));
  };
  return std::min(from(state_->trajectory.corners.col(0)), from(state_->trajectory.End()));
}

double RouteLaw::SceneChange() {
  const double change = Capture(m_, d_).geometry().Fingerprint() - state_->fingerprint;
  return std::abs(change) / task_.scale().arm_length;
}

// Under a semi-implicit integrator, the arm's velocity is the mean over the step that has ended.
Motion RouteLaw::Run(double time, bool is_proven) {
  const ArmState& arm = arm_.state();
  const JointReference reference = state_->trajectory.Sample(time);
  proven_.offset = arm.q - reference.q;
  proven_.velocity_offset =
      arm.v - reference.v + 0.5 * arm.semi_implicit_step * reference.acceleration;
  proven_.acceleration = reference.acceleration - limiter_->disturbance() -
                         rate_ * (rate_ * proven_.offset + 2 * proven_.velocity_offset);
  return {proven_.acceleration,          2 * rate_, nullptr, false, !is_proven, true,
          is_proven ? &proven_ : nullptr};
}

// The points stay where they are, and drop out as the hand passes them.
void RouteLaw::Draw(const mjModel* m, const mjData* d, double time, mjvScene* scene) {
  KinematicArm& arm = Capture(m, d).arm();
  const TimedPath& route = state_->trajectory;
  Eigen::Matrix<double, 3, 41> points;
  for (int i = 0; i < points.cols(); ++i) {
    const double due = route.Duration() * i / static_cast<double>(points.cols() - 1);
    arm.Place(route.Sample(std::max(due, time)).q);
    points.col(i) = arm.HandInWorld().position;
  }
  DrawPath(scene, points, task_.scale().arm_length, PathKind::kRoute);
}

}  // namespace mjreach
