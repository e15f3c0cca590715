/// \file
/// Lesson 16: the capstone's table, wall and box.
#pragma once

#include <mujoco/mujoco.h>

#include <Eigen/Dense>
#include <algorithm>
#include <array>
#include <cmath>

#include "lessons/16_mpc/exercises.h"

namespace mpc {

using Eigen::Vector3d;

/// Where the box starts and should end, each as x (m), y (m) and yaw (rad).
struct Placement {
  Vector3d box, goal;
};

inline Vector3d CentreOnTable(const Vector3d& place) {
  return {place.x(), place.y(), capstone::kBoxHeight / 2};
}

inline Eigen::Matrix3d Yaw(double angle) {
  return Eigen::AngleAxisd(angle, Vector3d::UnitZ()).toRotationMatrix();
}

inline constexpr double kWallStart = 0.15, kWallEnd = 0.95;  ///< Along x, m.

/// Adds the table, the wall, the box and a mark at the goal to the seven-joint arm.
inline void AddScene(mjSpec* spec, const Placement& placement) {
  using capstone::kWallHeight;
  spec->option.timestep = capstone::kTimestep / 2;
  spec->option.cone = mjCONE_ELLIPTIC;  // With the next line, friction holds a steady load.
  spec->option.impratio = 10;
  const auto add = [](mjsBody* body, const char* name, const Vector3d& centre, const Vector3d& size,
                      const std::array<float, 4>& colour) {
    mjsGeom* geom = mjs_addGeom(body, nullptr);
    mjs_setName(geom->element, name);
    geom->type = mjGEOM_BOX;
    Vector3d::Map(geom->pos) = centre;
    Vector3d::Map(geom->size) = size / 2;
    std::copy(colour.begin(), colour.end(), geom->rgba);
    return geom;
  };
  const auto turn = [](double* quat, double yaw) {
    quat[0] = std::cos(yaw / 2);
    quat[3] = std::sin(yaw / 2);
  };
  mjsBody* world = mjs_findBody(spec, "world");
  add(world, "table", {0.3, 0, -0.05}, {1.4, 1.4, 0.1}, {0.72F, 0.55F, 0.36F, 1});
  add(world, "wall", {(kWallStart + kWallEnd) / 2, 0, kWallHeight / 2},
      {kWallEnd - kWallStart, capstone::kWallThickness, kWallHeight}, {0.5F, 0.52F, 0.56F, 1});
  const Vector3d size(capstone::kBoxLength, capstone::kBoxWidth, capstone::kBoxHeight);
  mjsGeom* mark = add(world, "mark", {placement.goal.x(), placement.goal.y(), 0},
                      {size.x() + 0.02, size.y() + 0.02, 0.002}, {0.2F, 0.85F, 0.4F, 1});
  mark->contype = mark->conaffinity = 0;
  turn(mark->quat, placement.goal.z());
  mjsBody* box = mjs_addBody(world, nullptr);
  Vector3d::Map(box->pos) = CentreOnTable(placement.box);
  turn(box->quat, placement.box.z());
  mjs_addFreeJoint(box);
  mjsGeom* shape = add(box, "box", Vector3d::Zero(), size, {0.95F, 0.45F, 0.12F, 1});
  shape->mass = capstone::kBoxMass;
  // The box's contacts are as stiff as the step allows. With the default, it creeps by millimetres
  // between the fingers while the hand moves and turns.
  shape->priority = 1;
  shape->solref[0] = 2 * spec->option.timestep;
  shape->friction[0] = 1.5;
}

}  // namespace mpc
