// The old plan has N controls u[k] and N + 1 states x[k], with x[k + 1] = f(x[k], u[k]). A backward
// pass has given each step a feed-forward d[k] and a feedback gain K[k]; a full step changes the
// control by d[k] + K[k] δx, where δx is the new state less the old one.
//
// Run the system from x[0] with the step length alpha, and return the N new controls. There are no
// limits. Your function will then be the forward pass of a solver that drives the three-link arm.

#include "lessons/11_ilqr/exercises.h"

Vectors ForwardPass(const Dynamics& f, const Vectors& x, const Vectors& u, const Vectors& d,
                    const Matrices& K, double alpha) {
  Vectors result;
  Eigen::VectorXd now = x[0];
  for (std::size_t k = 0; k < u.size(); ++k) {
    const Eigen::VectorXd deviation = now - x[k];
    result.push_back(u[k] + alpha * d[k] + K[k].lazyProduct(deviation));
    now = f(now, result.back());
  }
  return result;
}
