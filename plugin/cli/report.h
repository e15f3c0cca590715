/// \file
/// What `run`, `plan` and `check` print and write.
#pragma once

#include <vector>

#include "cli/recorder.h"
#include "cli/trials.h"
#include "mjreach/host/plan.h"

namespace mjreach::cli {

struct RunRecord {
  std::vector<Recorder> recorders;
  std::vector<double> times;  ///< Only if the history is kept.
  std::size_t steps = 0;
  double seconds = 0;       ///< Simulated.
  double wall_seconds = 0;  ///< Spent in the engine's steps.
};

struct CheckRecord {
  InstanceInfo instance;
  std::vector<Trial> trials;
};

const char* Describe(Trial::Result result);

void PrintJson(const std::vector<CheckRecord>& records, bool ready);
void PrintJson(const RunRecord& run);
void PrintJson(const Plan& plan);

}  // namespace mjreach::cli
