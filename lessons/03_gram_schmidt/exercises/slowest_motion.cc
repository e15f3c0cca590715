// J has independent rows, and more columns than rows. Many joint velocities v have J v =
// hand_velocity. Return the shortest of them. Use neither .inverse() nor any of Eigen's
// decompositions.

#include "lessons/03_gram_schmidt/exercises.h"

Eigen::VectorXd SlowestMotion(const Eigen::MatrixXd& J, const Eigen::VectorXd& hand_velocity) {
  Todo();  // Your code goes here.
}
