// A step now takes the state x to A x + B u + c, where c is a known constant, such as a steady
// wind. Each step costs xᵀ W x + uᵀ R u, and the state after the last of `steps` costs xᵀ W x.
//
// Return the first control of the best plan from x. B may be unable to cancel c.
//
// Each exercise is built alone, so copy what you need from riccati_gains.cc.

#include "lessons/10_lqr/exercises.h"

Eigen::VectorXd FirstControl(const Eigen::MatrixXd& A, const Eigen::MatrixXd& B,
                             const Eigen::VectorXd& c, const Eigen::MatrixXd& W,
                             const Eigen::MatrixXd& R, int steps, const Eigen::VectorXd& x) {
  Todo();  // Your code goes here.
}
