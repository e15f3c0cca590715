#include "lessons/09_null_space/exercises.h"

Eigen::VectorXd HarmlessTorque(const Eigen::MatrixXd& J, const Eigen::MatrixXd& M,
                               const Eigen::VectorXd& u0) {
  const Eigen::MatrixXd hand_from_torque = J * M.inverse();
  const Eigen::MatrixXd inverse_inertia = hand_from_torque * J.transpose();
  const Eigen::VectorXd force = inverse_inertia.inverse() * (hand_from_torque * u0);
  return u0 - J.transpose() * force;
}
