#include <fmt/format.h>

#include <numbers>

#include "cli/report.h"
#include "mjreach/scene/scene_file.h"
#include "mjreach/show/plot.h"

namespace mjreach::cli {
namespace {

std::vector<double> Column(const std::vector<double>& rows, std::size_t width, std::size_t column) {
  std::vector<double> values;
  for (std::size_t at = column; at < rows.size(); at += width) values.push_back(rows[at]);
  return values;
}

std::vector<double> Multiples(std::size_t count, double step) {
  std::vector<double> values(count);
  for (std::size_t i = 0; i < count; ++i) values[i] = static_cast<double>(i) * step;
  return values;
}

std::vector<Waypoint> ToWaypoints(const std::vector<std::vector<std::string>>& options) {
  std::vector<Waypoint> waypoints;
  for (const std::vector<std::string>& words : options) {
    std::vector<double> n(words.size());
    for (std::size_t i = 0; i < n.size(); ++i) n[i] = ReadNumber("--waypoint", words[i], -1e6, 1e6);
    if (n.size() != 4 && n.size() != 8) {
      throw Error(fmt::format("--waypoint has {} numbers. Give T X Y Z, or T X Y Z QW QX QY QZ.",
                              n.size()));
    }
    waypoints.push_back({n[0], {n[1], n[2], n[3]}});
    if (n.size() == 8) waypoints.back().quat = {n[4], n[5], n[6], n[7]};
  }
  return waypoints;
}

const char* InWords(ilqr::Outcome outcome) {
  if (outcome == ilqr::Outcome::kConverged) return "Converged";
  if (outcome == ilqr::Outcome::kIterationLimit) return "Stopped at the iteration limit";
  if (outcome == ilqr::Outcome::kInfeasible) return "Found the constraints infeasible";
  return "Stopped, as no step lowers the cost,";
}

void PrintReport(const Plan& plan) {
  fmt::print("iteration          cost  regularisation     step  time (ms)  violation\n");
  for (std::size_t i = 0; i < plan.history.size(); ++i) {
    const ilqr::Iteration& line = plan.history[i];
    fmt::print("{:>9} {:>13.7g} {:>15.1g} {:>8.3g} {:>10.3f} {:>10.1e}\n", i, line.cost,
               line.regularization, line.step, 1e3 * line.seconds, line.violation);
  }
  const ilqr::PhaseTimes& phases = plan.result.seconds;
  fmt::print("\n{} after {} iterations, at cost {:.7g}.\n", InWords(plan.result.outcome),
             plan.result.iterations, plan.result.cost);
  fmt::print("  plan         {} steps of {:g} s\n", plan.steps, plan.timestep);
  fmt::print(
      "  final error  {:.4f} mm, {:.4f}°{}\n", 1e3 * plan.position_error,
      plan.orientation_error * 180 / std::numbers::pi,
      plan.falls_short
          ? ": it falls short. Lengthen horizon or the waypoints' times, or check reach and limits."
          : "");
  fmt::print(
      "  constraints  {}\n",
      plan.feasible
          ? "met"
          : fmt::format("violated by {:.3g} (rad, rad/s or m). Check the start's place and speed.",
                        plan.violation));
  fmt::print("  derivatives  {}\n", Describe(plan.derivatives));
  fmt::print(
      "  time         {:.3f} ms: derivatives {:.3f}, backward pass {:.3f}, rollouts {:.3f}\n",
      1e3 * plan.seconds, 1e3 * phases.derivatives, 1e3 * phases.backward, 1e3 * phases.rollouts);
}

Table ToTable(const Plan& plan) {
  Table table{{{"time", Multiples(plan.steps + 1, plan.timestep)}}};
  const auto add = [&](const std::string& kind, const std::vector<double>& rows,
                       const std::vector<std::string>& names, std::size_t width) {
    for (std::size_t j = 0; j < width; ++j)
      table.columns.push_back({kind + names[j], Column(rows, width, j)});
  };
  add("qpos:", plan.qpos, plan.joints, plan.joints.size());
  add("qvel:", plan.qvel, plan.joints, plan.joints.size());
  add("torque:", plan.torque, plan.joints, plan.driven);
  add("hand:", plan.hand, {"x", "y", "z"}, 3);
  return table;
}

std::vector<show::Plot> ToPlots(const Plan& plan) {
  const auto over_time = [&](const char* title, const char* unit, const std::vector<double>& rows,
                             std::size_t width) {
    show::Plot plot(title, "time (s)", unit);
    for (std::size_t j = 0; j < width; ++j)
      plot.Line(plan.joints[j], Multiples(rows.size() / width, plan.timestep),
                Column(rows, width, j));
    return plot;
  };
  std::vector<double> costs;
  for (const ilqr::Iteration& line : plan.history) costs.push_back(line.cost);
  const std::vector<double> iterations = Multiples(costs.size(), 1);
  return {over_time("Joint positions", "position (rad or m)", plan.qpos, plan.joints.size()),
          over_time("Joint velocities", "velocity (rad/s or m/s)", plan.qvel, plan.joints.size()),
          over_time("Torques", "torque (N·m) or force (N)", plan.torque, plan.driven),
          show::Plot("Convergence", "iteration", "cost")
              .LogY()
              .Line("", iterations, costs)
              .Points("", iterations, costs)};
}

}  // namespace

bool PlanCommand(const PlanArguments& arguments) {
  const Scene scene(arguments, "mjreach.ilqr");
  const mjModel* m = scene.model.get();
  const std::string& name = scene.instances[0].name;
  const Plan plan = arguments.waypoints.empty()
                        ? MakePlan(m, scene.data.get(), name, arguments.max_iterations)
                        : MakePlanThrough(m, scene.data.get(), ToWaypoints(arguments.waypoints),
                                          name, arguments.max_iterations);
  if (!arguments.csv.empty()) WriteFile(arguments.csv, ToTable(plan).ToCsv());
  if (!arguments.plot.empty()) WriteFile(arguments.plot, show::ToSvg(ToPlots(plan)));
  arguments.json ? PrintJson(plan) : PrintReport(plan);
  return plan.feasible;
}

}  // namespace mjreach::cli
