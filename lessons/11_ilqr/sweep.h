/// \file
/// Lesson 11: one arm's reaches to all eight targets, by our solver and by the plugin's.
#pragma once

#include "lessons/11_ilqr/steps.h"
#include "mjreach/host/plan.h"

namespace ilqr {

/// Each array has an entry for each target.
struct Sweep {
  using Values = Eigen::Array<double, Robot::kTargets, 1>;

  Robot robot;
  Settings settings;
  std::vector<Result> results{};
  std::vector<Eigen::Matrix2Xd> paths{};
  Values cost = Values::Zero();
  Values miss = Values::Zero();       ///< m, at the end.
  Values speed = Values::Zero();      ///< rad/s, at the end.
  Values peak = Values::Zero();       ///< The largest torque, N·m.
  Values deviation = Values::Zero();  ///< See Deviation().
  int falling_short = 0;
  int converged = 0;
};

//! [deviation]
/// A path's greatest distance from the line through its ends, over the distance between them.
inline double Deviation(const Eigen::Matrix2Xd& path) {
  const Eigen::Vector2d chord = path.rightCols<1>() - path.col(0);
  const Eigen::RowVector2d across(-chord.y(), chord.x());
  return (across * (path.colwise() - path.col(0))).cwiseAbs().maxCoeff() / chord.squaredNorm();
}
//! [deviation]

inline double PeakTorque(const Trajectory& plan) {
  double peak = 0;
  for (const Vector& u : plan.u) peak = std::max(peak, u.cwiseAbs().maxCoeff());
  return peak;
}

inline Sweep SolveAll(const Robot& robot, const Settings& settings) {
  Arm arm(robot.model);
  Sweep sweep{robot, settings};
  for (int i = 0; i < Robot::kTargets; ++i) {
    const Reach reach(arm, robot.Target(i), settings);
    const Result& result = sweep.results.emplace_back(Solve(reach));
    sweep.paths.push_back(reach.Path(result.plan));
    sweep.cost[i] = result.plan.cost;
    sweep.miss[i] = reach.Miss(result.plan.x.back());
    sweep.speed[i] = result.plan.x.back().tail(reach.controls).norm();
    sweep.peak[i] = PeakTorque(result.plan);
    sweep.deviation[i] = Deviation(sweep.paths.back());
    sweep.falling_short += result.falls_short ? 1 : 0;
    sweep.converged += result.converged ? 1 : 0;
  }
  return sweep;
}

inline void SetTorqueLimits(mjSpec* spec, double limit) {
  for (mjsElement* element = mjs_firstElement(spec, mjOBJ_JOINT); element != nullptr;
       element = mjs_nextElement(spec, element)) {
    mjs_asJoint(element)->actfrcrange[0] = -limit;
    mjs_asJoint(element)->actfrcrange[1] = limit;
  }
}

//! [plugin]
/// The same eight problems, given to the plugin. It multiplies running weights by the time step.
inline std::vector<mjreach::Plan> AskPlugin(const Robot& robot, const Settings& settings) {
  const auto text = [](double value) { return fmt::format("{}", value); };
  const Arm::Plugin plugin{"ilqr",
                           {{"timestep", text(kDt)},
                            {"horizon", text(settings.steps * kDt)},
                            {"w_effort", text(settings.effort / kDt)},
                            {"w_position", text(settings.distance / kDt)},
                            {"w_velocity", "0"},
                            {"w_final_position", text(kFinalWeight)},
                            {"w_final_velocity", text(kFinalWeight)}}};
  Arm arm(robot.model, plugin, [&](mjSpec* spec) {
    if (settings.limit < kInfinity) SetTorqueLimits(spec, settings.limit);
  });
  std::vector<mjreach::Plan> plans;
  for (int i = 0; i < Robot::kTargets; ++i) {
    arm.SetTarget({robot.Target(i).x(), robot.Target(i).y(), 0});
    plans.push_back(mjreach::MakePlan(arm.model(), arm.data()));
  }
  return plans;
}
//! [plugin]

}  // namespace ilqr
