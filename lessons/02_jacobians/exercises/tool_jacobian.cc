// The hand holds a tool. J is the hand's 6 x n Jacobian in the world's axes, and the columns of R
// are the hand's axes. `tip` (m) is the tool's tip in the hand's frame. You are not told where the
// joints are.
//
// Return the 3 x n matrix that takes the joints' velocity to the tip's linear velocity, written in
// the hand's axes.
//
// Eigen: copy J.col(i).tail(3) into an Eigen::Vector3d before you take a cross product.

#include "lessons/02_jacobians/exercises.h"

Eigen::MatrixXd ToolJacobian(const Eigen::MatrixXd& J, const Eigen::Matrix3d& R,
                             const Eigen::Vector3d& tip) {
  Todo();  // Your code goes here.
}
