#include "lessons/09_null_space/exercises.h"

Eigen::VectorXd PostureTorque(const Eigen::MatrixXd& J, const Eigen::MatrixXd& M,
                              const Eigen::VectorXd& q, const Eigen::VectorXd& v,
                              const Eigen::VectorXd& posture, double kp, double kv) {
  const Eigen::VectorXd a0 = kp * (posture - q) - kv * v;
  const Eigen::MatrixXd inverse_inertia = J * M.inverse() * J.transpose();
  const Eigen::VectorXd force = inverse_inertia.inverse() * (J * a0);  // J M⁻¹ u0, with u0 = M a0.
  return M * a0 - J.transpose() * force;
}
