// A planar arm has the 2 x n Jacobian J (m). Its joint torques u may have a norm of at most 1 N·m.
// Return the largest force (N) with which the hand can push along `direction`, a unit vector.
// That is the radius of the force ellipse in this direction, which need not be one of its axes.

#include "lessons/08_singularities/exercises.h"

double LargestForce(const Eigen::MatrixXd& J, const Eigen::Vector2d& direction) {
  double squares = 0;
  for (int j = 0; j < J.cols(); ++j) {
    squares += std::pow(J(0, j) * direction[0] + J(1, j) * direction[1], 2);
  }
  return 1 / std::sqrt(squares);
}
