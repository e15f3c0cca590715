#include "mjreach/arm/payload.h"

#include "mjreach/arm/engine.h"
#include "mjreach/math/ldl.h"

namespace mjreach {

JointMatrix PayloadInertia(const mjModel* m, const mjData* d, const Coupling& coupling,
                           int hand_body, std::span<const int> roots, const JointMatrix& inertia) {
  // This is d / (1 - d), for the impedance d of the engine's default constraints.
  constexpr double kCouplingRatio = 10;

  const Joints& joints = coupling.joints();
  const Eigen::Index n = coupling.size();
  JointMatrix rigid = JointMatrix::Zero(n, n);
  for (const int root : roots) {
    for (int body = root; body < m->nbody && m->body_rootid[body] == root; ++body) {
      const Matrix3 body_from_world =
          (ReadPose(d->xpos, d->xquat, body) * ReadPose(m->body_ipos, m->body_iquat, body))
              .orientation.conjugate()
              .matrix();
      Jacobian J = Jacobian::Zero(6, std::ssize(joints));
      for (Eigen::Index j = 0; j < J.cols(); ++j) {
        if (!Moves(m, joints[j].dof, hand_body)) continue;
        J.col(j) = Rotate(body_from_world,
                          ToVector6(DofMotion(m, d, joints[j].dof, Read3(d->xipos, body))));
      }
      coupling.map().Project(J);
      const Vector6 own =
          Stack(Vector3::Constant(m->body_mass[body]), Read3(m->body_inertia, body));
      for (Eigen::Index j = 0; j < n; ++j)
        rigid.col(j) += TransposeTimes(J, own.cwiseProduct(J.col(j)));
    }
  }

  // The payload and the coupling are in series: C (C + P)^-1 P.
  JointMatrix factor = rigid + kCouplingRatio * inertia;
  FactorLdl(factor.data(), n);
  for (Eigen::Index j = 0; j < n; ++j) {
    JointVector column = rigid.col(j);
    SolveLdlVector(factor.data(), n, column.data());
    rigid.col(j) = kCouplingRatio * Times(inertia, column);
  }
  return rigid;
}

}  // namespace mjreach
