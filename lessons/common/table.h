/// \file
/// The cells of a lesson's tables.
#pragma once

#include <fmt/format.h>

#include <cmath>
#include <string>
#include <vector>

namespace workbook {

/// A table. The first row is the heading.
using Rows = std::vector<std::vector<std::string>>;

/// A number with this many decimals. One that rounds to zero has no minus sign.
inline std::string Fixed(double value, int decimals = 2) {
  const bool is_zero = std::abs(value) < std::pow(10.0, -decimals) / 2;
  return fmt::format("{:.{}f}", is_zero ? 0 : value, decimals);
}

inline std::string Millimetres(double metres, int decimals = 3) {
  return Fixed(1000 * metres, decimals);
}

}  // namespace workbook
