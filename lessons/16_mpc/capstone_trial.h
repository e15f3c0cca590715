/// \file
/// Lesson 16: one attempt at the capstone, and how it is marked.
#pragma once

#include <fmt/format.h>

#include <Eigen/Dense>
#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "lessons/16_mpc/capstone_scene.h"
#include "lessons/common/planar.h"

namespace mpc {

using mjreach::show::Plot;
using workbook::Arm;

/// A way to fail the capstone. `id` is empty for success.
struct Failure {
  std::string id, message;
};

/// One attempt at the capstone: the scene, and a record of what has happened in it.
class Trial {
 public:
  static constexpr std::array kFailures{"struck_table",  "struck_wall",   "box_struck_wall",
                                        "dropped",       "never_touched", "never_lifted",
                                        "not_over_wall", "still_moving",  "not_released",
                                        "not_upright",   "off_goal",      "wrong_yaw"};

  explicit Trial(const Placement& where, const Arm::Plugin& plugin = {}, bool staged = false)
      : placement(where),
        arm(workbook::kSevenJoints, plugin,
            [&](mjSpec* spec) {
              AddScene(spec, where);
              if (staged) workbook::AddStage(spec, -0.1);
            }),
        box_(mj_name2id(arm.model(), mjOBJ_GEOM, "box")),
        table_(mj_name2id(arm.model(), mjOBJ_GEOM, "table")),
        wall_(mj_name2id(arm.model(), mjOBJ_GEOM, "wall")) {}

  [[nodiscard]] Vector3d Box() const { return Vector3d(arm.data()->geom_xpos + 3 * box_); }

  [[nodiscard]] Eigen::Matrix3d BoxRotation() const {
    return Eigen::Matrix3d(arm.data()->geom_xmat + 9 * box_).transpose();
  }

  /// From 0, open, to 1, closed.
  void Grip(double share) const {
    const std::ptrdiff_t grip = mj_name2id(arm.model(), mjOBJ_ACTUATOR, "grip");
    arm.data()->ctrl[grip] =
        std::clamp(share, 0.0, 1.0) * arm.model()->actuator_ctrlrange[2 * grip + 1];
  }

  /// Records the present state. Call it once before each step.
  void Watch() {
    const Vector3d box = Box();
    bool supported = false;
    in_hand_ = false;
    for (int i = 0; i < arm.data()->ncon; ++i) {
      const mjContact& contact = arm.data()->contact[i];
      const auto has = [&](std::ptrdiff_t geom) {
        return contact.geom[0] == geom || contact.geom[1] == geom;
      };
      supported = supported || has(box_);
      if (has(box_) && has(wall_)) {
        Note("box_struck_wall", "The box struck the wall",
             "Lift it clear before you carry it across.");
      } else if (has(wall_)) {
        Note("struck_wall", "The arm struck the wall",
             "Keep the hand above it. If the arm simply fell, add the bias to your torques.");
      } else if (has(table_) && !has(box_)) {
        Note("struck_table", "The arm struck the table",
             "The fingertips are 14 mm beyond the hand's point, so approach without overshoot.");
      } else if (!has(table_)) {
        in_hand_ = touched_ = true;
      }
    }
    if (supported || box_path.empty()) last_support_ = box.z();
    if (last_support_ - box.z() > capstone::kLargestDrop) {
      Note("dropped", "The box was dropped", "Keep the grip closed until the box is on the table.");
    }
    const bool is_up = box.z() > capstone::kBoxHeight / 2 + kLift;
    const Vector3d offset = arm.HandRotation().transpose() * (box - arm.Hand());
    if (is_up && !lifted_) grasp_ = offset;
    if (is_up && in_hand_) slip_ = (offset - grasp_).norm();
    lifted_ = lifted_ || is_up;
    const bool crosses = !box_path.empty() && (box_path.back().y() < 0) != (box.y() < 0);
    if (crosses && box.x() > kWallStart && box.x() < kWallEnd && box.z() > capstone::kWallHeight)
      over_wall_ = true;
    box_path.push_back(box);
    hand_path.push_back(arm.Hand());
  }

  [[nodiscard]] double Miss() const { return (Box() - CentreOnTable(placement.goal)).norm(); }

  /// The angle between the box's long side and the goal's, rad. Half a turn changes nothing.
  [[nodiscard]] double YawError() const {
    const Vector3d along = Yaw(placement.goal.z()).transpose() * BoxRotation().col(0);
    return std::atan2(std::abs(along.y()), std::abs(along.x()));
  }

