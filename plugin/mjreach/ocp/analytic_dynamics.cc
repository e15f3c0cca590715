#include <algorithm>
#include <array>
#include <vector>

#include "mjreach/math/lanes.h"
#include "mjreach/ocp/plan_dynamics.h"

namespace mjreach {
namespace {

class AnalyticDynamics final : public PlanDynamics {
 public:
  AnalyticDynamics(const Tree& tree, const Coordinates& coordinates, const PlanLayout& layout,
                   CachedDynamics& cache)
      : driven_(coordinates.driven()),
        layout_(layout),
        cache_(cache),
        knots_(tree),
        torque_(layout_.dofs),
        q_(layout_.dofs),
        v_(layout_.dofs),
        a_(layout_.dofs),
        u_(layout_.dofs),
        gradient_(layout_.states + layout_.controls) {}

  void Capture(const mjModel* /*m*/, const mjData* /*d*/, const double* /*centres*/) override {}

  void Step(const double* x, const double* u, double timestep, double* next) override {
    for (int j = 0; j < layout_.driven; ++j) torque_[driven_[j]] = u[j];
    const double* v = x + layout_.velocity;
    TreeDynamics<double>& dynamics = cache_.Dynamics(x, v);
    dynamics.ForwardDynamics(torque_.data(), timestep);
    for (int i = 0; i < layout_.dofs; ++i) {
      const double speed = v[i] + timestep * dynamics.acceleration(i);
      next[layout_.velocity + i] = speed;
      next[i] = x[i] + timestep * speed;
    }
  }

  void Linearize(const ilqr::ConstMatrixView& x, const ilqr::ConstMatrixView& u, double timestep,
                 ilqr::LqModel& derivatives) override {
    const int steps = static_cast<int>(u.cols());
    for (int first = 0; first < steps; first += kLanes) {
      Evaluate(x, first, steps);
      for (int j = 0; j < layout_.driven; ++j) u_[driven_[j]] = Gather(u, j, first, steps);
      Differentiate(first, steps, timestep, derivatives);
    }
  }

  void Invert(ilqr::Trajectory& trajectory, int steps, double timestep,
              ilqr::LqModel* derivatives) override {
    const Eigen::MatrixXd& x = trajectory.x;
    for (int first = 0; first < steps; first += kLanes) {
      Evaluate(x, first, steps);
      for (int i = 0; i < layout_.dofs; ++i) {
        a_[i] = (Gather(x, layout_.velocity + i, first + 1, steps + 1) - v_[i]) * (1 / timestep);
      }
      knots_.InverseDynamics(a_.data(), timestep, u_.data());
      for (int k = first; k < std::min(first + kLanes, steps); ++k) {
        for (int j = 0; j < layout_.driven; ++j) trajectory.u(j, k) = u_[driven_[j]][k - first];
      }
      if (derivatives != nullptr) Differentiate(first, steps, timestep, *derivatives);
    }
  }

 private:
  // One row of four columns, with the last before `end` in place of any beyond it.
  static Lanes Gather(const auto& matrix, int row, int first, int end) {
    const auto at = [&](int lane) { return matrix(row, std::min(first + lane, end - 1)); };
    return Lanes{at(0), at(1), at(2), at(3)};
  }

  void Evaluate(const auto& x, int first, int end) {
    for (int i = 0; i < layout_.dofs; ++i) {
      q_[i] = Gather(x, i, first, end);
      v_[i] = Gather(x, layout_.velocity + i, first, end);
    }
    knots_.ForwardKinematics(q_.data());
    knots_.ComputeMassAndBias(v_.data());
  }

  void Differentiate(int first, int end, double timestep, ilqr::LqModel& derivatives) {
    knots_.ForwardDynamics(u_.data(), timestep);
    knots_.Differentiate(timestep);
    Scatter(first, std::min(kLanes, end - first), timestep, derivatives);
  }

  // The derivative of v + h a.
  [[gnu::flatten]] void Scatter(int first, int count, double h, ilqr::LqModel& derivatives) {
    const std::ptrdiff_t size = std::ssize(gradient_);
    Lanes* by_q = gradient_.data();
    Lanes* by_v = by_q + layout_.velocity;
    Lanes* by_u = by_q + layout_.states;
    // A lane beyond the last knot repeats that knot.
    std::array<double*, kLanes> knots;
    for (int lane = 0; lane < kLanes; ++lane) {
      knots[lane] = derivatives.Dynamics(first + std::min(lane, count - 1)).data();
    }
    WithSize(layout_.dofs, [&](auto n) {
      for (int i = 0; i < n; ++i) {
        const Lanes* row = knots_.Derivatives(i);
        for (int j = 0; j < n; ++j) {
          by_q[j] = h * row[j];
          by_v[j] = h * row[n + j];
        }
        for (int j = 0; j < layout_.driven; ++j) by_u[j] = h * row[2 * n + driven_[j]];
        by_v[i] += 1;
        Unpack(by_q, size, knots, i * size);
      }
    });
  }

  std::vector<int> driven_;
  PlanLayout layout_;
  CachedDynamics& cache_;
  TreeDynamics<Lanes> knots_;
  std::vector<double> torque_;
  std::vector<Lanes> q_, v_, a_, u_;
  std::vector<Lanes> gradient_;  // Of one velocity. Its padding stays zero.
};

}  // namespace

std::unique_ptr<PlanDynamics> MakeAnalyticDynamics(const Tree& tree, const Coordinates& coordinates,
                                                   const PlanLayout& layout,
                                                   CachedDynamics& cache) {
  return std::make_unique<AnalyticDynamics>(tree, coordinates, layout, cache);
}

}  // namespace mjreach
