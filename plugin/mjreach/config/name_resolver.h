/// \file
/// Finds the objects that an instance's configuration names.
#pragma once

#include <string>
#include <vector>

#include "mjreach/arm/engine.h"
#include "mjreach/arm/joints.h"
#include "mjreach/config/config.h"

namespace mjreach {

/// Attaching a model adds a prefix or suffix to every name but leaves configuration strings alone.
/// The instance's own name has the same prefix and suffix. This finds the pair that puts `site` on
/// the arm, and tries it first on every other name.
class NameResolver {
 public:
  NameResolver(const Config& config, const Joints& joints);

  /// -1 for `mjreach.joint`.
  [[nodiscard]] int site() const { return site_; }
  [[nodiscard]] Frame Target() const;

  /// The keyframe that `posture` names, or -1 if it is not set.
  [[nodiscard]] int PostureKey() const;

  /// The geoms that `obstacles` names. A body stands for its own and its descendants' geoms, less
  /// the arm's and its base's, and of those for the ones that collide if there are any.
  [[nodiscard]] std::vector<int> ObstacleGeoms() const;

  /// The actuators that the key lists.
  [[nodiscard]] std::vector<int> Inputs(const char* key) const;

 private:
  [[nodiscard]] bool IsOnArm(int site) const;
  [[nodiscard]] Frame Find(const char* key, const std::string& name,
                           std::initializer_list<mjtObj> types, const char* heading) const;

  const Config& config_;
  const Joints& joints_;
  std::string prefix_, suffix_;
  int site_ = -1;
};

}  // namespace mjreach
