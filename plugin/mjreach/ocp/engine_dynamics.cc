#include <memory>
#include <vector>

#include "mjreach/arm/simulator.h"
#include "mjreach/ocp/plan_dynamics.h"
#include "mjreach/ocp/thread_pool.h"

namespace mjreach {
namespace {

// The steps of the forward differences. They must stand out from the constraint solver's tolerance.
constexpr double kStatePerturbation = 1e-7;   // rad or m; the same per second for a velocity.
constexpr double kTorquePerturbation = 1e-4;  // rad/s² or m/s², times the joint's inertia.

class EngineDynamics final : public PlanDynamics {
 public:
  EngineDynamics(const mjModel* m, const Tree& tree, const Coordinates& coordinates,
                 const PlanLayout& layout, int threads)
      : tree_(tree),
        driven_(coordinates.driven()),
        layout_(layout),
        simulator_(m, tree, coordinates, threads),
        perturbations_(
            Eigen::VectorXd::Constant(layout.states + layout.controls, kStatePerturbation)),
        scratch_(threads, {perturbations_, Eigen::VectorXd::Zero(layout.states),
                           Eigen::VectorXd::Zero(layout.states)}),
        pool_(threads, [this, threads](int thread) {
          for (int k = thread; k < job_.u->cols(); k += threads) Differentiate(thread, k);
        }) {}

  void Capture(const mjModel* m, const mjData* d, const double* centres) override {
    simulator_.Capture(m, d, centres);
    for (int j = 0; j < layout_.driven; ++j) {
      perturbations_[layout_.states + j] = kTorquePerturbation * tree_.TypicalInertia(driven_[j]);
    }
  }

  void Step(const double* x, const double* u, double timestep, double* next) override {
    simulator_.SetTimestep(timestep);
    Simulate(0, x, u, Unchanged::kNothing, next);
  }

  void Linearize(const ilqr::ConstMatrixView& x, const ilqr::ConstMatrixView& u, double timestep,
                 ilqr::LqModel& derivatives) override {
    simulator_.SetTimestep(timestep);
    job_ = {&x, &u, &derivatives};
    pool_.Run();
  }

 private:
  using Unchanged = Simulator::Unchanged;

  struct Scratch {
    Eigen::VectorXd z, base, next;
  };
  struct Job {
    const ilqr::ConstMatrixView* x;
    const ilqr::ConstMatrixView* u;
    ilqr::LqModel* derivatives;
  };

  void Simulate(int thread, const double* x, const double* u, Unchanged unchanged,
                double* next) const {
    simulator_.Step(thread, x, x + layout_.velocity, u, unchanged, next, next + layout_.velocity);
  }

  // mjd_transitionFD would also perturb every other joint and actuator in the scene.
  void Differentiate(int thread, int k) {
    Scratch& scratch = scratch_[thread];
    Eigen::VectorXd& z = scratch.z;
    z << job_.x->col(k), job_.u->col(k);
    const double* u = z.data() + layout_.states;
    Simulate(thread, z.data(), u, Unchanged::kNothing, scratch.base.data());
    const auto columns = [&](int first, int count, Unchanged unchanged) {
      for (int i = first; i < first + count; ++i) {
        const double value = z[i];
        z[i] += perturbations_[i];
        Simulate(thread, z.data(), u, unchanged, scratch.next.data());
        job_.derivatives->Dynamics(k).row(i) = (scratch.next - scratch.base) / (z[i] - value);
        z[i] = value;
      }
    };
    columns(layout_.states, layout_.driven, Unchanged::kPositionAndVelocity);
    columns(layout_.velocity, layout_.dofs, Unchanged::kPosition);
    columns(0, layout_.dofs, Unchanged::kNothing);
  }

  const Tree& tree_;
  const std::vector<int>& driven_;
  PlanLayout layout_;
  Simulator simulator_;
  Eigen::VectorXd perturbations_;
  std::vector<Scratch> scratch_;  // For each thread.
  Job job_{};
  ThreadPool pool_;
};

}  // namespace

std::unique_ptr<PlanDynamics> MakeEngineDynamics(const mjModel* m, const Tree& tree,
                                                 const Coordinates& coordinates,
                                                 const PlanLayout& layout, int threads) {
  return std::make_unique<EngineDynamics>(m, tree, coordinates, layout, threads);
}

}  // namespace mjreach
