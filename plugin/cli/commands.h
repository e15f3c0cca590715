/// \file
/// The commands of `mjreach`, apart from their parsing. Each throws if its input is bad.
#pragma once

#include <string>
#include <vector>

#include "mjreach/host/attach.h"

namespace mjreach::cli {

struct AttachArguments {
  std::string robot, output;
  std::vector<std::string> settings;         ///< Each KEY=VALUE.
  std::vector<std::string> xacro_arguments;  ///< Each NAME=VALUE.
  AttachOptions options;
  bool scenery = true;
};

/// What `run`, `plan` and `check` have in common. Numbers stay text until the command reads them.
struct SceneArguments {
  std::string scene, key, name, csv, plot;
  std::vector<std::string> target;
  bool json = false;
};

struct RunArguments : SceneArguments {
  std::string seconds;
  bool view = false;
};

struct PlanArguments : SceneArguments {
  int max_iterations = 100;
  std::vector<std::vector<std::string>> waypoints;
};

void AttachCommand(const AttachArguments& arguments);
void RunCommand(const RunArguments& arguments);

void ModelsCommand();

/// Returns whether the plan is feasible.
bool PlanCommand(const PlanArguments& arguments);

/// Returns whether every instance is ready.
bool CheckCommand(const SceneArguments& arguments);

}  // namespace mjreach::cli
