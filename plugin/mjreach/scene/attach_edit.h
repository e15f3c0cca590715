/// \file
/// The edits that Attach() makes.
#pragma once

#include <optional>

#include "mjreach/arm/engine_pointers.h"
#include "mjreach/host/attach.h"
#include "mjreach/scene/start_pose.h"

namespace mjreach {

struct AttachEdit {
  Notes notes;
  ModelPtr model;

  /// Set if only a simulation can tell whether the arm gets from `qpos0` to its target. The model's
  /// last keyframe is then this start, and is the posture unless the options name another.
  std::optional<Start> to_simulate;
};

/// Edits `spec`, and leaves it half done if it throws. Without `start` it proposes one.
AttachEdit EditForAttach(mjSpec* spec, const AttachOptions& options, const mjVFS* vfs,
                         const std::optional<Start>& start);

}  // namespace mjreach
