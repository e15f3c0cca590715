// Lesson 4, second half: what do the cheaper steps get wrong, and when do they blow up?

#include "lessons/04_zoh/euler.h"

#include <numbers>

#include "lessons/04_zoh/slider.h"
#include "lessons/04_zoh/zoh.h"

namespace zoh {
namespace {

using Eigen::Matrix2Xd;
using workbook::Lesson;
using workbook::List;
using workbook::Plot;

constexpr std::array kApproximations{kExplicit, kSemiImplicit, kImplicitDamping, kHeldForce};

// The largest position error (m) in the first two seconds of a 1 m reach.
double ReachError(const Method& method, double alpha, double h) {
  const int steps = static_cast<int>(std::lround(2 / h));
  const Matrix2Xd error = Reach(method, alpha, h, steps) - TrueReach(alpha, h, steps);
  return error.row(0).cwiseAbs().maxCoeff();
}

// The step's spectral radius depends on α and h only through their product.
double RadiusAt(const Method& method, double alpha_h) {
  const double alpha = 10;
  return SpectralRadius(method.discretise(PointAttractor(alpha), alpha_h / alpha).A);
}

// The α h at which the spectral radius passes 1, by bisection.
double StabilityLimit(const Method& method) {
  double stable = 0.1;
  double unstable = 20;
  while (unstable - stable > 1e-9) {
    const double middle = (stable + unstable) / 2;
    (RadiusAt(method, middle) < 1 ? stable : unstable) = middle;
  }
  return stable;
}

void TwoEulers(Lesson& lesson) {
  lesson.Step("energy", "Euler's steps, explicit and semi-implicit");
  lesson.Say(
      "Explicit Euler cuts the series short: Ad = I + A h, Bd = B h. Semi-implicit Euler updates "
      "the velocity first and moves by the new one:\n"
      "    next v = v + h a,    next x = x + h (next v)\n"
      "An undamped spring should keep its energy (x² + v²) / 2.\nTake 200 steps of 0.1 s.");
  const double h = 0.1;
  const int steps = 200;
  const auto energy = [&](const Method& method) -> Eigen::RowVectorXd {
    return Rollout(method.discretise(Spring(), h), {1, 0}, 0, steps).colwise().squaredNorm() / 2;
  };
  lesson.Check("held target: the final energy (J) is the first", energy(kExact)[steps], 0.5, 1e-12);
  lesson.Check("explicit Euler: it grows by a factor of 1 + h² a step", energy(kExplicit)[steps],
               0.5 * std::pow(1 + h * h, steps), 1e-12);
  lesson.Say(
      "Semi-implicit Euler keeps x² + v² - h x v constant, so its energy only wobbles, by at most "
      "h / (2 - h) of its first value.");
  lesson.CheckBelow("semi-implicit: the largest relative change",
                    (energy(kSemiImplicit).array() / 0.5 - 1).abs().maxCoeff(), h / (2 - h));

  Plot plot("An undamped spring, h = 0.1 s", "time (s)", "energy (J)");
  for (const Method& method : {kExact, kExplicit, kSemiImplicit})
    plot.Line(method.name, List(Times(h, steps)), List(energy(method)));
  lesson.Figure("energy", {plot});
}

void DrawReaches(Lesson& lesson, double alpha, double h, int steps) {
  const Plot::Values time = List(Times(h, steps));
  Plot position(fmt::format("One reach, five kinds of step: α = {}, h = {} s", alpha, h),
                "time (s)", "position (m)");
  Plot error("The same, less the true motion", "time (s)", "position error (m)");
  for (const Method& method : kMethods) {
    const Matrix2Xd states = Reach(method, alpha, h, steps);
    const Plot::Values off = List((states - TrueReach(alpha, h, steps)).row(0));
    position.Line(method.name, time, List(states.row(0)));
    error.Line(method.name, time, off).Points("", time, off);
  }
  lesson.Figure("reach", {position, error});
}

void EngineSteps(Lesson& lesson) {
  const double alpha = 10;
  const double h = 0.1;
  const int steps = 15;
  const auto difference = [&](const Method& method, const char* integrator, Damper damper) {
    return (Reach(method, alpha, h, steps) - EngineReach(integrator, damper, alpha, h, steps))
        .cwiseAbs()
        .maxCoeff();
  };
  lesson.Step("engine", "The engine's step");
  lesson.Say(
      "The integrator that MuJoCo calls Euler is the semi-implicit one. Apply the attractor's "
      "force to its slider, with α = 10 and h = 0.1 s, and compare every state of the reach.");
  lesson.CheckBelow("engine against semi-implicit Euler",
                    difference(kSemiImplicit, "Euler", Damper::kApplied), 1e-12);
  lesson.CheckAbove("engine against explicit Euler",
                    difference(kExplicit, "Euler", Damper::kApplied), 0.1);
  lesson.Say(
      "If the damper belongs to the joint, the engine lets it act on the new velocity too. That "
      "divides the acceleration by 1 + α h.");
  lesson.CheckBelow("engine, with the damper in the joint, against implicit damping",
                    difference(kImplicitDamping, "Euler", Damper::kJoint), 1e-12);

  lesson.Step("force", "What is being held?");
  lesson.Say(
      "A real controller holds the force, not the target. The mass then moves exactly, but under a "
      "force that is out of date. RK4 is exact for a constant force, so it can play the world.");
  lesson.CheckBelow("engine (RK4) against the held force",
                    difference(kHeldForce, "RK4", Damper::kApplied), 1e-12);
  lesson.CheckAbove("engine (RK4) against the held target",
                    difference(kExact, "RK4", Damper::kApplied), 0.1);
  DrawReaches(lesson, alpha, h, steps);
}

void DrawErrors(Lesson& lesson) {
  const Plot::Values steps{0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1};
  Plot plot("Error of a 1 m reach, α = 10", "time step h (s)", "largest position error (m)");
  plot.Line("held target (below the scale)", {}, {});
  for (const Method& method : kApproximations) {
    Plot::Values errors;
    for (const double h : steps) errors.push_back(ReachError(method, 10, h));
    plot.Line(method.name, steps, errors);
  }
  lesson.Figure("error", {plot.LogX().LogY()});
}

void Accuracy(Lesson& lesson) {
  lesson.Step("error", "How wrong?");
  lesson.Say("Here is the largest position error of a 1 m reach, against the closed form.");
  std::vector<std::vector<std::string>> rows{
      {"error (m), h = 0.001 s", "α = 10", "α = 100", "α = 400"}};
  for (const Method& method : kMethods) {
    rows.push_back({method.name});
    for (const double alpha : {10, 100, 400})
      rows.back().push_back(fmt::format("{:.1e}", ReachError(method, alpha, 0.001)));
  }
  lesson.Table(rows);
  lesson.Say(
      "Each approximate step is off by about h², and a reach takes about 1 / h of them. So the "
      "error is proportional to h: these methods are of first order.");
  Eigen::Vector4d ratios;
  for (int i = 0; i < ratios.size(); ++i) {
    const Method& method = kApproximations[i];
    ratios[i] = ReachError(method, 10, 0.001) / ReachError(method, 10, 0.0005);
  }
  // The next term of the error is smaller by about α h = 0.01.
  lesson.Check("halving h divides each of the four errors by 2", ratios, {2, 2, 2, 2}, 0.02);
  lesson.Check("only α h matters: 40 times the gain is 40 times the step",
               ReachError(kSemiImplicit, 400, 0.001), ReachError(kSemiImplicit, 10, 0.04), 1e-12);
  DrawErrors(lesson);
}

void DrawRadii(Lesson& lesson) {
  const Plot::Values products = List(Eigen::VectorXd::LinSpaced(221, 0, 11));
  Plot plot("Below 1, errors die away", "α h (no unit)", "spectral radius of Ad (no unit)");
  for (const Method& method : kMethods) {
    Plot::Values radii;
    for (const double alpha_h : products) radii.push_back(RadiusAt(method, alpha_h));
    plot.Line(method.name, products, radii);
  }
  lesson.Figure("stability", {plot.Dashed("limit", {0, 11}, {1, 1}).RangeY(0, 1.6)});
}

void Stability(Lesson& lesson) {
  lesson.Step("stability", "When does it blow up?");
  lesson.Say(
      "Each step multiplies the distance from rest at the target by Ad. It dies away only if both "
      "eigenvalues of Ad are smaller than 1 in magnitude. Search for the value of α h at which "
      "that ends, "
      "and compare with the root of 1 + trace Ad + det Ad = 0, found by hand.");
  constexpr double kRoot2 = std::numbers::sqrt2;
  const std::array<double, 4> by_hand{4, 4 * (kRoot2 - 1), 4 * (kRoot2 + 1), 2};
  for (std::size_t i = 0; i < by_hand.size(); ++i) {
    lesson.Check(fmt::format("largest α h: {}", kApproximations[i].name),
                 StabilityLimit(kApproximations[i]), by_hand[i], 1e-6);
  }
  lesson.Say("A held target has no limit: its eigenvalues are exp(-α h / 2).");
  lesson.Check("the held target's spectral radius at α h = 10", RadiusAt(kExact, 10), std::exp(-5),
               1e-6);
  DrawRadii(lesson);

  lesson.Step("limit", "The engine at its limit");
  lesson.Say("Run the engine for 150 steps of 2 ms, with a gain on either side of the limit.");
  const double h = 0.002;
  const int steps = 150;
  const double limit = StabilityLimit(kSemiImplicit) / h;
  const auto miss = [&](double alpha) {
    return std::abs(EngineReach("Euler", Damper::kApplied, alpha, h, steps)(0, steps) - 1);
  };
  lesson.Show("largest α at h = 0.002 s (1/s)", limit);
  lesson.CheckBelow("distance from the target (m), 2% below that gain", miss(0.98 * limit), 1e-3);
  lesson.CheckAbove("distance from the target (m), 2% above it", miss(1.02 * limit), 100);
}

}  // namespace

void TeachEuler(Lesson& lesson) {
  TwoEulers(lesson);
  EngineSteps(lesson);
  Accuracy(lesson);
  Stability(lesson);
}

}  // namespace zoh
