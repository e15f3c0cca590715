#include "mjreach/config/ilqr_settings.h"

#include <algorithm>
#include <cmath>

#include "mjreach/config/text.h"

namespace mjreach {
namespace {

// The default horizon, s. It is long enough to see the end of a move across the workspace.
constexpr double kDefaultHorizon = 0.8;

// The plan's step and the time between solves, s. Halving it quadruples the computation.
constexpr double kDefaultStep = 0.02;

// A plan may take this much memory. Each step takes about kNumbersPerStep x dofs² numbers.
constexpr double kMaxPlanBytes = 1 << 30;
constexpr double kNumbersPerStep = 20;

using DerivativesKey = DynamicsSettings::Choice;

DerivativesKey ReadDerivatives(const Config& config) {
  return static_cast<DerivativesKey>(config.Choice("derivatives", {"auto", "analytic", "fd"}));
}

UserWeights ReadWeights(const Config& config) {
  const auto weight = [&config](const char* key) { return config.Number(key, {0, 1e15}); };
  return {weight("w_effort"),
          weight("w_velocity"),
          weight("w_position"),
          weight("w_orientation"),
          weight("w_posture"),
          weight("w_final_position"),
          weight("w_final_orientation"),
          weight("w_final_velocity")};
}

int ReadSteps(const Config& config, double timestep, int dofs) {
  const double horizon = config.Number("horizon", {1e-6, 1e12, "s"}).value_or(kDefaultHorizon);
  const double steps = std::round(horizon / timestep);
  const double max_steps = MaxPlanSteps(dofs);
  const char* key = config.Has("horizon") ? "horizon" : "timestep";
  const std::string gives =
      "gives " + FormatNumber(steps) + " steps of " + FormatNumber(timestep) + " s";
  if (steps > max_steps) {
    config.Reject(key, gives + ", and the limit is " + FormatNumber(max_steps) +
                           ". Shorten horizon or lengthen timestep.");
  }
  if (steps < 2) {
    config.Reject(key, gives + ", and a plan needs 2. Lengthen horizon or shorten timestep.");
  }
  return static_cast<int>(steps);
}

}  // namespace

double MaxPlanSteps(int dofs) {
  const double bytes_per_step = sizeof(double) * kNumbersPerStep * std::pow(std::max(dofs, 8), 2);
  return std::min<double>(kMaxKnots, std::floor(kMaxPlanBytes / bytes_per_step));
}

MpcSettings ReadMpcSettings(const Config& config, int dofs, double engine_step) {
  if (dofs > kMaxJoints) {
    config.Fail("the plan would cover " + std::to_string(dofs) +
                " driven and passive joints, and the limit is " + std::to_string(kMaxJoints) +
                ". Use mjreach.osc, or give passive joints an actuator that holds them.");
  }
  MpcSettings settings;
  PlannerSettings& planner = settings.planner;
  planner.timestep =
      config.Number("timestep", {1e-6, 1, "s"}).value_or(std::max(kDefaultStep, engine_step));
  planner.steps = ReadSteps(config, planner.timestep, dofs);
  planner.weights = ReadWeights(config);
  planner.dynamics.threads = config.Count("threads", 1, {1, kMaxThreads});
  planner.dynamics.choice = ReadDerivatives(config);
  settings.reach_mode = config.Choice("mode", {"mpc", "reach"}) == 1;
  settings.iterations = config.Count("iterations", 1, {1, kMaxIterations});

  const double longest = 0.5 * planner.steps * planner.timestep;
  const double replan =
      config.Number("replan", {1e-6, longest, "s, half the horizon"}).value_or(kDefaultStep);
  settings.period = static_cast<int>(
      std::clamp(std::round(replan / planner.timestep), 1.0, std::floor(0.5 * planner.steps)));
  return settings;
}

void CheckDerivatives(const Config& config, Derivatives chosen) {
  if (ReadDerivatives(config) != DerivativesKey::kAnalytic || chosen == Derivatives::kAnalytic)
    return;
  config.Reject("derivatives", std::string("is not possible here. Use auto, which chooses ") +
                                   Describe(chosen) + ".");
}

}  // namespace mjreach
