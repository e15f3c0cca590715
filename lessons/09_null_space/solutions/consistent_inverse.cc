#include "lessons/09_null_space/exercises.h"

Eigen::MatrixXd ConsistentInverse(const Eigen::MatrixXd& J, const Eigen::MatrixXd& M) {
  const Eigen::MatrixXd joints_from_force = M.inverse() * J.transpose();
  const Eigen::MatrixXd inverse_inertia = J * joints_from_force;
  return joints_from_force * inverse_inertia.inverse();
}
