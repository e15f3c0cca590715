// Lesson 12: how can a loop of leaky filters follow the dynamics that we choose?
// This file finds the wiring. spiking.cc then puts neurons into the loop.

#include "lessons/common/lesson.h"

#include <complex>

#include "lessons/12_neural_dynamics/parts.h"
#include "lessons/12_neural_dynamics/synapse.h"

namespace neural {
namespace {

using Complex = std::complex<double>;
using Eigen::Matrix2d;
using Eigen::Vector2d;
using Eigen::VectorXd;
using workbook::Lesson;
using workbook::List;
using workbook::Plot;

//! [transfer]
// F(s) = C (sI - A)⁻¹ B + D. The output is the position, so C = (1, 0) and D = 0.
Complex Transfer(const System& system, Complex s) {
  const Eigen::Matrix2cd shifted = s * Eigen::Matrix2cd::Identity() - system.A.cast<Complex>();
  const Eigen::Vector2cd x = shifted.inverse() * system.B.cast<Complex>();
  return x[0];
}
//! [transfer]

std::string Text(Complex number, int decimals) {
  return fmt::format("{0:.{2}f}{1:+.{2}f}i", number.real(), number.imag() + 0.0, decimals);
}

// Integrates tau x' = w - x in tiny steps, without the formula that the lesson is about to use.
VectorXd Leak(double x, double w, const VectorXd& times) {
  constexpr int kSubsteps = 1000;
  const double h = (times[1] - times[0]) / kSubsteps;
  VectorXd path(times.size());
  for (double& value : path) {
    value = x;
    for (int i = 0; i < kSubsteps; ++i) x += h * (w - x) / kTau;
  }
  return path;
}

void Aim(Lesson& lesson) {
  lesson.Step("aim", "A synapse covers only part of the way");
  lesson.Say(
      "A synapse is a low-pass filter: τ ẋ = w - x. Hold its input w for one step, and\n"
      "    x ← a x + (1 - a) w,    a = exp(-dt / τ).\n"
      "With τ = 0.1 s and a long step of 0.05 s, what input takes x from 0.2 to 0.5?");
  //! [aim]
  const Synapse synapse{.tau = kTau, .dt = 0.05};
  const double a = synapse.a();
  const double now = 0.2;
  const double wanted = 0.5;
  const double w = (wanted - a * now) / (1 - a);
  //! [aim]
  const VectorXd times = VectorXd::LinSpaced(101, 0, 5 * synapse.dt);
  const VectorXd falls_short = Leak(now, wanted, times);
  const VectorXd arrives = Leak(now, w, times);
  lesson.Show("a", a);
  lesson.Show("x after one step, fed the wanted value", falls_short[20]);
  lesson.Show("the input w that aims beyond it", w);
  lesson.Check("fed w, a finely integrated filter arrives", arrives[20], wanted, 1e-5);

  lesson.Figure("aim", {Plot("To arrive in one step, aim beyond", "time (s)", "filter's state (m)")
                            .Line("fed the wanted value", List(times), List(falls_short))
                            .Line("fed w", List(times), List(arrives))
                            .Dashed("w", {0, times.maxCoeff()}, {w, w})
                            .Points("wanted after one step", {synapse.dt}, {wanted})});
}

void Uncompensated(Lesson& lesson) {
  lesson.Step("naive", "Common mistake: treating the synapse as an integrator");
  lesson.Say(
      "We want lesson 4's point attractor, ẋ = A x + B u, here with α = 10 and a target u = 1. An "
      "integrator fed A x + B u would do it. A synapse fed the same settles in the wrong place.");
  const double alpha = 10;
  const System attractor = Attractor(alpha);
  const double settled = StepResponse(attractor, {}).tail<1>()[0];
  const double stiffness = alpha * alpha / 4;
  lesson.Show("right position after 1 s", ExactResponse(alpha, Times(kDt)).tail<1>());
  lesson.Check("with A' = A and B' = B, it stops at αβ / (αβ + α + 1)", settled,
               stiffness / (stiffness + alpha + 1), 1e-9);
}

void Continuous(Lesson& lesson) {
  lesson.Step("continuous", "The continuous rule");
  lesson.Say(
      "Feed the synapse A' x + B' u instead. Its transfer function H takes the place of the "
      "integrator's 1/s, so the loop's is F'(1/H), and we need F'(1/H) = F. With 1/H = τ s + 1:\n"
      "    A' = τ A + I,    B' = τ B");
  const double alpha = 100;
  const System attractor = Attractor(alpha);
  const System wiring = ContinuousRule(attractor, kTau);
  lesson.Show("A', for α = 100", wiring.A);
  lesson.Show("B'", wiring.B);

  std::vector<std::vector<std::string>> rows{{"s (1/s)", "F'(1/H(s))", "F(s)"}};
  double mismatch = 0;
  double from_closed_form = 0;
  for (const Complex s : {Complex(0, 0), {20, 0}, {0, 10}, {0, 200}, {-30, 40}}) {
    //! [identity]
    const Complex H = 1.0 / (kTau * s + 1.0);
    const Complex built = Transfer(wiring, 1.0 / H);
    const Complex wanted = Transfer(attractor, s);
    //! [identity]
    const Complex lag = alpha / (2.0 * s + alpha);
    mismatch += std::abs(built - wanted);
    from_closed_form += std::abs(wanted - lag * lag);
    rows.push_back({Text(s, 0), Text(built, 6), Text(wanted, 6)});
  }
  lesson.Table(rows);
  lesson.CheckBelow("F'(1/H(s)) = F(s): the sum of the differences", mismatch, 1e-12);
  lesson.CheckBelow("F(s) = (α / (2 s + α))², likewise", from_closed_form, 1e-12);
}

void Discrete(Lesson& lesson) {
  lesson.Step("discrete", "The discrete rule");
  lesson.Say(
      "A simulated synapse moves in steps, here of 1 ms. Then 1/H = (z - a) / (1 - a), and F comes "
      "from the zero-order hold's Ad and Bd. The same identity gives\n"
      "    A' = (Ad - a I) / (1 - a),    B' = Bd / (1 - a)");
  const Synapse synapse;
  const double a = synapse.a();
  const System attractor = Attractor(100);
  const System held = ZeroOrderHold(attractor, synapse.dt);
  const System wiring = DiscreteRule(attractor, synapse);
  lesson.Show("a", a);
  lesson.Show("A', for α = 100", wiring.A);
  lesson.Show("B'", wiring.B);

  std::vector<std::vector<std::string>> rows{{"z", "F'(1/H(z))", "F(z)"}};
  double mismatch = 0;
  double other_mismatch = 0;
  for (const Complex z : {Complex(1, 0), {1.05, 0}, {1, 0.02}, {0.96, 0.28}, {0.9, -0.1}}) {
    const Complex H = (1 - a) / (z - a);
    const Complex built = Transfer(wiring, 1.0 / H);
    const Complex wanted = Transfer(held, z);
    mismatch += std::abs(built - wanted);
    other_mismatch += std::abs(Transfer(ContinuousRule(attractor, kTau), 1.0 / H) - wanted);
    rows.push_back({Text(z, 2), Text(built, 6), Text(wanted, 6)});
  }
  lesson.Table(rows);
  lesson.CheckBelow("F'(1/H(z)) = F(z): the sum of the differences", mismatch, 1e-12);
  lesson.CheckAbove("the continuous rule does not meet this identity", other_mismatch, 0.01);
}

void StepErrors(Lesson& lesson) {
  lesson.Step("errors", "Both rules against the exact response");
  lesson.Say(
      "Step the target from 0 to 1 m and run for 1000 steps. With ω = α / 2, the exact position is "
      "1 - (1 + ω t) exp(-ω t). How far does each rule deviate from it?");
  const Synapse synapse;
  const VectorXd times = Times(synapse.dt);
  const Eigen::Vector3d alphas(10, 100, 400);
  Eigen::Vector3d continuous;
  Eigen::Vector3d discrete;
  std::vector<std::vector<std::string>> rows{
      {"α (1/s)", "continuous rule (m)", "discrete rule (m)"}};
  Plot plot("The continuous rule's error, with steps of 1 ms", "time (s)", "position error (m)");
  for (int i = 0; i < alphas.size(); ++i) {
    const double alpha = alphas[i];
    const System attractor = Attractor(alpha);
    const VectorXd path = StepResponse(ContinuousRule(attractor, kTau), synapse);
    continuous[i] = LargestError(path, alpha, kDt);
    discrete[i] = LargestError(StepResponse(DiscreteRule(attractor, synapse), synapse), alpha, kDt);
    rows.push_back({fmt::format("{}", alpha), fmt::format("{:.6f}", continuous[i]),
                    fmt::format("{:.1e}", discrete[i])});
    const VectorXd error = path - ExactResponse(alpha, times);
    plot.Line(fmt::format("α = {}", alpha), List(times.head(301)), List(error.head(301)));
  }
  lesson.Table(rows);
  lesson.Check("the continuous rule, α = 10 and 100", continuous.head<2>(), {0.002101, 0.005393},
               1e-6);
  lesson.Check("and α = 400, known to five decimals", continuous[2], 0.03106, 5e-6);
  lesson.CheckBelow("the discrete rule is exact to rounding", discrete.sum(), 1e-12);
  lesson.Figure("errors", {plot});
}

void EulerInDisguise(Lesson& lesson) {
  lesson.Step("euler", "Where the continuous rule's error comes from");
  lesson.Say(
      "Put the continuous rule into the stepped synapse, and you get explicit Euler:\n"
      "    x ← x + h (A x + B u),    h = τ (1 - a)\n"
      "On this attractor, that is stable only while h < 4 / α.");
  const double alpha = 400;
  const System attractor = Attractor(alpha);
  const System wiring = ContinuousRule(attractor, kTau);
  const double h = kTau * (1 - Synapse().a());
  VectorXd euler(Times(kDt).size());
  Vector2d x = Vector2d::Zero();
  for (double& position : euler) {
    position = x[0];
    x += h * (attractor.A * x + attractor.B);
  }
  lesson.Show("h (ms), for dt = 1 ms", 1000 * h);
  lesson.Check("the loop takes Euler's steps, at α = 400", StepResponse(wiring, {}), euler, 1e-12);

  const double limit = -kTau * std::log(1 - 4 / (alpha * kTau));
  const auto final_error = [&](double dt) {
    return std::abs(StepResponse(wiring, {.dt = dt}).tail<1>()[0] - 1);
  };
  lesson.Show("the dt (ms) at which h = 4 / α", 1000 * limit);
  lesson.CheckBelow("10% below it, the error after 1 s (m)", final_error(0.9 * limit), 1e-3);
  lesson.CheckAbove("10% above it, the error after 1 s (m)", final_error(1.1 * limit), 1e3);
}

void WrongSign(Lesson& lesson) {
  lesson.Step("sign", "Common mistake: Ad + a I");
  lesson.Say(
      "The synapse keeps a x by itself, so the rule takes a I away. Add it instead, and each step "
      "multiplies the state by Ad + 2 a I, which nearly triples it.");
  const double alpha = 100;
  const Synapse synapse;
  const double a = synapse.a();
  const System held = ZeroOrderHold(Attractor(alpha), kDt);
  const System right = DiscreteRule(Attractor(alpha), synapse);
  const System wrong{(held.A + a * Matrix2d::Identity()) / (1 - a), right.B};
  const VectorXd good = StepResponse(right, synapse);
  const VectorXd bad = StepResponse(wrong, synapse);
  std::vector<std::vector<std::string>> rows{
      {"step (α = 100)", "with Ad - a I (m)", "with Ad + a I (m)"}};
  for (const int k : {1, 5, 10, 20}) {
    rows.push_back(
        {std::to_string(k), fmt::format("{:.4g}", good[k]), fmt::format("{:.4g}", bad[k])});
  }
  lesson.Table(rows);
  // The eigenvalue is double, so the state grows like k λᵏ: the ratio is λ (1 + 1/k) or so.
  lesson.Check("growth at step 500, against the eigenvalue exp(-ω dt) + 2 a", bad[501] / bad[500],
               std::exp(-alpha / 2 * kDt) + 2 * a, 0.01);
}

void Teach(Lesson& lesson) {
  Aim(lesson);
  Uncompensated(lesson);
  Continuous(lesson);
  Discrete(lesson);
  StepErrors(lesson);
  EulerInDisguise(lesson);
  WrongSign(lesson);
  TeachSpiking(lesson);
}

}  // namespace
}  // namespace neural

int main(int argc, char** argv) {
  return workbook::Main(argc, argv, 12, "Neural dynamics", neural::Teach, neural::View);
}
