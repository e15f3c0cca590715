#include "lessons/10_lqr/exercises.h"

Eigen::VectorXd FirstControl(const Eigen::MatrixXd& A, const Eigen::MatrixXd& B,
                             const Eigen::VectorXd& c, const Eigen::MatrixXd& W,
                             const Eigen::MatrixXd& R, int steps, const Eigen::VectorXd& x) {
  const Eigen::Index n = x.size();
  Eigen::MatrixXd A1 = Eigen::MatrixXd::Identity(n + 1, n + 1);
  A1.topRows(n) << A, c;
  Eigen::MatrixXd B1 = Eigen::MatrixXd::Zero(n + 1, B.cols());
  B1.topRows(n) = B;
  Eigen::MatrixXd W1 = Eigen::MatrixXd::Zero(n + 1, n + 1);
  W1.topLeftCorner(n, n) = W;
  Eigen::MatrixXd V = W1;
  Eigen::MatrixXd K;
  for (int k = 0; k < steps; ++k) {
    K = -(R + B1.transpose() * V * B1).inverse() * (B1.transpose() * V * A1);
    const Eigen::MatrixXd closed = A1 + B1 * K;
    V = W1 + K.transpose() * R * K + closed.transpose() * V * closed;
  }
  return K.leftCols(n) * x + K.col(n);
}
