#include "mjreach/scene/scene_file.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <functional>
#include <sstream>
#include <utility>
#include <vector>

#include "mjreach/config/text.h"
#include "mjreach/scene/assets.h"
#include "mjreach/scene/packages.h"
#include "mjreach/scene/xml_text.h"

namespace mjreach {
namespace {

namespace fs = std::filesystem;

std::string Named(const fs::path& path) { return "'" + path.string() + "'"; }

bool IsArchive(const fs::path& path) {
  const std::string extension = Lowercase(path.extension());
  return extension == ".mjz" || extension == ".zip";
}

// Hands the parser every file in the same top-level folder as `file`, with its text as UTF-8 and,
// if there are `notes`, with its colours repaired. That takes in the files that a model includes.
class TextFilter {
 public:
  TextFilter(const fs::path& file, Notes* notes) : notes_(notes) {
    const fs::path folder = file.root_path() / *file.relative_path().begin();
    // It has no prefix. The engine would take that many characters of a path to be in its folder.
    provider_.data = this;
    provider_.open = Open;
    provider_.read = [](mjResource* resource, const void** buffer) {
      const auto* text = static_cast<const std::string*>(resource->data);
      *buffer = text->data();
      return static_cast<int>(text->size());
    };
    provider_.close = [](mjResource* resource) {
      delete static_cast<std::string*>(std::exchange(resource->data, nullptr));
    };
    mj_mountVFS(files_.get(), folder.c_str(), &provider_);
  }

  [[nodiscard]] const mjVFS* vfs() { return files_.get(); }
  [[nodiscard]] const std::vector<fs::path>& opened() const { return opened_; }

 private:
  static int Open(mjResource* resource) {
    mjResource* source = mju_openResource(nullptr, resource->name, nullptr, nullptr, 0);
    if (source == nullptr) return 0;
    const void* bytes = nullptr;
    const int size = std::max(0, mju_readResource(source, &bytes));
    auto text = std::make_unique<std::string>(static_cast<const char*>(bytes), size);
    mju_closeResource(source);
    auto* filter = static_cast<TextFilter*>(resource->provider->data);
    filter->opened_.emplace_back(resource->name);
    if (std::string utf8 = ToUtf8(*text); utf8.find('\0') == std::string::npos) {
      Notes* notes = filter->notes_;
      *text = notes == nullptr ? std::move(utf8) : RepairColours(std::move(utf8), *notes);
    }
    resource->data = text.release();
    return 1;
  }

