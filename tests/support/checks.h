/// \file
/// What a test includes if it has no need of MuJoCo.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <vector>

namespace mjreach::test {

/// The largest size of an entry.
template <typename Derived>
double Largest(const Eigen::MatrixBase<Derived>& values) {
  return values.cwiseAbs().template maxCoeff<Eigen::PropagateNaN>();
}

/// A row-major table, such as a plan's, with a column for each of its rows.
inline Eigen::Map<const Eigen::MatrixXd> Columns(const std::vector<double>& rows, int width) {
  return {rows.data(), width, std::ssize(rows) / width};
}

}  // namespace mjreach::test
