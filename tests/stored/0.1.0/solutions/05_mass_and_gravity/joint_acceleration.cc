// A two-joint arm obeys M q̈ + c + g = u, with M in kg m² and the torques c, g and u in N m. Return
// the acceleration q̈ (rad/s²). Your function will be stepped through time, beside the engine.
//
// Eigen: for a 2 x 2 matrix, A.inverse() * b solves A x = b.

#include "lessons/05_mass_and_gravity/exercises.h"

Eigen::Vector2d JointAcceleration(const Eigen::Matrix2d& M, const Eigen::Vector2d& c,
                                  const Eigen::Vector2d& g, const Eigen::Vector2d& u) {
  const Eigen::Vector2d left_over = u - c - g;
  return M.inverse() * left_over;
}
