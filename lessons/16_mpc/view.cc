// Lesson 16's window: the two-link arm under MPC, with its plan drawn, and the capstone's scene.

#include <fmt/format.h>

#include "lessons/16_mpc/capstone_demo.h"
#include "lessons/16_mpc/mathematics.h"
#include "lessons/16_mpc/setup.h"
#include "mjreach/show/window.h"

namespace mpc {
namespace {

namespace show = mjreach::show;

constexpr double kAbove = 0.04;  // The height of the drawings, clear of the arm, m.
constexpr double kSlowMotion = 0.5;
constexpr double kLeg = 2;  // The time from one change of goal to the next, s.

// `states` has a column for each knot, measured from `goal`.
void ShowPlan(show::Window& window, const MatrixXd& states, const Vector2d& goal, bool feasible) {
  const auto hand = [&](Eigen::Index k) {
    return workbook::InSpace(HandAt(goal + states.col(k).head(2)), kAbove);
  };
  const show::Colour colour = feasible ? show::kYellow : show::kRed;
  for (Eigen::Index k = 1; k < states.cols(); ++k) window.Line(hand(k - 1), hand(k), colour);
  window.Dot(hand(states.cols() - 1), colour);
}

void ShowPose(show::Window& window, const Vector2d& q, show::Colour colour) {
  const Vector3d elbow(workbook::kUpperArm * std::cos(q[0]), workbook::kUpperArm * std::sin(q[0]),
                       kAbove);
  window.Line({0, 0, kAbove}, elbow, colour);
  window.Line(elbow, workbook::InSpace(HandAt(q), kAbove), colour);
}

// Returns whether the user has asked for the capstone's scene.
bool ViewMpc() {
  Arm arm(workbook::kTwoLinks.model, {}, [](mjSpec* spec) {
    WeakOnWall(spec);
    workbook::AddStage(spec, -0.1);
  });
  const Vector2d home = arm.q();
  Vector2d far = kGoal;
  double steps = 15;
  double speed_limit = kJointSpeed;
  double load = 0;
  bool at_rest = true;
  bool to_capstone = false;
  Problem joints = DoubleIntegrators(2, kPlanStep, 0.01, 1e-4);
  Mpc mpc;

  show::Window window("Lesson 16: Model predictive control", arm.model());
  window.LookAt({0.12, 0.22, 0}, 1.45, 90, -89.9);
  window.AddKnob({"goal's shoulder (rad)", far.data(), 0.1, -1, 2});
  window.AddKnob({"horizon (steps)", &steps, 1, 2, 25});
  window.AddKnob({"speed limit (rad/s)", &speed_limit, 0.5, 0.5, 8});
  window.AddKnob({"load on the elbow (N m)", &load, 0.05, -0.5, 0.5});
  window.AddKey(' ', "knock the arm", [&] { arm.SetState(arm.q(), arm.v() + Vector2d(-1.5, 3)); });
  window.AddKey('T', "terminal constraint on or off", [&] { at_rest = !at_rest; });
  window.AddKey('C', "show the capstone", [&] { to_capstone = true; });
  show::LivePlot& speeds = window.AddPlot("Speed (rad/s)", "time (s)", {"shoulder", "elbow"});
  show::LivePlot& torques = window.AddPlot("Torque / limit", "time (s)", {"shoulder", "elbow"});

  Vector2d goal = far;
  VectorXd a = Vector2d::Zero();
  MatrixXd states = MatrixXd::Zero(4, 1);
  for (double time = 0; !to_capstone && window.Begin(arm.data()); window.End()) {
    for (time += kSlowMotion * window.FrameTime(); arm.time() < time;) {
      if (TimeToPlan(arm)) {
        // The last plan is no guess for a QP of another size.
        if (joints.steps != steps || (joints.terminal.d.size() > 0) != at_rest) mpc = {};
        joints.steps = static_cast<int>(steps);
        joints.states = SpeedLimit(2, speed_limit);
        joints.terminal = at_rest ? SpeedLimit(2, 0) : Constraints();
        goal = std::fmod(arm.time(), 2 * kLeg) < kLeg ? far : home;
        a = PlanAcceleration(mpc, joints, arm, goal);
        VectorXd x = workbook::StateVector(arm);
        x.head(2) -= goal;
        states = Predict(joints, x, mpc.plan.U);
        const VectorXd shares = Clip(Torque(arm, a), kMotors).cwiseQuotient(kMotors);
        speeds.Add(arm.time(), {x[2], x[3]});
        torques.Add(arm.time(), {shares[0], shares[1]});
      }
      arm.Step(Clip(Torque(arm, a), kMotors) + Vector2d(0, load));
      if (arm.BlewUp()) {
        arm.Reset();
        time = 0;
      }
    }
    ShowPose(window, far, show::kGreen);
    ShowPose(window, home, show::kWhite);
    ShowPlan(window, states, goal, mpc.plan.Feasible());
    window.Readout("yellow: the plan", mpc.plan.Feasible() ? "feasible" : "infeasible (red)");
    window.Readout("it must end", at_rest ? "at rest" : "anywhere");
    window.Readout("Newton steps", std::to_string(mpc.plan.newton_steps));
    window.Readout("from the goal",
                   Fixed(1000 * (arm.Hand().head<2>() - HandAt(goal)).norm(), 1) + " mm");
  }
  return to_capstone;
}

void ViewCapstone() {
  Trial trial(kExample, kDemonstrator, true);
  double speed = 1;
  show::Window window("Lesson 16: The capstone, done by the plugin", trial.arm.model());
  window.LookAt({0.35, 0, 0.25}, 1.7, 150, -22);
  window.AddKnob({"playback speed", &speed, 0.25, 0, 2});
  for (double time = 0; window.Begin(trial.arm.data()); window.End()) {
    for (time += speed * window.FrameTime(); trial.arm.time() < time; trial.arm.Step())
      Demonstrate(trial);
    if (time > capstone::kDeadline) {
      trial.arm.Reset();
      trial.hand_path.clear();
      trial.box_path.clear();
      time = 0;
    }
    constexpr std::size_t kStride = 20;
    for (std::size_t k = kStride; k < trial.box_path.size(); k += kStride) {
      const Vector3d& from = trial.box_path[k - kStride];
      if ((trial.box_path[k] - from).norm() > 1e-4)
        window.Line(from, trial.box_path[k], show::kYellow);
    }
    window.Axes(trial.arm.Hand(), Eigen::Matrix3d(trial.arm.HandRotation().transpose()).data(),
                0.1);
    window.Readout("time", Fixed(time, 1) + " s");
    window.Readout("red, green, blue", "the hand's x, y and z axes");
    window.Readout("box from the goal", Fixed(1000 * trial.Miss(), 1) + " mm");
  }
}

}  // namespace

void View() {
  if (ViewMpc()) ViewCapstone();
}

}  // namespace mpc
