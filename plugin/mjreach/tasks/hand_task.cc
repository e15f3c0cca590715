#include "mjreach/tasks/hand_task.h"

#include <array>

#include "mjreach/config/gains.h"
#include "mjreach/math/solve.h"
#include "mjreach/tasks/overlay.h"

namespace mjreach {
namespace {

// The force on the hand that would accelerate it as the joints are being accelerated.
Vector3 CommandedForce(const ArmState& arm, TaskState task, const JointVector& acceleration) {
  constexpr double kDamping = 1e-3;  // Of the trace. It keeps the arrow finite at a singularity.

  task.axes.tail<3>().setZero();
  TaskInertia inertia;
  inertia.Compute(arm, task);
  JointMatrix inverse = inertia.inverse().topLeftCorner<3, 3>();
  inverse.diagonal().array() += kDamping * inverse.trace();
  return SolveSymmetric(inverse,
                        Times(task.jacobian, acceleration).cwiseProduct(task.axes).head<3>());
}

void SetErrors(const Vector6& error, Status& status) {
  status[kPositionError] = error.head<3>().norm();
  status[kOrientationError] = error.tail<3>().norm();
  std::copy_n(error.data(), 6, &status[kPoseError]);
}

}  // namespace

HandTask::State::State(const Config& config, int joints)
    : posture(JointVector::Zero(joints)), last_acceleration(posture) {
  if (const auto limits = ReadMaxForce(config)) force_limiter.emplace(*limits);
  if (config.Has("force_axes")) contact_wrench = Vector6::Zero();
  if (config.Flag("feedforward")) estimator.emplace();
}

HandTask::HandTask(const Config& config, const NameResolver& names, const DrivenArm& arm,
                   State& state)
    : Task(config.model(), arm.coupling(), {mjOBJ_SITE, names.site()}),
      arm_(arm),
      state_(state),
      hand_(config.model(), arm.coupling(), arm.undriven(), names.site(), names.Target()),
      axes_(config.Axes("axes", arm.size() >= 6 ? Vector6::Ones() : Vector6(1, 1, 1, 0, 0, 0))),
      in_target_frame_(config.Choice("frame", {"world", "target"}) == 1),
      posture_key_(names.PostureKey()),
      gains_(ReadOscGains(config, axes_, scale().arm_length)),
      inputs_(config, names, axes_),
      tolerance_(scale().arm_length) {
  const mjModel* m = config.model();
  if (!hand_.IsDriven()) {
    config.Reject("target",
                  "moves with the hand, so the arm cannot approach it. Name a mocap body.");
  }
  if (config.Flag("route") &&
      LastJointOfBodies(m, arm.coupling().joints())[hand_.target().Body(m)] >= 0) {
    config.Reject("route",
                  "needs a target that the driven joints do not move. Put it on a mocap body.");
  }
  state.hand.axes = axes_;
  state.gains = gains_;
}

std::optional<JointVector> HandTask::PreferredEnd(const mjModel* m) const {
  if (posture_key_ < 0) return {};
  return arm_.coupling().Positions(Row(m->key_qpos, posture_key_, m->nq));
}

void HandTask::ExpectArrival(const JointVector& end) {
  state_.posture = end;
  state_.has_route_posture = true;
}

RouteGoal HandTask::Goal(const Setpoint& target) const {
  return IkGoal{target.pose, axes_,
                in_target_frame_ ? target.pose.orientation.matrix() : Matrix3::Identity()};
}

// A target less a pose of the hand, on the controlled axes of the task frame.
Vector6 HandTask::Error(const Pose& target, const Pose& hand) const {
  return in_target_frame_ ? PoseError({}, Inverse(target) * hand, state().axes)
                          : PoseError(target, hand, state().axes);
}

// In world axes, and with no error yet.
void HandTask::ReadHand(const mjModel* m, const mjData* d, const Stage& stage) {
  if (posture_key_ >= 0) {
    if (!state_.has_route_posture) state_.posture = PreferredEnd(m).value_or(state_.posture);
  } else if (stage.first && (stage.fresh || arm_.IsSwitchedOff())) {
    state_.posture = arm_.state().q;
  }
  TaskState& hand = state_.hand;
  hand_.Read(m, d, arm_.state(), state_.last_acceleration, arm_.undriven_acceleration(), hand);
  if (const Recoil* recoil = arm_.undriven_motion().recoil()) hand_.AddRecoil(m, d, *recoil, hand);
  hand.axes = axes_;
  hand.world_from_task.setIdentity();
  if (state_.contact_wrench) hand.contact_wrench = *state_.contact_wrench;
  state_.error.setZero();
}

bool HandTask::Read(const mjModel* m, const mjData* d, const Stage& stage, bool restart) {
  ReadHand(m, d, stage);
  if (!hand_.TargetIsValid(m, d)) return false;
  const Pose target = hand_.target().InWorld(d);
  if (state_.estimator) {
    const Pose base = hand_.Base(d);
    if (stage.first) state_.estimator->Observe(Inverse(base) * target, m->opt.timestep, restart);
    state_.reference = InParent(base, state_.estimator->Sample(arm_.state(), stage.elapsed));
  } else {
    state_.reference = {target};
  }
  ReadError(m, d);
  return true;
}

void HandTask::ReadTowards(const mjModel* m, const mjData* d, const Stage& stage,
                           const Pose& pose) {
  ReadHand(m, d, stage);
  state_.reference = {pose};
  ReadError(m, d);
}

// It also drops the axes that the arm cannot move in. With `frame` `target`, it first rotates the
// hand's state and the reference's rates into the reference's axes. With `maxforce`, it draws the
// reference back.
void HandTask::ReadError(const mjModel* m, const mjData* d) {
  TaskState& hand = state_.hand;
  TaskReference& reference = state_.reference;
  reference.wrench = inputs_.Wrench(m, d);
  state_.gains.task.stiffness = inputs_.Stiffness(m, d, gains_.task);
  Pose actual = frame().InWorld(d);
  Pose target = reference.pose;
  if (in_target_frame_) {
    hand.world_from_task = target.orientation.matrix();
    const Matrix3 task_from_world = hand.world_from_task.transpose();
    for (auto column : hand.jacobian.colwise()) column = Rotate(task_from_world, column);
    for (Vector6* vector : {&hand.velocity, &hand.drift, &hand.contact_wrench, &reference.velocity,
                            &reference.acceleration}) {
      *vector = Rotate(task_from_world, *vector);
    }
    actual = Inverse(target) * actual;
    target = {};
  }
  hand.axes = MovableAxes(hand.jacobian, axes_);
  hand.error = state_.error = PoseError(target, actual, hand.axes);
  if (!state_.force_limiter) return;
  const Vector6 offset = state_.force_limiter->Offset(state_.error);
  const Vector6 in_world = Rotate(hand.world_from_task, offset);
  hand.error -= offset;
  reference.pose.position -= in_world.head<3>();
  reference.pose.orientation = Rotation(-in_world.tail<3>()) * reference.pose.orientation;
  reference.wrench = state_.force_limiter->Clamp(reference.wrench);
}

Cubic<Vector6> HandTask::TargetMotion(const mjData* d) const {
  if (!state_.estimator) return {};
  Cubic<Vector6> motion = state_.estimator->Motion(arm_.state());
  const Matrix3 world_from_base = hand_.Base(d).orientation.matrix();
  for (Vector6* rate : {&motion.velocity, &motion.acceleration, &motion.jerk}) {
    *rate = Rotate(world_from_base, *rate);
  }
  return motion;
}

Progress HandTask::ReadProgress() const {
  const TaskGains& task = gains().task;
  // Sums of squares, in tolerances: of the position's and the orientation's errors, and of the
  // speed.
  std::array<double, 2> errors{};
  double speed = 0;
  double closing = 0;
  for (int axis = 0; axis < 6; ++axis) {
    if (!task.IsMotionAxis(axis) || state().axes[axis] == 0) continue;
    const double weight = axis < 3 ? 1 / tolerance_.distance : 1 / ArrivalTolerance::kAngle;
    const double offset = weight * state_.error[axis];
    const double velocity = weight * state().velocity[axis];
    errors[axis / 3] += offset * offset;
    speed += velocity * velocity;
    closing += offset * velocity;
  }
  Progress progress{std::sqrt(std::max(errors[0], errors[1])), std::sqrt(speed),
                    closing == 0 ? 0 : closing / std::sqrt(errors[0] + errors[1])};
  if (state_.contact_wrench) {
    const Vector6 wrench = reference().wrench.cwiseProduct(task.force_axes);
    progress.lacks_force = 2 * wrench.dot(state().contact_wrench) < wrench.squaredNorm();
  }
  return progress;
}

// A hand that is to exert a force is meant to be a little further along it.
Pose HandTask::HandMove(const mjModel* /*m*/, const mjData* d) const {
  Vector6 move = state_.error.cwiseProduct(gains().task.MotionAxes());
  move.head<3>() +=
      0.5 * kDeepestTarget * scale().arm_length * reference().wrench.head<3>().normalized();
  move = Rotate(state().world_from_task, move);
  return Pose{move.head<3>()} * RotationAbout(Read3(d->site_xpos, frame().id), move.tail<3>());
}

void HandTask::Advance(const mjModel* m, const mjData* d, const Interaction& interaction) {
  state_.last_acceleration = arm_.command().acceleration;
  if (state_.contact_wrench) state_.contact_wrench = hand_.ContactWrench(m, d);
  if (!state_.force_limiter) return;
  const Vector6 wrench = Rotate(state().world_from_task.transpose(), interaction.wrench);
  state_.force_limiter->Update(state_.error, wrench, state().axes, m->opt.timestep);
}

void HandTask::ReadStatus(const mjModel* /*m*/, const mjData* /*d*/, Status& status) const {
  SetErrors(state_.error, status);
  TaskPriorityDls dls;
  dls.Factor(scale().Unitless(state().jacobian, state().axes), state().axes);
  status[kSingularValue] = dls.SmallestSingularValue();
}

double HandTask::ReadErrors(const mjModel* m, const mjData* d, Status& status) const {
  const bool is_valid = hand_.TargetIsValid(m, d);
  const Vector6 error =
      is_valid ? Error(hand_.target().InWorld(d), frame().InWorld(d)) : Vector6::Zero();
  SetErrors(error, status);
  return is_valid ? tolerance_.Measure(error.cwiseProduct(gains().task.MotionAxes())) : kInfinity;
}

void HandTask::Draw(const mjModel* m, const mjData* d, bool has_stepped, mjvScene* scene) const {
  const Vector3 hand = frame().InWorld(d).position;
  if (hand_.TargetIsValid(m, d)) {
    DrawRod(scene, hand, hand_.target().InWorld(d).position, scale().arm_length);
  }
  if (!has_stepped) return;
  const Vector3 force = state().world_from_task *
                        (CommandedForce(arm_.state(), state(), arm_.command().acceleration) +
                         inputs_.Wrench(m, d).head<3>());
  DrawArrow(scene, hand, force / (kEarthGravity * arm_.Mass(m)), scale().arm_length);
}

}  // namespace mjreach
