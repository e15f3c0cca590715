/// \file
/// Repairs the inertias and the meshes that the compiler refuses.
#pragma once

#include "mjreach/export.h"
#include "mjreach/scene/spec.h"

namespace mjreach {

/// Compiles `spec` again and again, and each time repairs the body or the mesh that the compiler
/// names. It stops at the first error of any other kind.
void RepairParts(mjSpec* spec, const mjVFS* vfs, Notes& notes);

/// Names the moving links that have shapes but no inertia. The compiler estimates theirs in
/// silence, which is usual in MJCF, but an omission in a URDF.
MJREACH_API void NoteEstimatedInertias(const mjSpec* spec, Notes& notes);

}  // namespace mjreach
