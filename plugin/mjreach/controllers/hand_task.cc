#include "mjreach/controllers/hand_task.h"

#include <algorithm>

#include "mjreach/config/gains.h"
#include "mjreach/config/route_settings.h"
#include "mjreach/control/task_inertia.h"
#include "mjreach/controllers/overlay.h"
#include "mjreach/controllers/state_visitor.h"
#include "mjreach/math/solve.h"
#include "mjreach/math/task_priority_dls.h"

namespace mjreach {
namespace {

// The default clearance, in reaches. A much smaller one is used up by a fast link's braking, and a
// much larger one closes narrow passages.
constexpr double kDefaultClearance = 0.03;

// The status gives an obstacle's distance up to this many reaches beyond the clearance. A much
// larger range costs distance queries.
constexpr double kSensingDistance = 0.25;

// The force on the hand that would accelerate it as the joints are being accelerated.
Vector3 CommandedForce(const ArmState& arm, TaskState task, const JointVector& acceleration) {
  // This share of the trace keeps the arrow finite at a singularity. Much more would turn it.
  constexpr double kDamping = 1e-3;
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

HandTask::Memory::Memory(const Config& config, int joints)
    : posture(JointVector::Zero(joints)), last_acceleration(posture) {
  if (const auto limits = ReadMaxForce(config)) force_limiter.emplace(*limits);
  if (ReadAvoidSelf(config)) carried = 0;
  if (config.Flag("route")) arrival = Arrival{};
  if (config.Flag("feedforward")) estimator.emplace();
}

int HandTask::MaxStateSize(const Config& config, int joints) {
  const std::vector<int> bodies(config.Has("obstacles") ? config.model()->nmocap : 0);
  return CountState(Memory(config, joints), MocapVelocities(bodies));
}

HandTask::HandTask(const Config& config, DrivenArm& arm, double default_ki)
    : HandTask(config, arm, default_ki, NameResolver(config, arm.coupling().joints())) {}

HandTask::HandTask(const Config& config, DrivenArm& arm, double default_ki,
                   const NameResolver& names)
    : arm_(arm),
      hand_(config.model(), arm.coupling(), arm.undriven(), names.site(), names.Target()),
      obstacles_(config.model(), arm.coupling(), hand_.site().Body(config.model()),
                 {names.ObstacleGeoms(),
                  config.Number("clearance", {1e-6, 1e3, "m"})
                      .value_or(kDefaultClearance * hand_.scale().reach),
                  ReadAvoidSelf(config)}),
      interaction_(config.model(), arm.coupling(), names.site()),
      axes_(config.Axes("axes", arm.size() >= 6 ? Vector6::Ones() : Vector6(1, 1, 1, 0, 0, 0))),
      in_target_frame_(config.Choice("frame", {"world", "target"}) == 1),
      posture_key_(names.PostureKey()),
      memory_(config, arm.size()) {
  if (!hand_.IsDriven()) {
    config.Reject("target",
                  "moves with the hand, so the arm cannot approach it. Name a mocap body.");
  }
  state_.axes = axes_;
  arm.SetUpObserver(config.model(), hand_.scale(), ReadObserverRate(config, default_ki));
}

std::optional<JointVector> HandTask::KeyPosture(const mjModel* m) const {
  if (posture_key_ < 0) return {};
  return arm_.coupling().Positions(Row(m->key_qpos, posture_key_, m->nq));
}

void HandTask::ExpectArrival(const JointVector& end) {
  memory_.posture = end;
  memory_.arrival = {true, Eigen::Vector2d::Ones()};
}

// The margins return as fast as the arm makes room for them.
void HandTask::RegainMargins(const mjModel* m, mjData* d, const Stage& stage) {
  if (!memory_.arrival) return;
  Eigen::Vector2d& conceded = memory_.arrival->conceded;
  if (stage.first && conceded.any())
    conceded = conceded.cwiseMin(obstacles_.NeededConcession(m, d));
  obstacles_.Concede(conceded);
}

Vector6 HandTask::Error(const Pose& target, const Pose& hand) const {
  return in_target_frame_ ? PoseError({}, Inverse(target) * hand, state_.axes)
                          : PoseError(target, hand, state_.axes);
}

TaskState& HandTask::Read(const mjModel* m, const mjData* d, const Stage& stage) {
  if (const std::optional<JointVector> key = KeyPosture(m)) {
    if (!memory_.arrival || !memory_.arrival->has_happened) memory_.posture = *key;
  } else if (stage.first && (stage.fresh || arm_.IsHandedOver())) {
    memory_.posture = arm_.state().q;
  }
  if (!obstacles_.empty()) {
    obstacles_.Update(m, d, memory_.carried.value_or(0) - 1);
    if (stage.first)
      obstacles_.mocap_velocities.Observe(d, m->opt.timestep, hand_.scale().reach, stage.fresh);
  }
  hand_.Read(m, d, arm_.state(), memory_.last_acceleration, arm_.memory().undriven_acceleration,
             state_);
  if (const Recoil* recoil = arm_.undriven_motion().recoil())
    hand_.AddRecoil(m, d, *recoil, state_);
  state_.axes = axes_;
  error_.setZero();
  state_.world_from_task.setIdentity();
  return state_;
}

TaskReference HandTask::SampleTarget(const mjModel* m, const mjData* d, const Stage& stage) {
  const Pose target = hand_.target().InWorld(d);
  if (!memory_.estimator) return {target};
  const Pose base = hand_.Base(d);
  if (stage.first)
    memory_.estimator->Observe(Inverse(base) * target, m->opt.timestep, !IsFollowing());
  return InParent(base, memory_.estimator->Sample(arm_.state(), stage.elapsed));
}

Cubic<Vector6> HandTask::TargetMotion(const mjData* d) const {
  if (!memory_.estimator) return {};
  Cubic<Vector6> motion = memory_.estimator->Motion(arm_.state());
  const Matrix3 world_from_base = hand_.Base(d).orientation.matrix();
  for (Vector6* rate : {&motion.velocity, &motion.acceleration, &motion.jerk}) {
    *rate = Rotate(world_from_base, *rate);
  }
  return motion;
}

void HandTask::SetReference(const mjData* d, TaskReference& reference) {
  Pose hand = hand_.site().InWorld(d);
  Pose target = reference.pose;
  if (in_target_frame_) {
    state_.world_from_task = target.orientation.matrix();
    const Matrix3 task_from_world = state_.world_from_task.transpose();
    for (auto column : state_.jacobian.colwise()) column = Rotate(task_from_world, column);
    for (Vector6* vector : {&state_.velocity, &state_.drift, &state_.contact_wrench,
                            &reference.velocity, &reference.acceleration}) {
      *vector = Rotate(task_from_world, *vector);
    }
    hand = Inverse(target) * hand;
    target = {};
  }
  state_.axes = MovableAxes(state_.jacobian, axes_);
  state_.error = error_ = PoseError(target, hand, state_.axes);
  if (!memory_.force_limiter) return;

  const Vector6 offset = memory_.force_limiter->Offset(error_);
  const Vector6 in_world = Rotate(state_.world_from_task, offset);
  state_.error -= offset;
  reference.pose.position -= in_world.head<3>();
  reference.pose.orientation = Rotation(-in_world.tail<3>()) * reference.pose.orientation;
  reference.wrench = memory_.force_limiter->Clamp(reference.wrench);
}

void HandTask::DetectStall(const Vector6& tracked) {
  Vector6 per_tolerance = tracked.cwiseProduct(state_.axes);
  per_tolerance.head<3>() *= 1 / (StallDetector::kPositionTolerance * hand_.scale().reach);
  per_tolerance.tail<3>() *= 1 / StallDetector::kAngleTolerance;
  memory_.stall.Update(error_.cwiseProduct(per_tolerance),
                       state_.velocity.cwiseProduct(per_tolerance), arm_.state().timestep);
}

void HandTask::Write(const mjModel* m, mjData* d, const Command& command) {
  arm_.Write(m, d, command, true);
  if (stall().IsStalled()) arm_.Report(Condition::kStoppedShort);
}

bool HandTask::Advance(const mjModel* m, mjData* d, bool sense_contact) {
  const Command& command = arm_.command();
  memory_.last_acceleration = command.acceleration;
  memory_.following = !arm_.IsHandedOver() && command.IsFollowing();
  bool is_touching = false;
  if (sense_contact || arm_.observer_rate() > 0 || memory_.force_limiter || memory_.carried) {
    const Interaction& interaction = interaction_.Read(m, d);
    is_touching = interaction.is_touching;
    arm_.Observe(m, d, interaction);
    if (memory_.carried) memory_.carried = interaction.carried + 1;
    if (memory_.force_limiter) {
      const Vector6 wrench = Rotate(state_.world_from_task.transpose(), interaction.wrench);
      memory_.force_limiter->Update(error_, wrench, state_.axes, m->opt.timestep);
    }
  }
  arm_.Advance(m, d);
  return is_touching;
}

Status HandTask::ReadStatus(const mjModel* m, mjData* d) {
  Status status = arm_.ReadStatus();
  SetErrors(error_, status);
  TaskPriorityDls dls;
  dls.Factor(hand_.scale().Unitless(state_.jacobian, state_.axes), state_.axes);
  status[kSingularValue] = dls.SmallestSingularValue();
  if (obstacles_.HasNamed()) {
    status[kObstacleDistance] = obstacles_.Nearest(m, d, kSensingDistance * hand_.scale().reach);
  }
  return status;
}

void HandTask::ReadErrors(const mjModel* m, const mjData* d, Status& status) const {
  if (!hand_.TargetIsValid(m, d)) return SetErrors(Vector6::Zero(), status);
  SetErrors(Error(hand_.target().InWorld(d), hand_.site().InWorld(d)), status);
}

void HandTask::DrawError(const mjModel* m, const mjData* d, mjvScene* scene) const {
  if (!hand_.TargetIsValid(m, d)) return;
  DrawRod(scene, hand_.site().InWorld(d).position, hand_.target().InWorld(d).position,
          hand_.scale().reach);
}

void HandTask::DrawForce(const mjModel* m, const mjData* d, const Vector3& pressing,
                         mjvScene* scene) const {
  const Vector3 force =
      state_.world_from_task *
      (CommandedForce(arm_.state(), state_, arm_.command().acceleration) + pressing);
  DrawArrow(scene, hand_.site().InWorld(d).position, force / (kEarthGravity * arm_.Mass(m)),
            hand_.scale().reach);
}

}  // namespace mjreach
