// In a planar arm, joint i stands at q[i] (rad) relative to the link before it and turns at v[i]
// (rad/s). Link i is lengths[i] (m) long, and there may be any number of links: q.size().
// Return the drift J̇ q̇ (m/s²): the hand's acceleration while every joint keeps its speed.
// You need not build J̇.

#include "lessons/07_osc/exercises.h"

Eigen::Vector2d HandDrift(const Eigen::VectorXd& lengths, const Eigen::VectorXd& q,
                          const Eigen::VectorXd& v) {
  Eigen::Vector2d drift(0, 0);
  double angle = 0;
  double rate = 0;
  for (int i = 0; i < q.size(); ++i) {
    angle += q[i];
    rate += v[i];
    drift[0] -= lengths[i] * rate * rate * std::cos(angle);
    drift[1] -= lengths[i] * rate * rate * std::sin(angle);
  }
  return drift;
}
