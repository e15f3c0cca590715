#include "mjreach/scene/spec_editor.h"

#include <algorithm>
#include <utility>

#include "mjreach/scene/scene_file.h"

namespace mjreach {
namespace {

bool IsScaled(mjsElement* frame) {
  const double* scale = mjs_asFrame(frame)->scale;
  return scale[0] != 1 || scale[1] != 1 || scale[2] != 1 || mjs_asFrame(frame)->massscale != 0;
}

}  // namespace

SpecEditor::SpecEditor(mjSpec* spec, const mjVFS* vfs, std::string prefix)
    : spec_(spec), vfs_(vfs), prefix_(std::move(prefix)), elements_(spec) {}

void SpecEditor::Compile() {
  model_ = mjreach::Compile(spec_, vfs_);
  elements_ = Elements(spec_);
  const std::vector<mjsElement*> frames = ElementsOf(spec_, mjOBJ_FRAME);
  if (std::none_of(frames.begin(), frames.end(), IsScaled)) return;
  const SpecPtr copy(mj_copySpec(spec_));
  for (mjsElement* frame : ElementsOf(copy.get(), mjOBJ_FRAME)) {
    std::fill_n(mjs_asFrame(frame)->scale, 3, 1);
    mjs_asFrame(frame)->massscale = 0;
  }
  unscaled_ = mjreach::Compile(copy.get(), vfs_);
}

std::string SpecEditor::BodyName(int body) const {
  return EnsureName(spec_, elements_.bodies.at(body), prefix_ + "_body" + std::to_string(body));
}

std::string SpecEditor::JointName(int joint) const {
  return EnsureName(spec_, elements_.joints.at(joint), prefix_ + "_joint" + std::to_string(joint));
}

}  // namespace mjreach
