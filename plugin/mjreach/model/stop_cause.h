/// \file
/// Why an arm is short of its target.
#pragma once

#include <string>

namespace mjreach {

struct StopCause {
  std::string cause;  ///< A clause, such as "joint 'elbow' is on its upper limit".
  std::string fix;    ///< A sentence.
};

/// For an arm that is at rest short of its target, when no other cause is found.
inline constexpr const char* kUnknownStopCause =
    "a force that is not in the controller's model holds the arm back";

}  // namespace mjreach
