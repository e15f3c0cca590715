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
