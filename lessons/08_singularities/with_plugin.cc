// Lesson 8, last part: the plugin itself, beside the laws that we wrote.

#include "lessons/08_singularities/steps.h"

namespace singularities {
namespace {

void PeakTorques(Lesson& lesson) {
  lesson.Step("peaks", "Peak torque past the edge");
  lesson.Say(
      "The plugin also caps the error, limits the joints' speed and obeys torque limits. Remove "
      "all three, so that only its damping is compared.");
  const Reach none = Rig(ExactInverse()).Run(kPast);
  const Reach threshold = Rig(Threshold()).Run(kPast);
  const Reach damped = Rig(Damped()).Run(kPast);
  const Reach plugin = Rig(RealPlugin()).Run(kPast);
  Rows rows = ReachTable("method");
  rows.push_back(ReachRow("none", none));
  rows.push_back(ReachRow("threshold", threshold));
  rows.push_back(ReachRow("damping, written out", damped));
  rows.push_back(ReachRow("plugin", plugin));
  lesson.Table(rows);
  lesson.CheckBelow("damping's peak / threshold's", damped.Peak() / threshold.Peak(), 0.1);
  lesson.CheckBelow("plugin's peak / threshold's", plugin.Peak() / threshold.Peak(), 0.1);
  lesson.CheckBelow("the plugin settles (rad/s)", plugin.LateSpeed(), 0.2);
  lesson.CheckBelow("near the best point (mm)", 1000 * plugin.Miss(), 2);

  Plot torques("A target at 1.1 arm lengths", "time (s)", "larger joint torque (N·m)");
  Plot elbows("The elbow in the same reaches", "time (s)", "elbow angle (rad)");
  const auto draw = [&](const char* name, const Reach& reach, Plot::Style style) {
    torques.series.push_back({name, reach.Times(), reach.Torques(), style});
    elbows.series.push_back({name, reach.Times(), reach.Elbows(), style});
  };
  draw("exact inverse", none, Plot::Style::kLine);
  draw("threshold", threshold, Plot::Style::kLine);
  draw("damping", damped, Plot::Style::kLine);
  draw("plugin", plugin, Plot::Style::kDashed);
  lesson.Figure("peaks",
                {torques.LogY().RangeX(0, 1).RangeY(0.01, 1e5), elbows.RangeX(0, 1).RangeY(-1, 2)});
}

void Continuity(Lesson& lesson) {
  lesson.Step("smooth", "No jump");
  lesson.Say("Repeat the sweep that exposed the threshold's jump.");
  Plot plot("At rest, with the target past the edge", "elbow angle (rad)", "shoulder torque (N·m)");
  Rows rows{{"largest change (N·m)", "100 poses", "1000 poses"}};
  std::vector<double> ratios;
  for (const Method& method : {Threshold(), Damped(), RealPlugin()}) {
    const Sweep coarse(method, 100);
    const Sweep fine(method, 1000);
    rows.push_back({method.name, Figures(coarse.Jump()), Figures(fine.Jump())});
    ratios.push_back(fine.Jump() / coarse.Jump());
    plot.series.push_back({method.name, fine.elbows, fine.torques,
                           method.law ? Plot::Style::kLine : Plot::Style::kDashed});
  }
  lesson.Table(rows);
  lesson.CheckBelow("damping: fine / coarse", ratios[1], 0.3);
  lesson.CheckBelow("plugin: fine / coarse", ratios[2], 0.3);
  lesson.Figure("smooth", {plot});
}

void EveryScale(Lesson& lesson) {
  lesson.Step("scales", "The same on every arm");
  lesson.Say("Repeat the reaches on the scaled arms. Torques are again divided by mass x size².");
  Rows rows{{"arm", "damping: peak", "plugin: peak", "plugin: miss inside"},
            {"", "(N·m)", "(N·m)", "(mm)"}};
  Eigen::Matrix<double, kVariants.size(), 3> results;
  for (int i = 0; const auto& [name, scale] : kVariants) {
    Rig plugin(RealPlugin(), scale);
    results.row(i) << Rig(Damped(), scale).Run(kPast).Peak(), plugin.Run(kPast).Peak(),
        1000 * plugin.Run(kInside).Miss();
    rows.push_back({name, Figures(results(i, 0)), Figures(results(i, 1)),
                    fmt::format("{:.2f}", results(i, 2))});
    ++i;
  }
  lesson.Table(rows);
  const auto spread = [&](int column) {
    return results.col(column).maxCoeff() / results.col(column).minCoeff() - 1;
  };
  lesson.CheckBelow("damping: relative spread of the peaks", spread(0), 1e-6);
  lesson.CheckBelow("plugin: relative spread of the peaks", spread(1), 0.01);
  lesson.CheckBelow("plugin: largest miss inside (mm)", results.col(2).maxCoeff(), 1);
}

void FarTargets(Lesson& lesson) {
  lesson.Step("far", "What damping does not do: slow the approach");
  lesson.Say(
      "A farther target pulls harder, so the arm meets the edge faster and takes more stopping. "
      "That is what the plugin's limits are for. Put them back.");
  Rig unlimited(RealPlugin());
  Rig limited(LimitedPlugin());
  Rows rows{{"target (arm lengths)", "peak, no limits (N·m)", "with limits (N·m)"}};
  std::vector<Eigen::Vector2d> peaks;
  for (const double distance : {kPast, 1.5, 3.0}) {
    peaks.emplace_back(unlimited.Run(distance).Peak(), limited.Run(distance).Peak());
    rows.push_back({Figures(distance), fmt::format("{:.1f}", peaks.back()[0]),
                    fmt::format("{:.1f}", peaks.back()[1])});
  }
  lesson.Table(rows);
  const Eigen::Vector2d growth = peaks.back().cwiseQuotient(peaks.front());
  lesson.CheckAbove("no limits: farthest peak / nearest", growth[0], 5);
  lesson.CheckBelow("with limits: farthest peak / nearest", growth[1], 2);
}

void ExactlyStraight(Lesson& lesson) {
  lesson.Step("straight_start", "What damping does not do: start a straight arm");
  lesson.Say(
      "Start exactly straight, with the target back along the arm. The whole error lies in the "
      "lost direction, whose gain is 0. A small bend is enough to get going.");
  Rig rig(Damped());
  lesson.Check("from straight, it misses by the whole way (mm)",
               1000 * rig.Run(kInside, Pointing(0)).Miss(), 1000 * (1 - kInside) * kLength, 0.001);
  lesson.CheckBelow("from an elbow of 0.05 rad, it arrives: miss (mm)",
                    1000 * rig.Run(kInside, Pointing(0.05)).Miss(), 0.1);
}

}  // namespace

void TeachPlugin(Lesson& lesson) {
  PeakTorques(lesson);
  Continuity(lesson);
  EveryScale(lesson);
  FarTargets(lesson);
  ExactlyStraight(lesson);
}

}  // namespace singularities
