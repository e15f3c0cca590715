/// \file
/// Two geoms that are to stay apart, and where they come closest.
#pragma once

#include <mujoco/mujoco.h>

#include <optional>
#include <span>
#include <vector>

#include "mjreach/math/types.h"

namespace mjreach {

struct GeomPair {
  int geom = 0;  ///< One that the driven joints move. They may move the other too.
  int other = 0;
  double margin = 0;  ///< How far apart they are to stay, m.
};

/// The closest points of a pair.
struct Witness {
  const GeomPair* pair = nullptr;
  double distance = 0;  ///< m; negative if they overlap.
  Vector3 point;        ///< On the first geom, in the world.
  Vector3 normal;       ///< The unit direction in which that point gains distance.

  /// The distance beyond the margin.
  [[nodiscard]] double Room() const { return distance - pair->margin; }
};

/// Whether one geom's bounding sphere is further than `range` from the other's bounding box.
bool IsSphereFurtherThan(const mjModel* m, const mjData* d, int geom, int other, double range);

/// Whether that holds either way round, which proves that the geoms are so far apart.
inline bool AreFurtherThan(const mjModel* m, const mjData* d, int first, int second, double range) {
  return IsSphereFurtherThan(m, d, first, second, range) ||
         IsSphereFurtherThan(m, d, second, first, range);
}

/// By the geoms' poses in `d`, if they are nearer than `range` beyond their margin.
std::optional<Witness> FindWitness(const mjModel* m, mjData* d, const GeomPair& pair, double range);

/// Finds the witnesses of many pairs without allocating.
class WitnessSearch {
 public:
  /// If more pairs than this are near, those with the most room are left out.
  static constexpr int kMaxWitnesses = 64;

  WitnessSearch() : found_(kMaxWitnesses) {}

  /// `range(pair)` is as for FindWitness(). The result lasts until the next call.
  std::span<const Witness> Find(const mjModel* m, mjData* d, std::span<const GeomPair> pairs,
                                const auto& range) {
    count_ = 0;
    for (const GeomPair& pair : pairs) {
      if (const std::optional<Witness> witness = FindWitness(m, d, pair, range(pair))) {
        Keep(*witness);
      }
    }
    return {found_.data(), count_};
  }

 private:
  void Keep(const Witness& witness);

  std::vector<Witness> found_;
  std::size_t count_ = 0;
};

}  // namespace mjreach
