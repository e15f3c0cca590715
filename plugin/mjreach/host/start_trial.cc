#include "mjreach/host/start_trial.h"

#include <algorithm>

#include "mjreach/arm/engine.h"
#include "mjreach/arm/error_trap.h"
#include "mjreach/collision/free_poses.h"
#include "mjreach/host/inspect.h"
#include "mjreach/host/settle.h"
#include "mjreach/host/target.h"

namespace mjreach {
namespace {

// The most attempts. A free base needs several to come to rest, and each may take a second.
constexpr int kMaxStartTrials = 5;

// Each attempt looks this much further from the proposed pose, in rad.
constexpr double kSpreadPerAttempt = 0.3;

// How long the hand has to stay on its target, s. It is as long as the hold of `mjreach check`.
constexpr double kTrialStay = 2;

// Of this many poses, an attempt takes the one that is furthest from a singularity. An arm that
// starts nearly straight cannot make up for the sag of soft legs.
constexpr int kPosesPerAttempt = 12;

// The host does not know this model, and Python's callbacks would raise an error.
bool HostHasCallbacks() {
  return mjcb_control != nullptr || mjcb_passive != nullptr || mjcb_contactfilter != nullptr ||
         mjcb_sensor != nullptr || mjcb_act_dyn != nullptr || mjcb_act_gain != nullptr ||
         mjcb_act_bias != nullptr;
}

// The hand can be on its target with the arm in another configuration, against a joint's limit.
bool EndsNearerToLimit(const mjModel* m, const mjData* d, const Coupling& coupling,
                       const Start& start) {
  constexpr double kTolerance = 0.05;  // rad or the equivalent: half of a start's margin.
  const FreePoses poses(m, coupling, start.qpos.data());
  const auto intrusion = [&](const mjtNum* qpos) -> JointVector {
    const JointVector pose = coupling.Positions(qpos);
    return (poses.Inside(pose) - pose).cwiseQuotient(poses.units()).cwiseAbs();
  };
  return (intrusion(d->qpos) - intrusion(start.qpos.data())).maxCoeff() > kTolerance;
}

Settling::End Try(mjModel* m, mjData* d, const InstanceInfo& instance, const Start& start) {
  // With no posture, an arm keeps the one that it starts in.
  std::copy_n(start.is_posture ? start.qpos.data() : m->qpos0, m->nq,
              Row(m->key_qpos, static_cast<int>(m->nkey) - 1, m->nq));
  mj_resetData(m, d);
  std::copy(start.qpos.begin(), start.qpos.end(), d->qpos);
  ResetTarget(m, d, instance.name);
  std::copy_n(m->qpos0, m->nq, d->qpos);
  return Settle(m, d, instance.id, kTrialStay).end;
}

// Moves `start` to a valid pose near `centre`.
void ChoosePose(const mjModel* m, mjData* d, const InstanceInfo& instance, const Coupling& coupling,
                const JointVector& centre, double spread, Start& start) {
  FreePoses poses(m, coupling, start.qpos.data());
  JointVector best = centre;
  double best_value = -1;
  for (int draw = 0; draw < kPosesPerAttempt; ++draw) {
    const JointVector pose = poses.Inside(poses.sampler().Near(centre, spread * poses.units()));
    mj_resetData(m, d);
    std::copy(start.qpos.begin(), start.qpos.end(), d->qpos);
    coupling.SetPositions(pose, d->qpos);
    ResetTarget(m, d, instance.name);
    mj_forward(m, d);
    const double value = poses.IsValid(pose) ? ReadStatus(m, d, instance.id)[kSingularValue] : 0;
    if (value <= best_value) continue;
    best = pose;
    best_value = value;
  }
  coupling.SetPositions(poses.Nearest(best).value_or(centre), start.qpos.data());
}

}  // namespace

std::optional<Start> FindStartBySimulation(mjModel* m, const AttachOptions& options,
                                           const Start& proposed) {
  if (HostHasCallbacks()) return proposed;
  const ErrorTrap quiet(ErrorTrap::Warnings::kDrop);
  const DataPtr d(mj_makeData(m));
  const InstanceInfo instance = FindInstance(m, d.get(), options.name, "mjreach", "attach");
  const Coupling coupling(m, instance.actuators);
  const JointVector centre = coupling.Positions(proposed.qpos.data());
  Start start = proposed;
  for (int attempt = 0; attempt < kMaxStartTrials; ++attempt) {
    const Settling::End end = Try(m, d.get(), instance, start);
    if (end == Settling::End::kArrived && !EndsNearerToLimit(m, d.get(), coupling, start))
      return start;
    if (end == Settling::End::kFallen) return {};
    start.is_posture = !options.config.contains("posture");
    if (attempt == 0 && !start.reason.empty()) continue;

    if (start.reason.empty()) start.reason = "the free base is not at rest";
    if (end != Settling::End::kUnstable) start.qpos.assign(d->qpos, d->qpos + m->nq);
    ChoosePose(m, d.get(), instance, coupling, centre, kSpreadPerAttempt * (attempt + 1), start);
  }
  if (proposed.reason.empty()) return {};
  return Start{.qpos = proposed.qpos, .reason = proposed.reason, .is_qpos0 = true};
}

}  // namespace mjreach
