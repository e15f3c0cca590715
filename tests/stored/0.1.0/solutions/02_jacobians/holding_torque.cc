// Someone pushes on the hand with `force` (N) and twists it with `moment` (N m), both in the
// world's axes. J is the hand's 6 x n Jacobian: three linear rows, then three angular ones.
// Return the n joint torques that keep the arm still. There is no gravity, and n need not be 6.
//
// Eigen: J.topRows(3) and J.bottomRows(3) are the two halves of J.

#include "lessons/02_jacobians/exercises.h"

Eigen::VectorXd HoldingTorque(const Eigen::MatrixXd& J, const Eigen::Vector3d& force,
                              const Eigen::Vector3d& moment) {
  Eigen::VectorXd torque(J.cols());
  for (int j = 0; j < J.cols(); ++j) {
    torque[j] = 0;
    for (int i = 0; i < 3; ++i) torque[j] -= J(i, j) * force[i] + J(3 + i, j) * moment[i];
  }
  return torque;
}
