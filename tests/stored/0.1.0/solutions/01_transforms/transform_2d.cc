// A child frame stands at `origin` in its parent and is turned anticlockwise by `angle` (rad).
// Return the 3 x 3 matrix parent_from_child, which takes (x, y, 1) from the child to the parent.
//
// Eigen: Eigen::Matrix3d{{a, b, c}, {d, e, f}, {g, h, i}} lists a matrix row by row.

#include "lessons/01_transforms/exercises.h"

Eigen::Matrix3d Transform2d(double angle, const Eigen::Vector2d& origin) {
  return Eigen::Matrix3d{{std::cos(angle), -std::sin(angle), origin[0]},
                         {std::sin(angle), std::cos(angle), origin[1]},
                         {0, 0, 1}};
}
