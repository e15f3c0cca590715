// mjreach.joint

#include <algorithm>
#include <cmath>
#include <optional>

#include "mjreach/arm/motors.h"
#include "mjreach/config/gains.h"
#include "mjreach/control/stall_detector.h"
#include "mjreach/control/target_estimator.h"
#include "mjreach/controllers/controller.h"

namespace mjreach {
namespace {

std::optional<JointEstimator> MakeJointEstimator(const Config& config, int joints) {
  return config.Flag("feedforward") ? std::optional(JointEstimator(joints)) : std::nullopt;
}

class JointController final : public Controller {
 public:
  explicit JointController(const Config& config)
      : arm_(config),
        cycle_(config, arm_.coupling()),
        gains_(ReadJointGains(config, arm_.coupling())),
        limits_(ReadJointLimits(config, arm_.coupling(), gains_), ArmScale::None(gains_.kp.size()),
                0),
        estimator_(MakeJointEstimator(config, arm_.size())) {}

  void Compute(const mjModel* m, mjData* d) override {
    const Stage stage = cycle_.Begin(m, d, *this);
    const ArmState& arm = arm_.Read(m, d, stage);
    const JointReference reference = SampleReference(m, d, stage);
    if (stage.first) DetectStall(m, reference.q);
    const Command command = gains_.kp.any() ? Track(m, d, JointPd(gains_, arm, reference))
                                            : arm_.GravityCompensation(m, d);
    arm_.Write(m, d, command, false);
    arm_.SetStalled(stall_.IsStalled());
  }

  void Advance(const mjModel* m, mjData* d) override {
    arm_.Advance(m, d);
    cycle_.End(m, d, arm_.condition(), *this);
  }

  void VisitState(auto& visit) { visit(arm_, stall_, estimator_); }

  void CopyStep(const Controller& controller) override {
    const auto& other = static_cast<const JointController&>(controller);
    arm_.CopyStep(other.arm_);
    cycle_ = other.cycle_;
    stall_ = other.stall_;
    estimator_ = other.estimator_;
  }

  Status ReadStatus(const mjModel* m, mjData* d) override {
    Status status = arm_.ReadStatus();
    ReadErrors(m, d, status);
    return status;
  }

  void ReadErrors(const mjModel* m, const mjData* d, Status& status) const override {
    const JointVector error = Targets(m, d) - arm_.coupling().Positions(d->qpos);
    status[kPositionError] = status[kOrientationError] = 0;
    for (int j = 0; j < arm_.size(); ++j) {
      double& worst = status[IsSlide(m, j) ? kPositionError : kOrientationError];
      worst = std::max(worst, std::abs(error[j]));
    }
  }

  void Draw(const mjModel* /*m*/, const mjData* /*d*/, mjvScene* /*scene*/) override {}
  int StateSize() override { return cycle_.StateSize(*this); }
  StepCycle& cycle() override { return cycle_; }
  [[nodiscard]] const DrivenArm& arm() const override { return arm_; }
  [[nodiscard]] const HandTask* task() const override { return nullptr; }

 private:
  [[nodiscard]] bool IsSlide(const mjModel* m, int j) const {
    return IsLinear(m, arm_.coupling().Lead(j).dof);
  }

  // A `ctrl` is the position of its joint, or the length of its tendon.
  [[nodiscard]] JointVector Targets(const mjModel* m, const mjData* d) const {
    JointVector q(arm_.size());
    for (Eigen::Index j = 0; j < q.size(); ++j) {
      const Motor& motor = arm_.coupling().motors()[j];
      q[j] = ReadCtrl(m, d, motor.actuator) / motor.ratio;
    }
    return q;
  }

  JointReference SampleReference(const mjModel* m, const mjData* d, const Stage& stage) {
    if (!estimator_) return JointReference::AtRest(Targets(m, d));
    if (stage.first) estimator_->Observe(Targets(m, d), m->opt.timestep, stage.fresh);
    return estimator_->Sample(arm_.state(), stage.elapsed);
  }

  Command Track(const mjModel* m, const mjData* d, const JointVector& acceleration) {
    limits_.Update(arm_.state());
    return arm_.InverseDynamics(m, d, limits_, {acceleration, gains_.kv.mean(), nullptr, {}});
  }

  void DetectStall(const mjModel* m, const JointVector& target) {
    const ArmState& arm = arm_.state();
    JointVector per_tolerance(target.size());
    for (int j = 0; j < arm_.size(); ++j) {
      const double tolerance =
          IsSlide(m, j) ? StallDetector::kPositionTolerance : StallDetector::kAngleTolerance;
      per_tolerance[j] = gains_.kp[j] == 0 ? 0 : 1 / tolerance;
    }
    stall_.Update((target - arm.q).cwiseProduct(per_tolerance), arm.v.cwiseProduct(per_tolerance),
                  arm.timestep);
  }

  DrivenArm arm_;
  StepCycle cycle_;
  JointGains gains_;
  Limits limits_;
  StallDetector stall_;
  std::optional<JointEstimator> estimator_;
};

}  // namespace

std::unique_ptr<Controller> MakeJointController(const Config& config) {
  return std::make_unique<JointController>(config);
}

int MaxJointStateSize(const Config& config) {
  const ArmSize size = MaxArmSize(config);
  return CountState(StepCycle::Memory(size.joints), DrivenArm::Memory(size), StallDetector(),
                    MakeJointEstimator(config, size.joints));
}

}  // namespace mjreach
