// Lesson 7: which torques send the hand straight to a target?

#include "lessons/common/lesson.h"

#include <array>
#include <numbers>

#include "lessons/07_osc/experiments.h"

namespace osc {
namespace {

using Eigen::Matrix2d;
using Eigen::Vector2d;
using Eigen::VectorXd;
using workbook::Arm;
using workbook::Lesson;
using Rows = std::vector<std::vector<std::string>>;

constexpr double kRounding = 1e-11;
constexpr int kAhead = 2;  // The target of the worked example, (0, 0.425).
constexpr std::array kCourses{kTwoLinks, kThreeLinks};
constexpr std::array kLaws{kSimplified, kCoriolisOnly, kDriftOnly, kFull};

void Inertia(Lesson& lesson) {
  lesson.Step("inertia", "The hand's mass depends on the direction");
  lesson.Say(
      "Push the hand of a resting arm with a force F. The joints feel Jᵀ F and accelerate by "
      "M⁻¹ Jᵀ F, so the hand accelerates by J M⁻¹ Jᵀ F. Solved for F, that is Newton's law with a "
      "matrix for a mass, the task inertia:\n"
      "    F = Λ ẍ,   Λ = (J M⁻¹ Jᵀ)⁻¹");
  Arm arm(kTwoLinks.model);
  const State s(arm);
  const Matrix2d inertia = TaskInertia(s);
  lesson.Show("Λ (kg)", inertia);
  lesson.Show("lightest and heaviest (kg)",
              Eigen::SelfAdjointEigenSolver<Matrix2d>().computeDirect(inertia).eigenvalues());
  const Vector2d force(0, 1);
  const Vector2d measured = HandAcceleration(arm, s.J.transpose() * force);
  lesson.Check("1 N along y: Λ⁻¹ F is the engine's acceleration (m/s²)", inertia.inverse() * force,
               measured, kRounding);
  lesson.Figure("push", {PushFigure("Push along y, and the hand veers off", arm, force)});
  lesson.Figure("aim", {PushFigure("To go along y, push with Λ a", arm, inertia * Vector2d(0, 2))});

  lesson.Step("energy", "Λ holds the arm's kinetic energy");
  lesson.Say("With as many joints as hand coordinates, ½ ẋᵀ Λ ẋ is all of ½ q̇ᵀ M q̇.");
  arm.SetState(arm.q(), Vector2d(2, -1));
  mj_energyVel(arm.model(), arm.data());
  const Vector2d x_dot = s.J * arm.v();
  lesson.Check("½ ẋᵀ Λ ẋ at q̇ = (2, -1) is the engine's energy (J)",
               0.5 * x_dot.dot(inertia * x_dot), arm.data()->energy[1], kRounding);
}

void Simplified(Lesson& lesson) {
  lesson.Step("simplified", "From a target to torques");
  lesson.Say(
      "Choose the hand's acceleration, turn it into a force, and turn that into torques:\n"
      "    a = kp (x* - x) + kv (ẋ* - ẋ)\n"
      "    u = Jᵀ Λ a + g\n"
      "Here kp = 100 and kv = 20. The arm hangs on a wall, so that g is not zero.");
  Arm arm(kTwoLinks.model, {}, OnWall);
  const State s(arm);
  const Vector2d a = Command(s, {}, kTwoLinks.Target(kAhead));
  const VectorXd u = SimplifiedTorque(s, a);
  lesson.Show("x* - x (m)", kTwoLinks.Target(kAhead) - s.x);
  lesson.Show("a (m/s²)  ", a);
  lesson.Show("Λ a (N)   ", TaskInertia(s) * a);
  lesson.Show("g (N·m)   ", s.g);
  lesson.Show("u (N·m)   ", u);
  lesson.Check("from rest, the engine's hand accelerates by a", HandAcceleration(arm, u), a,
               kRounding);
}

void Reaches(Lesson& lesson) {
  lesson.Step("reaches", "Eight reaches");
  lesson.Say(
      "Both arms lie flat and reach for 1 s to each of eight targets on a circle. The deviation is "
      "the "
      "furthest that the hand deviates from the straight line; the miss is what is left at the "
      "end.");
  for (const Course& course : kCourses) {
    const std::vector<Reach> without = Run(course, kNoInertia);
    const std::vector<Reach> with = Run(course, kSimplified);
    lesson.Table({{course.name, "deviation (mm)", "miss (mm)"},
                  {kNoInertia.name, Millimetres(Deviation(without)), Millimetres(Miss(without))},
                  {kSimplified.name, Millimetres(Deviation(with)), Millimetres(Miss(with))}});
    lesson.CheckAbove("Λ divides the deviation by", Deviation(without) / Deviation(with), 4);
    lesson.CheckBelow("with Λ, the miss as a share of the radius", Miss(with) / course.radius,
                      0.01);
    Plot plot(fmt::format("The hand's paths, {}", course.name), "x (m)", "y (m)");
    DrawPaths(plot, kSimplified.name, with);
    DrawPaths(plot, kNoInertia.name, without, Plot::Style::kDashed);
    DrawTargets(plot, course);
    lesson.Figure(&course == kCourses.data() ? "two_links" : "three_links", {plot.EqualAxes()});
  }
}

void Drift(Lesson& lesson) {
  lesson.Step("drift", "Steady joints still accelerate the hand");
  lesson.Say(
      "Differentiate ẋ = J q̇, and J changes too: ẍ = J q̈ + J̇ q̇. The last term is the drift. Each "
      "link's tip circles its joint, and so accelerates towards it.\n"
      "Take q̇ = (2, -1) rad/s.");
  Arm arm(kTwoLinks.model, {}, OnWall);
  arm.SetState(arm.q(), Vector2d(2, -1));
  //! [drift]
  const auto inward = [](double length, double angle, double rate) -> Vector2d {
    return -length * rate * rate * Vector2d(std::cos(angle), std::sin(angle));
  };
  const Vector2d drift =
      inward(0.31, arm.q()[0], arm.v()[0]) + inward(0.27, arm.q().sum(), arm.v().sum());
  //! [drift]
  const State s(arm);
  lesson.Check("the two links' sum is the engine's J̇ q̇ (m/s²)", drift, s.drift, kRounding);

  lesson.Step("leftover", "What the simplified law leaves over");
  lesson.Say(
      "A moving arm also needs the Coriolis torque c. Under the simplified law, then,\n"
      "    ẍ = a + J̇ q̇ - J M⁻¹ c");
  const Vector2d target = kTwoLinks.Target(kAhead);
  const Vector2d coriolis = -s.J * s.M.inverse() * s.c;
  const Vector2d error = AccelerationError(arm, kSimplified, target);
  lesson.Show("J̇ q̇ (m/s²)     ", drift);
  lesson.Show("-J M⁻¹ c (m/s²)", coriolis);
  lesson.Check("their sum is the engine's ẍ - a", drift + coriolis, error, kRounding);
  arm.SetState(arm.q(), 2 * arm.v());
  lesson.Check("at twice the speed, the error is four times as large",
               AccelerationError(arm, kSimplified, target), 4 * error, kRounding);
}

void FullLaw(Lesson& lesson) {
  lesson.Step("full", "The full law");
  lesson.Say(
      "Cancel c at the joints, and ask them only for what the drift does not supply:\n"
      "    u = Jᵀ Λ (a - J̇ q̇) + c + g\n"
      "Run the eight reaches with neither term, with each alone, and with both.");
  for (const Course& course : kCourses) {
    Arm arm(course.model);
    Plot errors("Acceleration error, two links, target 4", "time (s)", "|ẍ - a| (m/s²)");
    Plot sideways("The path of the same reach", "time (s)", "left of the line (mm)");
    Rows rows{{course.name, "largest |ẍ - a| (m/s²)", "deviation (mm)"}};
    std::vector<double> worst;
    for (const Law& law : kLaws) {
      const auto error = [&](const Reach& reach, const Sample& at) {
        arm.SetState(at.q, at.v);
        return AccelerationError(arm, law, reach.target).norm();
      };
      const std::vector<Reach> reaches = Run(course, law);
      worst.push_back(Largest(reaches, error));
      rows.push_back(
          {law.name, fmt::format("{:.3g}", worst.back()), Millimetres(Deviation(reaches))});
      const Reach& shown = reaches[4];
      DrawOverTime(errors, law.name, shown, [&](const Sample& at) { return error(shown, at); });
      DrawOverTime(sideways, law.name, shown,
                   [&](const Sample& at) { return 1000 * shown.Sideways(at); });
    }
    lesson.Table(rows);
    lesson.CheckBelow("the full law is exact to rounding", worst[3], kRounding);
    lesson.CheckAbove("the best of the other three is off by",
                      std::min({worst[0], worst[1], worst[2]}), 0.1);
    if (&course == kCourses.data())
      lesson.Figure("terms", {errors.LogY().RangeY(1e-17, 10), sideways});
  }
}

void Response(Lesson& lesson) {
  lesson.Step("response", "The hand is a critically damped spring");
  lesson.Say(
      "With ẍ = a and ω = √kp, the error e = x* - x shrinks without turning:\n"
      "    e(t) = e(0) (1 + ω t) exp(-ω t)\n"
      "The simulation follows that as well as its step h allows.");
  const double omega = std::sqrt(Gains().kp);
  const auto gap = [omega](const Reach& reach, const Sample& at) {
    const double left = (1 + omega * at.time) * std::exp(-omega * at.time);
    return (reach.target - at.hand - left * (reach.target - reach.samples[0].hand)).norm();
  };
  const std::vector<Reach> coarse = Run(kTwoLinks, kFull, {}, 0.002);
  const std::vector<Reach> fine = Run(kTwoLinks, kFull, {}, 0.001);
  lesson.Table({{"two links, full law", "off the formula (mm)", "deviation (mm)"},
                {"h = 2 ms", Millimetres(Largest(coarse, gap)), Millimetres(Deviation(coarse))},
                {"h = 1 ms", Millimetres(Largest(fine, gap)), Millimetres(Deviation(fine))}});
  lesson.Check("half the step leaves half of each",
               {Largest(fine, gap) / Largest(coarse, gap), Deviation(fine) / Deviation(coarse)},
               {0.5, 0.5}, 0.01);
}

void MovingTarget(Lesson& lesson) {
  lesson.Step("moving", "A moving target");
  lesson.Say(
      "The two-link arm's target now runs round the circle once in 2 s. The error that remains "
      "depends on how much of its motion the command is told.");
  constexpr double kRate = std::numbers::pi;  // rad/s
  const Vector2d centre(0, kTwoLinks.centre_y);
  const Gains gains;
  const auto final_error = [&](bool with_velocity, bool with_acceleration) {
    Arm arm(kTwoLinks.model);
    for (;;) {
      const double angle = kRate * arm.time();
      const Vector2d out = kTwoLinks.radius * Vector2d(std::cos(angle), std::sin(angle));
      const Vector2d velocity = kRate * Vector2d(-out.y(), out.x());
      const State s(arm);
      if (arm.time() >= 2 || arm.BlewUp()) return (centre + out - s.x).norm();
      Vector2d a = Command(s, gains, centre + out, with_velocity ? velocity : Vector2d(0, 0));
      if (with_acceleration) a -= kRate * kRate * out;
      arm.Step(FullTorque(s, a));
    }
  };
  const Eigen::Vector3d errors(final_error(false, false), final_error(true, false),
                               final_error(true, true));
  const double scale = kTwoLinks.radius * kRate / (gains.kp + kRate * kRate);
  const Eigen::Vector3d theory(scale * std::hypot(kRate, gains.kv), scale * kRate, 0);
  // A step of h misplaces the velocity by half a step, which kv turns into this share of the lag.
  const double step_error = gains.kv * 0.002 * theory[1];
  lesson.Check("error (mm) given x* alone; x* and ẋ*; x*, ẋ* and ẍ*", 1000 * errors, 1000 * theory,
               1000 * step_error);
}

void Plugin(Lesson& lesson) {
  lesson.Step("plugin", "The plugin does the same");
  lesson.Say(
      "Put mjreach.osc on the arm, on the wall. Give it every state of the eight reaches, and "
      "compare its torques with the full law's.");
  const std::vector<Reach> reaches = Run(kTwoLinks, kFull, {}, 0.01);
  const auto difference = [&](mjtIntegrator integrator, double timestep) {
    Arm arm = WithPlugin(integrator, timestep);
    return Largest(reaches, [&](const Reach& reach, const Sample& at) {
      arm.SetState(at.q, at.v);
      arm.SetTarget(InSpace(reach.target));
      return (arm.ActuatorTorque() - Using(kFull)(arm, reach.target)).norm();
    });
  };
  lesson.CheckBelow("RK4: largest difference (N·m)", difference(mjINT_RK4, 0.002), kRounding);

  lesson.Step("discrete", "The plugin allows for the step");
  lesson.Say("Under a semi-implicit integrator it adds small terms, in proportion to h.");
  const double coarse = difference(mjINT_IMPLICITFAST, 0.002);
  const double fine = difference(mjINT_IMPLICITFAST, 0.001);
  lesson.Table({{"implicitfast", "largest difference (N·m)"},
                {"h = 2 ms", fmt::format("{:.5f}", coarse)},
                {"h = 1 ms", fmt::format("{:.5f}", fine)}});
  lesson.Check("half the step leaves half the difference", fine / coarse, 0.5, 0.01);
}

void Mistakes(Lesson& lesson) {
  lesson.Step("mistakes", "Common mistakes: nearly the law");
  lesson.Say("The arm is on the wall, at q̇ = (2, -1). What does each mistake do to the hand?");
  Arm arm(kTwoLinks.model, {}, OnWall);
  arm.SetState(arm.q(), Vector2d(2, -1));
  const State s(arm);
  const Vector2d a = Command(s, {}, kTwoLinks.Target(kAhead));
  const auto pushing = [&s](const Vector2d& force) -> VectorXd {
    const VectorXd torque = s.J.transpose() * force;
    return torque + s.c + s.g;
  };
  Rows rows{{"acceleration (m/s²)", "x", "y"}};
  const auto list = [&](const std::string& name, const Vector2d& value) {
    rows.push_back({name, fmt::format("{:.3f}", value.x()), fmt::format("{:.3f}", value.y())});
    return (value - a).norm();
  };
  const auto error = [&](const std::string& name, const VectorXd& torque) {
    return list(name, HandAcceleration(arm, torque));
  };
  list("commanded", a);
  error("full law", FullTorque(s, a));
  const double mildest =
      std::min({error("Λ left out", pushing(a - s.drift)),
                error("J M⁻¹ Jᵀ not inverted", pushing(TaskInertia(s).inverse() * (a - s.drift))),
                error("drift added", pushing(TaskInertia(s) * (a + s.drift))),
                error("qfrc_bias taken for c", SimplifiedTorque(s, a - s.drift) + arm.Bias())});
  lesson.Table(rows);
  lesson.CheckAbove("the mildest mistake is off by (m/s²)", mildest, 1);

  lesson.Step("gain", "Common mistake: more gain for a straighter path");
  lesson.Say(
      "Four times kp pulls four times as hard, but doubles the speed, and so makes the leftover "
      "terms four times as large too. The hand takes the same path, only sooner.");
  const double soft = Deviation(Run(kTwoLinks, kSimplified, {100, 20}));
  const double stiff = Deviation(Run(kTwoLinks, kSimplified, {400, 40}));
  lesson.Table({{"two links, simplified law", "deviation (mm)"},
                {"kp = 100, kv = 20", Millimetres(soft)},
                {"kp = 400, kv = 40", Millimetres(stiff)}});
  lesson.Check("the ratio of the deviations", stiff / soft, 1, 0.05);
}

void Teach(Lesson& lesson) {
  Inertia(lesson);
  Simplified(lesson);
  Reaches(lesson);
  Drift(lesson);
  FullLaw(lesson);
  Response(lesson);
  MovingTarget(lesson);
  Plugin(lesson);
  Mistakes(lesson);
}

}  // namespace
}  // namespace osc

int main(int argc, char** argv) {
  return workbook::Main(argc, argv, 7, "Operational space control", osc::Teach, osc::View);
}
