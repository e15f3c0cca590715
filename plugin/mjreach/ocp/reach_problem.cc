#include "mjreach/ocp/reach_problem.h"

#include "mjreach/math/second_order.h"

namespace mjreach {

ilqr::Structure ReachProblem::GetStructure() const {
  const PlanLayout& layout = model_.layout();
  return {GetShape(), reach_.waypoints.empty() ? layout.velocity : layout.states,
          reach_.constraints.MaxRows(), reach_.constraints.MaxPairRows(),
          layout.velocity - layout.dofs};
}

double ReachProblem::Cost(int k, const double* x, const double* u) {
  return reach_.cost.Value(reach_.At(model_, k, x, u));
}

ilqr::Shape ReachProblem::GetShape() const {
  return {.states = model_.layout().states,
          .controls = model_.layout().controls,
          .steps = reach_.steps,
          .semi_implicit_step = model_.IsAnalytic() ? reach_.cost.timestep : 0,
          .steers = inverse_.IsInvertible()};
}

double ReachProblem::Step(int k, ilqr::ConstVector x, ilqr::ConstVector u, ilqr::Vector next) {
  const double cost = Cost(k, x.data(), u.data());
  model_.Step(x.data(), u.data(), reach_.cost.timestep, next.data());
  return cost;
}

double ReachProblem::FinalCost(ilqr::ConstVector x) {
  return Cost(reach_.steps, x.data(), nullptr);
}

void ReachProblem::Bounds(ilqr::Vector lower, ilqr::Vector upper) {
  lower.head(model_.layout().driven) = reach_.constraints.lower_torque;
  upper.head(model_.layout().driven) = reach_.constraints.upper_torque;
}

void ReachProblem::Guess(int k, ilqr::ConstVector x, ilqr::Vector u) {
  // The guess bends by this multiple of OSC's escape, since it is not renewed at every step.
  constexpr double kEscapeFactor = 2;
  const PlanLayout& layout = model_.layout();
  const double rate = DefaultRate(reach_.cost.timestep);
  JointVector acceleration(layout.driven);
  for (int j = 0; j < layout.driven; ++j) {
    const int i = model_.coordinates().driven()[j];
    const double v = x[layout.velocity + i];
    if (guide_.size() > 0) {
      const double h = reach_.cost.timestep;
      const auto q = guide_.row(j);
      const double speed = k == 0 ? v : (q[k] - q[k - 1]) / h;
      acceleration[j] =
          ((q[k + 1] - q[k]) / h - speed) / h + rate * (rate * (q[k] - x[i]) + 2 * (speed - v));
    } else {
      const double stopping_distance = reach_.start[layout.velocity + i] / rate;
      const double rest = reach_.start[i] + stopping_distance +
                          kEscapeFactor * reach_.escape[i] * reach_.constraints.unit[i];
      acceleration[j] = rate * (rate * (rest - x[i]) - 2 * v);
    }
  }
  u.head(layout.driven) = inverse_.Torque(x.data(), acceleration);
}

void ReachProblem::Steer(int k, ilqr::ConstVector x, ilqr::ConstVector predicted, ilqr::Vector u) {
  inverse_.Steer(k, x.data(), predicted.data(), u.data());
}

void ReachProblem::Expand(ilqr::Trajectory& at, ilqr::LqModel& model) {
  const int steps = reach_.steps;
  if (!at.is_differentiated) {
    model_.dynamics().Linearize({at.x.data(), at.x.rows(), steps + 1},
                                {at.u.data(), at.u.rows(), steps}, reach_.cost.timestep, model);
  }
  inverse_.SetLinearization(model, steps);
  for (int k = 0; k <= steps; ++k) {
    const double* torque = k < steps ? at.u.col(k).data() : nullptr;
    reach_.cost.Expand(reach_.At(model_, k, at.x.col(k).data(), torque), model);
  }
}

void ReachProblem::Constrain(int k, const double* x, const double* u, ilqr::Rows& rows) {
  const Knot knot = reach_.At(model_, k, x, u);
  reach_.constraints.AddRows(knot, rows);
  if (IsInvertible() && !knot.IsFinal()) reach_.constraints.AddTorqueRows(knot, rows);
}

void ReachProblem::Invert(ilqr::Trajectory& trajectory, ilqr::LqModel* model) {
  model_.dynamics().Invert(trajectory, reach_.steps, reach_.cost.timestep, model);
}

}  // namespace mjreach
