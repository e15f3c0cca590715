#include "mjreach/scene/bundled.h"

#include <dlfcn.h>

namespace mjreach {

namespace fs = std::filesystem;

fs::path DataFolder() {
  static const int kInThisLibrary = 0;
  Dl_info library{};
  dladdr(&kInThisLibrary, &library);
  const fs::path folder = fs::weakly_canonical(library.dli_fname).parent_path();
  return fs::weakly_canonical(folder / MJREACH_DATA_FROM_LIBRARY);
}

fs::path ModelsFolder() { return fs::weakly_canonical(DataFolder() / "models"); }

fs::path FindScene(const fs::path& scene) {
  std::error_code ignored;
  if (fs::is_regular_file(scene, ignored)) return scene;
  const fs::path bundled = ModelsFolder() / (scene.string() + ".xml");
  return scene.is_relative() && fs::exists(bundled, ignored) ? bundled : scene;
}

}  // namespace mjreach
