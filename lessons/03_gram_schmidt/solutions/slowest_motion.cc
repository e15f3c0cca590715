#include "lessons/03_gram_schmidt/exercises.h"

Eigen::VectorXd SlowestMotion(const Eigen::MatrixXd& J, const Eigen::VectorXd& hand_velocity) {
  Eigen::MatrixXd rows = J;
  Eigen::VectorXd weights = hand_velocity;
  for (Eigen::Index k = 0; k < rows.rows(); ++k) {
    for (Eigen::Index j = 0; j < k; ++j) {
      const double overlap = rows.row(j).dot(rows.row(k));
      rows.row(k) -= overlap * rows.row(j);
      weights[k] -= overlap * weights[j];
    }
    const double length = rows.row(k).norm();
    rows.row(k) /= length;
    weights[k] /= length;
  }
  return rows.transpose() * weights;
}
