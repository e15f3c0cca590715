/// \file
/// A random problem whose solution can be had by other means.
#pragma once

#include "mjreach/ilqr/solver.h"
#include "tests/support/test.h"

namespace mjreach::test {

/// x' = F (x, u), with the cost z' H z / 2 at each step and x' H x / 2 at the end.
class LinearQuadratic : public ilqr::Problem {
 public:
  LinearQuadratic(ilqr::Shape shape, unsigned seed)
      : shape_(shape), nx(shape.states), nu(shape.controls) {
    Random random(seed);
    const auto fill = [&random](Eigen::Index rows, Eigen::Index columns) {
      Eigen::MatrixXd matrix(rows, columns);
      for (double& entry : matrix.reshaped()) entry = random(-1, 1);
      return matrix;
    };
    F = Eigen::MatrixXd::Identity(nx, nx + nu) + 0.1 * fill(nx, nx + nu);
    if (shape.semi_implicit_step > 0) {
      F.topRows(nx / 2) = Eigen::MatrixXd::Identity(nx / 2, nx + nu) +
                          shape.semi_implicit_step * F.bottomRows(nx / 2);
    }
    const Eigen::MatrixXd root = fill(nx + nu, nx + nu);
    H = root * root.transpose() + Eigen::MatrixXd::Identity(nx + nu, nx + nu);
    start = fill(nx, 1);
  }

  [[nodiscard]] ilqr::Shape GetShape() const override { return shape_; }

  double Step(int /*k*/, ilqr::ConstVector x, ilqr::ConstVector u, ilqr::Vector next) override {
    VectorXd z(nx + nu);
    z << x, u;
    next = F * z;
    return 0.5 * z.dot(H * z);
  }

  double FinalCost(ilqr::ConstVector x) override {
    return 0.5 * x.dot(H.topLeftCorner(nx, nx) * x);
  }

  void Bounds(ilqr::Vector lower, ilqr::Vector upper) override {
    lower.setConstant(-bound);
    upper.setConstant(bound);
  }

  void Linearize(const ilqr::ConstMatrixView& x, const ilqr::ConstMatrixView& u,
                 ilqr::Expansion& expansion) override {
    if (!exact) return Problem::Linearize(x, u, expansion);
    for (int k = 0; k <= shape_.steps; ++k) {
      expansion.Dynamics(k) = F;
      expansion.Hessian(k) = H;
      expansion.Gradient(k) = H.leftCols(nx) * x.col(k);
      if (k < shape_.steps) expansion.Gradient(k) += H.rightCols(nu) * u.col(k);
    }
  }

  double Cost(const Eigen::MatrixXd& u) {
    VectorXd x = start;
    double cost = 0;
    for (int k = 0; k < shape_.steps; ++k) cost += Step(k, VectorXd(x), u.col(k), x);
    return cost + FinalCost(x);
  }

  ilqr::Shape shape_;
  Eigen::Index nx, nu;
  Eigen::MatrixXd F, H;
  VectorXd start;
  double bound = HUGE_VAL;
  bool exact = true;
};

}  // namespace mjreach::test
