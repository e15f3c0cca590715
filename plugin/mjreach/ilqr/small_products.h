/// \file
/// Products of the Riccati recursion's small matrices. A size that is known at compile time must be
/// a multiple of 4. Internal.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>

#include "mjreach/math/ldl.h"

namespace mjreach::ilqr {

/// c = a b, or c += a b if `kAdds`, where a is zero beyond its first `used` columns. With known
/// sizes, up to 8 x 4 entries of c stay in registers while they are summed.
template <bool kAdds, typename C, typename A, typename B>
void Multiply(C& c, const A& a, const B& b, Eigen::Index used) {
  if constexpr (A::RowsAtCompileTime == Eigen::Dynamic) {
    if (!kAdds) c.setZero();
    for (Eigen::Index j = 0; j < b.cols(); ++j) {
      for (Eigen::Index k = 0; k < used; ++k) c.col(j) += a.col(k) * b(k, j);
    }
  } else {
    constexpr int kRows = A::RowsAtCompileTime % 8 == 0 ? 8 : 4;
    constexpr int kColumns = std::min<int>(B::ColsAtCompileTime, 4);
    for (Eigen::Index i = 0; i < a.rows(); i += kRows) {
      for (Eigen::Index j = 0; j < b.cols(); j += kColumns) {
        std::array<Eigen::Matrix<double, kRows, 1>, kColumns> sums;
        MJREACH_UNROLL
        for (int s = 0; s < kColumns; ++s) {
          sums[s] = a.template block<kRows, 1>(i, 0) * b(0, j + s);
          if (kAdds) sums[s] += c.template block<kRows, 1>(i, j + s);
        }
        for (Eigen::Index k = 1; k < used; ++k) {
          MJREACH_UNROLL
          for (int s = 0; s < kColumns; ++s)
            sums[s] += a.template block<kRows, 1>(i, k) * b(k, j + s);
        }
        MJREACH_UNROLL
        for (int s = 0; s < kColumns; ++s) c.template block<kRows, 1>(i, j + s) = sums[s];
      }
    }
  }
}

inline void SetProduct(auto&& c, const auto& a, const auto& b, Eigen::Index used) {
  Multiply<false>(c, a, b, used);
}

inline void AddProduct(auto&& c, const auto& a, const auto& b, Eigen::Index used) {
  Multiply<true>(c, a, b, used);
}

/// sum = a + a'. Blocks of 4 x 4 are transposed in registers.
template <typename A, typename Sum>
void AddTranspose(const A& a, Sum& sum) {
  if constexpr (A::RowsAtCompileTime == Eigen::Dynamic) {
    sum = a + a.transpose();
  } else {
    for (Eigen::Index i = 0; i < a.rows(); i += 4) {
      for (Eigen::Index j = 0; j < a.rows(); j += 4) {
        Eigen::Matrix4d block = a.template block<4, 4>(j, i);
        block.transposeInPlace();
        sum.template block<4, 4>(i, j) = a.template block<4, 4>(i, j) + block;
      }
    }
  }
}

}  // namespace mjreach::ilqr
