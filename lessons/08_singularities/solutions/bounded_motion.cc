#include "lessons/08_singularities/exercises.h"

Eigen::VectorXd BoundedMotion(const Eigen::MatrixXd& J, const Eigen::Vector2d& b, double limit) {
  const Eigen::Matrix2d gram = J * J.transpose();
  const auto damped = [&](double lambda) -> Eigen::VectorXd {
    const Eigen::Vector2d force =
        (gram + lambda * lambda * Eigen::Matrix2d::Identity()).inverse() * b;
    return J.transpose() * force;
  };
  double low = 0;
  double high = b.norm() / (2 * limit);  // No gain exceeds 1 / (2 λ).
  for (int halving = 0; halving < 60; ++halving) {
    const double middle = (low + high) / 2;
    (damped(middle).norm() > limit ? low : high) = middle;
  }
  return damped(high);
}
