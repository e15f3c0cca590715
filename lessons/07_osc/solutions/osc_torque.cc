#include "lessons/07_osc/exercises.h"

Eigen::VectorXd OscTorque(const Eigen::MatrixXd& J, const Eigen::MatrixXd& M,
                          const Eigen::VectorXd& bias, const Eigen::VectorXd& drift,
                          const Eigen::VectorXd& error, const Eigen::VectorXd& v, double kp,
                          double kv) {
  const Eigen::VectorXd a = kp * error - kv * (J * v);
  const Eigen::MatrixXd inverse_inertia = J * M.inverse() * J.transpose();
  const Eigen::VectorXd force = inverse_inertia.inverse() * (a - drift);
  return J.transpose() * force + bias;
}
