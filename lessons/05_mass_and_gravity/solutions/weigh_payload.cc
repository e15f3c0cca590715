#include "lessons/05_mass_and_gravity/exercises.h"

double WeighPayload(const Eigen::MatrixXd& J, const Eigen::MatrixXd& J_dot,
                    const Eigen::VectorXd& v, const Eigen::VectorXd& a,
                    const Eigen::VectorXd& extra) {
  const Eigen::Vector3d per_kilogram = J * a + J_dot * v + Eigen::Vector3d(0, 0, 9.81);
  const Eigen::VectorXd torque = J.transpose() * per_kilogram;
  return torque.dot(extra) / torque.squaredNorm();
}
