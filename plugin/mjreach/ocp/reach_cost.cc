#include "mjreach/ocp/reach_cost.h"

#include "mjreach/ocp/least_squares.h"

namespace mjreach {
namespace {

void AddCurvatureBound(const HandPoseResidual& hand, const Knot& knot, double weight,
                       ilqr::MatrixView hessian) {
  const double pull = 2 * weight * hand.PositionError(knot).norm();
  const Jacobian J = hand.RelativeJacobian(knot);
  for (Eigen::Index j = 0; j < J.cols(); ++j) {
    if (!knot.model.tree().coordinates()[j].slide)
      hessian(j, j) += pull * J.col(j).head<3>().norm();
  }
}

}  // namespace

double ReachCost::Value(const Knot& knot) const {
  SumOfSquares squares;
  AddTerms(knot, squares);
  return (knot.IsFinal() ? 1 : timestep) * squares.sum();
}

void ReachCost::Expand(const Knot& knot, ilqr::Expansion& expansion) const {
  const PlanLayout& layout = knot.layout();
  const double scale = knot.IsFinal() ? 1 : timestep;
  GaussNewton gauss_newton(layout, scale, expansion, knot.index);
  AddTerms(knot, gauss_newton);

  ilqr::MatrixView hessian = expansion.Hessian(knot.index);
  if (damped) AddCurvatureBound(hand, knot, scale * WeightsAt(knot).position, hessian);
  // The padding of the controls must be convex too.
  for (int i = layout.states + layout.driven; i < hessian.rows(); ++i) hessian(i, i) = 1;
}

}  // namespace mjreach
