/// \file
/// Removes the contacts and the welds that would jam an arm.
#pragma once

#include "mjreach/arm/coupling.h"
#include "mjreach/scene/spec_editor.h"

namespace mjreach {

/// Excludes from contact the links that overlap by construction, as the MoveIt Setup Assistant
/// does: those that touch in nearly all random poses, and a link that ever touches the one it is
/// jointed to. The engine filters the latter by itself, except where that one is fixed to the
/// world.
void ExcludeOverlaps(SpecEditor& editor, const Coupling& coupling);

/// Turns off each weld or connect between a mocap body and a body that the arm moves.
void ReleaseMocapWelds(SpecEditor& editor, const Coupling& coupling);

}  // namespace mjreach
