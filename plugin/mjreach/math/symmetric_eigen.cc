#include "mjreach/math/symmetric_eigen.h"

#include <Eigen/Eigenvalues>
#include <algorithm>

namespace mjreach {

Eigensystem<3> SymmetricEigensystem(const Matrix3& matrix) {
  const Eigen::SelfAdjointEigenSolver<Matrix3> solver(matrix);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

Eigensystem<6> SymmetricEigensystem(const Matrix6& matrix) {
  const Eigen::SelfAdjointEigenSolver<Matrix6> solver(matrix);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

double SmallestEigenvalue(const Matrix3& matrix, double most) {
  // Sylvester's criterion.
  const Matrix3 a = matrix - most * Matrix3::Identity();
  if (a(0, 0) > 0 && a.topLeftCorner<2, 2>().determinant() > 0 && a.determinant() > 0) return most;
  const Eigen::SelfAdjointEigenSolver<Matrix3> solver(matrix, Eigen::EigenvaluesOnly);
  return std::min(most, solver.eigenvalues()[0]);
}

}  // namespace mjreach
