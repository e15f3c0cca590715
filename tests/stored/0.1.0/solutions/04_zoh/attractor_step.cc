// A mass has the state (x, v), in m and m/s, and the point attractor gives it the acceleration
// alpha (beta (target - x) - v), with beta = alpha / 4. Return its state h seconds later as the
// engine finds it when that force is applied to a free mass: by one step of semi-implicit Euler.
//
// Eigen: state[0] is x and state[1] is v. `return {a, b};` makes the result.

#include "lessons/04_zoh/exercises.h"

Eigen::Vector2d AttractorStep(const Eigen::Vector2d& state, double target, double alpha, double h) {
  const double speed = state[1] + h * alpha * (alpha / 4 * (target - state[0]) - state[1]);
  return {state[0] + h * speed, speed};
}
