// Lesson 8: what should a controller do where the hand loses a direction?
//
// Read in this order: ellipses.cc, this file, threshold.cc, damping.cc, with_plugin.cc.
// The laws themselves are in methods.h.

#include "lessons/common/lesson.h"

#include "lessons/08_singularities/steps.h"

namespace singularities {
namespace {

// When a hand that followed lesson 7's response e(t) = e(0) (1 + ω t) exp(-ω t) would meet the
// edge.
double TimeAtEdge(const Reach& reach) {
  const Eigen::Vector2d target(0, reach.distance * kLength);
  const Eigen::Vector2d first_error = target - reach.samples.front().hand;
  const auto hand_distance = [&](double time) {
    const double phase = std::sqrt(kKp) * time;
    return (target - first_error * (1 + phase) * std::exp(-phase)).norm();
  };
  double time = 0;
  while (time < kDuration && hand_distance(time) < kLength) time += 1e-4;
  return time;
}

double TimeOfStraightElbow(const Reach& reach) {
  const auto straight =
      std::ranges::find_if(reach.samples, [](const Sample& at) { return at.q[1] <= 0; });
  return straight == reach.samples.end() ? kDuration : straight->time;
}

void TeachExactInverse(Lesson& lesson) {
  lesson.Step("none", "To the edge and past it, with the exact inverse");
  lesson.Say(
      "Reach with lesson 7's full law to three targets on the y axis, for 1.5 s each. The peak is "
      "the largest torque at either joint. The miss is the hand's final distance from the best "
      "place that it can get to. The late speed is the joints' greatest in the last 0.2 s.");
  Rig rig(ExactInverse());
  const Reach inside = rig.Run(kInside);
  const Reach edge = rig.Run(1);
  const Reach past = rig.Run(kPast);
  Rows rows = ReachTable("target (arm lengths)");
  Plot plot("The exact inverse: three reaches", "time (s)", "larger joint torque (N·m)");
  for (const Reach* reach : {&inside, &edge, &past}) {
    rows.push_back(ReachRow(Figures(reach->distance), *reach));
    plot.Line(fmt::format("target at {:.1f} arm lengths", reach->distance), reach->Times(),
              reach->Torques());
  }
  lesson.Table(rows);
  lesson.Say(
      "A target on the edge is harmless, because the hand slows down as it comes. For a target "
      "past it, the law insists that the hand cross the edge at speed.");
  lesson.CheckBelow("peak on the edge / peak inside", edge.Peak() / inside.Peak(), 2);
  lesson.CheckAbove("peak past the edge / peak inside", past.Peak() / inside.Peak(), 1000);
  lesson.Check("the elbow snaps straight when the hand is due at the edge (s)",
               TimeOfStraightElbow(past), TimeAtEdge(past), 0.01);
  lesson.Figure("none", {plot.LogY().RangeX(0, 0.6).RangeY(0.01, 1e6)});
}

void Teach(Lesson& lesson) {
  TeachEllipses(lesson);
  TeachExactInverse(lesson);
  TeachThreshold(lesson);
  TeachDamping(lesson);
  TeachPlugin(lesson);
}

}  // namespace
}  // namespace singularities

int main(int argc, char** argv) {
  return workbook::Main(argc, argv, 8, "Singularities", singularities::Teach, singularities::View);
}
