/// \file
/// The part of Attach() that marks the hand and its target.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "mjreach/math/types.h"
#include "mjreach/scene/spec_editor.h"

namespace mjreach {

/// Gives a new geom this look, no mass and no contacts, whatever its default class.
void MakeDecoration(mjsGeom* geom, mjtGeom type, const Vector3& size,
                    const std::array<float, 4>& colour);

/// Adds a site at the origin of `body`.
void AddHandSite(mjSpec* spec, const std::string& body, const std::string& name);

/// Adds a mocap body that is where `site` is at the pose `start_qpos`, and on it in every keyframe.
/// The distance from `first_joint` to the site sets its size.
void AddTarget(const SpecEditor& editor, const std::string& name, int site, int first_joint,
               const std::vector<double>& start_qpos);

}  // namespace mjreach
