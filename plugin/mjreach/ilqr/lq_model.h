/// \file
/// The linear-quadratic model of a problem along a trajectory. Internal.
#pragma once

#include "mjreach/ilqr/trajectory.h"

namespace mjreach::ilqr {

/// An Expansion without the entries that the Structure makes zero, so that it fits the caches. Its
/// entries start as zeros.
class LqModel {
 public:
  explicit LqModel(const Structure& structure)
      : size_(structure.shape.states + structure.shape.controls),
        outputs_(structure.shape.states / (structure.shape.semi_implicit_step > 0 ? 2 : 1)),
        max_outputs_(structure.shape.states),
        dense_(structure.dense),
        dynamics_(Eigen::MatrixXd::Zero(size_ * outputs_, structure.shape.steps)),
        costs_(Eigen::MatrixXd::Zero(2 * size_ + dense_ * dense_, structure.shape.steps + 1)) {}

  /// Makes room for dynamics of this form. It only allocates if that is a new and larger one.
  void Fit(const Shape& shape) {
    outputs_ = max_outputs_ / (shape.semi_implicit_step > 0 ? 2 : 1);
    if (size_ * outputs_ > dynamics_.rows()) dynamics_.setZero(size_ * outputs_, dynamics_.cols());
  }

  /// Column i is the gradient of entry i of the next state, or of the next velocity if the step is
  /// semi-implicit.
  MatrixView Dynamics(int k) { return {dynamics_.col(k).data(), size_, outputs_}; }

  VectorView Gradient(int k) { return {costs_.col(k).data(), size_}; }

  /// The cost's Hessian is the sum of this diagonal and, in its top left corner, this block.
  VectorView Diagonal(int k) { return {costs_.col(k).data() + size_, size_}; }
  MatrixView Block(int k) { return {costs_.col(k).data() + 2 * size_, dense_, dense_}; }

  /// Writes Diagonal(), grown by this share of the whole Hessian's diagonal.
  void WriteRegularizedDiagonal(int k, double regularization, auto& diagonal) {
    diagonal = Diagonal(k);
    if (!(regularization > 0)) return;
    diagonal.head(dense_) += Block(k).diagonal();
    diagonal = Diagonal(k) + regularization * diagonal.cwiseAbs();
  }

  void ClearCost(int k) { costs_.col(k).setZero(); }

 private:
  Eigen::Index size_, outputs_, max_outputs_, dense_;
  Eigen::MatrixXd dynamics_, costs_;
};

}  // namespace mjreach::ilqr
