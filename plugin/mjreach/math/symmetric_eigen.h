/// \file
/// Eigenvalues and eigenvectors of small symmetric matrices.
///
/// Eigen's solver is slow to compile, so it is instantiated in one place.
#pragma once

#include "mjreach/math/types.h"

namespace mjreach {

template <int N>
struct Eigensystem {
  Eigen::Matrix<double, N, 1> values;   ///< Ascending.
  Eigen::Matrix<double, N, N> vectors;  ///< One orthonormal column for each value.
};

Eigensystem<3> SymmetricEigensystem(const Matrix3& matrix);
Eigensystem<6> SymmetricEigensystem(const Matrix6& matrix);

/// The smallest eigenvalue, or `most` if that is less.
double SmallestEigenvalue(const Matrix3& matrix, double most);

}  // namespace mjreach
