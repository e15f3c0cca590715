/// \file
/// A target for each joint, which is its actuator's `ctrl`.
#pragma once

#include "mjreach/config/gains.h"
#include "mjreach/control/target_estimator.h"
#include "mjreach/tasks/task.h"

namespace mjreach {

/// Its hand is the body of the last joint.
class JointTask final : public Task {
 public:
  struct State {
    State(const Config& config, int joints) {
      if (config.Flag("feedforward")) estimator.emplace(joints);
    }

    void VisitState(auto& visit) { visit(estimator); }

    std::optional<JointEstimator> estimator;
  };

  JointTask(const Config& config, const Coupling& coupling, const ArmState& arm, State& state);

  [[nodiscard]] const JointGains& gains() const { return gains_; }
  [[nodiscard]] const JointReference& reference() const { return reference_; }

  [[nodiscard]] JointVector SpeedUnits() const override {
    return JointVector::Ones(coupling_.size());
  }
  [[nodiscard]] bool IsTargetValid(const mjModel* /*m*/, const mjData* /*d*/) const override {
    return true;
  }
  [[nodiscard]] Setpoint Target(const mjModel* m, const mjData* d) const override;
  [[nodiscard]] Setpoint Actual(const mjData* d) const override {
    return {{}, coupling_.Positions(d->qpos)};
  }
  double ReadErrors(const mjModel* m, const mjData* d, Status& status) const override;
  [[nodiscard]] double Distance(const Setpoint& from, const Setpoint& to) const override {
    return MoveSize(JointVector((to.joints - from.joints).cwiseQuotient(scale().unit)));
  }
  [[nodiscard]] RouteGoal Goal(const Setpoint& target) const override { return target.joints; }
  bool Read(const mjModel* m, const mjData* d, const Stage& stage, bool restart) override;
  [[nodiscard]] Progress ReadProgress() const override;
  [[nodiscard]] Pose HandMove(const mjModel* m, const mjData* d) const override;
  void ReadStatus(const mjModel* m, const mjData* d, Status& status) const override {
    ReadErrors(m, d, status);
  }

 private:
  const Coupling& coupling_;
  const ArmState& arm_;
  State& state_;
  JointGains gains_;
  JointVector per_tolerance_;  // 0 for a joint with no stiffness.
  JointReference reference_;
};

}  // namespace mjreach
