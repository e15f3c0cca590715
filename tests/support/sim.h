/// \file
/// A simulation for tests. It measures errors with the engine, not with the controller.
#pragma once

#include <Eigen/Geometry>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "mjreach/arm/engine_pointers.h"
#include "mjreach/status.h"

namespace mjreach {
class Coupling;
}

namespace mjreach::test {

using Keys = std::map<std::string, std::string>;
using Eigen::Quaterniond;
using Eigen::Vector3d;
using Eigen::VectorXd;

inline constexpr double kDegree = 0.017453292519943295;

/// MJCF text, the name of a bundled model, or a path.
SpecPtr Parse(const std::string& model);

/// MJCF text that includes a bundled robot, such as `seven_joint`, and then has these elements.
std::string WithRobot(const std::string& robot, const std::string& elements);

/// A file below MJREACH_ROBOTS; empty if that is not set.
std::string SharedRobot(const std::string& file);

/// Collects the engine's warnings while it lives.
class Warnings {
 public:
  Warnings();
  Warnings(const Warnings&) = delete;
  Warnings& operator=(const Warnings&) = delete;
  ~Warnings();

  [[nodiscard]] const std::vector<std::string>& seen() const;

 private:
  mjfLogHandler previous_;
};

class Sim {
 public:
  /// Attaches `controller`, unless that is empty. The hand is the site `hand`, `attachment_site` or
  /// `arm_hand`, or else the body `hand`.
  explicit Sim(const std::string& model, const std::string& controller = "", const Keys& keys = {});
  explicit Sim(ModelPtr model);

  void Reset(const std::string& keyframe = "");

  /// Steps, calling `before` ahead of each step and `after` behind it.
  void Run(double seconds, const std::function<void()>& after = {},
           const std::function<void()>& before = {});

  /// Runs while the target moves steadily to `position`.
  void Slide(const Vector3d& position, double seconds, const std::function<void()>& after = {});

  /// Puts the target where the hand would be with every driven joint moved by `delta`; for
  /// `mjreach.joint`, sets `ctrl`.
  void AimAtJoints(double delta);
  void AimAtPose(const VectorXd& qpos);

  [[nodiscard]] Vector3d Hand() const;
  [[nodiscard]] Quaterniond HandOrientation() const;
  [[nodiscard]] double PositionError() const;
  [[nodiscard]] double OrientationError() const;
  void SetTargetOrientation(const Quaterniond& orientation);

  /// Empty if the hand is within 1 mm and 0.5° of its target and at rest; else what is wrong.
  [[nodiscard]] std::string Miss() const;

  /// The driven joints' values, in the order of their actuators.
  [[nodiscard]] VectorXd Torque() const;
  [[nodiscard]] VectorXd Speed() const;

  /// Whether, in every step of Run() so far, the law's own torque was finite and within its limits
  /// before anything checked or clamped it, and the engine has not blown up.
  [[nodiscard]] bool IsSound() const;

  /// The engine's Jacobian of the hand over all degrees of freedom, and its rate.
  [[nodiscard]] Eigen::MatrixXd Jacobian() const;
  [[nodiscard]] Eigen::MatrixXd JacobianRate() const;

  /// The force on the hand that gives it this linear acceleration, \f$(J M^{-1} J^\top)^{-1} a\f$,
  /// by the engine's own factorisation from the last forward pass.
  [[nodiscard]] Vector3d ForceFor(const Vector3d& acceleration) const;

  /// The least distance from a geom to the colliding geoms of the first driven joint's body and its
  /// descendants, by the engine, at the last step's start.
  [[nodiscard]] double DistanceTo(const std::string& geom) const;

  /// The size of the sum of the contact forces on a geom in the last step.
  [[nodiscard]] double ForceOn(const std::string& geom) const;

  [[nodiscard]] std::string StopReason() const;
  [[nodiscard]] double Status(int index) const;
  [[nodiscard]] Condition GetCondition() const {
    return static_cast<Condition>(Status(kCondition));
  }
  [[nodiscard]] int Id(mjtObj type, const std::string& name) const;

  [[nodiscard]] Eigen::Map<VectorXd> qpos() const { return {d->qpos, m->nq}; }
  [[nodiscard]] Eigen::Map<VectorXd> qvel() const { return {d->qvel, m->nv}; }

  /// The position of the mocap body that carries the target.
  [[nodiscard]] Eigen::Map<Vector3d> target() const;

  mjModel* m;
  mjData* d;
  std::vector<int> actuators, joints;  ///< A tendon counts as its first joint.
  int site = -1;

 private:
  [[nodiscard]] const mjData* Kinematics() const;
  [[nodiscard]] bool LawTorqueIsSound() const;
  [[nodiscard]] std::ptrdiff_t Mocap() const;

  ModelPtr model_;
  DataPtr data_, scratch_;
  int instance_ = -1;
  std::shared_ptr<const Coupling> coupling_;
  bool sound_ = true;
  int target_ = -1;
  bool target_is_site_ = false;
};

/// The inverse of a positive definite matrix, by the engine's Cholesky factorisation.
Eigen::MatrixXd InverseOf(Eigen::MatrixXd matrix);

/// The message of the Error that `action` throws; empty if it throws none.
std::string Refusal(const std::function<void()>& action);

inline bool Contains(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

}  // namespace mjreach::test
