#include "lessons/07_osc/exercises.h"

Eigen::MatrixXd TaskInertia(const Eigen::MatrixXd& J, const Eigen::MatrixXd& M) {
  const Eigen::MatrixXd inverse_inertia = J * M.inverse() * J.transpose();
  return inverse_inertia.inverse();
}
