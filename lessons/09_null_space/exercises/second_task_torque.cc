// An arm is at rest, with gravity cancelled. J is its hand's Jacobian and M its mass matrix, and it
// has one more joint than J has rows. A second task is one number, such as the hand's heading,
// whose rate is j.dot(q̇).
//
// Return the torque (N·m) that accelerates the second task at exactly a, and the hand not at all.

#include "lessons/09_null_space/exercises.h"

Eigen::VectorXd SecondTaskTorque(const Eigen::MatrixXd& J, const Eigen::MatrixXd& M,
                                 const Eigen::VectorXd& j, double a) {
  Todo();  // Your code goes here.
}
