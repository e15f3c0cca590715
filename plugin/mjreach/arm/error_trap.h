/// \file
/// Turns the engine's fatal errors into exceptions. Left alone, they end the host's process.
#pragma once

#include <mujoco/mujoco.h>

namespace mjreach {

/// While it lives, an error of the engine on this thread throws an Error with the engine's words.
/// Every entry point that calls the engine needs one, as does every thread of ours.
class ErrorTrap {
 public:
  enum class Warnings { kPassOn, kDrop };

  explicit ErrorTrap(Warnings warnings = Warnings::kPassOn);
  ErrorTrap(const ErrorTrap&) = delete;
  ErrorTrap& operator=(const ErrorTrap&) = delete;
  ~ErrorTrap();

 private:
  static void Handle(const mjLogMessage* message);

  Warnings warnings_;
  mjfLogHandler previous_;
  const ErrorTrap* outer_;
};

}  // namespace mjreach
