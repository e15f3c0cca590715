#include "lessons/checker/crash.h"

#include <dlfcn.h>
#include <execinfo.h>

#include <array>
#include <csignal>
#include <cstdio>
#include <span>

namespace workbook {
namespace {

const char* library_base = nullptr;
const std::string* crash_inputs = nullptr;

const char* LibraryOf(const void* address) {
  Dl_info info{};
  return dladdr(address, &info) == 0 ? nullptr : static_cast<const char*>(info.dli_fbase);
}

// These calls are not safe in every handler, but the process is lost anyway.
void OnCrash(int number) {
  std::printf("\n%s", crash_inputs->c_str());
  std::array<void*, 100> frames{};
  for (const void* frame : std::span(frames.data(), backtrace(frames.data(), frames.size()))) {
    // A return address is that of the instruction after the call.
    if (LibraryOf(frame) == library_base)
      std::printf("@frame %tx\n", static_cast<const char*>(frame) - library_base - 1);
  }
  std::fflush(stdout);
  std::raise(number);
}

}  // namespace

void ReportCrashes(const void* answer, const std::string& inputs) {
  library_base = LibraryOf(answer);
  crash_inputs = &inputs;
  void* first = nullptr;
  backtrace(&first, 1);  // The first call loads the unwinder, which allocates.

  static std::array<char, 1U << 18U> memory;  // Endless recursion leaves no room on the stack.
  stack_t stack{};
  stack.ss_sp = memory.data();
  stack.ss_size = memory.size();
  sigaltstack(&stack, nullptr);
  struct sigaction action{};
  action.sa_handler = OnCrash;
  action.sa_flags = SA_ONSTACK | SA_RESETHAND;
  for (const int number : {SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGSEGV})
    sigaction(number, &action, nullptr);
}

}  // namespace workbook
