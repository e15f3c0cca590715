/// \file
/// Small helpers for editing an mjSpec.
#pragma once

#include <mujoco/mujoco.h>

#include <span>
#include <string>
#include <vector>

#include "mjreach/export.h"

namespace mjreach {

/// What an edit did or found, as sentences for the user.
using Notes = std::vector<std::string>;

/// All elements of a type. They are in the order of their ids if the spec has just been compiled.
MJREACH_API std::vector<mjsElement*> ElementsOf(const mjSpec* spec, mjtObj type);

/// A spec's elements by their ids in its last compilation. Any edit makes the spec forget the ids.
struct Elements {
  explicit Elements(const mjSpec* spec);

  std::vector<mjsElement*> bodies, joints, equalities, actuators, keys;
};

/// A body's own geoms.
MJREACH_API std::vector<mjsGeom*> GeomsOf(const mjsBody* body);

void AddNumeric(mjSpec* spec, const std::string& name, std::span<const double> values);

std::string NameOf(mjsElement* element);

/// `name`, with as many underscores after it as it takes to be new.
std::string UnusedName(const mjSpec* spec, mjtObj type, std::string name);

/// An element's name. If it has none, it first gets `fallback`, or an unused name like that.
std::string EnsureName(const mjSpec* spec, mjsElement* element, const std::string& fallback);

}  // namespace mjreach
