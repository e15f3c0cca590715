#include "lessons/07_osc/exercises.h"

Eigen::VectorXd RadiusTorque(const Eigen::MatrixXd& J, const Eigen::MatrixXd& M,
                             const Eigen::VectorXd& bias, const Eigen::Vector2d& drift,
                             const Eigen::Vector2d& x, const Eigen::VectorXd& v, double a) {
  const Eigen::Vector2d outwards = x.normalized();
  const Eigen::Vector2d velocity = J * v;
  const Eigen::VectorXd row = J.transpose() * outwards;
  const double across = velocity.squaredNorm() - std::pow(outwards.dot(velocity), 2);
  const double task_drift = outwards.dot(drift) + across / x.norm();
  const double inertia = 1 / row.dot(M.inverse() * row);
  return row * inertia * (a - task_drift) + bias;
}
