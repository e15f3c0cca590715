/// \file
/// The trials of `mjreach check`.
#pragma once

#include <string>
#include <vector>

#include "cli/scene.h"

namespace mjreach::cli {

struct Trial {
  enum class Result {
    kPassed,
    kPassedWhenLed,  ///< It stopped short, but arrived when the target showed it the way.
    kSkipped,
    kBlocked,  ///< A limit, a contact or the edge of the workspace stopped it even then.
    kFailed
  };

  std::string name;
  Result result = Result::kPassed;
  double position_error = 0, orientation_error = 0;  ///< At the end, m and rad.
  double seconds = 0;                                ///< Until it settled, or was given up.
  std::vector<StopCause> causes{};                   ///< Unless it passed.
};

/// Lets one instance hold still, and then reach two near targets and two far ones from there. Each
/// target is the hand's pose at joint positions that the arm can get to in a straight line.
std::vector<Trial> RunTrials(const Scene& scene, const InstanceInfo& instance);

/// Whether none failed, and at most one was blocked. A local controller cannot avoid every dead
/// end.
bool IsReady(const std::vector<Trial>& trials);

}  // namespace mjreach::cli
