// A planar arm has the 2 x n Jacobian J, and may be close to a singularity. Its hand should move at
// b (m/s), but the joint velocity y may have a norm of at most `limit` (rad/s).
//
// Return the y within that bound for which |J y - b| is least, to six decimals. If several are
// equally good, return the shortest.

#include "lessons/08_singularities/exercises.h"

Eigen::VectorXd BoundedMotion(const Eigen::MatrixXd& J, const Eigen::Vector2d& b, double limit) {
  Todo();  // Your code goes here.
}
