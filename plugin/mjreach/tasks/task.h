/// \file
/// The first stage of a step: what is wanted of the arm, and how far it is from that.
#pragma once

#include <utility>

#include "mjreach/arm/hand.h"
#include "mjreach/arm/interaction.h"
#include "mjreach/model/command.h"
#include "mjreach/model/stage.h"
#include "mjreach/planning/goals.h"
#include "mjreach/supervisor/criteria.h"

namespace mjreach {

/// A value of what a task controls: the hand's pose in the world, or the joints' positions.
struct Setpoint {
  void VisitState(auto& visit) { visit(pose, joints); }

  Pose pose;
  JointVector joints;
};

class Task {
 public:
  /// `hand` is the frame at the end of the arm.
  Task(const mjModel* m, const Coupling& coupling, const Frame& hand)
      : frame_(hand), scale_(MeasureScale(m, Dofs(coupling.joints()), coupling.map(), hand)) {}
  Task(const Task&) = delete;
  Task& operator=(const Task&) = delete;
  virtual ~Task() = default;

  [[nodiscard]] const Frame& frame() const { return frame_; }
  [[nodiscard]] const ArmScale& scale() const { return scale_; }

  /// For each joint, what one number of `maxjointspeed` is multiplied by.
  [[nodiscard]] virtual JointVector SpeedUnits() const = 0;

  /// These need only the kinematics of `d`.
  [[nodiscard]] virtual bool IsTargetValid(const mjModel* m, const mjData* d) const = 0;
  [[nodiscard]] virtual Setpoint Target(const mjModel* m, const mjData* d) const = 0;
  [[nodiscard]] virtual Setpoint Actual(const mjData* d) const = 0;

  /// Sets a status's errors, and returns their size in tolerances.
  virtual double ReadErrors(const mjModel* m, const mjData* d, Status& status) const = 0;

  /// The MoveSize() of what the task controls.
  [[nodiscard]] virtual double Distance(const Setpoint& from, const Setpoint& to) const = 0;

  [[nodiscard]] virtual RouteGoal Goal(const Setpoint& target) const = 0;

  /// The configuration that a route's end should be near, if it is not the present one.
  [[nodiscard]] virtual std::optional<JointVector> PreferredEnd(const mjModel* /*m*/) const {
    return {};
  }

  /// Reads the error and samples the reference, after the arm has been read. Returns whether the
  /// target is valid. `restart` says that its earlier motion is not to be continued.
  virtual bool Read(const mjModel* m, const mjData* d, const Stage& stage, bool restart) = 0;

  /// These two follow a Read() of a valid target.
  [[nodiscard]] virtual Progress ReadProgress() const = 0;

  /// The displacement that would take the hand to where it is meant to be.
  [[nodiscard]] virtual Pose HandMove(const mjModel* m, const mjData* d) const = 0;

  /// Call this while a route leads to `end`, so that the task will leave the arm there.
  virtual void ExpectArrival(const JointVector& /*end*/) {}

  /// Whether Advance() reads its `interaction`.
  [[nodiscard]] virtual bool NeedsInteraction() const { return false; }

  /// Ends the step, after the engine has integrated it.
  virtual void Advance(const mjModel* /*m*/, const mjData* /*d*/,
                       const Interaction& /*interaction*/) {}

  /// Adds the task's entries as of the last Read().
  virtual void ReadStatus(const mjModel* m, const mjData* d, Status& status) const = 0;

  /// `has_stepped` says whether there has been a Read().
  virtual void Draw(const mjModel* /*m*/, const mjData* /*d*/, bool /*has_stepped*/,
                    mjvScene* /*scene*/) const {}

 private:
  Frame frame_;
  ArmScale scale_;
};

/// How a task's target has been moving, whether smoothly, in jumps or with noise.
struct TargetHistory {
  /// `joints` is the size of Setpoint::joints.
  explicit TargetHistory(int joints) : last{{}, JointVector::Zero(joints)}, mean(last) {}

  /// Takes in a step's target. Returns how far it has moved in that step, and its speed.
  std::pair<double, double> Observe(const Task& task, const Setpoint& target, double timestep,
                                    bool restart) {
    constexpr double kMeanTime = 0.1;  // s. It covers the period of a slow policy.
    if (restart) last = mean = target;
    const double step = task.Distance(std::exchange(last, target), target);
    const double share = timestep / (timestep + kMeanTime);
    const Eigen::Quaterniond& wanted = target.pose.orientation;
    Eigen::Quaterniond& orientation = mean.pose.orientation;
    orientation.coeffs() += share * (std::copysign(1.0, wanted.dot(orientation)) * wanted.coeffs() -
                                     orientation.coeffs());
    orientation.normalize();
    mean.pose.position += share * (target.pose.position - mean.pose.position);
    mean.joints += share * (target.joints - mean.joints);
    return {step, task.Distance(mean, target) / kMeanTime};
  }

  void VisitState(auto& visit) { visit(last, mean); }

  Setpoint last, mean;
};

}  // namespace mjreach
