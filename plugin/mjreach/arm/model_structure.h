/// \file
/// Tells whether a set-up that was made for one model also serves another.
#pragma once

#include <mujoco/mujoco.h>

#include <vector>

namespace mjreach {

/// A copy of what fixes a model's data layout, its tree, its couplings and its arm's size. An
/// address would not do: a model can be edited, or freed and replaced by another.
class ModelStructure {
 public:
  explicit ModelStructure(const mjModel* m);

  [[nodiscard]] bool Matches(const mjModel* m) const;

 private:
  std::vector<char> bytes_;
};

}  // namespace mjreach
