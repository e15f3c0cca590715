#include "mjreach/math/qp.h"

#include <algorithm>
#include <limits>

#include "mjreach/math/ldl.h"

namespace mjreach {
namespace {

// Soft rows that conflict stay active, so a tightly wedged arm has more active rows than variables.
// Rows beyond this number are ignored. The memory grows with its square.
int MaxActiveRows(int variables, int max_rows) { return std::min(max_rows, 4 * variables + 32); }

// The limit on iterations, for each row that can be active. Only cycling by rounding reaches it.
constexpr int kIterationsPerRow = 3;

// A slack above this shows that rows conflict. It only decides when refinement is worth its time.
constexpr double kConflictSlack = 0.01;

double DotProduct(const double* a, const double* b, auto n) {
  if constexpr (std::is_integral_v<decltype(n)>) {
    double sum = 0;
    for (Eigen::Index j = 0; j < n; ++j) sum += a[j] * b[j];
    return sum;
  } else {
    using Vector = Eigen::Matrix<double, n, 1>;
    return Vector::Map(a).dot(Vector::Map(b));
  }
}

}  // namespace

Qp::Qp(int variables, int max_rows)
    : normals_(variables, max_rows),
      bounds_(max_rows),
      active_(MaxActiveRows(variables, max_rows)),
      signed_normals_(variables, std::ssize(active_)),
      responses_(variables, std::ssize(active_)),
      gram_(std::ssize(active_), std::ssize(active_)),
      solved_(std::ssize(active_)) {}

JointVector Qp::Solve(JointMatrix& hessian, JointVector c, double softness) {
  WithSize(c.size(), [&](auto n) { SolveSized(n, hessian.data(), c, softness); });
  return c;
}

bool Qp::HasActiveHardRow() const {
  return std::any_of(
      active_.begin(), active_.begin() + active_count_,
      [this](const Active& active) { return bounds_[active.row].type == Row::kHard; });
}

// `x` comes in as c.
template <typename Size>
void Qp::SolveSized(Size n, double* hessian, JointVector& x, double softness) {
  FactorLdl(hessian, n);
  SolveLdlVector(hessian, n, x.data());
  JointVector unconstrained(x.size());
  Sized(unconstrained, n) = Sized(x, n);
  for (; active_count_ > 0; --active_count_)
    bounds_[active_[active_count_ - 1].row].is_active = false;

  for (auto left = kIterationsPerRow * active_.size(); left > 0; --left) {
    if (!ActivateWorstRow(n, hessian, x, unconstrained)) break;
    for (int changed = active_count_ - 1; changed >= 0;) {
      FactorGram(n, changed, softness);
      changed = StepMultipliers();
      if (changed >= 0) Deactivate(changed);
    }
    Sized(x, n) = Sized(unconstrained, n);
    for (int k = 0; k < active_count_; ++k) {
      const auto response = responses_.col(k);
      Sized(x, n) += active_[k].multiplier * Sized(response, n);
    }
  }
  if (std::any_of(active_.begin(), active_.begin() + active_count_, [=](const Active& active) {
        return softness * active.multiplier > kConflictSlack;
      })) {
    Refine(n, x, softness);
  }
}

// Rows that conflict have huge multipliers that cancel. One step of iterative refinement removes
// the rounding errors of that.
template <typename Size>
void Qp::Refine(Size n, JointVector& x, double softness) {
  for (int k = 0; k < active_count_; ++k) {
    const Active& active = active_[k];
    const double slack = bounds_[active.row].type == Row::kSoft ? softness * active.multiplier : 0;
    solved_[k] = active.bound - slack - DotProduct(&signed_normals_(0, k), x.data(), n);
  }
  SolveGram();
  for (int k = 0; k < active_count_; ++k) x += solved_[k] * responses_.col(k);
}

template <typename Size>
bool Qp::ActivateWorstRow(Size n, const double* factor, const JointVector& x,
                          const JointVector& unconstrained) {
  if (active_count_ == std::ssize(active_)) return false;
  int worst = -1;
  double largest = kNegligible;
  double sign = 0;
  for (int row = 0; row < rows_; ++row) {
    const Bounds& bounds = bounds_[row];
    if (bounds.is_active) continue;
    const double value = bounds.variable >= 0 ? x[bounds.variable]
                                              : DotProduct(normals_.data() + row * n, x.data(), n);
    const double violation = std::max(bounds.lower - value, value - bounds.upper);
    if (violation > largest) {
      largest = violation;
      worst = row;
      sign = value < bounds.lower ? 1 : -1;
    }
  }
  if (worst < 0) return false;

  Bounds& bounds = bounds_[worst];
  double* normal = &signed_normals_(0, active_count_);
  double* response = &responses_(0, active_count_);
  for (Eigen::Index j = 0; j < n; ++j)
    normal[j] = bounds.variable < 0 ? sign * normals_(j, worst) : 0;
  if (bounds.variable >= 0) normal[bounds.variable] = sign;
  for (Eigen::Index j = 0; j < n; ++j) response[j] = normal[j];
  SolveLdlVector(factor, n, response);
  const double bound = sign > 0 ? bounds.lower : -bounds.upper;
  active_[active_count_++] = {worst, 0, bound, bound - DotProduct(normal, unconstrained.data(), n)};
  bounds.is_active = true;
  return true;
}

// Column k holds row k of L, and then D. The columns before `first` are still valid.
template <typename Size>
void Qp::FactorGram(Size n, int first, double softness) {
  for (int k = first; k < active_count_; ++k) {
    double* column = &gram_(0, k);
    for (int i = 0; i <= k; ++i) {
      column[i] = DotProduct(signed_normals_.data() + i * n, responses_.data() + k * n, n);
      if (i < k) column[i] -= DotProduct(&gram_(0, i), column, i);
    }
    // What is subtracted cannot exceed the diagonal, except by rounding.
    const double rounding = std::numeric_limits<double>::epsilon() * column[k];
    for (int i = 0; i < k; ++i) {
      const double entry = column[i] / gram_(i, i);
      column[k] -= entry * column[i];
      column[i] = entry;
    }
    column[k] =
        std::max(column[k] + (bounds_[active_[k].row].type == Row::kSoft ? softness : 0), rounding);
  }
}

void Qp::SolveGram() {
  for (int k = 0; k < active_count_; ++k) solved_[k] -= DotProduct(&gram_(0, k), solved_.data(), k);
  for (int k = active_count_ - 1; k >= 0; --k) {
    solved_[k] /= gram_(k, k);
    for (int i = k + 1; i < active_count_; ++i) solved_[k] -= gram_(k, i) * solved_[i];
  }
}

// Moves the multipliers towards those that make all active rows equalities, as far as they stay
// positive. Returns the one that reaches zero first, or -1 if none does.
int Qp::StepMultipliers() {
  for (int k = 0; k < active_count_; ++k) solved_[k] = active_[k].violation;
  SolveGram();
  const double* optimal = solved_.data();
  int blocking = -1;
  double step = 1;
  for (int k = 0; k < active_count_; ++k) {
    if (!(optimal[k] < 0)) continue;
    const double share = active_[k].multiplier / (active_[k].multiplier - optimal[k]);
    if (share <= step) {
      step = share;
      blocking = k;
    }
  }
  for (int k = 0; k < active_count_; ++k) {
    double& multiplier = active_[k].multiplier;
    multiplier = std::max(multiplier + step * (optimal[k] - multiplier), 0.0);
  }
  return blocking;
}

void Qp::Deactivate(int index) {
  bounds_[active_[index].row].is_active = false;
  --active_count_;
  for (int k = index; k < active_count_; ++k) {
    active_[k] = active_[k + 1];
    signed_normals_.col(k) = signed_normals_.col(k + 1);
    responses_.col(k) = responses_.col(k + 1);
  }
}

}  // namespace mjreach
