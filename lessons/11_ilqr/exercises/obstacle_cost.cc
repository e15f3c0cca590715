// To keep the hand p(q) out of a disc, add this to a step's cost:
//
//     w max(0, radius - |p - centre|)².
//
// J is the hand's 2 x n Jacobian. Return the cost's gradient in q and its Gauss-Newton Hessian side
// by side, as the n x (1 + n) matrix [gradient, Hessian]. The hand is never exactly at the centre.

#include "lessons/11_ilqr/exercises.h"

Eigen::MatrixXd ObstacleCost(const Eigen::Vector2d& p, const Eigen::MatrixXd& J,
                             const Eigen::Vector2d& centre, double radius, double w) {
  Todo();  // Your code goes here.
}
