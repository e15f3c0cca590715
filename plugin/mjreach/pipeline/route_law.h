/// \file
/// Plans routes for a task, and follows them.
#pragma once

#include <memory>
#include <mutex>

#include "mjreach/pipeline/limiter.h"
#include "mjreach/planning/route_planner.h"
#include "mjreach/supervisor/supervisor.h"

namespace mjreach {

/// Without the key `route` it has no state and costs nothing, but can still plan on request.
class RouteLaw final : public Routes {
 public:
  struct State {
    /// `target_size` is that of Setpoint::joints.
    State(int joints, int target_size)
        : target{{}, JointVector::Zero(target_size)}, trajectory(joints) {}

    void VisitState(auto& visit) { visit(had_goal, fingerprint, target, trajectory); }

    /// All but the trajectory are as the last search found them.
    bool had_goal = false;   ///< Whether it had a free configuration to go to.
    double fingerprint = 0;  ///< See ArmGeometry::Fingerprint().
    Setpoint target;
    TimedPath trajectory;
  };

  /// `rate` is that at which a route is tracked, rad/s. `state` is null without the key.
  RouteLaw(const Config& config, const DrivenArm& arm, const Task& task,
           const CollisionSettings& collision, double rate, State* state);

  /// Call this in each step that has a state, before all that Routes declares. The first call
  /// allocates.
  void Begin(const mjModel* m, const mjData* d, const Limiter& limiter);

  Result Search(unsigned seed) override;
  void Adopt() override;
  [[nodiscard]] double Duration() const override { return state_->trajectory.Duration(); }
  [[nodiscard]] double Deviation(double time) const override;
  bool IsFree(double time) override;
  [[nodiscard]] double TargetChange() const override;
  [[nodiscard]] double ArmChange() const override;
  double SceneChange() override;

  /// Joint PD with feed-forward, which also cancels the disturbance. `is_proven` says that the
  /// trajectory is a free route, and not just a way to stop.
  Motion Run(double time, bool is_proven);

  [[nodiscard]] const State& state() const { return *state_; }

  /// Draws what is left of the hand's way.
  void Draw(const mjModel* m, const mjData* d, double time, mjvScene* scene);

  /// Callers from outside a step share the planner. They lock this around the next two.
  std::mutex& mutex() { return mutex_; }

  /// The planner, with the scene as it is in `d`, which needs no forward pass.
  RoutePlanner& Capture(const mjModel* m, const mjData* d);

  /// Plans from the state of `d`, which must be captured. `load` is a torque that the motors also
  /// have to bear. It changes no state.
  RoutePlanner::Outcome Plan(const mjModel* m, const mjData* d, const RouteGoal& goal,
                             TimedPath& trajectory, unsigned seed = 0,
                             const JointVector& load = {});

 private:
  const DrivenArm& arm_;
  const Task& task_;
  const CollisionSettings& collision_;
  MotionLimits limits_;
  double rate_;
  State* state_;

  const mjModel* m_ = nullptr;
  const mjData* d_ = nullptr;
  const Limiter* limiter_ = nullptr;
  TimedPath candidate_;
  bool candidate_has_goal_ = false;
  DistanceConstraints::ProvenRoute proven_;
  std::unique_ptr<RoutePlanner> planner_;
  std::mutex mutex_;
};

}  // namespace mjreach
