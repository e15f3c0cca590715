#include "mjreach/host/rehearsal.h"

#include <algorithm>

#include "mjreach/arm/engine.h"
#include "mjreach/arm/error_trap.h"
#include "mjreach/collision/free_poses.h"
#include "mjreach/host/inspect.h"
#include "mjreach/host/settle.h"
#include "mjreach/host/target.h"

namespace mjreach {
namespace {

// With far fewer attempts, a free base is not found at rest. Each may take a second.
constexpr int kMaxRehearsals = 5;

// Each attempt looks this much further from the proposed pose, in rad. With much less it
// meets the same obstacle again. With much more the target is no longer near.
constexpr double kSpreadPerAttempt = 0.15;

// How long the hand has to stay on its target, s. With much less, legs have not settled yet.
constexpr double kRehearsedStay = 1;

// The host does not know this model, and Python's callbacks would raise an error.
bool HostHasCallbacks() {
  return mjcb_control != nullptr || mjcb_passive != nullptr || mjcb_contactfilter != nullptr ||
         mjcb_sensor != nullptr || mjcb_act_dyn != nullptr || mjcb_act_gain != nullptr ||
         mjcb_act_bias != nullptr;
}

Settling::End Try(mjModel* m, mjData* d, const InstanceInfo& instance, const Start& start) {
  // With no posture, an arm keeps the one that it starts in.
  std::copy_n(start.is_posture ? start.qpos.data() : m->qpos0, m->nq,
              Row(m->key_qpos, static_cast<int>(m->nkey) - 1, m->nq));
  mj_resetData(m, d);
  std::copy(start.qpos.begin(), start.qpos.end(), d->qpos);
  ResetTarget(m, d, instance.name);
  std::copy_n(m->qpos0, m->nq, d->qpos);
  return Settle(m, d, instance.id, kRehearsedStay).end;
}

}  // namespace

std::optional<Start> Rehearse(mjModel* m, const AttachOptions& options, const Start& proposed) {
  if (HostHasCallbacks()) return proposed;
  const ErrorTrap quiet(ErrorTrap::Warnings::kDrop);
  const DataPtr d(mj_makeData(m));
  const InstanceInfo instance = FindInstance(m, d.get(), options.name, "mjreach", "attach");
  const Coupling coupling(m, instance.actuators);
  Start start = proposed;
  for (int attempt = 0; attempt < kMaxRehearsals; ++attempt) {
    const Settling::End end = Try(m, d.get(), instance, start);
    if (end == Settling::End::kArrived) return start;
    if (end == Settling::End::kFallen) return {};
    start.is_posture = !options.config.contains("posture");
    if (attempt == 0 && !start.reason.empty()) continue;

    if (start.reason.empty()) start.reason = "the free base is not at rest";
    if (end != Settling::End::kUnstable) start.qpos.assign(d->qpos, d->qpos + m->nq);
    FreePoses poses(m, coupling, start.qpos.data());
    const JointVector first = coupling.Positions(proposed.qpos.data());
    JointVector around = first;
    for (int draw = 0; draw <= attempt; ++draw) {  // Each sampler starts the same sequence.
      around = poses.sampler().Near(first, kSpreadPerAttempt * (attempt + 1) * poses.units());
    }
    coupling.SetPositions(poses.Nearest(around).value_or(first), start.qpos.data());
  }
  if (proposed.reason.empty()) return {};
  return Start{.qpos = proposed.qpos, .reason = proposed.reason, .is_qpos0 = true};
}

}  // namespace mjreach
