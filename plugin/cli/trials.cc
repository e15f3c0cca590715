#include "cli/trials.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>

#include "mjreach/arm/engine.h"
#include "mjreach/collision/free_poses.h"
#include "mjreach/config/text.h"
#include "mjreach/host/settle.h"
#include "mjreach/host/target.h"
#include "mjreach/scene/ratings.h"

namespace mjreach::cli {
namespace {

// How long the hand has to stay on its target after a reach, and in the trial "hold", s. The waits
// catch a hand that swings through its target, and a robot that topples slowly.
constexpr double kArrivedTime = 0.3;
constexpr double kHoldTime = 2;

// The time that a moving target takes to lead the arm along the way, s.
constexpr double kLeadTime = 4;

// How far the joints are from a near and from a far target, in rad.
constexpr double kNearMove = 0.2;
constexpr double kFarMove = 1;

class TrialRunner {
 public:
  TrialRunner(const Scene& scene, const InstanceInfo& instance)
      : m_(scene.model.get()),
        instance_(instance),
        coupling_(m_, instance.actuators),
        start_(mj_copyData(nullptr, m_, scene.data.get())),
        data_(mj_makeData(m_)),
        scratch_(mj_makeData(m_)),
        weak_(FindWeakJoints(m_, coupling_)) {}

  // The arm is to stay where it is. If that pose is not valid, or attach has chosen another start,
  // it goes to the scene's own target instead. The later trials start where this one ends.
  Trial Hold() {
    FreePoses poses(m_, coupling_, start_->qpos);
    const JointVector pose = coupling_.Positions(start_->qpos);
    Restart();
    const bool has_own_start = mj_name2id(m_, mjOBJ_KEY, (instance_.name + "_start").c_str()) >= 0;
    if (CanAim() && poses.IsValid(pose) && (!has_own_start || instance_.site < 0)) {
      Aim(pose);
    } else if (instance_.site < 0) {
      Aim(poses.Nearest(pose).value_or(pose));
    }
    Trial trial = Attempt("hold", kHoldTime);
    if (trial.result == Trial::Result::kBlocked) trial.result = Trial::Result::kFailed;
    mj_copyData(start_.get(), m_, data_.get());
    poses_ = std::make_unique<FreePoses>(m_, coupling_, start_->qpos);
    return trial;
  }

  Trial Reach(const std::string& name, double move) {
    if (!CanAim()) {
      return {.name = name,
              .result = Trial::Result::kSkipped,
              .causes = {{"the target cannot be moved", "Put it on a mocap body."}}};
    }
    const std::optional<JointVector> goal = ChooseGoal(move);
    if (!goal) {
      return {.name = name,
              .result = Trial::Result::kBlocked,
              .causes = {{"every way that was tried is blocked",
                          "Start from a keyframe with more room."}}};
    }
    Restart();
    Aim(*goal);
    Trial direct = Attempt(name, kArrivedTime);
    if (direct.result == Trial::Result::kPassed || HasBlownUp(data_.get())) return direct;

    Restart();
    const JointVector from = coupling_.Positions(start_->qpos);
    while (data_->time - start_->time < kLeadTime && !HasBlownUp(data_.get())) {
      Aim(from + (*goal - from) * ((data_->time - start_->time) / kLeadTime));
      mj_step(m_, data_.get());
    }
    Aim(*goal);
    Trial led = Attempt(name, kArrivedTime);
    if (led.result != Trial::Result::kPassed) return direct;
    led.result = Trial::Result::kPassedWhenLed;
    led.causes = direct.causes;
    for (StopCause& cause : led.causes)
      cause.fix = "Move the target along a free path, or set route.";
    return led;
  }

 private:
  [[nodiscard]] bool CanAim() const {
    if (instance_.site < 0) return true;
    const int root = m_->body_rootid[Frame{instance_.target_type, instance_.target}.Body(m_)];
    return m_->body_mocapid[root] >= 0 && root != m_->body_rootid[m_->site_bodyid[instance_.site]];
  }

  void Restart() { mj_copyData(data_.get(), m_, start_.get()); }

  // Puts the target where the hand would be with the arm at `pose`.
  void Aim(const JointVector& pose) {
    mj_copyState(m_, start_.get(), scratch_.get(), mjSTATE_INTEGRATION);
    coupling_.SetPositions(pose, scratch_->qpos);
    ResetTarget(m_, scratch_.get(), instance_.name);
    mj_copyState(m_, scratch_.get(), data_.get(),
                 mjSTATE_MOCAP_POS | mjSTATE_MOCAP_QUAT | mjSTATE_CTRL);
  }

