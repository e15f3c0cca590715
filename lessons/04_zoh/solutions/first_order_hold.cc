#include "lessons/04_zoh/exercises.h"

Eigen::MatrixXd FirstOrderHold(const Eigen::MatrixXd& A, const Eigen::MatrixXd& B, double h,
                               const MatrixFunction& exponential) {
  const Eigen::Index n = A.rows();
  const Eigen::Index m = B.cols();
  // The larger state is (s, u, u1 - u0).
  Eigen::MatrixXd X = Eigen::MatrixXd::Zero(n + 2 * m, n + 2 * m);
  X.topLeftCorner(n, n) = A * h;
  X.block(0, n, n, m) = B * h;
  X.block(n, n + m, m, m).setIdentity();
  Eigen::MatrixXd step = exponential(X).topRows(n);
  step.middleCols(n, m) -= step.rightCols(m);
  return step;
}
