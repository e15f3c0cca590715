// Lesson 11: what weights, horizons, limits and running costs do to the reaches of both arms.

#include "lessons/11_ilqr/sweep.h"

namespace ilqr {
namespace {

// Everything that is solved for one arm.
struct Study {
  explicit Study(const Robot& robot)
      : slow(SolveAll(robot, {.steps = 100})),
        quick(SolveAll(robot, {.steps = 50})),
        limited(SolveAll(robot, {.steps = 10, .limit = robot.limit})),
        eager(SolveAll(robot, {.steps = 50, .distance = robot.distance_weight})),
        name(robot.name) {}

  Sweep slow, quick, limited, eager;
  std::string name;
};
using Studies = std::array<Study, 2>;

std::string Span(const Sweep::Values& values, int decimals) {
  return fmt::format("{:.{}f} to {:.{}f}", values.minCoeff(), decimals, values.maxCoeff(),
                     decimals);
}

// The misses in mm, which range over many powers of ten.
std::string Misses(const Sweep& sweep) {
  return fmt::format("{:.3g} to {:.3g}", 1e3 * sweep.miss.minCoeff(), 1e3 * sweep.miss.maxCoeff());
}

// Draws the paths of two sweeps of one arm, and its targets.
Plot PathPlot(const std::string& title, const Sweep& solid, const std::string& solid_name,
              const Sweep& dashed, const std::string& dashed_name) {
  Plot plot(title, "x (m)", "y (m)");
  Eigen::Matrix2Xd targets(2, Robot::kTargets);
  for (int i = 0; i < Robot::kTargets; ++i) {
    plot.Line(i == 0 ? solid_name : "", List(solid.paths[i].row(0)), List(solid.paths[i].row(1)));
    targets.col(i) = solid.robot.Target(i);
  }
  for (int i = 0; i < Robot::kTargets; ++i) {
    plot.Dashed(i == 0 ? dashed_name : "", List(dashed.paths[i].row(0)),
                List(dashed.paths[i].row(1)));
  }
  return plot.Points("targets", List(targets.row(0)), List(targets.row(1))).EqualAxes();
}

void Weights(Lesson& lesson, const Studies& studies) {
  lesson.Step("weights", "The weights are a trade");
  lesson.Say(
      "Now take both arms to eight targets on a circle. Nothing orders the hand to arrive: a miss "
      "merely has a price. If torque is expensive, the best plan pays that price and stops short.");
  const Sweep thrifty = SolveAll(kThreeLinks, {.steps = 100, .effort = 1});
  Rows rows{{"", "steps", "weight on ‖u‖²", "miss (mm)", "converged"}};
  const auto add = [&](const Sweep& sweep) {
    rows.push_back({sweep.robot.name, fmt::format("{}", sweep.settings.steps),
                    fmt::format("{:g}", sweep.settings.effort), Misses(sweep),
                    fmt::format("{} of 8", sweep.converged)});
  };
  add(thrifty);
  double worst = 0;
  for (const Study& study : studies) {
    add(study.slow);
    add(study.quick);
    worst = std::max({worst, study.slow.miss.maxCoeff(), study.quick.miss.maxCoeff()});
  }
  lesson.Table(rows);
  lesson.Check("least and greatest miss at weight 1 (cm)",
               {100 * thrifty.miss.minCoeff(), 100 * thrifty.miss.maxCoeff()}, {9.0, 26.0}, 0.5);
  lesson.CheckBelow("greatest miss at weight 1e-6 (m)", worst, 1e-3);
  lesson.Figure("weights", {PathPlot("Three links, 100 steps", thrifty, "weight 1 on torque",
                                     studies[1].slow, "weight 1e-6")});
}

//! [afresh]
// Takes the arm to stay as it is at x for all the steps that are left, and returns LQR's first
// torque for that linear arm. The running cost must be effort alone.
Vector LqrAfresh(const Reach& reach, const Vector& x, int steps_left) {
  const Vector no_torque = Vector::Zero(reach.controls);
  const Stage stage = ExpandStage(reach, x, no_torque);
  const Vector drift = reach.Step(x, no_torque) - x;
  Vector coasted = Vector::Zero(x.size());  // Where the linear arm ends with no torque, less x.
  for (int k = 0; k < steps_left; ++k) coasted = drift + stage.A * coasted;
  Quadratic last = reach.ExpandStateCost(x, true);
  last.gradient += last.hessian * coasted;
  return ConvexBackwardPass({std::vector<Stage>(steps_left, stage), last}, 0).gains[0].d;
}
//! [afresh]

void BesideLqr(Lesson& lesson, const Studies& studies) {
  lesson.Step("lqr", "Beside LQR, linearised afresh at each step");
  lesson.Say(
      "LQR can follow a changing arm by linearising wherever it is. But each time it assumes that "
      "the arm will stay so. Both controllers get the same cost and the same 50 steps.");
  Rows rows{{"", "worst miss: LQR (mm)", "iLQR (mm)", "LQR's cost / iLQR's"}};
  std::vector<Plot> plots;
  double least_ratio = kInfinity;
  for (const Study& study : studies) {
    Sweep lqr{study.quick.robot, study.quick.settings};
    Arm arm(lqr.robot.model);
    for (int i = 0; i < Robot::kTargets; ++i) {
      const Reach reach(arm, lqr.robot.Target(i), lqr.settings);
      const Trajectory run = Simulate(
          reach, [&](int k, const Vector& x) { return LqrAfresh(reach, x, reach.steps - k); });
      lqr.paths.push_back(reach.Path(run));
      lqr.cost[i] = run.cost;
      lqr.miss[i] = reach.Miss(run.x.back());
    }
    const Sweep::Values ratio = lqr.cost / study.quick.cost;
    least_ratio = std::min(least_ratio, ratio.minCoeff());
    rows.push_back({study.name, fmt::format("{:.2g}", 1e3 * lqr.miss.maxCoeff()),
                    fmt::format("{:.2g}", 1e3 * study.quick.miss.maxCoeff()), Span(ratio, 3)});
    plots.push_back(PathPlot("The same cost, " + study.name, study.quick, "iLQR", lqr, "LQR"));
  }
  lesson.Table(rows);
  lesson.CheckAbove("LQR's cost / iLQR's, at its least", least_ratio, 1);
  lesson.Figure("lqr", plots);
}

Plot TorquePlot(const Study& study) {
  Plot plot("Shoulder torque to target 0, " + study.name, "time (s)", "torque (N·m)");
  for (const Sweep* sweep : {&study.slow, &study.quick, &study.limited}) {
    std::vector<double> times;
    std::vector<double> torques;
    for (int k = 0; k < sweep->settings.steps; ++k) {
      times.insert(times.end(), {k * kDt, (k + 1) * kDt});
      torques.insert(torques.end(), 2, sweep->results[0].plan.u[k][0]);
    }
    plot.Line(fmt::format("{} steps{}", sweep->settings.steps,
                          sweep == &study.limited ? ", limited" : ""),
              times, torques);
  }
  return plot;
}

void Horizons(Lesson& lesson, const Studies& studies) {
  lesson.Step("horizons", "Half the time takes four times the torque");
  lesson.Say("To cover the same path in half the time, every acceleration must be 2² as large.");
  Rows rows{{"", "steps", "peak torque (N·m)", "greatest end speed (rad/s)"}};
  double fastest = 0;
  for (const Study& study : studies) {
    for (const Sweep* sweep : {&study.slow, &study.quick}) {
      rows.push_back({study.name, fmt::format("{}", sweep->settings.steps), Span(sweep->peak, 2),
                      fmt::format("{:.1e}", sweep->speed.maxCoeff())});
      fastest = std::max(fastest, sweep->speed.maxCoeff());
    }
  }
  lesson.Table(rows);
  lesson.CheckBelow("every reach ends at rest (rad/s)", fastest, kArrived);
  for (const Study& study : studies) {
    const Sweep::Values ratio = study.quick.peak / study.slow.peak;
    // Each torque is held for a step, so the law is right to about one part in 50.
    lesson.Check(study.name + ": least and greatest ratio of the peaks",
                 {ratio.minCoeff(), ratio.maxCoeff()}, {4.0, 4.0}, 4.0 / 50);
  }
  lesson.Figure("horizons", {TorquePlot(studies[0])});
}

void Limits(Lesson& lesson, const Studies& studies) {
  lesson.Step("limits", "Ten steps under torque limits fall short");
  lesson.Say(
      "Give each arm motors that are ample for 50 steps, and allow it 10. The solver still "
      "returns the best plan found, so it must also say that this plan does not arrive.");
  Rows rows{{"", "limit (N·m)", "miss (mm)", "falls short", "converged"}};
  for (const Study& study : studies) {
    const Sweep& sweep = study.limited;
    rows.push_back({study.name, fmt::format("{:g}", sweep.settings.limit),
                    Span(1e3 * sweep.miss, 0), fmt::format("{} of 8", sweep.falling_short),
                    fmt::format("{} of 8", sweep.converged)});
  }
  lesson.Table(rows);
  lesson.Table({{"the verdict on three links, target 0:", Verdict(studies[1].limited.results[0])}});
  for (const Study& study : studies) {
    const Sweep& sweep = study.limited;
    const auto plans = AskPlugin(sweep.robot, sweep.settings);
    const auto plugin_short = std::ranges::count_if(plans, &mjreach::Plan::falls_short);
    lesson.CheckBelow(study.name + ": 50 steps stay inside the limit (N·m)",
                      study.quick.peak.maxCoeff(), sweep.settings.limit);
    lesson.Check(study.name + ": plans that fall short: ours, the plugin's",
                 {static_cast<double>(sweep.falling_short), static_cast<double>(plugin_short)},
                 {8.0, 8.0}, 0);
  }
}

// The sum, over every knot of every reach, of the hand's squared distance from its target.
double SquaredDistances(const Sweep& sweep) {
  double sum = 0;
  for (int i = 0; i < Robot::kTargets; ++i) {
    sum += (sweep.paths[i].colwise() - sweep.robot.Target(i)).squaredNorm();
  }
  return sum;
}

void RunningCost(Lesson& lesson, const Studies& studies) {
  lesson.Step("running", "A running cost changes the path");
  lesson.Say(
      "Charge for ‖hand - target‖² at every one of 50 steps too. The deviation of a path is its "
      "greatest distance from the straight line, as a share of that line's length. The new cost "
      "asks the hand to be near early. It does not ask for a straight path, and does not get one.");
  Rows rows{{"", "weight", "deviation (%)", "mean deviation (%)", "peak torque (N·m)"}};
  std::vector<Plot> plots;
  for (const Study& study : studies) {
    for (const Sweep* sweep : {&study.quick, &study.eager}) {
      rows.push_back({study.name, fmt::format("{:g}", sweep->settings.distance),
                      Span(100 * sweep->deviation, 1),
                      fmt::format("{:.1f}", 100 * sweep->deviation.mean()),
                      fmt::format("{:.1f}", sweep->peak.maxCoeff())});
    }
    plots.push_back(PathPlot("With a running cost, " + study.name, study.eager,
                             "effort and distance", study.quick, "effort only"));
  }
  lesson.Table(rows);
  for (const Study& study : studies) {
    lesson.CheckBelow(study.name + ": Σ distance², against effort only (m²)",
                      SquaredDistances(study.eager), SquaredDistances(study.quick));
    lesson.CheckAbove(study.name + ": mean deviation, against effort only (%)",
                      100 * study.eager.deviation.mean(), 100 * study.quick.deviation.mean());
  }
  lesson.Figure("running", plots);
}

void BesidePlugin(Lesson& lesson, const Studies& studies) {
  lesson.Step("plugin", "The plugin finds the same plans");
  lesson.Say(
      "mjreach.ilqr has its own derivatives, first guess and regularisation. Wherever it says "
      "that it has converged, it must have our cost. Where it runs out of iterations, it must not "
      "have beaten us. Each row gives the largest relative gap among its converged plans.");
  Rows rows{{"", "steps", "distance weight", "plugin converged", "gap in cost"}};
  int compared = 0;
  double worst_gap = 0;
  double worst_excess = -kInfinity;
  for (const Study& study : studies) {
    for (const Sweep* sweep : {&study.slow, &study.quick, &study.eager}) {
      const auto plans = AskPlugin(sweep->robot, sweep->settings);
      int converged = 0;
      double gap = 0;
      for (int i = 0; i < Robot::kTargets; ++i) {
        const double excess = sweep->cost[i] / plans[i].result.cost - 1;
        worst_excess = std::max(worst_excess, excess);
        if (plans[i].result.outcome != mjreach::ilqr::Outcome::kConverged) continue;
        ++converged;
        gap = std::max(gap, std::abs(excess));
      }
      rows.push_back({study.name, fmt::format("{}", sweep->settings.steps),
                      fmt::format("{:g}", sweep->settings.distance),
                      fmt::format("{} of 8", converged), fmt::format("{:.1e}", gap)});
      compared += converged;
      worst_gap = std::max(worst_gap, gap);
    }
  }
  lesson.Table(rows);
  lesson.CheckAbove("plans of the plugin's that converged, of 48", compared, 36);
  lesson.CheckBelow("the largest gap among those", worst_gap, 1e-4);
  lesson.CheckBelow("our cost / the plugin's - 1, at its largest over all 48", worst_excess, 1e-4);
}

}  // namespace

void Reaches(Lesson& lesson) {
  const Studies studies{Study(kTwoLinks), Study(kThreeLinks)};
  Weights(lesson, studies);
  BesideLqr(lesson, studies);
  Horizons(lesson, studies);
  Limits(lesson, studies);
  RunningCost(lesson, studies);
  BesidePlugin(lesson, studies);
}

}  // namespace ilqr