  // Every joint moves by at least half of `wanted`, as far as its range allows. Where the arm has
  // little free space, later attempts move less.
  std::optional<JointVector> ChooseGoal(double wanted) {
    constexpr int kAttempts = 200;
    PoseSampler& sampler = poses_->sampler();
    const JointVector& units = poses_->units();
    const JointVector from = sampler.Clamp(coupling_.Positions(start_->qpos));
    for (int attempt = 0; attempt < kAttempts; ++attempt) {
      const double move = wanted * std::min(1.0, 2 - 1.8 * attempt / kAttempts);
      JointVector goal = sampler.Near(from, move * units);
      for (Eigen::Index i = 0; i < goal.size(); ++i) {
        const double size = wanted > kNearMove
                                ? 0.5 * (move * units[i] + std::abs(goal[i] - from[i]))
                                : move * units[i];
        goal[i] = from[i] + std::copysign(size, goal[i] - from[i]);
      }
      goal = poses_->Inside(goal);
      const bool is_new =
          goal.size() != last_goal_.size() || goal != last_goal_ || 2 * attempt > kAttempts;
      if (is_new && poses_->IsValid(from, goal)) return last_goal_ = goal;
    }
    return {};
  }

  Trial Attempt(const std::string& name, double stay) {
    const Settling settling = Settle(m_, data_.get(), instance_.id, stay);
    Trial trial{name, Trial::Result::kPassed, settling.position_error, settling.orientation_error,
                settling.seconds};
    if (settling.end != Settling::End::kArrived) Explain(settling, trial);
    return trial;
  }

  void Explain(const Settling& settling, Trial& trial) {
    const Settling::End end = settling.end;
    trial.result = Trial::Result::kFailed;
    std::vector<StopCause>& causes = trial.causes;
    if (end == Settling::End::kUnstable) {
      causes = {
          {"the simulation became unstable",
           R"(Shorten the model's timestep, use integrator="implicitfast", or give light joints an armature.)"}};
      return;
    }
    if (end == Settling::End::kFallen) {
      const int base = m_->body_rootid[m_->dof_bodyid[coupling_.Lead(0).dof]];
      causes = {{"the free base " + Quote(NameOf(m_, mjOBJ_BODY, base)) +
                     " falls, since nothing balances it",
                 "Weld it by removing its free joint, or give it a floor and legs that hold."}};
      return;
    }
    const bool saturated = ReadStatus(m_, data_.get(), instance_.id)[kSaturation] > 0;
    for (const WeakJoint& weak : weak_) {
      if (settling.saturated)
        causes.push_back({Describe(m_, coupling_, weak), "Attach the robot with --lift-limits."});
    }
    if (!causes.empty()) return;
    // An arm that keeps moving may bounce off something, which it touches only now and then.
    const double until = data_->time + (end == Settling::End::kMoving ? kHoldTime : 0);
    while ((causes = ReadStopCauses(m_, data_.get(), instance_.id)).empty() &&
           data_->time < until && !HasBlownUp(data_.get())) {
      mj_step(m_, data_.get());
    }
    if (!causes.empty() && !saturated) trial.result = Trial::Result::kBlocked;
    for (const StopCause& cause : UndrivenCauses()) causes.push_back(cause);
    if (!causes.empty()) return;
    causes = {
        end == Settling::End::kAtRest
            ? StopCause{kUnknownStopCause, "Set ki, which cancels it."}
            : StopCause{fmt::format("the hand is still moving after {:g} s", kLongestSettling),
                        "If it is slow, raise maxjointspeed or the torque limits. If it shakes, "
                        "lower kp or shorten the timestep."}};
  }

  [[nodiscard]] std::vector<StopCause> UndrivenCauses() const {
    std::vector<StopCause> causes;
    const int body = instance_.site < 0 ? 0 : m_->site_bodyid[instance_.site];
    for (int dof = LastDof(m_, body); dof >= 0; dof = m_->dof_parentid[dof]) {
      const int joint = m_->dof_jntid[dof];
      if (IndexOfDof(coupling_.joints(), dof) >= 0 || dof != m_->jnt_dofadr[joint] ||
          IsLockedByDamping(m_, dof))
        continue;
      causes.push_back(
          {(m_->jnt_type[joint] == mjJNT_FREE
                ? "the free base " + Quote(NameOf(m_, mjOBJ_BODY, m_->jnt_bodyid[joint]))
                : "joint " + Quote(NameOf(m_, mjOBJ_JOINT, joint))) +
               " moves the hand but is not driven",
           "Drive that joint or remove it, if the arm has to reach every pose."});
    }
    return causes;
  }

  const mjModel* m_;
  const InstanceInfo& instance_;
  Coupling coupling_;
  DataPtr start_, data_, scratch_;
  std::vector<WeakJoint> weak_;
  JointVector last_goal_;
  std::unique_ptr<FreePoses> poses_;  // Around the state in which the arm holds.
};

}  // namespace

std::vector<Trial> RunTrials(const Scene& scene, const InstanceInfo& instance) {
  TrialRunner runner(scene, instance);
  std::vector<Trial> trials{runner.Hold()};
  if (trials[0].result == Trial::Result::kFailed) return trials;
  for (const char* name : {"near 1", "near 2"}) trials.push_back(runner.Reach(name, kNearMove));
  for (const char* name : {"far 1", "far 2"}) trials.push_back(runner.Reach(name, kFarMove));
  return trials;
}

bool IsReady(const std::vector<Trial>& trials) {
  const auto count = [&](Trial::Result result) {
    return std::count_if(trials.begin(), trials.end(),
                         [=](const Trial& trial) { return trial.result == result; });
  };
  return count(Trial::Result::kFailed) == 0 && count(Trial::Result::kBlocked) <= 1;
}

}  // namespace mjreach::cli
