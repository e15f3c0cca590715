// A camera is bolted to the hand, but nobody measured where. It sees a marker, and reports that
// marker's pose in its own frame. The marker's pose in the world is known, and so is the hand's.
// Return hand_from_camera.
//
// Eigen: you may use T.inverse() here.

#include "lessons/01_transforms/exercises.h"

Eigen::Matrix4d LocateCamera(const Eigen::Matrix4d& world_from_hand,
                             const Eigen::Matrix4d& world_from_marker,
                             const Eigen::Matrix4d& camera_from_marker) {
  Todo();  // Your code goes here.
}
