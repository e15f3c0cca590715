#include "mjreach/planning/ik_solver.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "mjreach/math/ldl.h"

namespace mjreach {
namespace {

// The pose error that counts as solved, m and rad: a tenth of what SolveIk() promises.
constexpr double kIkTolerance = 1e-7;

// The damping is a factor times the squared error. These are the factor's initial and least values.
constexpr double kFirstDamping = 0.1;
constexpr double kLeastDamping = 0.02;

// That factor is multiplied by kDampingRise after a step that makes the error worse, and divided by
// kDampingFall after any other. If it rose no faster than it falls, good and bad steps could
// alternate.
constexpr double kDampingRise = 8;
constexpr double kDampingFall = 2;

// The damping that remains at the solution. It only has to outweigh rounding.
constexpr double kDampingFloor = 1e-13;

// An attempt has stalled if kPatience iterations leave more than kSearchProgress of its squared
// error. That is lenient enough for the slow convergence near a singularity.
constexpr int kPatience = 4;
constexpr double kSearchProgress = 0.7;

// A descent ends once it has stalled kMaxStalls times by the far stricter kDescentProgress, or
// after kMaxDescent iterations.
constexpr double kDescentProgress = 1 - 1e-7;
constexpr int kMaxStalls = 3;
constexpr int kMaxDescent = 200;

// The iterations of a round, which is about two attempts in each lane.
constexpr int kRoundIterations = 16;

// A first attempt that ends within this many rad ends the round, since no other branch is likely to
// be nearer.
constexpr double kNearEnough = 1;

// Solutions within kSameSolution rad of each other count as one, and a search ends after
// kMaxSolutions. Both bound the collision checks that a blocked target costs.
constexpr double kSameSolution = 0.05;
constexpr int kMaxSolutions = 512;

constexpr double kTurn = 2 * std::numbers::pi;

Vec3<Lanes> Times(const Mat3<double>& matrix, const Vec3<Lanes>& v) {
  return Broadcast<Lanes>(matrix.x) * v.x + Broadcast<Lanes>(matrix.y) * v.y +
         Broadcast<Lanes>(matrix.z) * v.z;
}

Lanes Dot(const std::array<Lanes, 6>& a, const std::array<Lanes, 6>& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3] + a[4] * b[4] + a[5] * b[5];
}

}  // namespace

IkSolver::IkSolver(const KinematicArm& arm)
    : arm_(arm),
      q_(arm.size()),
      joints_(arm.tree().link_count()),
      weights_(arm.size()),
      frames_(arm.tree().link_count()),
      columns_(arm.size()),
      known_(arm.size(), kMaxSolutions) {
  for (const CouplingMap::Entry& entry : arm.tree().map().motion()) {
    if (arm.tree().Carries(entry.joint, arm.hand_link())) moving_.push_back(entry);
  }
  attempts_.reserve(std::size_t{kLanes} * kRoundIterations);
}

// A hinge whose range is a whole turn has no limit here: Result() turns it back into the range.
void IkSolver::SetGoal(const IkGoal& goal) {
  task_from_world_ = ToMat3(goal.world_from_task.transpose());
  is_rotated_ = goal.world_from_task != Matrix3::Identity();
  axes_ = goal.axes;
  goal_position_ = ToVec3(goal.pose.position - arm_.tree().origin());
  // The orientation that the hand's link is to have.
  goal_rotation_ = ToMat3((goal.pose.orientation * arm_.hand().orientation.conjugate()).matrix());
  lower_ = arm_.lower();
  upper_ = arm_.upper();
  for (int i = 0; i < arm_.size(); ++i) {
    if (!arm_.IsPeriodic(i) || upper_[i] - lower_[i] < kTurn) continue;
    lower_[i] = -kInfinity;
    upper_[i] = kInfinity;
  }
}

void IkSolver::Seed(int lane, const JointVector& q) {
  for (int i = 0; i < arm_.size(); ++i) {
    q_[i][lane] = q[i];
    weights_[i][lane] = 1;
  }
  damping_[lane] = kFirstDamping;
  progress_[lane] = {};
}

void IkSolver::Start(const IkGoal& goal, const JointVector& preferred, unsigned seed) {
  SetGoal(goal);
  random_ = UniformSampler(seed);
  preferred_ = preferred;
  known_count_ = 0;
  Seed(0, arm_.Clamp(preferred));
  for (int lane = 1; lane < kLanes; ++lane) Seed(lane, arm_.Sample(random_));
}

