/// \file
/// The linear relations between a model's hinges and slides.
#pragma once

#include <mujoco/mujoco.h>

#include <map>
#include <optional>
#include <vector>

namespace mjreach {

/// A weighted sum, as its weights by index.
using LinearForm = std::map<int, double>;

/// An actuator's length before its gear, in terms of the degrees of freedom. It is empty unless the
/// actuator acts on a hinge, a slide or a fixed tendon.
LinearForm Transmission(const mjModel* m, int actuator);

/// Its value at a full `qpos`.
double TransmissionLength(const mjModel* m, int actuator, const mjtNum* qpos);

/// An equality constraint that keeps `form` of the joints' positions at `constant`.
struct LinearEquality {
  int id;
  LinearForm form;
  double constant;
};

/// The equalities that start active, and tie two joints or two fixed tendons with a constant ratio.
std::vector<LinearEquality> LinearEqualities(const mjModel* m);

/// The same without those on joints that a plugin instance other than `instance` drives.
std::vector<LinearEquality> CouplingEqualities(const mjModel* m, int instance);

/// Finds out how joints follow from chosen coordinates, by Gauss-Jordan elimination.
class Relations {
 public:
  /// A quantity as `form` of the coordinates, plus `constant`.
  struct Value {
    LinearForm form;
    double constant = 0;
  };

  explicit Relations(const std::vector<LinearEquality>& equalities);

  void AddEquality(const LinearEquality& equality);

  /// Makes `form` of the degrees of freedom the next coordinate. It must not have a value yet.
  void AddCoordinate(const LinearForm& form);

  /// The value of `form` of the degrees of freedom, if the coordinates and the equalities fix it.
  [[nodiscard]] std::optional<Value> Evaluate(const LinearForm& form) const;

  [[nodiscard]] bool Determines(int dof) const { return Evaluate({{dof, 1}}).has_value(); }

 private:
  // Each row sums to zero. An index of 0 or more is a degree of freedom, -1 stands for the number
  // 1, and -2 - k for coordinate k.
  [[nodiscard]] LinearForm Reduce(LinearForm row) const;
  void AddRow(const LinearForm& given);

  std::map<int, LinearForm> rows_;  // By their pivots, which no other row has.
  int coordinates_ = 0;
};

}  // namespace mjreach
