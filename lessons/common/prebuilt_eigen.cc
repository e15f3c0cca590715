#include "lessons/common/prebuilt_eigen.h"

#ifdef WORKBOOK_PREBUILT_EIGEN

Eigen::MatrixXd workbook::Multiply(const Eigen::MatrixXd& a, const Eigen::MatrixXd& b) {
  Eigen::MatrixXd product = Eigen::MatrixXd::Zero(a.rows(), b.cols());
  for (Eigen::Index j = 0; j < b.cols(); ++j) {
    for (Eigen::Index k = 0; k < b.rows(); ++k) product.col(j) += a.col(k) * b(k, j);
  }
  return product;
}

Eigen::MatrixXd workbook::InverseByLu(const Eigen::MatrixXd& matrix) {
  return matrix.partialPivLu().inverse();
}

Eigen::MatrixXd workbook::SolveTriangular(const Eigen::MatrixXd& triangle, int mode,
                                          const Eigen::MatrixXd& b) {
  const bool is_lower = (mode & Eigen::Lower) != 0;
  const Eigen::Index n = b.rows();
  Eigen::MatrixXd x = b;
  for (Eigen::Index column = 0; column < x.cols(); ++column) {
    for (Eigen::Index step = 0; step < n; ++step) {
      const Eigen::Index i = is_lower ? step : n - 1 - step;
      for (Eigen::Index j = is_lower ? 0 : i + 1; j < (is_lower ? i : n); ++j)
        x(i, column) -= triangle(i, j) * x(j, column);
      if ((mode & Eigen::UnitDiag) == 0) x(i, column) /= triangle(i, i);
    }
  }
  return x;
}

#endif
