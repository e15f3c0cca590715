// An arm's joints are at q (rad), with velocity v (rad/s). It should come to rest at q_goal.
// K is an LQR gain, in this lesson's sign, for the state (q, v) of the arm linearised at rest.
// g(pose) returns the torque that holds a pose against gravity. Return LQR's whole torque (N·m).
//
// Eigen: after Eigen::VectorXd x(a.size() + b.size()), the line x << a, b; stacks two vectors.

#include "lessons/10_lqr/exercises.h"

Eigen::VectorXd SteeringTorque(const Eigen::MatrixXd& K, const GravityFunction& g,
                               const Eigen::VectorXd& q_goal, const Eigen::VectorXd& q,
                               const Eigen::VectorXd& v) {
  Eigen::VectorXd u = g(q_goal);
  for (int i = 0; i < u.size(); ++i) {
    for (int j = 0; j < q.size(); ++j) {
      u[i] += K(i, j) * (q[j] - q_goal[j]) + K(i, q.size() + j) * v[j];
    }
  }
  return u;
}
