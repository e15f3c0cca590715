/// \file
/// Task-priority damped least squares: an inverse of the hand's Jacobian that gives position
/// priority over orientation, and stays bounded at singularities.
///
/// The damping follows Chiaverini, Egeland and Kanestrøm, "Achieving user-defined accuracy with
/// damped least-squares inverse kinematics" (1991). It grows with the error, as in Sugihara,
/// "Solvability-unconcerned inverse kinematics by the Levenberg-Marquardt method" (2011).
#pragma once

#include <array>

#include "mjreach/math/types.h"

namespace mjreach {

/// Inverts a Jacobian that has no units: lengths are measured in arm lengths.
///
/// The position rows are inverted first, and then the orientation rows within their null space. At
/// each of these two levels, a direction with singular value \f$\sigma\f$ gets the gain
/// \f[ \frac{\sigma}{\sigma^2 + \varphi(\sigma)\,(\epsilon^2 + c\,\lVert e\rVert)}, \qquad
///     \varphi(\sigma) = \max(0,\ 1 - \sigma^2/\sigma_0^2)^2, \f]
/// where \f$e\f$ is that level's error. The gain is continuous, and is exactly \f$1/\sigma\f$ for
/// \f$\sigma \ge \sigma_0\f$. The term in \f$e\f$ stands for the curvature that a Jacobian leaves
/// out. It brings a stretched arm to rest, and since it vanishes with the error, a target that lies
/// near a singularity is still reached.
class TaskPriorityDls {
 public:
  /// \f$c\f$, the damping for each unit of error. It keeps an arm that is stretched towards a far
  /// target from chattering about the singularity.
  static constexpr double kPositionErrorDamping = 0.1;
  static constexpr double kOrientationErrorDamping = 0.03;

  /// A linear map from hand motion to joint motion.
  struct Inverse {
    Jacobian transpose;  ///< Joint motion is `TransposeTimes(transpose, hand_motion)`.

    /// Scales every task below position. It falls from 1 to 0 as the position becomes unreachable.
    double secondary_gain = 1;
  };

  /// `axes` holds 1 for each row that counts. The other rows of `jacobian` must be zero.
  void Factor(const Jacobian& jacobian, const Vector6& axes);

  /// Factor(), for a caller that needs no inverse while IsRegular(). It does nothing if this
  /// Jacobian is so close to the one that was last factored that it must be regular too.
  void FactorIfNeeded(const Jacobian& jacobian, const Vector6& axes);

  /// Whether no singular value is below \f$\sigma_0\f$, so that the inverse is exact.
  [[nodiscard]] bool IsRegular() const { return levels_[0].regular && levels_[1].regular; }

  /// 1 while IsRegular(), falling smoothly to 0 at a singularity.
  [[nodiscard]] double Regularity() const;

  /// The smallest singular value of either level; 1 if that is larger.
  [[nodiscard]] double SmallestSingularValue() const;

  /// The inverse, damped for the given hand error.
  [[nodiscard]] Inverse Invert(const Vector6& error) const;

  /// The inverse of the position rows alone, at zero error.
  [[nodiscard]] Inverse InvertPosition() const;

  /// Projects a joint motion on the null space of `exact`, an inverse at zero error.
  [[nodiscard]] JointVector NullPart(const Inverse& exact, const JointVector& motion) const;

  /// The part of an error that lies along directions in which the hand can hardly move.
  [[nodiscard]] Vector6 SingularPart(const Vector6& error) const;

 private:
  // The Gram matrix of three rows, with its eigensystem unless it is regular.
  struct Level {
    void Factor(const Matrix3& rows_gram, const Vector3& axes);
    [[nodiscard]] Matrix3 DampedInverse(double damping) const;
    [[nodiscard]] double SecondaryGain(const Vector3& error) const;
    [[nodiscard]] Vector3 SingularPart(const Vector3& error) const;

    Matrix3 gram;
    bool regular = true;
    Vector3 squares;  // Squared singular values, ascending.
    Matrix3 directions;
  };

  Vector6 regular_axes_ = Vector6::Zero();  // The axes, if `jacobian_` is regular with a margin.
  Jacobian jacobian_;
  Matrix3 cross_;    // Orientation rows times position rows.
  Matrix3 overlap_;  // The rotation that comes with a unit move in position.
  std::array<Level, 2> levels_;
};

}  // namespace mjreach
