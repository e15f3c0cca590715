/// \file
/// The joints that move a body, whatever drives them.
#pragma once

#include <optional>

#include "mjreach/arm/tree.h"

namespace mjreach {

/// The hinges, slides and balls between a body and the world, with the joints that linear
/// equalities tie to them. It is empty if there are none, or more than kMaxJoints.
///
/// A free joint is left out, as is a joint that damping or an equality locks, and one that a
/// nonlinear equality ties to another.
std::optional<Tree> ChainTo(const mjModel* m, int body);

}  // namespace mjreach
