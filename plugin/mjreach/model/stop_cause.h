/// \file
/// Why an arm is short of its target.
#pragma once

#include <string>

namespace mjreach {

struct StopCause {
  std::string cause;  ///< A clause, such as "joint 'elbow' is on its upper limit".
  std::string fix;    ///< A sentence.
};

}  // namespace mjreach
