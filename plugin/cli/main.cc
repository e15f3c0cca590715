// The command line of `mjreach`.

#include <CLI/CLI.hpp>
#include <iostream>
#include <set>

#include "cli/commands.h"
#include "mjreach/host/plugin.h"
#include "mjreach/scene/packages.h"

namespace {

using mjreach::cli::SceneArguments;

// The engine would also write a log file into the user's folder, and repeat itself for each mjData.
void Log(const mjLogMessage* message) {
  static std::set<std::string> said;
  const bool fatal = message->level == mjLOG_ERROR;
  if (!fatal && message->level != mjLOG_WARNING) return;
  if (said.insert(message->subject).second) {
    std::cerr << (fatal ? "mjreach: " : "warning: ") << message->subject << "\n";
  }
  if (fatal) std::exit(1);
}

void AddAttach(CLI::App& app, mjreach::cli::AttachArguments& arguments) {
  CLI::App* command =
      app.add_subcommand("attach", "Put a controller on an unedited MJCF, URDF or xacro robot");
  command->add_option("robot", arguments.robot, "The robot's file, which is not changed")
      ->required();
  command->add_option("--site", arguments.options.site, "The site that is the hand");
  command->add_option("--body", arguments.options.body, "Or the body whose origin is the hand");
  command->add_option("--controller", arguments.options.controller, "osc (default), ilqr or joint");
  command->add_option("--name", arguments.options.name, "The instance's name (default arm)");
  command->add_option("--set", arguments.settings, "A key of the controller; may be repeated")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
  command->add_flag("--status", arguments.options.status, "Also add the status sensor NAME_status");
  command->add_flag_callback(
      "--no-repair", [&arguments] { arguments.options.repair = false; }, "Take the robot as it is");
  command->add_flag("--lift-limits", arguments.options.lift_limits,
                    "Remove the torque limits of joints too weak to bear the arm");
  command->add_flag_callback(
      "--no-scenery", [&arguments] { arguments.scenery = false; }, "Add no light, sky or ground");
  command
      ->add_option("--arg", arguments.xacro_arguments,
                   "An argument of a xacro file; may be repeated")
      ->type_name("NAME=VALUE")
      ->allow_extra_args(false);
  command->add_option("-o,--output", arguments.output, "The scene to write")
      ->type_name("SCENE")
      ->required();
  command->footer(
      "Example:\n  mjreach attach panda.xml --body hand --set kp=200 -o panda_osc.xml\n\n"
      "With neither --site nor --body, it lists the likely hands.");
  command->callback([&arguments] { AttachCommand(arguments); });
}

void AddSceneOptions(CLI::App* command, SceneArguments& arguments) {
  command->add_option("scene", arguments.scene, "A file, or a name from 'mjreach models'")
      ->required();
  command->add_option("--key", arguments.key, "Start from this keyframe, by name or number");
  command->add_option("--name", arguments.name, "The instance, if the scene has several");
  command->add_flag("--json", arguments.json, "Print the report as JSON");
}

void AddTrajectoryOptions(CLI::App* command, SceneArguments& arguments) {
  AddSceneOptions(command, arguments);
  command->add_option("--target", arguments.target, "Put the target here, in metres")
      ->type_name("X Y Z")
      ->expected(3);
  command->add_option("--csv", arguments.csv, "Write the trajectory as CSV")->type_name("FILE");
  command->add_option("--plot", arguments.plot, "Write plots as SVG")->type_name("FILE");
}

void AddRun(CLI::App& app, mjreach::cli::RunArguments& arguments) {
  CLI::App* command =
      app.add_subcommand("run", "Simulate a scene; report error, settling time, torque and speed");
  AddTrajectoryOptions(command, arguments);
  command
      ->add_option("--seconds", arguments.seconds,
                   "Simulated time (default 3; with --view, until closed)")
      ->type_name("T");
  command->add_flag("--view", arguments.view, "Show it in a window, in real time");
  command->footer("Example:\n  mjreach run seven_joint_osc --target 0.4 0.2 0.5 --plot reach.svg");
  command->callback([&arguments] { RunCommand(arguments); });
}

void AddPlan(CLI::App& app, mjreach::cli::PlanArguments& arguments, bool& succeeded) {
  CLI::App* command = app.add_subcommand("plan", "Solve one iLQR reach; print its iterations");
  AddTrajectoryOptions(command, arguments);
  command->add_option("--max-iterations", arguments.max_iterations,
                      "Stop after this many (default 100)");
  command
      ->add_option(
          "--waypoint", arguments.waypoints,
          "Pass through this pose at this time, in place of the target; repeat it for more")
      ->type_name("T X Y Z [QW QX QY QZ]")
      ->excludes("--target");
  command->footer(
      "Example:\n  mjreach plan seven_joint_ilqr --target 0.4 0.2 0.5 --csv plan.csv\n\nThe exit "
      "code is 1 if the plan is not feasible.");
  command->callback([&arguments, &succeeded] { succeeded = PlanCommand(arguments); });
}

void AddCheck(CLI::App& app, SceneArguments& arguments, bool& ready) {
  CLI::App* command = app.add_subcommand(
      "check", "Try whether a robot holds still and reaches near and far targets");
  AddSceneOptions(command, arguments);
  command->footer(
      "Example:\n  mjreach check seven_joint_osc\n\nThe exit code is 0 if the robot is ready, and "
      "1 if it is not.");
  command->callback([&arguments, &ready] { ready = CheckCommand(arguments); });
}

// Internal, and left out of the help: the URDF converter finds packages through it.
void AddFindPackage(CLI::App& app, std::vector<std::string>& words) {
  CLI::App* command = app.add_subcommand("find-package")->group("");
  command->add_option("words", words)->expected(3)->required();
  command->callback(
      [&words] { std::cout << mjreach::FindPackage(words[0], words[1], words[2]).string(); });
}

int Main(int argc, char** argv) {
  CLI::App app("Operational space control and iLQR for any MuJoCo arm.", "mjreach");
  app.set_version_flag("--version",
                       std::string("mjreach " MJREACH_VERSION ", MuJoCo ") + mj_versionString());
  app.footer("Example:\n  mjreach run demo\n\nEach command has its own --help.");
  app.require_subcommand(0, 1);
  mjreach::cli::AttachArguments attach;
  mjreach::cli::RunArguments run;
  mjreach::cli::PlanArguments plan;
  SceneArguments check;
  bool succeeded = true;
  std::vector<std::string> package;
  AddAttach(app, attach);
  AddCheck(app, check, succeeded);
  AddRun(app, run);
  AddPlan(app, plan, succeeded);
  AddFindPackage(app, package);
  app.add_subcommand("models", "List the bundled scenes with their paths")
      ->footer("Example:\n  mjreach models")
      ->callback(mjreach::cli::ModelsCommand);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  if (!app.get_subcommands().empty()) return succeeded ? 0 : 1;
  std::cerr << app.help();
  return 2;
}

}  // namespace

int main(int argc, char** argv) {
  mju_setLogHandler(Log);
  try {
    return mjreach_register() == 0 ? Main(argc, argv) : 1;
  } catch (const std::exception& error) {
    std::cerr << "mjreach: " << error.what() << "\n";
    return 1;
  }
}
