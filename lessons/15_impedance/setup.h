// Lesson 15: the wall, the tasks and their measurements. No control law is here.
#pragma once

#include <fmt/format.h>

#include <Eigen/Dense>
#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numbers>
#include <string>
#include <vector>

#include "lessons/common/planar.h"
#include "lessons/common/table.h"

namespace workbook {
class Lesson;
}

namespace impedance {

using Eigen::Matrix2d;
using Eigen::MatrixXd;
using Eigen::Vector2d;
using Eigen::VectorXd;
using mjreach::show::Plot;
using workbook::Arm;
using workbook::Fixed;
using workbook::kThreeLinks;
using workbook::kTwoLinks;
using workbook::Motion;
using workbook::PlanarState;
using workbook::Rows;
using workbook::Sample;

inline constexpr double kRounding = 1e-10;
inline constexpr double kKp = 100;  ///< Lesson 7's gains, 1/s² and 1/s.
inline constexpr double kKv = 20;

/// The two-link arm in a vertical plane, with gravity along -y.
inline Arm UprightArm(double timestep = 0.002) {
  return Arm(kTwoLinks.model, {}, [timestep](mjSpec* spec) {
    workbook::OnWall(spec);
    spec->option.timestep = timestep;
  });
}

/// A target's position, velocity and acceleration.
struct Reference {
  /// Lesson 7's commanded acceleration.
  [[nodiscard]] Vector2d Command(const PlanarState& s) const {
    return x_ddot + kKp * (x - s.x) + kKv * (x_dot - s.x_dot);
  }

  Vector2d x;
  Vector2d x_dot = Vector2d::Zero();
  Vector2d x_ddot = Vector2d::Zero();
};

inline const Vector2d kIntoWall(-1, 0);
inline constexpr double kWallX = -0.02;  ///< The hand's x when it touches the wall as planned, m.
inline constexpr double kPressing = 5;   ///< The force to press with, N.

/// A wall without friction, to the left of the two-link arm's hand.
struct Wall {
  /// The x of its centre, m. It allows for the radius of the ball at the hand.
  [[nodiscard]] double Centre() const { return kWallX + nearer - 0.014 - kHalfThickness; }

  /// As an `edit` for Arm. It also stands the arm in a vertical plane.
  void operator()(mjSpec* spec) const {
    workbook::OnWall(spec);
    mjsBody* body = mjs_addBody(mjs_findBody(spec, "world"), nullptr);
    mjs_setName(body->element, "wall");
    body->pos[0] = Centre();
    body->pos[1] = 0.38;
    mjsGeom* box = mjs_addGeom(body, nullptr);
    box->type = mjGEOM_BOX;
    Eigen::Vector3d::Map(box->size) << kHalfThickness, 0.16, 0.03;
    Eigen::Vector4f::Map(box->rgba) << 0.76F, 0.6F, 0.42F, 1.0F;
    box->condim = 1;    // A normal force only.
    box->priority = 1;  // The contact takes the wall's parameters, and not the hand's.
    if (rigid) box->solimp[0] = box->solimp[1] = mjMAXIMP;
  }

  static constexpr double kHalfThickness = 0.02;

  double nearer = 0;   ///< How much nearer it is than the controller believes, m.
  bool rigid = false;  ///< Whether its contact is the engine's hardest, in place of its default.
};

//! [sensor]
/// The force (N) with which the hand presses on the wall, under the torque of the last step.
inline double PressingForce(const Arm& arm) {
  double total = 0;
  for (int contact = 0; contact < arm.data()->ncon; ++contact) {
    std::array<mjtNum, 6> force{};  // In the contact's frame, whose first axis is the normal.
    mj_contactForce(arm.model(), arm.data(), contact, force.data());
    total += force[0];
  }
  return total;
}
//! [sensor]

/// Chooses the torque from the state, the target and the measured pressing force.
using WallLaw = std::function<VectorXd(const PlanarState&, const Reference&, double)>;

/// A motion at the wall, with two readings for each sample.
struct Wipe {
  /// The largest distance of the force from `wanted` in the second half of the motion, N.
  [[nodiscard]] double ForceError(double wanted = kPressing) const {
    if (motion.blew_up) return workbook::kInfinity;
    double largest = 0;
    for (std::size_t i = force.size() / 2; i < force.size(); ++i)
      largest = std::max(largest, std::abs(force[i] - wanted));
    return largest;
  }

  /// The hand's largest distance from its target along the wall, m.
  [[nodiscard]] double SlideError() const {
    const auto [least, most] = std::minmax_element(behind.begin(), behind.end());
    return std::max(*most, -*least);
  }

  Motion motion;
  std::vector<double> force;   ///< N
  std::vector<double> behind;  ///< y* - y, m.
};

inline constexpr double kStroke = 0.08;  ///< m

/// Runs for 2 s from the start pose. The target is on the planned wall, and moves up by `stroke`
/// and back once a second. With no `law`, the arm's plugin follows it.
inline Wipe WipeWall(Arm& arm, double stroke, const WallLaw& law = {}) {
  constexpr double kRate = 2 * std::numbers::pi;
  arm.Reset();
  const double start = arm.Hand().y();
  Wipe wipe;
  wipe.motion = Simulate(arm, 2, [&](Arm& now) {
    const double angle = kRate * now.time();
    const Reference target{{kWallX, start + stroke / 2 * (1 - std::cos(angle))},
                           {0, stroke / 2 * kRate * std::sin(angle)},
                           {0, stroke / 2 * kRate * kRate * std::cos(angle)}};
    wipe.force.push_back(PressingForce(now));
    wipe.behind.push_back(target.x.y() - now.Hand().y());
    if (law) return law(PlanarState(now), target, wipe.force.back());
    now.SetTarget(workbook::InSpace(target.x));
    return VectorXd();
  });
  return wipe;
}

/// Chooses the torque from the state and Lesson 7's commanded acceleration.
using ReachLaw = std::function<VectorXd(const PlanarState&, const Vector2d&)>;

/// Runs for 1.2 s from the start pose. With no `law`, the arm's plugin follows the target.
inline Motion Reach(Arm& arm, const Vector2d& target, const ReachLaw& law = {}) {
  arm.Reset();
  if (!law) arm.SetTarget(workbook::InSpace(target));
  return Simulate(arm, 1.2, [&](Arm& now) {
    const PlanarState s(now);
    return law ? law(s, Reference{target}.Command(s)) : VectorXd();
  });
}

/// The furthest that the hand gets from the straight line to `target`, m.
inline double Deviation(const Motion& motion, const Vector2d& target) {
  const Vector2d along = (target - motion.First().hand.head<2>()).normalized();
  const Vector2d across(-along.y(), along.x());
  return motion.Largest(
      [&](const Sample& at) { return std::abs(across.dot(at.hand.head<2>() - target)); });
}

/// The distance from `target` at the end, m.
inline double Miss(const Motion& motion, const Vector2d& target) {
  return (motion.Last().hand.head<2>() - target).norm();
}

void Experiments(workbook::Lesson& lesson);
void View();

}  // namespace impedance
