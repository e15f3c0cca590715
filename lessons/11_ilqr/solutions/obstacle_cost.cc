#include "lessons/11_ilqr/exercises.h"

Eigen::MatrixXd ObstacleCost(const Eigen::Vector2d& p, const Eigen::MatrixXd& J,
                             const Eigen::Vector2d& centre, double radius, double w) {
  const double depth = radius - (p - centre).norm();
  Eigen::MatrixXd expansion = Eigen::MatrixXd::Zero(J.cols(), 1 + J.cols());
  if (depth <= 0) return expansion;
  const Eigen::VectorXd slope = -J.transpose() * (p - centre).normalized();
  expansion << 2 * w * depth * slope, 2 * w * slope * slope.transpose();
  return expansion;
}
