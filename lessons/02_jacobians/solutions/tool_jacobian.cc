#include "lessons/02_jacobians/exercises.h"

Eigen::MatrixXd ToolJacobian(const Eigen::MatrixXd& J, const Eigen::Matrix3d& R,
                             const Eigen::Vector3d& tip) {
  Eigen::MatrixXd tool(3, J.cols());
  for (Eigen::Index i = 0; i < J.cols(); ++i) {
    const Eigen::Vector3d linear = R.transpose() * J.col(i).head<3>();
    const Eigen::Vector3d angular = R.transpose() * J.col(i).tail<3>();
    tool.col(i) = linear + angular.cross(tip);
  }
  return tool;
}
