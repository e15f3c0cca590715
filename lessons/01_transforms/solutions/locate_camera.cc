#include "lessons/01_transforms/exercises.h"

Eigen::Matrix4d LocateCamera(const Eigen::Matrix4d& world_from_hand,
                             const Eigen::Matrix4d& world_from_marker,
                             const Eigen::Matrix4d& camera_from_marker) {
  return world_from_hand.inverse() * world_from_marker * camera_from_marker.inverse();
}
