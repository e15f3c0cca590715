/// \file
/// Moves a controller's memory to and from `plugin_state`.
///
/// An object that remembers anything lists it once, in `void VisitState(auto& visit)`, by calling
/// `visit` with its members. These may be numbers, flags, enumerations, matrices, poses, or further
/// such objects. The order of the calls is the layout, which is internal and may change between
/// versions. All zeros must be a fresh start.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstring>
#include <optional>
#include <type_traits>

#include "mjreach/math/pose.h"

namespace mjreach {

enum class StateOperation { kLoad, kStore, kClear, kCount };

template <StateOperation kOperation>
class StateVisitor {
 public:
  /// `state` is only used to load and to store.
  explicit StateVisitor(double* state = nullptr) : state_(state) {}

  [[gnu::flatten]] void operator()(auto&... members) { (Visit(members), ...); }

  /// How many numbers it has visited.
  [[nodiscard]] int count() const { return static_cast<int>(count_); }

 private:
  template <typename T>
  void Visit(T& member) {
    if constexpr (std::same_as<T, double>) {
      VisitNumbers(&member, 1);
    } else if constexpr (std::integral<T> || std::is_enum_v<T>) {
      // A user may have written anything into the state, and not every number converts to an int.
      constexpr double kLargest = 1e9;
      double number = static_cast<int>(member);
      VisitNumbers(&number, 1);
      member = static_cast<T>(number > 0 ? static_cast<int>(std::min(number, kLargest)) : 0);
    } else if constexpr (std::same_as<T, Pose>) {
      (*this)(member.position, member.orientation.coeffs());
    } else if constexpr (requires { member.VisitState(*this); }) {
      member.VisitState(*this);
    } else if constexpr (requires { member.has_value(); }) {
      if (member) Visit(*member);
    } else {
      VisitNumbers(member.data(), member.size());
    }
  }

  void VisitNumbers(double* numbers, Eigen::Index size) {
    if (size == 0) return;
    if constexpr (kOperation == StateOperation::kLoad) {
      std::memcpy(numbers, state_ + count_, size * sizeof(double));
    } else if constexpr (kOperation == StateOperation::kStore) {
      std::memcpy(state_ + count_, numbers, size * sizeof(double));
    } else if constexpr (kOperation == StateOperation::kClear) {
      std::fill_n(numbers, size, 0.0);
    }
    count_ += size;
  }

  double* state_;
  Eigen::Index count_ = 0;
};

/// How many numbers of `plugin_state` these objects need.
int CountState(auto&&... objects) {
  StateVisitor<StateOperation::kCount> visit;
  visit(objects...);
  return visit.count();
}

}  // namespace mjreach