  Notes* notes_;
  std::vector<fs::path> opened_;
  mjpResourceProvider provider_{};
  VirtualFiles files_;
};

// Relative if the two share a folder below the root, so that they can be moved together.
fs::path PathFrom(const fs::path& folder, const fs::path& file) {
  const fs::path from = fs::weakly_canonical(fs::absolute(folder));
  const fs::path to = fs::weakly_canonical(fs::absolute(file).parent_path()) / file.filename();
  const bool related =
      from.has_relative_path() && *from.relative_path().begin() == *to.relative_path().begin();
  return related ? to.lexically_relative(from) : to;
}

std::string ToXml(mjSpec* spec) {
  // As written, every number is exact. A few attached models can only be saved as compiled.
  std::array<char, 1024> error{};
  for (const bool compiled : {false, true}) {
    spec->compiler.savecompiled = compiled;
    std::string xml(1 << 16, '\0');
    int needed = mj_saveXMLString(spec, xml.data(), static_cast<int>(xml.size()), error.data(),
                                  error.size());
    if (needed > 0) {
      xml.assign(needed + 1, '\0');
      needed = mj_saveXMLString(spec, xml.data(), static_cast<int>(xml.size()), error.data(),
                                error.size());
    }
    if (needed == 0) return xml.substr(0, xml.find('\0'));
  }
  throw Error(std::string("cannot express the scene as MJCF: ") + error.data());
}

void WriteChecked(const fs::path& path, const std::string& text,
                  const std::function<void(const fs::path&)>& check) {
  std::error_code error;
  if (fs::is_directory(path, error))
    throw Error(Named(path) + " is a folder. Name a file to write.");
  const bool is_stream = IsStream(path);
  const fs::path real =
      fs::is_symlink(path, error) && !is_stream ? fs::weakly_canonical(path) : path;
  if (real.has_parent_path()) fs::create_directories(real.parent_path(), error);
  const fs::path editor =
      is_stream ? path : real.parent_path() / (".mjreach" + std::to_string(getpid()) + ".xml");
  try {
    std::ofstream file(editor, std::ios::binary);
    file << text;
    file.close();
    if (!file) throw Error("cannot write " + Named(path) + ": " + std::strerror(errno) + ".");
    if (is_stream) return;
    check(editor);
    fs::rename(editor, real);
  } catch (const std::exception&) {
    if (!is_stream) fs::remove(editor, error);
    throw;
  }
}

}  // namespace

std::string ReadBytes(const fs::path& path) {
  std::error_code ignored;
  if (fs::is_directory(path, ignored))
    throw Error(Named(path) + " is a folder. Name an MJCF or URDF file.");
  const std::ifstream file(path, std::ios::binary);
  if (!file) throw Error("cannot read " + Named(path) + ": " + std::strerror(errno) + ".");
  std::ostringstream bytes;
  bytes << file.rdbuf();
  return bytes.str();
}

std::string ReadText(const fs::path& path) {
  const std::string bytes = ReadBytes(path);
  if (bytes.empty()) throw Error(Named(path) + " is empty. Name an MJCF or URDF file.");
  if (IsArchive(path)) return {};
  std::string text = ToUtf8(bytes);
  if (text.find('\0') != std::string::npos) {
    throw Error(Named(path) + " is binary. Name an MJCF, URDF or MJZ file.");
  }
  return text;
}

SpecPtr ReadSpec(const fs::path& path, Notes* notes) {
  ReadText(path);  // Only for its errors, which say more than the parser's.
  const fs::path file = fs::absolute(path);
  std::array<char, 1024> error{};
  TextFilter filter(file, notes);
  SpecPtr spec(IsArchive(path)
                   ? mj_parse(file.c_str(), nullptr, nullptr, error.data(), error.size())
                   : mj_parseXML(file.c_str(), filter.vfs(), error.data(), error.size()));
  if (!spec) throw Error("cannot load " + Named(path) + ": " + Trim(error.data()));
  MapAssetFiles(spec.get(), [&](const std::string& asset, const fs::path& /*folder*/) {
    return ResolveAddress(asset, path);
  });
  return spec;
}

std::vector<fs::path> SourceFiles(const fs::path& path) {
  const fs::path file = fs::absolute(path);
  TextFilter filter(file, nullptr);
  std::vector<fs::path> files{path};
  if (IsArchive(path)) return files;
  const SpecPtr spec(mj_parseXML(file.c_str(), filter.vfs(), nullptr, 0));
  files.insert(files.end(), filter.opened().begin(), filter.opened().end());
  if (!spec) return files;
  MapAssetFiles(spec.get(), [&](const std::string& asset, const fs::path& folder) {
    files.push_back(folder / asset);
    return asset;
  });
  return files;
}

ModelPtr Compile(mjSpec* spec, const mjVFS* vfs) {
  ModelPtr model(mj_compile(spec, vfs));
  if (model) return model;
  // The engine wraps a plugin's own message in words about plugin ids.
  const std::string message = mjs_getError(spec);
  if (message.find("no decoder found for mesh") != std::string::npos) {
    throw Error(message +
                "\nMuJoCo reads STL, OBJ and MSH. The command 'mjreach attach' converts a URDF's "
                "other meshes.");
  }
  const std::size_t ours = message.rfind("\nmjreach.");
  throw Error(Trim(ours == std::string::npos ? message : message.substr(ours)));
}

void WriteSpec(mjSpec* spec, const fs::path& path) {
  Compile(spec);
  const fs::path target = fs::weakly_canonical(fs::absolute(path));
  MapAssetFiles(spec, [&](const std::string& file, const fs::path& folder) {
    const fs::path name = spec->strippath ? fs::path(file).filename() : fs::path(file);
    return PathFrom(target.parent_path(), folder / name).string();
  });
  spec->strippath = false;
  mjs_setString(spec->compiler.meshdir, "");
  mjs_setString(spec->compiler.texturedir, "");
  WriteChecked(path, ToXml(spec), [](const fs::path& editor) { Compile(ReadSpec(editor).get()); });
}

void WriteFile(const fs::path& path, const std::string& text) {
  WriteChecked(path, text, [](const fs::path& /*editor*/) {});
}

}  // namespace mjreach
