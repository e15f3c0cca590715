// A two-joint arm is at the angles q (rad), moving at v (rad/s). Return the torque (N m) that
// brings it to rest at the angles `target` with no sag. Each joint gets a spring of stiffness
// K (N m/rad) and a damper D (N m s/rad). g is g(q): the torque that would hold the arm still at q.

#include "lessons/06_joint_control/exercises.h"

Eigen::Vector2d HoldPose(double K, double D, const Eigen::Vector2d& q, const Eigen::Vector2d& v,
                         const Eigen::Vector2d& target, const Eigen::Vector2d& g) {
  return g + K * (target - q) - D * v;
}
