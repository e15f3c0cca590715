// The system ds/dt = A s + B u has n states and m inputs. Over a step of h seconds the input is not
// held, but goes in a straight line from u0 to u1. The next state is then exactly Ad s + B0 u0 + B1
// u1.
//
// Return the three side by side, as the n x (n + 2 m) matrix [Ad, B0, B1]. A may have no inverse.
// exponential(X) gives you the matrix exponential of X.
//
// Eigen: X.block(row, column, rows, columns) reads and writes any part of a matrix.

#include "lessons/04_zoh/exercises.h"

Eigen::MatrixXd FirstOrderHold(const Eigen::MatrixXd& A, const Eigen::MatrixXd& B, double h,
                               const MatrixFunction& exponential) {
  Todo();  // Your code goes here.
}
