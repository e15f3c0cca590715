/// \file
/// Reads a URDF through the converter in `plugin/python/mjreach_urdf`.
#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "mjreach/arm/engine_pointers.h"
#include "mjreach/scene/spec.h"

namespace mjreach::cli {

/// The converter works in a temporary folder, which lasts as long as this object.
class UrdfImport {
 public:
  /// `scene` is the file that will be written. Without `repair`, only what MuJoCo cannot do without
  /// is converted.
  UrdfImport(std::filesystem::path robot, std::filesystem::path scene, bool repair);
  UrdfImport(const UrdfImport&) = delete;
  UrdfImport& operator=(const UrdfImport&) = delete;
  ~UrdfImport();

  /// `text` is the robot's, as UTF-8, and `arguments` are for xacro. If there is no Python, MuJoCo
  /// reads the file alone, and the notes say so.
  SpecPtr Read(const std::string& text, const std::map<std::string, std::string>& arguments,
               Notes& notes);

  /// Copies the converted meshes that `spec` uses into a folder beside the scene, and points it
  /// there.
  void KeepMeshes(mjSpec* spec) const;

 private:
  [[nodiscard]] std::filesystem::path MeshFolder() const;

  std::filesystem::path robot_, scene_, work_;
  bool repair_;
};

}  // namespace mjreach::cli
