#include "mjreach/tasks/joint_task.h"

#include "mjreach/arm/motors.h"

namespace mjreach {

JointTask::JointTask(const Config& config, const Coupling& coupling, const ArmState& arm,
                     State& state)
    : Task(config.model(), coupling,
           {mjOBJ_BODY, config.model()->dof_bodyid[coupling.joints().back().dof]}),
      coupling_(coupling),
      arm_(arm),
      state_(state),
      gains_(ReadJointGains(config, coupling)),
      per_tolerance_(coupling.size()) {
  const ArrivalTolerance tolerance(scale().arm_length);
  for (int j = 0; j < coupling.size(); ++j) {
    const bool is_slide = IsLinear(config.model(), coupling.Lead(j).dof);
    per_tolerance_[j] =
        gains_.kp[j] == 0 ? 0 : 1 / (is_slide ? tolerance.distance : ArrivalTolerance::kAngle);
  }
  if (config.Flag("route") && !gains_.kp.all()) {
    config.Reject("route", "needs a kp above 0 for every joint. Raise kp, or leave the key out.");
  }
}

Setpoint JointTask::Target(const mjModel* m, const mjData* d) const {
  return {{}, CtrlPositions(m, d, coupling_)};
}

double JointTask::ReadErrors(const mjModel* m, const mjData* d, Status& status) const {
  const JointVector error = (Target(m, d).joints - Actual(d).joints).cwiseAbs();
  status[kPositionError] = status[kOrientationError] = 0;
  for (int j = 0; j < error.size(); ++j) {
    double& worst = status[IsLinear(m, coupling_.Lead(j).dof) ? kPositionError : kOrientationError];
    worst = std::max(worst, error[j]);
  }
  return error.cwiseProduct(per_tolerance_).maxCoeff();
}

bool JointTask::Read(const mjModel* m, const mjData* d, const Stage& stage, bool restart) {
  const JointVector target = CtrlPositions(m, d, coupling_);
  if (state_.estimator && stage.first) state_.estimator->Observe(target, m->opt.timestep, restart);
  reference_ = state_.estimator ? state_.estimator->Sample(arm_, stage.elapsed)
                                : JointReference::AtRest(target);
  return true;
}

Progress JointTask::ReadProgress() const {
  const JointVector offset = (reference_.q - arm_.q).cwiseProduct(per_tolerance_);
  const JointVector velocity = arm_.v.cwiseProduct(per_tolerance_);
  return {offset.cwiseAbs().maxCoeff(), velocity.norm(), offset.normalized().dot(velocity)};
}

// The product of exponentials, about the joints' present axes.
Pose JointTask::HandMove(const mjModel* m, const mjData* d) const {
  JointVector error = reference_.q.cwiseMax(arm_.lower_q).cwiseMin(arm_.upper_q) - arm_.q;
  coupling_.map().Expand(error);
  Pose move;
  for (Eigen::Index j = 0; j < error.size(); ++j) {
    const Joint& joint = coupling_.joints()[j];
    if (!Moves(m, joint.dof, frame().id)) continue;
    const Vector3 step = error[j] * Read3(d->xaxis, joint.id);
    move = move *
           (IsLinear(m, joint.dof) ? Pose{step} : RotationAbout(Read3(d->xanchor, joint.id), step));
  }
  return move;
}

}  // namespace mjreach
