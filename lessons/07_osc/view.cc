// Lesson 7's window: the two-link arm reaches to eight targets under the law that you choose.

#include <fmt/format.h>

#include <array>

#include "lessons/07_osc/experiments.h"
#include "mjreach/show/window.h"

namespace osc {
namespace {

namespace show = mjreach::show;

constexpr std::array kChoices{kNoInertia, kSimplified, kCoriolisOnly, kDriftOnly, kFull};
constexpr double kAbove = 0.04;  // The height of the drawings, clear of the arm, m.
constexpr double kSlowMotion = 0.3;

// Each path is drawn in pieces of equal length, so that an overshoot shows as well as a deviation.
void ShowPath(show::Window& window, const Reach& reach) {
  constexpr int kPieces = 24;
  double length = 0;
  for (std::size_t i = 1; i < reach.samples.size(); ++i)
    length += (reach.samples[i].hand - reach.samples[i - 1].hand).norm();
  Eigen::Vector2d from = reach.samples.front().hand;
  window.Line(InSpace(from, kAbove - 0.001), InSpace(reach.target, kAbove - 0.001), show::kWhite);
  window.Dot(InSpace(reach.target, kAbove), show::kWhite);
  for (const Sample& sample : reach.samples) {
    if ((sample.hand - from).norm() <= length / kPieces && &sample != &reach.samples.back())
      continue;
    window.Line(InSpace(from, kAbove), InSpace(sample.hand, kAbove), show::kYellow);
    from = sample.hand;
  }
}

// The accelerations that a force of 1 N can give, as an ellipse round the hand.
void ShowInverseInertia(show::Window& window, const State& s) {
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix2d> modes;
  const Eigen::Vector2d masses = modes.computeDirect(TaskInertia(s)).eigenvalues();
  if (!modes.eigenvectors().allFinite() || !(masses[0] > 0)) return;
  const auto axis = [&](int i) { return InSpace(0.025 / masses[i] * modes.eigenvectors().col(i)); };
  window.Ellipsoid(InSpace(s.x, kAbove), axis(0), axis(1), {0, 0, 0}, show::kPurple);
  window.Readout("purple: what 1 N can do",
                 fmt::format("hand is {:.2f} to {:.2f} kg", masses[0], masses[1]));
}

// Draws the commanded and the true acceleration, and returns the size of their difference.
double ShowAccelerations(show::Window& window, workbook::Arm& arm, const Law& law,
                         const Gains& gains, const Eigen::Vector2d& target) {
  const State s(arm);
  const Eigen::Vector2d a = Command(s, gains, target);
  const Eigen::Vector2d measured = HandAcceleration(arm, law.torque(s, a));
  const auto arrow = [&](const Eigen::Vector2d& value, show::Colour colour, const char* name) {
    const Eigen::Vector2d drawn = value / std::max(0.4 * gains.kp, value.norm() / 0.3);
    if (drawn.allFinite())
      window.Arrow(InSpace(s.x, kAbove + 0.005), InSpace(s.x + drawn, kAbove + 0.005), colour);
    window.Readout(name, fmt::format("({:.2f}, {:.2f}) m/s^2", value.x(), value.y()));
  };
  arrow(a, show::kGreen, "green: commanded");
  arrow(measured, show::kRed, "red: what the hand does");
  return (measured - a).norm();
}

}  // namespace

void View() {
  workbook::Arm arm(kTwoLinks.model, {}, [](mjSpec* spec) { workbook::AddStage(spec, -0.1); });
  Course course = kTwoLinks;
  course.radius = 0.135;
  double choice = 2;
  double kp = 100;
  double damping = 1;
  bool paused = false;

  show::Window window("Lesson 7: Operational space control", arm.model());
  window.LookAt({-0.02, 0.29, 0}, 1.05, 90, -89.9);
  window.AddKnob({"circle's radius (m)", &course.radius, 0.02, 0.035, 0.215});
  window.AddKnob({"law (1 to 5)", &choice, 1, 1, kChoices.size()});
  window.AddKnob({"kp (1/s^2)", &kp, 2, 25, 1600, true});
  window.AddKnob({"damping ratio", &damping, 0.1, 0.2, 2});
  window.AddKey(' ', "pause", [&] { paused = !paused; });
  show::LivePlot& sideways = window.AddPlot("Left of the line (mm)", "time (s)", {"hand"});
  show::LivePlot& errors = window.AddPlot("Acceleration error (m/s^2)", "time (s)", {"size"});

  // The reaches are simulated when a knob changes, and then played in turn.
  std::vector<Reach> reaches;
  std::size_t playing = 0;
  for (double time = 0; window.Begin(arm.data()); window.End()) {
    const Law& law = kChoices[std::lround(choice) - 1];
    const Gains gains{kp, 2 * damping * std::sqrt(kp)};
    const double duration = 10 / std::sqrt(kp);
    if (window.Changed()) reaches = ReachAll(arm, Using(law, gains), course, duration);
    if (!paused) time += kSlowMotion * window.FrameTime();
    const bool over = time > reaches[playing].samples.back().time;
    if (over) playing = (playing + 1) % reaches.size();
    if (over || window.Changed()) {
      time = 0;
      sideways.Clear();
      errors.Clear();
    }
    const Reach& reach = reaches[playing];
    const Sample& now = reach.samples[static_cast<std::size_t>(time / arm.timestep())];
    arm.SetState(now.q, now.v);

    window.Readout("law", law.name);
    window.Readout("yellow: paths", "deviation " + Millimetres(Deviation(reaches)) + " mm");
    if (reach.samples.back().time < duration - arm.timestep())
      window.Readout("this reach", "blows up, and is cut short");
    for (const Reach& each : reaches) ShowPath(window, each);
    ShowInverseInertia(window, State(arm));
    const double error = ShowAccelerations(window, arm, law, gains, reach.target);
    if (paused) continue;
    sideways.Add(now.time, {1000 * reach.Sideways(now)});
    errors.Add(now.time, {error});
  }
}

}  // namespace osc
