// Return b_from_a, given a_from_b = [R, D; 0, 1]. Do it without .inverse().
//
// Eigen: T.topLeftCorner<3, 3>() and T.topRightCorner<3, 1>() read and write the two blocks.

#include "lessons/01_transforms/exercises.h"

Eigen::Matrix4d InvertTransform(const Eigen::Matrix4d& a_from_b) {
  Todo();  // Your code goes here.
}
