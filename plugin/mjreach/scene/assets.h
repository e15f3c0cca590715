/// \file
/// The files that a spec's meshes and textures come from.
#pragma once

#include <mujoco/mujoco.h>

#include <filesystem>
#include <functional>
#include <string>

#include "mjreach/export.h"

namespace mjreach {

/// Calls `visit(file, folder)` for each file that an asset comes from, and replaces the file by the
/// result. `folder` is where the compiler looks for it.
MJREACH_API void MapAssetFiles(
    mjSpec* spec,
    const std::function<std::string(const std::string&, const std::filesystem::path&)>& visit);

/// Copies a mesh of `spec` into another spec, which finds the same file.
mjsMesh* CopyMesh(const mjSpec* spec, const mjsMesh* mesh, mjSpec* to);

/// Copies a geom's shape and place, and its mesh, onto a body of another spec.
mjsGeom* CopyShape(const mjSpec* spec, const mjsGeom* geom, mjsBody* to);

}  // namespace mjreach
