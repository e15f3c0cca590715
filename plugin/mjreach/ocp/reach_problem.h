/// \file
/// Presents a reach to the iLQR solver.
#pragma once

#include <utility>

#include "mjreach/ilqr/structured_problem.h"
#include "mjreach/ocp/inverse_dynamics.h"
#include "mjreach/ocp/reach.h"

namespace mjreach {

/// Its only state is its guide. Steer() uses the derivatives of the last Expand(), as
/// ilqr::Problem says, and the other functions may be called in any order.
class ReachProblem final : public ilqr::StructuredProblem {
 public:
  ReachProblem(const Reach& reach, ArmModel& model, InverseDynamics& inverse)
      : reach_(reach), model_(model), inverse_(inverse) {}

  [[nodiscard]] ilqr::Structure GetStructure() const;
  [[nodiscard]] ilqr::Shape GetShape() const override;
  double Step(int k, ilqr::ConstVector x, ilqr::ConstVector u, ilqr::Vector next) override;
  double FinalCost(ilqr::ConstVector x) override;
  void Bounds(ilqr::Vector lower, ilqr::Vector upper) override;

  /// Follows the guide by computed torque control. Without one it brings the arm to rest, and
  /// at a singularity bends it a little.
  void Guess(int k, ilqr::ConstVector x, ilqr::Vector u) override;

  /// The driven joints' positions at each knot, for the first guess.
  void SetGuide(Eigen::MatrixXd guide) { guide_ = std::move(guide); }
  bool GuessCautiously() override { return std::exchange(guide_, {}).size() > 0; }

  void Steer(int k, ilqr::ConstVector x, ilqr::ConstVector predicted, ilqr::Vector u) override;
  void Expand(ilqr::Trajectory& at, ilqr::LqModel& model) override;
  void Constrain(int k, const double* x, const double* u, ilqr::Rows& rows) override;

  [[nodiscard]] bool IsInvertible() const override {
    return model_.IsAnalytic() && model_.IsFullyActuated();
  }
  void Invert(ilqr::Trajectory& trajectory, ilqr::LqModel* model) override;
  double Cost(int k, const double* x, const double* u) override;

 private:
  const Reach& reach_;
  ArmModel& model_;
  InverseDynamics& inverse_;
  Eigen::MatrixXd guide_;
};

}  // namespace mjreach