  /// The first collision or drop so far, or else the first requirement that is not met now.
  [[nodiscard]] Failure Mark() const {
    if (!accident_.id.empty()) return accident_;
    if (!touched_)
      return {
          "never_touched",
          "The gripper never touched the box. Bring the hand to its centre, and close the grip."};
    if (!lifted_) {
      return {
          "never_lifted",
          "The gripper touched the box, but never lifted it. Close the fingers fully across its "
          "width, and give them time to close before you lift."};
    }
    if (!over_wall_)
      return {"not_over_wall", "The box was lifted, but never passed over the wall."};
    const double* twist = arm.data()->qvel + arm.joints();
    if (!(mju_norm3(twist) < kRestSpeed && mju_norm3(twist + 3) < kRestTurn)) {
      return {"still_moving", fmt::format("The box is still moving at the deadline, at {:.0f} mm/s "
                                          "and {:.2f} rad/s. Finish sooner.",
                                          1000 * mju_norm3(twist), mju_norm3(twist + 3))};
    }
    if (in_hand_) return {"not_released", "The box is not released: the arm still touches it."};
    const double tilt = std::acos(std::clamp(BoxRotation()(2, 2), -1.0, 1.0));
    if (!(tilt < capstone::kAngleTolerance)) {
      return {"not_upright",
              fmt::format("The box is not upright: it is tilted by {:.2f} rad.", tilt)};
    }
    if (!(Miss() < capstone::kGoalTolerance)) {
      const std::string slipped = fmt::format(
          " It slipped {:.1f} mm in the fingers on the way, so grip fully and "
          "move more gently.",
          1000 * slip_);
      return {"off_goal",
              fmt::format("The box ends {:.1f} mm from the goal. It must be within {:g} mm.",
                          1000 * Miss(), 1000 * capstone::kGoalTolerance) +
                  (slip_ > capstone::kGoalTolerance / 3 ? slipped : "")};
    }
    if (!(YawError() < capstone::kAngleTolerance)) {
      return {"wrong_yaw",
              fmt::format("The box is at the goal, but its yaw is off by {:.2f} rad. It "
                          "must be within {:g} rad.",
                          YawError(), capstone::kAngleTolerance)};
    }
    return {};
  }

  /// The paths of the hand and the box, from the side and from above.
  [[nodiscard]] std::vector<Plot> Draw(const std::string& title) const {
    Plot side(title + ", from the side", "y (m)", "z (m)");
    Plot above(title + ", from above", "x (m)", "y (m)");
    const auto axis = [](const std::vector<Vector3d>& path, int i) {
      std::vector<double> values;
      for (std::size_t k = 0; k < path.size(); k += 8) values.push_back(path[k][i]);
      return values;
    };
    for (const auto& [plot, i] : {std::pair{&above, 0}, std::pair{&side, 1}}) {
      plot->Line("hand", axis(hand_path, i), axis(hand_path, i + 1));
      plot->Dashed("box", axis(box_path, i), axis(box_path, i + 1));
    }
    const double half = capstone::kWallThickness / 2;
    const double top = capstone::kWallHeight;
    side.Line("table and wall", {-0.35, -half, -half, half, half, 0.35}, {0, 0, top, top, 0, 0});
    side.Points("goal", {placement.goal.y()}, {capstone::kBoxHeight / 2});
    above.Line("wall", {kWallStart, kWallEnd}, {0, 0});
    const auto outline = [&](const Vector3d& centre, const Eigen::Matrix3d& rotation) {
      std::array<std::vector<double>, 2> corners;
      for (const auto& [along, across] : {std::pair{1, 1}, {1, -1}, {-1, -1}, {-1, 1}, {1, 1}}) {
        const Vector3d corner = centre + rotation * Vector3d(along * capstone::kBoxLength / 2,
                                                             across * capstone::kBoxWidth / 2, 0);
        corners[0].push_back(corner.x());
        corners[1].push_back(corner.y());
      }
      return corners;
    };
    const auto goal = outline(CentreOnTable(placement.goal), Yaw(placement.goal.z()));
    const auto first = outline(CentreOnTable(placement.box), Yaw(placement.box.z()));
    const auto last = outline(Box(), BoxRotation());
    above.Line("goal", goal[0], goal[1]).Dashed("box, first and last", first[0], first[1]);
    above.Dashed("", last[0], last[1]);
    return {side.EqualAxes(), above.EqualAxes()};
  }

  Placement placement;
  Arm arm;
  std::vector<Vector3d> hand_path, box_path;

 private:
  static constexpr double kLift = 0.03;        // m. A box that only tips over rises less.
  static constexpr double kRestSpeed = 0.005;  // m/s
  static constexpr double kRestTurn = 0.05;    // rad/s

  void Note(const char* id, const char* event, const char* advice) {
    if (!accident_.id.empty()) return;
    accident_ = {id, fmt::format("{} at {:.2f} s. {}", event, arm.time(), advice)};
  }

  std::ptrdiff_t box_, table_, wall_;
  Failure accident_;
  Vector3d grasp_ = Vector3d::Zero();  // The box in the hand's frame, when it was first lifted, m.
  double slip_ = 0;                    // How far it has moved from there while it was carried, m.
  double last_support_ = 0;            // The box's height when something last touched it, m.
  bool touched_ = false, in_hand_ = false, lifted_ = false, over_wall_ = false;
};

}  // namespace mpc
