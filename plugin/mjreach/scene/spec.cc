#include "mjreach/scene/spec.h"

#include <algorithm>

namespace mjreach {

std::vector<mjsElement*> ElementsOf(const mjSpec* spec, mjtObj type) {
  std::vector<mjsElement*> elements;
  for (mjsElement* element = mjs_firstElement(spec, type); element != nullptr;
       element = mjs_nextElement(spec, element)) {
    elements.push_back(element);
  }
  std::stable_sort(elements.begin(), elements.end(),
                   [](mjsElement* a, mjsElement* b) { return mjs_getId(a) < mjs_getId(b); });
  return elements;
}

Elements::Elements(const mjSpec* spec)
    : bodies(ElementsOf(spec, mjOBJ_BODY)),
      joints(ElementsOf(spec, mjOBJ_JOINT)),
      equalities(ElementsOf(spec, mjOBJ_EQUALITY)),
      actuators(ElementsOf(spec, mjOBJ_ACTUATOR)),
      keys(ElementsOf(spec, mjOBJ_KEY)) {}

std::vector<mjsGeom*> GeomsOf(const mjsBody* body) {
  std::vector<mjsGeom*> geoms;
  for (mjsElement* geom = mjs_firstChild(body, mjOBJ_GEOM, 0); geom != nullptr;
       geom = mjs_nextChild(body, geom, 0)) {
    geoms.push_back(mjs_asGeom(geom));
  }
  return geoms;
}

void AddNumeric(mjSpec* spec, const std::string& name, std::span<const double> values) {
  mjsNumeric* numeric = mjs_addNumeric(spec);
  mjs_setName(numeric->element, name.c_str());
  numeric->size = static_cast<int>(values.size());
  mjs_setDouble(numeric->data, values.data(), numeric->size);
}

std::string NameOf(mjsElement* element) { return mjs_getString(mjs_getName(element)); }

std::string UnusedName(const mjSpec* spec, mjtObj type, std::string name) {
  while (mjs_findElement(spec, type, name.c_str()) != nullptr) name += '_';
  return name;
}

std::string EnsureName(const mjSpec* spec, mjsElement* element, const std::string& fallback) {
  if (NameOf(element).empty()) {
    mjs_setName(element, UnusedName(spec, element->elemtype, fallback).c_str());
  }
  return NameOf(element);
}

}  // namespace mjreach
