/// \file
/// A spec that is being edited, together with its last compilation.
#pragma once

#include <string>

#include "mjreach/arm/engine_pointers.h"
#include "mjreach/scene/spec.h"

namespace mjreach {

class SpecEditor {
 public:
  /// `vfs` may be null. New names start with `prefix`.
  SpecEditor(mjSpec* spec, const mjVFS* vfs, std::string prefix);

  /// Brings model() and elements() up to date.
  void Compile();

  [[nodiscard]] mjSpec* spec() const { return spec_; }
  [[nodiscard]] const mjModel* model() const { return model_.get(); }
  [[nodiscard]] const Elements& elements() const { return elements_; }

  /// The model in which to read keyframes that are to be written back. The compiler scales their
  /// values with the frames that they are in, so this one has no frame's scale.
  [[nodiscard]] const mjModel* unscaled() const { return unscaled_ ? unscaled_.get() : model(); }

  /// The name of a body or a joint of model(). One that has none is given one.
  [[nodiscard]] std::string BodyName(int body) const;
  [[nodiscard]] std::string JointName(int joint) const;

  Notes notes;

 private:
  mjSpec* spec_;
  const mjVFS* vfs_;
  std::string prefix_;
  ModelPtr model_, unscaled_;
  Elements elements_;
};

}  // namespace mjreach
