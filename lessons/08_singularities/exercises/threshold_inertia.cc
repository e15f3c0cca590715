// Return the task inertia (kg) of a two-link arm with a threshold on its inverse. Let W = J M⁻¹ Jᵀ.
//
// Where |det(J Jᵀ)| > 0.005², return W⁻¹. Elsewhere, invert W only along those eigenvectors whose
// eigenvalue is at least 0.005; along the others, the result is zero.
//
// Eigen: Eigen::SelfAdjointEigenSolver<Eigen::Matrix2d> modes(W) has modes.eigenvalues()[i] and
// modes.eigenvectors().col(i).

#include "lessons/08_singularities/exercises.h"

Eigen::Matrix2d ThresholdInertia(const Eigen::Matrix2d& J, const Eigen::Matrix2d& M) {
  Todo();  // Your code goes here.
}
