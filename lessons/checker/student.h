/// \file
/// What a student's file is compiled with, ahead of its own first line.
#pragma once

// An entry that is never set must not pass because it happens to be zero.
#define EIGEN_INITIALIZE_MATRICES_BY_NAN

#include "lessons/checker/eigen_errors.h"
// Eigen comes second.
#include "lessons/common/exercise.h"
#include "lessons/common/prebuilt_eigen.h"

namespace workbook {

/// An expression that is computed whenever it is read. A block that can be written to is not one.
template <typename T>
concept Lazy = std::is_base_of_v<Eigen::DenseBase<T>, T> && (T::Flags & Eigen::LvalueBit) == 0;

/// To find out whether `auto` is to blame, `learn` turns `auto x = y` into
/// `auto x = Evaluated() = y`. The warning tells it on which lines that changes anything.
struct Evaluated {
  // NOLINTBEGIN(misc-unconventional-assign-operator): no other operator binds as loosely.
  template <typename T>
  T&& operator=(T&& value) const {
    return std::forward<T>(value);
  }

  template <typename T>
    requires Lazy<std::remove_cvref_t<T>>
  [[deprecated("lazy expression")]] typename std::remove_cvref_t<T>::PlainObject operator=(
      T&& expression) const {
    return expression;
  }
  // NOLINTEND(misc-unconventional-assign-operator)
};

}  // namespace workbook
