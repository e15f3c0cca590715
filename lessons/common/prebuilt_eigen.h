/// \file
/// Eigen, set up so that the lessons compile in less time. It changes results by rounding only.
///
/// Most of a lesson's build would go into instantiating the same few algorithms again. CMake
/// includes this first in every source of the workbook. A student's file gets it too, and finds
/// these functions in its checker.
#pragma once

#include <Eigen/Dense>
#include <concepts>

// This relies on Eigen's internals, so any other version is left as it is.
#if EIGEN_WORLD_VERSION == 3 && EIGEN_MAJOR_VERSION == 4
#define WORKBOOK_PREBUILT_EIGEN

namespace workbook {

[[gnu::visibility("default")]] Eigen::MatrixXd Multiply(const Eigen::MatrixXd& a,
                                                        const Eigen::MatrixXd& b);
[[gnu::visibility("default")]] Eigen::MatrixXd InverseByLu(const Eigen::MatrixXd& matrix);

/// `mode` has Eigen's flags for the triangle and its diagonal.
[[gnu::visibility("default")]] Eigen::MatrixXd SolveTriangular(const Eigen::MatrixXd& triangle,
                                                               int mode, const Eigen::MatrixXd& b);

}  // namespace workbook

// NOLINTBEGIN(readability-identifier-naming): Eigen's own names.
namespace Eigen::internal {

// Eigen keeps a pointer to a destination's storage, so a result must be copied there, not moved.
void CopyInto(auto& to, const MatrixXd& from) { to = from; }

// Eigen's kernels for products of any size are instantiated anew for each kind of expression. These
// evaluate both sides, and multiply them with one function.
template <typename Lhs, typename Rhs>
struct PrebuiltProduct {
  static void evalTo(auto& to, const Lhs& a, const Rhs& b) {
    CopyInto(to, workbook::Multiply(a, b));
  }
  static void addTo(auto& to, const Lhs& a, const Rhs& b) { to += workbook::Multiply(a, b); }
  static void subTo(auto& to, const Lhs& a, const Rhs& b) { to -= workbook::Multiply(a, b); }
};

template <typename Lhs, typename Rhs>
  requires std::same_as<typename Lhs::Scalar, double>
struct generic_product_impl<Lhs, Rhs, DenseShape, DenseShape, GemmProduct>
    : PrebuiltProduct<Lhs, Rhs> {};

template <typename Lhs, typename Rhs>
  requires std::same_as<typename Lhs::Scalar, double>
struct generic_product_impl<Lhs, Rhs, DenseShape, DenseShape, GemvProduct>
    : PrebuiltProduct<Lhs, Rhs> {};

template <typename Matrix, typename Result>
struct compute_inverse<Matrix, Result, Dynamic> {
  static void run(const Matrix& matrix, Result& result) {
    CopyInto(result, workbook::InverseByLu(matrix));
  }
};

template <int Mode>
struct PrebuiltSubstitution {
  static void run(const auto& triangle, auto& b) {
    CopyInto(b, workbook::SolveTriangular(triangle, Mode, b));
  }
};

template <typename Lhs, typename Rhs, int Mode>
  requires std::same_as<typename Lhs::Scalar, double> && (Rhs::ColsAtCompileTime == 1)
struct triangular_solver_selector<Lhs, Rhs, OnTheLeft, Mode, NoUnrolling, 1>
    : PrebuiltSubstitution<Mode> {};

template <typename Lhs, typename Rhs, int Mode>
  requires std::same_as<typename Lhs::Scalar, double>
struct triangular_solver_selector<Lhs, Rhs, OnTheLeft, Mode, NoUnrolling, Dynamic>
    : PrebuiltSubstitution<Mode> {};

}  // namespace Eigen::internal
// NOLINTEND(readability-identifier-naming)

#endif
