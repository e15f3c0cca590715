#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "cli/report.h"

namespace mjreach::cli {
namespace {

void PrintTrial(const Trial& trial) {
  fmt::print("  {:<7}{}", trial.name, Describe(trial.result));
  if (trial.result == Trial::Result::kPassed) fmt::print(", settled after {:.2f} s", trial.seconds);
  if (trial.result >= Trial::Result::kBlocked && trial.seconds > 0) {
    fmt::print(", {:.1f} mm and {:.1f}° off after {:.1f} s", 1e3 * trial.position_error,
               180 / std::numbers::pi * trial.orientation_error, trial.seconds);
  }
  fmt::print("\n");
  for (auto cause = trial.causes.begin(); cause != trial.causes.end(); ++cause) {
    fmt::print("    cause: {}\n", cause->cause);
    if (cause + 1 == trial.causes.end() || cause[1].fix != cause->fix)
      fmt::print("    fix:   {}\n", cause->fix);
  }
}

}  // namespace

const char* Describe(Trial::Result result) {
  switch (result) {
    case Trial::Result::kPassed:
      return "passed";
    case Trial::Result::kPassedWhenLed:
      return "passed when led";
    case Trial::Result::kSkipped:
      return "skipped";
    case Trial::Result::kBlocked:
      return "blocked";
    case Trial::Result::kFailed:
      break;
  }
  return "failed";
}

bool CheckCommand(const SceneArguments& arguments) {
  const Scene scene(arguments);
  std::vector<CheckRecord> records;
  for (const InstanceInfo& instance : scene.instances) {
    const CheckRecord& record =
        records.emplace_back(CheckRecord{instance, RunTrials(scene, instance)});
    if (arguments.json) continue;
    fmt::print("{} '{}' is {}.\n", instance.plugin, instance.name,
               IsReady(record.trials) ? "ready" : "not ready");
    for (const Trial& trial : record.trials) PrintTrial(trial);
  }
  const bool ready = std::all_of(records.begin(), records.end(),
                                 [](const CheckRecord& record) { return IsReady(record.trials); });
  if (arguments.json) PrintJson(records, ready);
  return ready;
}

}  // namespace mjreach::cli
