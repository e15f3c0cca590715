#include "mjreach/ocp/inverse_dynamics.h"

#include <cmath>

#include "mjreach/math/solve.h"

namespace mjreach {
namespace {

JointVector SolveOrZero(const JointMatrix& matrix, const JointVector& vector) {
  const JointVector solution = SolveSymmetric(matrix, vector);
  return solution.allFinite() ? solution : JointVector::Zero(vector.size());
}

}  // namespace

InverseDynamics::InverseDynamics(ArmModel& model, double timestep, int steps)
    : model_(model),
      layout_(model.layout()),
      driven_(model.coordinates().driven()),
      timestep_(timestep),
      steps_(steps),
      at_rest_(model.state()) {}

JointVector InverseDynamics::TreeBias(const double* x) {
  const TreeDynamics<double>& tree = model_.Dynamics(x);
  JointVector bias(layout_.driven);
  for (int j = 0; j < layout_.driven; ++j) {
    bias[j] = tree.bias(driven_[j]) - tree.Passive(driven_[j]);
  }
  return bias;
}

void InverseDynamics::AddInertialTorque(const double* x, const JointVector& acceleration,
                                        double* torque) {
  const TreeDynamics<double>& tree = model_.Dynamics(x);
  const int* driven = driven_.data();
  WithSize(layout_.driven, [&](auto n) {
    for (int j = 0; j < n; ++j) {
      double sum = torque[j];
      for (int i = 0; i < n; ++i) sum += tree.Mass(driven[j], driven[i]) * acceleration[i];
      torque[j] = sum;
    }
  });
}

void InverseDynamics::Capture() {
  const int n = layout_.driven;
  if (NeedsResponses() && responses_.size() == 0) responses_.setZero(n, Eigen::Index{n} * steps_);
  at_rest_ = model_.state();
  for (int i = 0; i < layout_.dofs; ++i) {
    if (!model_.coordinates().MayDrift(i)) at_rest_[layout_.velocity + i] = 0;
  }
  holding_torque_ = TreeBias(at_rest_.data());
  correction_.setZero(n);
  if (model_.IsAnalytic() && model_.IsFullyActuated()) return;

  // Passive joints give way, and the engine may have forces that the tree lacks. One Newton step
  // finds the torque at which the driven joints do not accelerate. Its perturbation is in rad/s² or
  // m/s², times the joint's inertia, and must stand out from the constraint solver's error.
  constexpr double kPerturbation = 1e-3;
  const JointVector base = model_.Acceleration(at_rest_.data(), holding_torque_.data(), timestep_);
  response_.resize(n, n);
  for (int j = 0; j < n; ++j) {
    const double step = kPerturbation * model_.tree().TypicalInertia(driven_[j]);
    const JointVector torque = holding_torque_ + step * JointVector::Unit(n, j);
    const JointVector moved = model_.Acceleration(at_rest_.data(), torque.data(), timestep_);
    for (int i = 0; i < n; ++i) response_(i, j) = (moved[driven_[i]] - base[driven_[i]]) / step;
    correction_[j] = -base[driven_[j]];
  }
  correction_ = SolveOrZero(response_, correction_);
  holding_torque_ += correction_;
}

JointVector InverseDynamics::HoldingTorqueAt(const double* x) {
  return model_.StaticTorque(x) + correction_;
}

JointVector InverseDynamics::Torque(const double* x, const JointVector& acceleration) {
  JointVector torque = TreeBias(x) + correction_;
  if (model_.derivatives() != Derivatives::kFloatingBase) {
    AddInertialTorque(x, acceleration, torque.data());
    return torque;
  }
  // A light base recoils so much that feedback through M would be unstable.
  const JointVector supplied = model_.Acceleration(x, torque.data(), timestep_);
  JointVector missing = acceleration;
  for (int j = 0; j < layout_.driven; ++j) missing[j] -= supplied[driven_[j]];
  return torque + SolveOrZero(response_, missing);
}

void InverseDynamics::SetLinearization(ilqr::LqModel& derivatives, int steps) {
  const int n = layout_.driven;
  for (int k = 0; k < steps && NeedsResponses(); ++k) {
    const ilqr::MatrixView Ft = derivatives.Dynamics(k);
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < n; ++j) {
        responses_(j, k * n + i) = Ft(layout_.states + j, layout_.velocity + driven_[i]);
      }
    }
  }
}

void InverseDynamics::Steer(int k, const double* x, const double* next, double* u) {
  const int n = layout_.driven;
  const double* v = x + layout_.velocity;
  JointVector missing(n);  // The acceleration that `u` has yet to supply.
  for (int j = 0; j < n; ++j) {
    missing[j] = (next[layout_.velocity + driven_[j]] - v[driven_[j]]) / timestep_;
  }
  if (model_.IsAnalytic()) {
    const JointVector bias = TreeBias(x);
    for (int j = 0; j < n; ++j) u[j] = bias[j];
  } else {
    const JointVector supplied = model_.Acceleration(x, u, timestep_);
    for (int j = 0; j < n; ++j) missing[j] -= supplied[driven_[j]];
  }

  if (NeedsResponses()) {
    Eigen::Map<JointVector>(u, n) +=
        SolveOrZero(responses_.middleCols(Eigen::Index{k} * n, n), timestep_ * missing);
    return;
  }
  for (int j = 0; j < n; ++j) {
    const Polynomial& damping = model_.tree().coordinates()[driven_[j]].damping;
    u[j] += timestep_ * Slope(damping, std::abs(v[driven_[j]])) * missing[j];
  }
  AddInertialTorque(x, missing, u);
}

}  // namespace mjreach