// The axis times 2 sin(angle / 2), in the world. With one free axis it is that of the swing alone.
Vec3<Lanes> IkSolver::OrientationError(const Mat3<Lanes>& hand) const {
  Vec3<Lanes> sine;
  Lanes cosine{};
  if (axes_.tail<3>().sum() == 2) {
    const Vec3<double> free =
        task_from_world_.Transposed() * ToVec3(Vector3::Ones() - axes_.tail<3>());
    const Vec3<Lanes> now = hand * (goal_rotation_.Transposed() * free);
    sine = Cross(now, Broadcast<Lanes>(free));
    cosine = Dot(now, Broadcast<Lanes>(free));
  } else {
    const Mat3<Lanes> goal{Broadcast<Lanes>(goal_rotation_.x), Broadcast<Lanes>(goal_rotation_.y),
                           Broadcast<Lanes>(goal_rotation_.z)};
    sine = (Cross(hand.x, goal.x) + Cross(hand.y, goal.y) + Cross(hand.z, goal.z)) * 0.5;
    cosine = (Dot(hand.x, goal.x) + Dot(hand.y, goal.y) + Dot(hand.z, goal.z) - 1) * 0.5;
  }
  // At half a turn the axis is lost to rounding, and any will do.
  const auto is_opposite = cosine < kNegligible - 1;
  const Lanes scale = is_opposite ? Lanes{} : Sqrt(2 / Max(1 + cosine, Lanes{} + kNegligible));
  const Lanes any = is_opposite ? Lanes{} + 2 * std::numbers::inv_sqrt3 : Lanes{};
  return sine * scale + Vec3<Lanes>{any, any, any};
}

void IkSolver::Evaluate() {
  const Tree& tree = arm_.tree();
  ExpandPositions(tree, q_.data(), joints_.data());
  PlaceLinks(tree, joints_.data(), frames_.data());
  const LinkFrame<Lanes>& last = frames_[arm_.hand_link()];
  const Vec3<Lanes> hand = last.position + last.rotation * ToVec3(arm_.hand().position);
  const Vector6 rows = arm_.scale().Unitless(axes_);
  const auto add = [&](Vec3<Lanes> linear, Vec3<Lanes> angular, double factor,
                       std::array<Lanes, 6>& sum) {
    if (is_rotated_) {
      linear = Times(task_from_world_, linear);
      angular = Times(task_from_world_, angular);
    }
    const std::array parts{linear.x, linear.y, linear.z, angular.x, angular.y, angular.z};
#pragma GCC unroll 6
    for (int row = 0; row < 6; ++row) sum[row] += factor * rows[row] * parts[row];
  };
  error_ = {};
  add(Broadcast<Lanes>(goal_position_) - hand, OrientationError(last.rotation), 1, error_);
  position_error_ = error_[0] * error_[0] + error_[1] * error_[1] + error_[2] * error_[2];
  orientation_error_ = error_[3] * error_[3] + error_[4] * error_[4] + error_[5] * error_[5];
  std::fill(columns_.begin(), columns_.end(), std::array<Lanes, 6>{});
  for (const auto& [link, i, ratio] : moving_) {
    const Spatial<Lanes>& axis = frames_[link].axis;
    add(VelocityAt(axis, hand), axis.angular, ratio * arm_.scale().unit[i], columns_[i]);
  }
}

// dq = W J' (J W J' + damping I)^-1 e, where W is the diagonal of `weights_`.
void IkSolver::Step() {
  std::array<Lanes, 36> gram;
  const Lanes damping = damping_ * (position_error_ + orientation_error_) + kDampingFloor;
#pragma GCC unroll 6
  for (int row = 0; row < 6; ++row) {
    std::array<Lanes, 6> sums{};
    for (int i = 0; i < arm_.size(); ++i) {
      const Lanes weighted = weights_[i] * columns_[i][row];
#pragma GCC unroll 6
      for (int column = 0; column <= row; ++column) sums[column] += weighted * columns_[i][column];
    }
    sums[row] += damping;
#pragma GCC unroll 6
    for (int column = 0; column <= row; ++column) gram[6 * row + column] = sums[column];
  }
  constexpr std::integral_constant<std::ptrdiff_t, 6> kRows;
  FactorLdl(gram.data(), kRows);
  SolveLdlVector(gram.data(), kRows, error_.data());
  for (int i = 0; i < arm_.size(); ++i) {
    const Lanes step = arm_.scale().unit[i] * Dot(columns_[i], error_);
    const Lanes wanted = q_[i] + step;
    q_[i] = Min(Max(q_[i] + weights_[i] * step, Lanes{} + lower_[i]), Lanes{} + upper_[i]);
    const auto is_pressed = ((q_[i] == lower_[i]) & (wanted < lower_[i])) |
                            ((q_[i] == upper_[i]) & (wanted > upper_[i]));
    weights_[i] = is_pressed ? Lanes{} : Lanes{} + 1;
  }
}

