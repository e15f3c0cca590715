/// \file
/// Lesson 16: the capstone, done by the plugin.
#pragma once

#include <algorithm>
#include <array>

#include "lessons/16_mpc/capstone_trial.h"

namespace mpc {

inline const Placement kExample{{0.5, -0.24, 0.6}, {0.44, 0.22, -0.5}};
inline const Arm::Plugin kDemonstrator{"osc", {{"ki", "10"}, {"maxspeed", "0.7"}}};

/// Demonstrates the task with the plugin, which is given a new target or grip every second or so.
inline void Demonstrate(Trial& trial) {
  struct Stage {
    double until;  // s
    Vector3d place;
    double height, grip;
  };
  const auto& [box, goal] = trial.placement;
  const double low = capstone::kBoxHeight / 2;
  const std::array<Stage, 8> stages{{{1.2, box, 0.2, 0},
                                     {2.2, box, low, 0},
                                     {2.7, box, low, 1},
                                     {3.7, box, 0.2, 1},
                                     {5, goal, 0.2, 1},
                                     {6, goal, low, 1},
                                     {6.5, goal, low, 0},
                                     {workbook::kInfinity, goal, 0.2, 0}}};
  const Stage& stage = *std::partition_point(stages.begin(), stages.end(), [&](const Stage& each) {
    return each.until <= trial.arm.time();
  });
  trial.Grip(stage.grip);
  trial.arm.SetTarget({stage.place.x(), stage.place.y(), stage.height},
                      Yaw(stage.place.z()) * Vector3d(-1, 1, -1).asDiagonal());
  trial.Watch();
}

}  // namespace mpc
