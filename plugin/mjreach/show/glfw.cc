#include "mjreach/show/glfw.h"

#include <dlfcn.h>

#include <stdexcept>
#include <string>

namespace mjreach::show {
namespace {

void* LoadGlfw() {
  std::string reasons;
#ifdef __APPLE__
  for (const char* name : {"libglfw.3.dylib", "/opt/homebrew/lib/libglfw.3.dylib"}) {
#else
  // The second file name is the one in Python's package `glfw`, whose folder the wheel's command
  // searches.
  for (const char* name : {"libglfw.so.3", "libglfw.so"}) {
#endif
    if (void* library = dlopen(name, RTLD_NOW)) return library;
    reasons += (reasons.empty() ? "" : "; ") + std::string(dlerror());
  }
  throw std::runtime_error("cannot open a window: GLFW does not load (" + reasons +
                           "). Leave out --view, or install it, as in: sudo apt install libglfw3");
}

}  // namespace

void* GlfwFunction(const char* name) {
  static void* const kLibrary = LoadGlfw();
  if (void* function = dlsym(kLibrary, name)) return function;
  throw std::runtime_error(std::string("cannot open a window: GLFW has no ") + name +
                           ". Install version 3.3 or later.");
}

}  // namespace mjreach::show
