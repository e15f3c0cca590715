/// \file
/// Chooses the actuators that drive the joints between the root and the hand.
#pragma once

#include <vector>

#include "mjreach/scene/spec_editor.h"

namespace mjreach {

/// The hinges and slides between the root and `body` that no plugin drives, from the root outwards.
std::vector<int> UndrivenChain(const mjModel* m, int body);

struct Drive {
  std::vector<int> actuators;   ///< To be the instance's, in the model's order.
  std::vector<int> idled;       ///< They would work against those, and are to exert nothing.
  std::vector<int> new_joints;  ///< Each is to get an actuator.
};

/// Takes the actuators that move the chain, directly or through couplings. If there are none, each
/// independent joint of the chain is to get one. The notes name every joint that stays undriven.
///
/// With `repair` it leaves joints alone that damping locks, and it ties together the joints that
/// share a tendon's one actuator.
Drive ChooseDrive(SpecEditor& editor, std::vector<int> chain, bool repair);

/// Names the ball and free joints between the root and `body`, which cannot be driven.
void NoteOtherJoints(SpecEditor& editor, int body);

}  // namespace mjreach