bool IkSolver::IsSolved(int lane) const {
  const double length = std::max(arm_.scale().chain_length, 1.0);
  return position_error_[lane] * length * length + orientation_error_[lane] <
         kIkTolerance * kIkTolerance;
}

// It also adapts the damping, which rises after a step that made the error worse.
bool IkSolver::HasStalled(int lane, double least_progress) {
  Progress& progress = progress_[lane];
  const double error = position_error_[lane] + orientation_error_[lane];
  damping_[lane] = error > progress.last ? kDampingRise * damping_[lane]
                                         : std::max(damping_[lane] / kDampingFall, kLeastDamping);
  progress.last = error;
  if (progress.age++ % kPatience != 0) return false;
  const bool is_advancing = error < least_progress * progress.checkpoint;
  progress.checkpoint = error;
  return !is_advancing;
}

IkSolver::Attempt IkSolver::Result(int lane) const {
  JointVector q(arm_.size());
  for (int i = 0; i < arm_.size(); ++i) {
    q[i] = q_[i][lane];
    if (!arm_.IsPeriodic(i) || std::isfinite(lower_[i])) continue;
    const double most = std::floor((arm_.upper()[i] - q[i]) / kTurn);
    const double least = std::ceil((arm_.lower()[i] - q[i]) / kTurn);
    q[i] += kTurn * std::min(std::max(std::round((preferred_[i] - q[i]) / kTurn), least), most);
  }
  q = arm_.Clamp(q);
  if (!arm_.IsInRange(q)) return {q};
  return {q, std::sqrt(position_error_[lane] + orientation_error_[lane]),
          arm_.Length(q - preferred_), IsSolved(lane)};
}

void IkSolver::Report(const Attempt& attempt) {
  if (!std::isfinite(attempt.error)) return;
  if (attempt.solved) {
    for (const auto& known : known_.leftCols(known_count_).colwise()) {
      if (arm_.Length(known - attempt.q) < kSameSolution) return;
    }
    if (known_count_ == kMaxSolutions) return;
    known_.col(known_count_++) = attempt.q;
  }
  const auto is_worse = [&](const Attempt& other) { return attempt.IsBetterThan(other); };
  attempts_.insert(std::find_if(attempts_.begin(), attempts_.end(), is_worse), attempt);
}

std::span<const IkSolver::Attempt> IkSolver::Round() {
  attempts_.clear();
  if (known_count_ == kMaxSolutions) return {};
  bool is_near = false;
  for (int iteration = 0; iteration < kRoundIterations && !is_near; ++iteration) {
    Evaluate();
    std::array<bool, kLanes> ended{};
    for (int lane = 0; lane < kLanes; ++lane) {
      ended[lane] = IsSolved(lane) || HasStalled(lane, kSearchProgress);
      if (!ended[lane]) continue;
      const Attempt attempt = Result(lane);
      is_near = is_near || (attempt.solved && attempt.distance < kNearEnough && lane == 0);
      Report(attempt);
    }
    Step();
    for (int lane = 0; lane < kLanes; ++lane) {
      if (ended[lane]) Seed(lane, arm_.Sample(random_));
    }
  }
  return attempts_;
}

IkSolver::Attempt IkSolver::Measure(const IkGoal& goal, const JointVector& q) {
  SetGoal(goal);
  preferred_ = q;
  for (int lane = 0; lane < kLanes; ++lane) Seed(lane, q);
  Evaluate();
  return Result(0);
}

IkSolver::Attempt IkSolver::Descend(const IkGoal& goal, const JointVector& q) {
  Attempt best = Measure(goal, arm_.Clamp(q));
  for (int iteration = 0, stalls = 0;
       iteration < kMaxDescent && stalls < kMaxStalls && !best.solved; ++iteration) {
    if (HasStalled(0, kDescentProgress)) ++stalls;
    Step();
    Evaluate();
    if (const Attempt attempt = Result(0); attempt.IsBetterThan(best)) best = attempt;
  }
  return best;
}

}  // namespace mjreach
