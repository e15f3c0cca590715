/// \file
/// Where an arm is to go from `qpos0`.
#pragma once

#include <string>
#include <vector>

#include "mjreach/arm/coupling.h"
#include "mjreach/scene/spec_editor.h"

namespace mjreach {

struct Start {
  std::vector<double> qpos;  ///< Of the whole scene. The target goes where the hand is then.
  std::string reason;        ///< Why that is not `qpos0`, as a clause; empty if it is.
  bool is_posture = false;   ///< Whether the arm needs it as its `posture` to get there.
  bool is_qpos0 = false;  ///< Whether `qpos0` has to be moved there, since the arm is stuck in it.
};

/// `qpos0` if the arm is in range there and touches nothing, and otherwise a valid pose nearby. If
/// it finds none, it says so in the notes.
Start ProposeStart(SpecEditor& editor, const Coupling& coupling);

/// Makes the start the arm's `qpos0`, by moving the joints' `ref` and their bodies alike. Every
/// `qpos` still means the same pose.
void MoveReferencePose(SpecEditor& editor, const Coupling& coupling, const Start& start);

/// Adds the start as a keyframe, with `ctrl` as in ConvertActuators(), and returns its name.
std::string AddStartKey(SpecEditor& editor, const Coupling& coupling, const Start& start,
                        const std::string& name, bool position_ctrl);

}  // namespace mjreach
