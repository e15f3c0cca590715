// Lesson 8, third part: the threshold, and its two faults.

#include "lessons/08_singularities/steps.h"

namespace singularities {
namespace {

// The largest elbow angle at which the threshold changes the task inertia, by bisection.
double SwitchAngle(const Scale& scale) {
  Rig rig(Threshold(), scale);
  double guarded = 0;
  double exact = std::numbers::pi / 2;
  for (int i = 0; i < 40; ++i) {
    const double elbow = (guarded + exact) / 2;
    rig.Place(kPast, Pointing(elbow));
    const State s = rig.Read();
    // Λ Λ⁻¹ has a trace of 2, less 1 for each direction that is dropped.
    ((ThresholdedInertia(s) * InverseInertia(s)).trace() < 1.5 ? guarded : exact) = elbow;
  }
  return guarded;
}

// Where the determinant L0 L1 sin q1 meets the threshold.
double GateAngle(const Scale& scale) {
  return std::asin(kThreshold / (kUpperArm * kForearm * scale.size * scale.size));
}

void ThresholdReaches(Lesson& lesson) {
  lesson.Step("threshold", "A threshold");
  lesson.Say(
      "Where |det(J Jᵀ)| ≤ 0.005², drop each singular value of Λ⁻¹ that is below 0.005 and invert "
      "the rest. The law then pushes with no force along the lost direction.");
  Rig rig(Threshold());
  const Reach past = rig.Run(kPast);
  Rows rows = ReachTable("target (arm lengths)");
  for (const Reach& reach : {rig.Run(kInside), rig.Run(1), past})
    rows.push_back(ReachRow(Figures(reach.distance), reach));
  lesson.Table(rows);
  lesson.CheckBelow("past the edge: peak / peak with the exact inverse",
                    past.Peak() / Rig(ExactInverse()).Run(kPast).Peak(), 0.1);
  lesson.Say(
      "The simulation survives. But nothing brakes the dropped direction either, so the elbow "
      "coasts through the zone and is thrown back from the other side.");
  lesson.CheckAbove("the arm is still moving at the end (rad/s)", past.LateSpeed(), 0.2);
}

void TorqueJumps(Lesson& lesson) {
  lesson.Step("jump", "Common mistake: a switch in the law");
  lesson.Say(
      "Hold the arm at rest, with the target past the edge, and straighten it pose by pose. If a "
      "law is continuous, poses ten times closer give changes ten times smaller.");
  const Sweep coarse(Threshold(), 100);
  const Sweep fine(Threshold(), 1000);
  lesson.Table({{"poses", "largest change in shoulder torque (N·m)"},
                {"100", Figures(coarse.Jump())},
                {"1000", Figures(fine.Jump())}});
  lesson.CheckAbove("the jump does not shrink: fine / coarse", fine.Jump() / coarse.Jump(), 0.9);
  lesson.Check("it is where L0 L1 sin q1 = 0.005 (rad)", SwitchAngle({}), GateAngle({}), 1e-9);

  const Sweep exact(ExactInverse(), 400);
  Plot plot("At rest, with the target past the edge", "elbow angle (rad)", "shoulder torque (N·m)");
  plot.Dashed("exact inverse", exact.elbows, exact.torques)
      .Line("threshold", fine.elbows, fine.torques);
  lesson.Figure("jump", {plot.RangeY(-5, 100)});
}

void OtherArms(Lesson& lesson) {
  lesson.Step("units", "Common mistake: a threshold with units");
  lesson.Say(
      "The first 0.005 is in m², the second in 1/kg. Scale the arm and its target, and divide the "
      "torques by mass x size² and the misses by size: a sound law would fill each column with one "
      "number. The peak is "
      "for the target past the edge, the miss for the one inside it.");
  Rows rows{{"arm", "acts below (rad)", "peak (N·m)", "miss inside (mm)"}};
  std::vector<double> peaks;
  std::vector<double> misses;
  for (const auto& [name, scale] : kVariants) {
    Rig rig(Threshold(), scale);
    const Reach past = rig.Run(kPast);
    peaks.push_back(past.Peak());
    misses.push_back(rig.Run(kInside).Miss());
    rows.push_back({name, fmt::format("{:.4f}", SwitchAngle(scale)),
                    past.blew_up ? "blows up" : Figures(past.Peak()),
                    fmt::format("{:.2f}", 1000 * misses.back())});
  }
  lesson.Table(rows);
  lesson.CheckAbove("too late on the long arm: peak / original's", peaks[1] / peaks[0], 5);
  lesson.CheckAbove("too late on the light arm: peak / original's", peaks[2] / peaks[0], 5);
  lesson.CheckAbove("too soon on the small, heavy arm: miss inside (mm)", 1000 * misses[3], 10);
}

}  // namespace

void TeachThreshold(Lesson& lesson) {
  ThresholdReaches(lesson);
  TorqueJumps(lesson);
  OtherArms(lesson);
}

}  // namespace singularities
