// A real synapse's current takes time to rise as well as to fade. Model it as two low-pass filters
// in a row, with the time constants tau1 and tau2 (s). Its output is x, and its input is
//
//     w = A' x + B' u + B'' du/dt.
//
// Choose the wiring so that the loop has the transfer function of dx/dt = A x + B u. Return it side
// by side as [A' B' B'']. A is n x n and B is n x m.
//
// The loop also has modes that its transfer function hides. They are only stable if the system is
// slow beside the synapse.

#include "lessons/12_neural_dynamics/exercises.h"

Eigen::MatrixXd SecondOrderWiring(const Eigen::MatrixXd& A, const Eigen::MatrixXd& B, double tau1,
                                  double tau2) {
  Todo();  // Your code goes here.
}
