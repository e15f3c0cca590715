#include "mjreach/arm/undriven_motion.h"

#include <algorithm>

#include "mjreach/math/ldl.h"

namespace mjreach {
namespace {

// The filter gain for an undriven joint's acceleration. It keeps impulses from contacts and stiff
// servos out of the torques.
constexpr double kUndrivenFilterGain = 0.5;

// The filter's time constant for an underdamped joint, s. It must not be far below that joint's
// period, or the arm shakes its own mount.
constexpr double kSlowFilterTime = 0.2;

// A joint counts as underdamped if its damping over its stiffness is below this many time steps. It
// must exceed the fast filter's delay of about two steps.
constexpr double kMinDampingSteps = 8;

// Cancelling an acceleration late acts as negative damping. So a joint whose spring has too little
// damping to outweigh that gets the slow filter, and the arm's own damping settles it.
bool IsUnderdamped(const mjModel* m, int dof) {
  double stiffness = Stiffness(m, dof)[0];
  double damping = Damping(m, dof)[0];
  for (int actuator = 0; actuator < m->nactuator; ++actuator) {
    if (ActuatedJoint(m, actuator) != m->dof_jntid[dof] ||
        m->actuator_biastype[actuator] != mjBIAS_AFFINE)
      continue;
    const double gear_squared = Gear(m, actuator) * Gear(m, actuator);
    stiffness -= gear_squared * Row(m->actuator_biasprm, actuator, mjNBIAS)[1];
    damping -= gear_squared * Row(m->actuator_biasprm, actuator, mjNBIAS)[2];
  }
  return damping < kMinDampingSteps * m->opt.timestep * stiffness;
}

}  // namespace

UndrivenMotion::UndrivenMotion(const mjModel* m, const Coupling& coupling,
                               const std::vector<int>& dofs, Step& step)
    : map_(coupling.map()),
      dofs_(dofs),
      base_(m, coupling.joints()),
      reader_(m, coupling.joints(), dofs),
      filter_gains_(std::ssize(dofs)),
      step_(step) {
  const double slow_gain = std::min(kUndrivenFilterGain, m->opt.timestep / kSlowFilterTime);
  for (Eigen::Index i = 0; i < filter_gains_.size(); ++i) {
    filter_gains_[i] = IsUnderdamped(m, dofs[i]) ? slow_gain : kUndrivenFilterGain;
  }
}

void UndrivenMotion::ReadRecoil(const mjModel* m, const mjData* d, const ArmDynamics& dynamics,
                                ArmState& arm) {
  reader_.Read(m, d, map_, step_.recoil);
  JointMatrix lighter = arm.inertia - step_.recoil.lost_inertia;
  step_.floats = base_.Floats(m, d);
  step_.max_gain = 1;
  if (step_.floats) {
    arm.inertia = lighter;
    dynamics.AddUndrivenTorque(d, step_.recoil.free_acceleration, arm.bias);
    return;
  }

  // A base that is held still recoils at first, by as much as if it floated. So the measurement
  // feeds the arm's own acceleration back, with a loop gain of at most this trace.
  const Eigen::Index n = lighter.rows();
  FactorLdl(lighter.data(), n);
  double loop_gain = 0;
  for (Eigen::Index j = 0; j < n; ++j) {
    JointVector column = step_.recoil.lost_inertia.col(j);
    SolveLdlVector(lighter.data(), n, column.data());
    loop_gain += column[j];
  }
  step_.max_gain = 1 / (1 + std::max(0.0, loop_gain));
}

JointVector UndrivenMotion::Unexplained(JointVector acceleration, const JointVector& driven) const {
  if (!step_.floats) return acceleration;
  acceleration -= step_.recoil.free_acceleration;
  for (Eigen::Index j = 0; j < driven.size(); ++j) {
    acceleration += step_.recoil.response.col(j) * driven[j];
  }
  return acceleration;
}

JointVector UndrivenMotion::Measure(const mjModel* m, const mjData* d,
                                    const JointVector& driven) const {
  return Unexplained((Velocities(dofs_, d) - step_.start_velocity) * (1 / m->opt.timestep), driven);
}

}  // namespace mjreach
