// J is the hand's Jacobian, with independent rows and more columns than rows. M is the mass matrix.
// Return J-bar, the dynamically consistent inverse of J. If a force on the hand gives it the
// acceleration a from rest, the joints accelerate at J-bar a. J-bar has a row for each joint and a
// column for each row of J. Do not assume that there are three joints, or two rows.
//
// Eigen: A.transpose(), and A.inverse() for a square A.

#include "lessons/09_null_space/exercises.h"

Eigen::MatrixXd ConsistentInverse(const Eigen::MatrixXd& J, const Eigen::MatrixXd& M) {
  const Eigen::MatrixXd M_inverse = M.inverse();
  const Eigen::MatrixXd Jt = J.transpose();
  const Eigen::MatrixXd response = M_inverse * Jt;
  const Eigen::MatrixXd Lambda_inverse = J * response;
  const Eigen::MatrixXd Lambda = Lambda_inverse.inverse();
  return response * Lambda;
}
