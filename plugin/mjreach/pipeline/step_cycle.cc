#include "mjreach/pipeline/step_cycle.h"

#include <array>
#include <cmath>
#include <utility>

#include "mjreach/config/text.h"

namespace mjreach {
namespace {

// A joint that is further than this (rad or m) from where the last step left it has been moved by
// hand. A state that was only rounded or perturbed keeps its memory.
constexpr double kTeleportDistance = 0.02;

struct Warning {
  Condition condition;
  unsigned bit;
  const char* fix;
};

constexpr const char* kSolverFix = "Shorten timestep or horizon, or raise w_effort.";
constexpr std::array kWarnings{
    Warning{Condition::kInvalidTarget, 1,
            "Give it a finite position and a quaternion that is not zero."},
    Warning{Condition::kNotConvex, 2, kSolverFix}, Warning{Condition::kDiverged, 2, kSolverFix},
    Warning{Condition::kNonFiniteTorque, 4,
            "Look for NaN or infinity in the model, the state and plugin_state."}};
constexpr unsigned kUncoupledBit = 8;
constexpr unsigned kErrorBit = 16;

}  // namespace

StepCycle::StepCycle(const Config& config, Coupling coupling)
    : instance_(config.instance()),
      prefix_(config.prefix()),
      coupling_(std::move(coupling)),
      memory_(coupling_.size()) {}

StepCycle::Memory StepCycle::StoredMemory(const mjModel* m, const mjData* d) const {
  Memory memory(coupling_.size());
  StateVisitor<StateOperation::kLoad> load(State(m, d));
  load(memory);
  return memory;
}

void StepCycle::Forget(const mjModel* m, mjData* d) const {
  Memory memory = StoredMemory(m, d);
  memory.started = false;
  StateVisitor<StateOperation::kStore> store(State(m, d));
  store(memory);
}

void StepCycle::Abandon(const mjModel* m, mjData* d, const char* error) {
  Reset();
  if (IsFirstWarning(kErrorBit))
    mju_warning("%sbraking after an error. %s", prefix_.c_str(), error);
  memory_.started = false;
  StateVisitor<StateOperation::kStore> store(State(m, d));
  store(memory_);
}

void StepCycle::ForgetIfMoved(const mjModel* m, mjData* d) const {
  if (StoredMemory(m, d).position != coupling_.Positions(d->qpos)) Forget(m, d);
}

// Runge-Kutta calls at t, t + h/2, t + h/2 and t + h. Any other call begins a step.
bool StepCycle::IsNextRungeKuttaStage(const mjModel* m, const mjData* d) const {
  constexpr double kRounding = 1e-3;  // In steps. It covers the rounding of a time of many days.
  if (m->opt.integrator != mjINT_RK4 || !pending_ || stage_ >= 3) return false;
  const double due = (stage_ < 2 ? 0.5 : 1) * m->opt.timestep;
  return std::abs(d->time - start_time_ - due) < kRounding * m->opt.timestep;
}

bool StepCycle::HasTeleported(const mjData* d) const {
  const JointVector position = coupling_.Positions(d->qpos);
  for (Eigen::Index j = 0; j < position.size(); ++j) {
    if (!(std::abs(position[j] - memory_.position[j]) <= kTeleportDistance)) return true;
  }
  return false;
}

bool StepCycle::IsFirstWarning(unsigned bit) {
  const auto warned = static_cast<unsigned>(memory_.warned);
  memory_.warned = static_cast<int>(warned | bit);
  return (warned & bit) == 0;
}

void StepCycle::WarnOnce(Condition condition) {
  for (const Warning& warning : kWarnings) {
    if (warning.condition != condition || !IsFirstWarning(warning.bit)) continue;
    mju_warning("%s%s. %s", prefix_.c_str(), Describe(condition), warning.fix);
  }
}

void StepCycle::WarnIfUncoupled(const mjModel* m, const mjData* d) {
  for (const int equality : coupling_.equalities()) {
    if (d->eq_active[equality] || !IsFirstWarning(kUncoupledBit)) continue;
    mju_warning(
        "%sequality %s was switched off, but its joints are still driven as one. Switch it on "
        "again, or load the model with active=\"false\".",
        prefix_.c_str(), Quote(NameOf(m, mjOBJ_EQUALITY, equality)).c_str());
  }
}

}  // namespace mjreach
