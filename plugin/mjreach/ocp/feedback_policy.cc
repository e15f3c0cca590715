#include "mjreach/ocp/feedback_policy.h"

#include <cmath>

namespace mjreach {

FeedbackPolicy::FeedbackPolicy(const PlanLayout& layout, double timestep, int steps, int gain_steps)
    : layout_(layout),
      timestep_(timestep),
      gain_steps_(gain_steps),
      q_(Eigen::MatrixXd::Zero(layout.dofs, steps + 1)),
      v_(q_),
      u_(Eigen::MatrixXd::Zero(layout.driven, steps)),
      gains_(Eigen::MatrixXd::Zero(Eigen::Index{2} * layout.dofs,
                                   Eigen::Index{layout.driven} * gain_steps)),
      multipliers_(q_),
      ids_(q_) {}

void FeedbackPolicy::Store(ilqr::Optimizer& solver, int steps) {
  const int n = layout_.dofs;
  const ilqr::MatrixView x = solver.States();
  const ilqr::MatrixView u = solver.Controls();
  for (int k = 0; k < q_.cols(); ++k) {
    q_.col(k) = x.col(std::min(k, steps)).head(n);
    v_.col(k) = x.col(std::min(k, steps)).segment(layout_.velocity, n);
    if (k < u_.cols()) u_.col(k) = u.col(std::min(k, steps - 1)).head(layout_.driven);
  }
  multipliers_.setZero();
  ids_.setZero();
  for (int k = 0; k < q_.cols(); ++k) {
    const auto active = solver.multipliers().At(std::min(k, steps));
    for (int i = 0; i < std::min<Eigen::Index>(std::ssize(active), n); ++i) {
      multipliers_(i, k) = active[i].value;
      ids_(i, k) = active[i].id;
    }
  }
  for (int k = 0; k < gain_steps_; ++k) {
    const ilqr::ConstMatrixView gain = solver.GainTranspose(std::min(k, steps - 1));
    for (int j = 0; j < layout_.driven; ++j) {
      gains_.col(k * layout_.driven + j).head(n) = gain.col(j).head(n);
      gains_.col(k * layout_.driven + j).tail(n) = gain.col(j).segment(layout_.velocity, n);
    }
  }
}

void FeedbackPolicy::WarmStart(ilqr::Optimizer& solver, int shift) const {
  const Eigen::Index steps = u_.cols();
  ilqr::MatrixView x = solver.States();
  ilqr::MatrixView u = solver.Controls();
  x.setZero();
  u.setZero();
  for (Eigen::Index k = 0; k <= steps; ++k) {
    x.col(k).head(layout_.dofs) = q_.col(std::min(k + shift, steps));
    x.col(k).segment(layout_.velocity, layout_.dofs) = v_.col(std::min(k + shift, steps));
    if (k < steps) u.col(k).head(layout_.driven) = u_.col(std::min(k + shift, steps - 1));
  }

  // The last knot's multipliers bear the final cost, so they stay with the last knot.
  solver.multipliers().Clear();
  for (int k = 1; k <= steps; ++k) {
    const Eigen::Index from = k == steps ? steps : std::min<Eigen::Index>(k + shift, steps - 1);
    for (int i = 0; i < layout_.dofs && multipliers_(i, from) != 0; ++i) {
      // A user may have written anything into the state.
      if (!(std::abs(ids_(i, from)) < 1e9) || !std::isfinite(multipliers_(i, from))) continue;
      solver.multipliers().Add(k, {static_cast<int>(ids_(i, from)), multipliers_(i, from)});
    }
  }
}

JointVector FeedbackPolicy::Torque(const JointVector& q, const JointVector& v, double time,
                                   double plant_step) const {
  constexpr double kRounding = 1e-6;  // In steps, so that a time that is on a knot counts as on it.
  const double knot = std::floor(time / timestep_ + kRounding);
  const int k = knot > 0 ? static_cast<int>(std::min(knot, gain_steps_ - 1.0)) : 0;
  const double t = time - k * timestep_;

  // The reference is where this step's acceleration has taken the plant, which steps more finely.
  const JointVector a = (v_.col(k + 1) - v_.col(k)) / timestep_;
  const JointVector dq = q - (q_.col(k) + (t - PlanLead(timestep_, plant_step)) * v_.col(k) +
                              0.5 * t * (t + plant_step) * a);
  const JointVector dv = v - (v_.col(k) + t * a);

  JointVector torque = u_.col(k);
  for (int j = 0; j < layout_.driven; ++j) {
    const auto gain = gains_.col(k * layout_.driven + j);
    torque[j] += gain.head(layout_.dofs).dot(dq) + gain.tail(layout_.dofs).dot(dv);
  }
  return torque;
}

}  // namespace mjreach
