/// \file
/// One point of a trajectory, as the costs and the constraints see it.
#pragma once

#include "mjreach/ocp/arm_model.h"

namespace mjreach {

struct Knot {
  [[nodiscard]] bool IsFinal() const { return u == nullptr; }
  [[nodiscard]] const PlanLayout& layout() const { return model.layout(); }
  [[nodiscard]] const TreeDynamics<double>& Kinematics() const { return model.Kinematics(x); }

  /// The twist of a point that is fixed to `link`, per unit speed of each planned coordinate.
  [[nodiscard]] Jacobian PointJacobian(int link, const Vector3& point) const {
    const TreeDynamics<double>& kinematics = Kinematics();
    Jacobian J = Jacobian::Zero(6, kinematics.tree().link_count());
    for (int i = link; i >= 0; i = kinematics.tree().links()[i].parent) {
      const Spatial<double>& axis = kinematics.frame(i).axis;
      Store({axis.angular, axis.linear + Cross(axis.angular, ToVec3(point))}, &J(0, i));
    }
    kinematics.tree().map().Project(J);
    return J;
  }

  /// The positions `lag` seconds earlier, on the straight step that led here.
  [[nodiscard]] JointVector Earlier(double lag) const {
    return JointVector::Map(x, layout().dofs) -
           lag * JointVector::Map(x + layout().velocity, layout().dofs);
  }

  /// This knot with other positions, for their kinematics alone. It refers to `q`.
  [[nodiscard]] Knot At(const JointVector& q) const { return {model, index, time, q.data(), u}; }

  ArmModel& model;
  int index;
  double time;      ///< Since the plan's start, s.
  const double* x;  ///< The state.
  const double* u;  ///< The torque; null at the last knot.
};

}  // namespace mjreach
