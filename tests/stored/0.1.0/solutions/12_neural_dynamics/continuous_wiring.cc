// A synapse obeys tau dx/dt = w - x, with tau in seconds. Its input is w = A' x + B' u. Choose A'
// and B' so that dx/dt = A x + B u, and return them side by side as one matrix [A' B'].
// A is n x n and B is n x m, for any n and m.
//
// Eigen: Eigen::MatrixXd::Identity(n, n) is I. After Eigen::MatrixXd both(n, n + m), the statement
// both << left, right; fills it with two blocks.

#include "lessons/12_neural_dynamics/exercises.h"

Eigen::MatrixXd ContinuousWiring(const Eigen::MatrixXd& A, const Eigen::MatrixXd& B, double tau) {
  Eigen::MatrixXd both(A.rows(), A.cols() + B.cols());
  both.leftCols(A.cols()) = tau * A;
  both.rightCols(B.cols()) = tau * B;
  for (int i = 0; i < A.rows(); ++i) both(i, i) += 1;
  return both;
}
