/// \file
/// Parts of a robot that hang from the driven joints, such as a second arm on a driven torso.
#pragma once

#include <vector>

#include "mjreach/arm/joints.h"

namespace mjreach {

/// For each body, whether it is part of a passive limb: the driven joints move it, it is no part of
/// the hand, and between them is a joint that neither moves the hand nor is held by a servo or a
/// plugin.
std::vector<char> PassiveLimbs(const mjModel* m, const Joints& joints, int hand_body);

}  // namespace mjreach
