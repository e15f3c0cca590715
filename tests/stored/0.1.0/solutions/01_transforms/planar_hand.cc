// A planar arm has its first joint at the origin. Joint i turns by q[i] (rad) relative to the link
// before it, and link i then reaches lengths[i] (m) along its own x axis. Return the position of
// the end of the last link. There may be any number of links: q.size().

#include "lessons/01_transforms/exercises.h"

Eigen::Vector2d PlanarHand(const Eigen::VectorXd& lengths, const Eigen::VectorXd& q) {
  Eigen::Vector2d hand(0, 0);
  for (int i = 0; i < q.size(); ++i) {
    hand[0] += lengths[i] * std::cos(q[i]);
    hand[1] += lengths[i] * std::sin(q[i]);
  }
  return hand;
}
