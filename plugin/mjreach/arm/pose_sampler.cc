#include "mjreach/arm/pose_sampler.h"

#include <cmath>
#include <numbers>
#include <vector>

#include "mjreach/arm/engine.h"

namespace mjreach {

PoseSampler::PoseSampler(const mjModel* m, const Coupling& coupling) {
  const JointVector start = coupling.Positions(m->qpos0);
  std::vector<mjtNum> qpos(m->nq);
  coupling.SetPositions(start, qpos.data());
  JointVector q(std::ssize(coupling.joints()));
  lower_.resizeLike(q);
  upper_.resizeLike(q);
  for (Eigen::Index j = 0; j < q.size(); ++j) {
    const Joint& joint = coupling.joints()[j];
    const std::array<double, 2> range = ScalarJointRange(m, joint.id);
    q[j] = qpos[joint.qpos];
    lower_[j] = range[0];
    upper_[j] = range[1];
  }
  coupling.map().ProjectRanges(q, lower_, upper_);
  first_ = lower_;
  last_ = upper_;
  for (int i = 0; i < coupling.size(); ++i) {
    if (std::isfinite(lower_[i])) continue;
    const bool slide = IsLinear(m, coupling.Lead(i).dof);
    first_[i] = slide ? start[i] : 0;
    last_[i] = slide ? start[i] : 2 * std::numbers::pi;
  }
}

JointVector PoseSampler::Anywhere() { return Between(first_, last_); }

JointVector PoseSampler::Near(const JointVector& centre, const JointVector& radius) {
  return Between(Clamp(centre - radius), Clamp(centre + radius));
}

JointVector PoseSampler::Between(const JointVector& from, const JointVector& to) {
  JointVector pose(from.size());
  for (Eigen::Index i = 0; i < pose.size(); ++i) {
    const double share = static_cast<double>(random_()) / static_cast<double>(std::mt19937::max());
    pose[i] = from[i] + share * (to[i] - from[i]);
  }
  return pose;
}

}  // namespace mjreach
