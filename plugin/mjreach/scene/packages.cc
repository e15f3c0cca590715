#include "mjreach/scene/packages.h"

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <vector>

#include "mjreach/config/text.h"
#include "mjreach/host/error.h"

namespace mjreach {
namespace {

namespace fs = std::filesystem;

// How many levels of folders are searched below an entry of ROS_PACKAGE_PATH. Workspaces group
// their packages by repository. The limit keeps a mistaken entry from crawling a whole disk.
constexpr int kMaxPackageDepth = 4;

// The name in a folder's package.xml; empty if it has none.
std::string DeclaredName(const fs::path& folder) {
  std::ostringstream manifest;
  manifest << std::ifstream(folder / "package.xml").rdbuf();
  const std::string text = manifest.str();
  const std::size_t start = text.find("<name>");
  if (start == std::string::npos) return {};
  const std::size_t first = text.find('>', start) + 1;
  return Trim(text.substr(first, text.find('<', first) - first));
}

void CollectPackages(const fs::path& folder, const std::string& name, int depth,
                     std::vector<fs::path>& found) {
  std::error_code error;
  if (!fs::is_directory(folder, error)) return;
  const std::string declared = DeclaredName(folder);
  if (folder.filename() == name || declared == name) found.push_back(folder);
  std::vector<fs::path> children;
  for (fs::directory_iterator child(folder, error);
       depth > 0 && !error && child != fs::directory_iterator(); child.increment(error)) {
    children.push_back(child->path());
  }
  std::sort(children.begin(), children.end());
  for (const fs::path& child : children)
    CollectPackages(child, name, declared.empty() ? depth - 1 : 0, found);
}

std::vector<fs::path> SearchPath(const char* variable) {
  const char* value = std::getenv(variable);
  std::istringstream text(value == nullptr ? "" : value);
  std::vector<fs::path> folders;
  for (std::string folder; std::getline(text, folder, ':');) {
    if (!folder.empty()) folders.push_back(fs::absolute(folder));
  }
  return folders;
}

}  // namespace

fs::path FindPackage(const std::string& name, const fs::path& file, const fs::path& inside) {
  std::vector<fs::path> found;
  for (fs::path folder = fs::absolute(file).lexically_normal(); folder != folder.root_path();) {
    folder = folder.parent_path();
    CollectPackages(folder, name, 1, found);
  }
  for (const fs::path& folder : SearchPath("ROS_PACKAGE_PATH")) {
    CollectPackages(folder, name, kMaxPackageDepth, found);
  }
  for (const fs::path& prefix : SearchPath("AMENT_PREFIX_PATH")) {
    for (const fs::path& folder : {prefix / "share" / name, prefix / name})
      CollectPackages(folder, name, 0, found);
  }
  for (const fs::path& folder : found) {
    if (std::error_code ignored; fs::exists(folder / inside, ignored)) return folder;
  }
  const std::string missing =
      "cannot find 'package://" + (fs::path(name) / inside).string() + "'. ";
  if (!found.empty())
    throw Error(missing + "The package '" + found[0].string() + "' has no such file.");
  throw Error(missing + "Put the package in a folder called '" + name +
              "' next to the robot's file or above it, or add the folder that holds it to "
              "ROS_PACKAGE_PATH.");
}

std::string ResolveAddress(const std::string& address, const fs::path& file) {
  constexpr std::string_view kFile = "file://";
  constexpr std::string_view kPackage = "package://";
  if (address.starts_with(kFile)) return address.substr(kFile.size());
  if (!address.starts_with(kPackage)) return address;
  const std::string whole = address.substr(kPackage.size());
  const std::size_t slash = std::min(whole.find('/'), whole.size());
  const fs::path inside = fs::path(whole.substr(slash)).relative_path();
  return (FindPackage(whole.substr(0, slash), file, inside) / inside).string();
}

}  // namespace mjreach
