#include "mjreach/collision/self_pairs.h"

#include <algorithm>
#include <array>

#include "mjreach/arm/pose_sampler.h"
#include "mjreach/arm/shallow_model.h"
#include "mjreach/collision/contact_filter.h"

namespace mjreach {
namespace {

// The number of poses that are sampled. With far fewer the median is a matter of chance, and far
// more make the first step stall.
constexpr int kSampledPoses = 31;

// A margin is at most this share of the median distance. Near 1, close links would lock their
// joints over half of their range. Near 0, they would touch.
constexpr double kShareOfMedian = 0.5;

int JointsBetween(const mjModel* m, const Joints& joints, int body, int other) {
  return static_cast<int>(std::count_if(joints.begin(), joints.end(), [&](const Joint& joint) {
    return Moves(m, joint.dof, body) != Moves(m, joint.dof, other);
  }));
}

}  // namespace

std::vector<GeomPair> SelfPairs(const mjModel* m, const mjData* d, const Coupling& coupling,
                                const std::vector<int>& geoms, double clearance) {
  const Joints& joints = coupling.joints();
  const std::vector<int> last_joint = LastJointOfBodies(m, joints);
  std::vector<GeomPair> pairs;
  for (const int geom : geoms) {
    for (const int other : geoms) {
      const int body = m->geom_bodyid[geom];
      const int other_body = m->geom_bodyid[other];
      if (last_joint[body] > last_joint[other_body] && !IsExcluded(m, body, other_body) &&
          JointsBetween(m, joints, body, other_body) > 1) {
        pairs.push_back({geom, other, 0});
      }
    }
  }

  GeomScratch scratch;
  scratch.Follow(m, d);
  const double range = clearance / kShareOfMedian;
  std::vector<std::array<double, kSampledPoses>> distances(pairs.size());
  PoseSampler sampler(m, coupling);
  for (int sample = 0; sample < kSampledPoses; ++sample) {
    coupling.SetPositions(sampler.Anywhere(), scratch.data()->qpos);
    mj_kinematics(scratch.model(), scratch.data());
    for (std::size_t i = 0; i < pairs.size(); ++i) {
      const std::optional<Witness> witness =
          FindWitness(scratch.model(), scratch.data(), pairs[i], range);
      distances[i][sample] = witness ? witness->distance : range;
    }
  }
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    auto* median = distances[i].data() + kSampledPoses / 2;
    std::nth_element(distances[i].data(), median, distances[i].data() + kSampledPoses);
    pairs[i].margin = kShareOfMedian * *median;
  }
  std::erase_if(pairs, [](const GeomPair& pair) { return pair.margin <= 0; });
  return pairs;
}

}  // namespace mjreach
