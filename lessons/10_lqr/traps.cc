// Lesson 10: common mistakes.

#include "lessons/10_lqr/steps.h"

namespace lqr {
namespace {

void WrongGains(Lesson& lesson, Arm& arm, const Regulator& home) {
  lesson.Step("wrong_gain", "Common mistake: a gain from another convention");
  lesson.Say(
      "Many libraries return a K meant for u = -K x. And -R⁻¹ Bᵀ V is the gain of continuous "
      "time: with the B and V of a whole step, it leaves out Bᵀ V B and A.");
  Regulator flipped = home;
  flipped.K = -home.K;
  Regulator continuous = home;
  continuous.K = -home.problem.R.ldlt().solve(MatrixXd(home.problem.B.transpose() * home.V));
  Rows rows{{"", "K(0, 0)", "spectral radius"}};
  const auto add = [&](const char* name, const Regulator& regulator) {
    const double radius = RadiusAtGoal(arm, regulator);
    rows.push_back({name, Cell(regulator.K(0, 0), 1), Cell(radius, 3)});
    return radius;
  };
  add("right", home);
  const double by_sign = add("the other sign", flipped);
  const double by_formula = add("-R⁻¹ Bᵀ V", continuous);
  lesson.Table(rows);
  lesson.CheckAbove("both are unstable: the smaller spectral radius", std::min(by_sign, by_formula),
                    1);
}

void WrongOrder(Lesson& lesson, const Regulator& home) {
  lesson.Step("reversed", "Common mistake: the gains in the order they were found");
  lesson.Say(
      "The recursion finds the last step's gain first. Append each to a list and play the list, "
      "and the deadline's gains come at the start. Give the linear arm 0.3 s, with effort as the "
      "only running cost and a final weight of 100.");
  constexpr int kSteps = 30;
  Problem deadline = home.problem;
  deadline.W.setZero();
  deadline.W_final = 100 * MatrixXd::Identity(4, 4);
  std::vector<Stage> stages = Riccati(deadline, kSteps);
  const VectorXd start = Vector4d(0.1, -0.1, 0, 0);
  const Run right = Simulate(Linear(deadline), Following(stages), start, kSteps);
  std::reverse(stages.begin(), stages.end() - 1);
  const Run wrong = Simulate(Linear(deadline), Following(stages), start, kSteps);
  const auto row = [&](const char* name, const Run& run) -> std::vector<std::string> {
    return {name, Cell(run.Last().head(2).norm(), 5), Cell(run.u.cwiseAbs().maxCoeff(), 1),
            Cell(Cost(deadline, run), 4)};
  };
  lesson.Table(
      {{"", "miss (rad)", "peak δu (N·m)", "cost"}, row("right", right), row("reversed", wrong)});
  lesson.CheckAbove("the reversed cost / the right one",
                    Cost(deadline, wrong) / Cost(deadline, right), 2);
}

void WrongHoldingTorque(Lesson& lesson, Arm& arm, const Regulator& home) {
  lesson.Step("sag", "Common mistake: K δx as the whole torque");
  lesson.Say(
      "K δx is only the extra torque. Leave u* out, or leave it as it was when the goal moves, and "
      "the arm stops where its error makes up the difference. Reach for the first target.");
  const Regulator right = AimedAt(arm, home, PoseFor(Target(0)));
  Rows rows{{"", "the hand's miss (mm)"}};
  const auto sag = [&](const char* name, const VectorXd& holding) -> VectorXd {
    Regulator regulator = right;
    regulator.u_goal = holding;
    const VectorXd last = Simulate(Engine(arm), regulator, home.x_goal, kArmSteps).Last();
    rows.push_back({name, Cell(1e3 * (HandPath(arm, last).col(0) - Target(0)).norm(), 1)});
    return last - right.x_goal;
  };
  sag("u* of the goal", right.u_goal);
  const VectorXd stale = sag("u* of the old pose", home.u_goal);
  sag("no u*", Vector2d::Zero());
  lesson.Table(rows);
  // At rest, δx = (A + B K) δx + B (the error in u*).
  const auto [A, B] = Linearise(Engine(arm), right.x_goal, right.u_goal);
  const Eigen::Matrix4d settle = MatrixXd::Identity(4, 4) - A - B * right.K;
  const Vector4d push = B * (home.u_goal - right.u_goal);
  const Vector4d predicted = settle.inverse() * push;
  lesson.Check("the old u*: the joints' sag, against the linear model's (rad)", stale.head(2),
               predicted.head(2), 1e-4);
}

}  // namespace

void Traps(Lesson& lesson, Arm& arm, const Regulator& home) {
  WrongGains(lesson, arm, home);
  WrongOrder(lesson, home);
  WrongHoldingTorque(lesson, arm, home);
}

}  // namespace lqr
