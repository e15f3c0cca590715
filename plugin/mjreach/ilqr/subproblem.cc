#include "mjreach/ilqr/subproblem.h"

#include <cmath>

namespace mjreach::ilqr {
namespace {

// The most Newton steps.
constexpr int kMaxNewtonSteps = 10;

// The steps also end once one gains less than this share of all before it.
constexpr double kLeastGain = 1e-3;

// The most trials of the line search, and the change in its result at which it ends. Two or three
// trials usually reach the right quadratic piece, in which the next trial is exact.
constexpr int kMaxLineTrials = 20;
constexpr double kLineTolerance = 1e-3;

}  // namespace

Subproblem::Subproblem(const Structure& structure)
    : model(structure),
      riccati_(Riccati::Create(structure)),
      step_(structure.shape.states + structure.shape.controls, structure.shape.steps + 1),
      newton_(step_.rows(), step_.cols()),
      closing_(step_.rows(), step_.cols()),
      direction_(step_.rows()),
      product_(step_.rows()) {
  const auto [states, controls, steps, h, steers] = structure.shape;
  policy.feedforward.setZero(controls, steps);
  policy.feedback.setZero(Eigen::Index{states} * controls, steps);
}

bool Subproblem::Solve(const Setting& setting, Trajectory& at, double regularization,
                       bool has_gaps) {
  const int steps = setting.shape.steps;
  const auto backward = [&] {
    return riccati_->Backward(setting, at, model, regularization, policy);
  };
  const auto stays_on_piece = [&](double alpha) {
    riccati_->Forward(setting, at, model, policy, alpha, newton_);
    return Project(setting, at);
  };
  has_gaps_ = has_gaps;
  for (int k = 0; k <= steps; ++k) {
    for (Row& row : at.rows.At(k)) row.change = 0;
  }
  if (!backward()) return false;
  bool closing_is_stale = false;
  if (has_gaps) {
    const bool is_valid = stays_on_piece(0);
    Advance(setting, at, 1);
    closing_ = step_;
    if (!is_valid && !backward()) return false;
    closing_is_stale = !is_valid;
  }

  is_settled_ = stays_on_piece(1);
  if (is_settled_) {
    Advance(setting, at, 1);
  } else {
    if (!has_gaps_) step_.setZero();
    closing_is_stale = has_gaps_;
    double reduction = Descend(setting, at, regularization);
    for (int count = 1; count < kMaxNewtonSteps && !is_settled_; ++count) {
      if (!backward()) return false;
      is_settled_ = stays_on_piece(1);
      const double gain = Descend(setting, at, regularization);
      reduction += gain;
      if (gain <= kLeastGain * reduction) break;
    }
    policy.slope = -2 * reduction;
    policy.curvature = reduction;
    for (int k = 0; k < steps; ++k) {
      policy.feedforward.col(k) =
          step_.col(k).tail(setting.shape.controls) -
          policy.GainTranspose(k).transpose().lazyProduct(step_.col(k).head(setting.shape.states));
    }
  }
  if (closing_is_stale) riccati_->Forward(setting, at, model, policy, 0, closing_);
  return true;
}

void Subproblem::Predict(const Setting& setting, const Trajectory& at, double alpha,
                         Trajectory& predicted) const {
  const auto [nx, nu, steps, h, steers] = setting.shape;
  auto x = predicted.x.leftCols(steps + 1);
  x = at.x.leftCols(steps + 1) + alpha * step_.topLeftCorner(nx, steps + 1);
  if (has_gaps_) x += (1 - alpha) * closing_.topLeftCorner(nx, steps + 1);
  x.col(0) = setting.start;
}

// Sets each Row::next, and returns whether the same bounds are active there as at Row::change.
bool Subproblem::Project(const Setting& setting, Trajectory& at) const {
  bool is_same = true;
  for (int k = 0; k <= setting.shape.steps; ++k) {
    for (Row& row : at.rows.At(k)) {
      if (row.variable >= 0) {
        row.next = newton_(row.variable, k);
      } else {
        const VectorView gradient = at.rows.Gradient(k, row);
        row.next = gradient.dot(newton_.col(k).head(gradient.size()));
      }
      const double before = row.Excess(row.change);
      const double after = row.Excess(row.next);
      is_same &= before * after > 0 || before == after || row.lower == row.upper;
    }
  }
  return is_same;
}

void Subproblem::Advance(const Setting& setting, Trajectory& at, double share) {
  const int knots = setting.shape.steps + 1;
  if (share == 1) {
    step_.swap(newton_);
  } else {
    step_.leftCols(knots) += share * (newton_ - step_).leftCols(knots);
  }
  for (int k = 0; k < knots; ++k) {
    for (Row& row : at.rows.At(k)) row.change += share * (row.next - row.change);
  }
}

Subproblem::Parabola Subproblem::CostAlongLine(const Setting& setting, double regularization) {
  Parabola cost;
  for (int k = 0; k <= setting.shape.steps; ++k) {
    const MatrixView block = model.Block(k);
    const Eigen::Index dense = block.rows();
    direction_ = newton_.col(k) - step_.col(k);
    model.WriteRegularizedDiagonal(k, regularization, product_);
    product_.array() *= direction_.array();
    for (Eigen::Index j = 0; j < dense; ++j) product_.head(dense) += block.col(j) * direction_[j];
    cost.slope += model.Gradient(k).dot(direction_) + product_.dot(step_.col(k));
    cost.curvature += product_.dot(direction_);
  }
  return cost;
}

// Goes to the minimum along the search direction, and returns the reduction. The slope only rises
// along that line, so its zero is found by Newton's method within a shrinking bracket.
double Subproblem::Descend(const Setting& setting, Trajectory& at, double regularization) {
  const Parabola cost = CostAlongLine(setting, regularization);
  const auto evaluate = [&](double t) {
    Parabola sum{t * (cost.slope + 0.5 * t * cost.curvature), cost.slope + t * cost.curvature,
                 cost.curvature};
    for (int k = 0; k <= setting.shape.steps; ++k) {
      for (const Row& row : at.rows.At(k)) {
        const double move = row.next - row.change;
        const double excess = row.Excess(row.change + t * move);
        if (excess == 0) continue;
        sum.value += 0.5 * row.penalty * excess * excess;
        sum.slope += row.penalty * excess * move;
        sum.curvature += row.penalty * move * move;
      }
    }
    return sum;
  };
  const Parabola origin = evaluate(0);
  double low = 0;
  double high = 1;
  double t = 1;
  Parabola here = evaluate(t);
  for (int trial = 0; trial < kMaxLineTrials && !is_settled_ && origin.slope < 0; ++trial) {
    (here.slope > 0 ? high : low) = t;
    const double newton = t - here.slope / here.curvature;
    if (low == 1 || std::abs(newton - t) < kLineTolerance * t) break;
    t = newton > low && newton < high ? newton : 0.5 * (low + high);
    here = evaluate(t);
  }
  if (!(here.value < origin.value)) return 0;
  Advance(setting, at, t);
  return origin.value - here.value;
}

}  // namespace mjreach::ilqr
