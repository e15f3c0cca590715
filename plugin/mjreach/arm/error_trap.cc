#include "mjreach/arm/error_trap.h"

#include <string>
#include <utility>

#include "mjreach/host/error.h"

// The engine's compiler and its Python bindings trap errors with these. The public handler is one
// for all threads, so swapping it would take other threads' errors away from the host.
// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-identifier-naming)
extern "C" MJAPI mjfLogHandler _mjPRIVATE_setTlsLogHandler(mjfLogHandler handler);
extern "C" MJAPI mjfLogHandler _mjPRIVATE_getGlobalLogHandler();
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-identifier-naming)

namespace mjreach {
namespace {

thread_local const ErrorTrap* innermost_trap = nullptr;

}  // namespace

ErrorTrap::ErrorTrap(Warnings warnings)
    : warnings_(warnings),
      previous_(_mjPRIVATE_setTlsLogHandler(Handle)),
      outer_(std::exchange(innermost_trap, this)) {}

ErrorTrap::~ErrorTrap() {
  innermost_trap = outer_;
  _mjPRIVATE_setTlsLogHandler(previous_);
}

void ErrorTrap::Handle(const mjLogMessage* message) {
  if (message->level == mjLOG_ERROR) throw Error(std::string("MuJoCo: ") + message->subject);
  const ErrorTrap* trap = innermost_trap;
  while (trap->warnings_ == Warnings::kPassOn && trap->previous_ == Handle) trap = trap->outer_;
  if (trap->warnings_ == Warnings::kDrop) return;
  (trap->previous_ != nullptr ? trap->previous_ : _mjPRIVATE_getGlobalLogHandler())(message);
}

}  // namespace mjreach
