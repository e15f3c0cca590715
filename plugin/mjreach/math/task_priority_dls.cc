#include "mjreach/math/task_priority_dls.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "mjreach/math/ldl.h"
#include "mjreach/math/pose.h"
#include "mjreach/math/symmetric_eigen.h"

namespace mjreach {
namespace {

// Singular values and errors have no units here: they are in arm lengths or radians.

// Sigma_0, the singular value below which a direction is damped.
constexpr double kDampedBelow = 0.08;

// Epsilon, the damping that is left at zero error. It bounds the gain at 500.
constexpr double kMinDamping = 0.001;

// The position error along a singular direction at which the secondary tasks are halved, so that
// they do not hold the arm back from a far target.
constexpr double kHalfGainError = 0.003;

// A direction counts for SingularPart() below this singular value. If it came close to
// kDampedBelow, the escape from a singularity would disturb an arm that can move well enough.
constexpr double kSingularBelow = 0.04;

// How far a Jacobian may change before FactorIfNeeded() factors it again. It affects speed only.
constexpr double kRegularMargin = 0.03;

// Phi: 1 at a singularity, falling smoothly to 0 where the singular value reaches `threshold`.
double Fade(double square, double threshold) {
  const double inside = std::max(0.0, 1 - square / (threshold * threshold));
  return inside * inside;
}

// Sylvester's criterion.
bool EigenvaluesExceed(const Matrix3& matrix, double bound) {
  const Matrix3 shifted = matrix - bound * Matrix3::Identity();
  return shifted(0, 0) > 0 && shifted.topLeftCorner<2, 2>().determinant() > 0 &&
         shifted.determinant() > 0;
}

Matrix6 UnweightedGram(const Jacobian& jacobian) {
  return Gram(jacobian, [](Eigen::Index) { return 1.0; });
}

}  // namespace

void TaskPriorityDls::Level::Factor(const Matrix3& rows_gram, const Vector3& axes) {
  gram = rows_gram;
  gram.diagonal() += Vector3::Ones() - axes;
  regular = EigenvaluesExceed(gram, kDampedBelow * kDampedBelow);
  if (regular) return;
  const Eigensystem<3> eigen = SymmetricEigensystem(gram);
  squares = eigen.values.cwiseMax(0);
  directions = eigen.vectors;
}

Matrix3 TaskPriorityDls::Level::DampedInverse(double damping) const {
  if (regular) return gram.inverse();
  damping += kMinDamping * kMinDamping;
  const Vector3 gains =
      squares.unaryExpr([damping](double s) { return 1 / (s + Fade(s, kDampedBelow) * damping); });
  return directions * gains.asDiagonal() * directions.transpose();
}

// The gain is 1 unless there is an error along a damped direction. It then falls over the whole
// damped range of singular values, so that the tasks which it scales come and go gradually.
double TaskPriorityDls::Level::SecondaryGain(const Vector3& error) const {
  if (regular) return 1;
  const Vector3 fades = squares.unaryExpr([](double s) { return Fade(s, kDampedBelow); });
  const double damped_error = fades.cwiseProduct(directions.transpose() * error).squaredNorm();
  const double lowest = (1 - fades[0]) * (1 - fades[0]);
  return 1 - (1 - lowest) * damped_error / (damped_error + kHalfGainError * kHalfGainError);
}

Vector3 TaskPriorityDls::Level::SingularPart(const Vector3& error) const {
  if (regular) return Vector3::Zero();
  const Vector3 weights = squares.unaryExpr([](double s) { return Fade(s, kSingularBelow); });
  return directions * weights.cwiseProduct(directions.transpose() * error);
}

void TaskPriorityDls::Factor(const Jacobian& jacobian, const Vector6& axes) {
  jacobian_ = jacobian;
  regular_axes_.setZero();
  const Matrix6 gram = UnweightedGram(jacobian);
  cross_ = gram.bottomLeftCorner<3, 3>();
  levels_[0].Factor(gram.topLeftCorner<3, 3>(), axes.head<3>());
  overlap_ = cross_ * levels_[0].DampedInverse(0);
  levels_[1].Factor(gram.bottomRightCorner<3, 3>() - overlap_ * cross_.transpose(), axes.tail<3>());
}

// By Weyl's inequality no singular value moves by more than the norm of the change in its matrix.
// The smallest of the whole Jacobian is a lower bound on those of both levels.
void TaskPriorityDls::FactorIfNeeded(const Jacobian& jacobian, const Vector6& axes) {
  if (axes == regular_axes_ && axes.any() &&
      (jacobian - jacobian_).squaredNorm() < kRegularMargin * kRegularMargin) {
    return;
  }
  Factor(jacobian, axes);
  constexpr double kBound = (kDampedBelow + kRegularMargin) * (kDampedBelow + kRegularMargin);
  if (!EigenvaluesExceed(levels_[0].gram, kBound) || !EigenvaluesExceed(levels_[1].gram, kBound)) {
    return;
  }
  Matrix6 shifted = UnweightedGram(jacobian);
  shifted.diagonal().array() += 1 - axes.array() - kBound;
  FactorLdl(shifted.data(), 6);
  if ((shifted.diagonal().array() > 0).all()) regular_axes_ = axes;
}

double TaskPriorityDls::Regularity() const {
  double regularity = 1;
  for (const Level& level : levels_) {
    if (!level.regular) regularity *= 1 - Fade(level.squares[0], kDampedBelow);
  }
  return regularity;
}

double TaskPriorityDls::SmallestSingularValue() const {
  // The level with the smaller determinant usually has it, which spares the other's eigenvalues.
  const int first = levels_[0].gram.determinant() < levels_[1].gram.determinant() ? 0 : 1;
  const double square =
      SmallestEigenvalue(levels_[1 - first].gram, SmallestEigenvalue(levels_[first].gram, 1));
  return std::sqrt(std::max(square, 0.0));
}

TaskPriorityDls::Inverse TaskPriorityDls::Invert(const Vector6& error) const {
  Inverse inverse;
  const Vector3 position_error = error.head<3>();
  const Matrix3 position = levels_[0].DampedInverse(kPositionErrorDamping * position_error.norm());
  inverse.secondary_gain = levels_[0].SecondaryGain(position_error);
  const Matrix3 induced_rotation = cross_ * position;
  const Vector3 rotation_error = error.tail<3>() - induced_rotation * position_error;
  const Matrix3 orientation =
      inverse.secondary_gain *
      levels_[1].DampedInverse(kOrientationErrorDamping * rotation_error.norm());

  inverse.transpose.resize(6, jacobian_.cols());
  for (Eigen::Index j = 0; j < jacobian_.cols(); ++j) {
    const Vector3 linear = jacobian_.col(j).head<3>();
    const Vector3 angular = orientation * (jacobian_.col(j).tail<3>() - overlap_ * linear);
    inverse.transpose.col(j).head<3>() = position * linear - induced_rotation.transpose() * angular;
    inverse.transpose.col(j).tail<3>() = angular;
  }
  return inverse;
}

TaskPriorityDls::Inverse TaskPriorityDls::InvertPosition() const {
  Inverse inverse{Jacobian::Zero(6, jacobian_.cols())};
  inverse.transpose.topRows<3>() = levels_[0].DampedInverse(0).lazyProduct(jacobian_.topRows<3>());
  return inverse;
}

JointVector TaskPriorityDls::NullPart(const Inverse& exact, const JointVector& motion) const {
  return motion - TransposeTimes(exact.transpose, Times(jacobian_, motion));
}

Vector6 TaskPriorityDls::SingularPart(const Vector6& error) const {
  return Stack(levels_[0].SingularPart(error.head<3>()), levels_[1].SingularPart(error.tail<3>()));
}

}  // namespace mjreach
