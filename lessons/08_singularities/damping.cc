// Lesson 8, fourth part: damped least squares, and the plugin's choice of damping.

#include "lessons/08_singularities/steps.h"

namespace singularities {
namespace {

void LeastSquares(Lesson& lesson) {
  lesson.Step("squares", "Damped least squares");
  lesson.Say(
      "Give up the exact answer to J y = b, and minimise |J y - b|² + λ² |y|². Direction by "
      "direction, the gain 1 / σ becomes σ / (σ² + λ²). Try λ = 0.1 at the start pose, with J in "
      "arm lengths.");
  Rig rig(ExactInverse());
  rig.Place(kInside);
  //! [squares]
  const double lambda = 0.1;
  const Eigen::Matrix2d J = rig.Read().J / kLength;
  const Ellipse ellipse(J);
  Eigen::Matrix2d inverse = Eigen::Matrix2d::Zero();
  for (const int i : {0, 1}) {
    const double sigma = ellipse.sigma[i];
    const Eigen::Vector2d n = ellipse.directions.col(i);
    const Eigen::Vector2d w = J.transpose() * n / sigma;
    inverse += sigma / (sigma * sigma + lambda * lambda) * w * n.transpose();
  }
  //! [squares]
  const Eigen::Matrix2d normal = J.transpose() * J + lambda * lambda * Eigen::Matrix2d::Identity();
  lesson.Check("the gains give (Jᵀ J + λ² I)⁻¹ Jᵀ", inverse, normal.inverse() * J.transpose(),
               1e-12);
  lesson.Say("A constant λ has a price even here, far from any singularity.");
  const Eigen::Vector2d weak = ellipse.directions.col(0);
  lesson.CheckBelow("share of the command that the weak direction gets",
                    weak.dot(J * inverse * weak), 0.95);
}

Plot DrawGains() {
  std::vector<double> sigmas(400);
  for (std::size_t i = 0; i < sigmas.size(); ++i) sigmas[i] = 3e-4 * static_cast<double>(i + 1);
  const auto curve = [&](const auto& gain) {
    std::vector<double> gains(sigmas.size());
    std::transform(sigmas.begin(), sigmas.end(), gains.begin(), gain);
    return gains;
  };
  Plot plot("The gain of one direction", "singular value σ (arm lengths)",
            "gain (rad per arm length)");
  plot.Dashed("1 / σ", sigmas, curve([](double sigma) { return 1 / sigma; }));
  for (const double error : {0.0, 0.01, 0.1}) {
    plot.Line(fmt::format("error {} arm lengths", error), sigmas,
              curve([&](double sigma) { return Damping().Gain(sigma, error); }));
  }
  return plot.LogY().RangeY(0.1, 1000);
}

void PluginsGain(Lesson& lesson) {
  lesson.Step("gain", "The plugin's gain");
  lesson.Say(
      "Measure lengths in arm lengths, and let each direction's damping depend on its σ and on "
      "the hand's error e:\n"
      "    λ² = φ(σ) (ε² + κ |e|),    φ(σ) = max(0, 1 - σ² / σ0²)²\n"
      "with σ0 = 0.08, ε = 0.001 and κ = 0.1.");
  const Damping damping;
  Rows rows{{"σ", "1 / σ", "gain, e = 0", "gain, e = 0.1"}};
  for (const double sigma : {0.2, 0.08, 0.04, 0.001, 0.0001}) {
    rows.push_back({Figures(sigma), fmt::format("{:.1f}", 1 / sigma),
                    fmt::format("{:.2f}", damping.Gain(sigma, 0)),
                    fmt::format("{:.2f}", damping.Gain(sigma, 0.1))});
  }
  lesson.Table(rows);
  double highest = 0;
  for (int i = 0; i <= 10000; ++i) highest = std::max(highest, damping.Gain(1e-5 * i, 0));
  lesson.Check("the highest gain is close to 1 / (2 ε)", highest, 1 / (2 * damping.floor), 0.5);
  Rig rig(Damped());
  rig.Place(kPast);
  lesson.Check("outside the band, the torque is lesson 7's (N·m)", rig.Torque(),
               ExactTorque(rig.Read()), 1e-12);
  lesson.Figure("gain", {DrawGains()});
}

void Ingredients(Lesson& lesson) {
  lesson.Step("parts", "What each part is for");
  lesson.Say(
      "Every joint also brakes, so a direction that is given up comes to rest. Reach past the "
      "edge with the whole law, and then with one part left out.");
  const Reach whole = Rig(Damped()).Run(kPast);
  const Reach no_error =
      Rig({"", [](const State& s) { return DampedTorque(s, {.curvature = 0}); }}).Run(kPast);
  const Reach no_brake =
      Rig({"", [](const State& s) { return DampedTorque(s, {}, 0); }}).Run(kPast);
  Rows rows = ReachTable("law");
  rows.push_back(ReachRow("whole", whole));
  rows.push_back(ReachRow("without κ |e|", no_error));
  rows.push_back(ReachRow("without the brake", no_brake));
  lesson.Table(rows);
  lesson.CheckBelow("the whole law comes to rest (rad/s)", whole.LateSpeed(), 0.01);
  lesson.CheckBelow("at the nearest point that it can reach (mm)", 1000 * whole.Miss(), 0.01);
  lesson.CheckAbove("without κ |e|: peak / the whole law's", no_error.Peak() / whole.Peak(), 20);
  lesson.CheckAbove("without the brake it swings on (rad/s)", no_brake.LateSpeed(), 1);
}

}  // namespace

void TeachDamping(Lesson& lesson) {
  LeastSquares(lesson);
  PluginsGain(lesson);
  Ingredients(lesson);
}

}  // namespace singularities
