#include "lessons/09_null_space/exercises.h"

Eigen::VectorXd SecondTaskTorque(const Eigen::MatrixXd& J, const Eigen::MatrixXd& M,
                                 const Eigen::VectorXd& j, double a) {
  const Eigen::MatrixXd response = M.inverse();
  const Eigen::MatrixXd Lambda = (J * response * J.transpose()).inverse();
  const Eigen::VectorXd harmless = j - J.transpose() * (Lambda * (J * (response * j)));
  return harmless * a / j.dot(response * harmless);
}
