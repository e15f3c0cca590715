// Lesson 10: checks against a dense solve and the engine.

#include "lessons/10_lqr/dense.h"
#include "lessons/10_lqr/exercises.h"
#include "lessons/10_lqr/upright_arm.h"
#include "lessons/checker/check.h"

namespace lqr {
namespace {

using workbook::Check;
using workbook::List;
using workbook::Plot;

// Sends the arm from home to a target under both laws, and draws the two.
void Race(Check& check, Arm& arm, const Law& reference, const Law& yours, const Vector2d& target,
          int steps) {
  const VectorXd start = AtRest(Home(arm));
  const Run run = Simulate(Engine(arm), yours, start, steps);
  const MatrixXd path = HandPath(arm, run.x);
  const MatrixXd right = HandPath(arm, Simulate(Engine(arm), reference, start, steps).x);
  check.Given({{"target", target}});
  check.Require((path.col(steps) - target).norm() < 1e-3 && run.Last().tail(2).norm() < 0.02,
                "Driven by your answer, the hand does not come to rest within 1 mm of the target.");
  check.Draw(Plot("The two-link arm's reach", "x (m)", "y (m)")
                 .Line("reference", List(right.row(0)), List(right.row(1)))
                 .Dashed("yours", List(path.row(0)), List(path.row(1)))
                 .Points("target", {target.x()}, {target.y()})
                 .EqualAxes());
}

// The gain at step k is the first control of the problem that is left. They are stacked in order.
MatrixXd DenseGains(const Problem& problem, int steps) {
  const Eigen::Index m = problem.B.cols();
  MatrixXd gains(m * steps, problem.B.rows());
  for (int k = 0; k < steps; ++k) {
    gains.middleRows(m * k, m) = DenseSolve(problem, steps - k).topRows(m);
  }
  return gains;
}

// The student's gains, stacked in the same way. Ends the run if their number or size is wrong.
MatrixXd AnsweredGains(Check& check, decltype(RiccatiGains)& answer, const Problem& problem,
                       int steps) {
  const std::vector<MatrixXd> gains =
      answer(problem.A, problem.B, problem.W, problem.R, problem.W_final, steps);
  const Eigen::Index n = problem.B.rows();
  const Eigen::Index m = problem.B.cols();
  const bool fits =
      std::ssize(gains) == steps &&
      std::ranges::all_of(gains, [&](const MatrixXd& K) { return K.rows() == m && K.cols() == n; });
  check.Require(fits, fmt::format("There should be {} gains, each {} x {}.", steps, m, n));
  if (!fits) throw Check::Stop();
  MatrixXd stacked(m * steps, n);
  for (int k = 0; k < steps; ++k) stacked.middleRows(m * k, m) = gains[k];
  return stacked;
}

MatrixXd RandomWeight(Check& check, Eigen::Index size) {
  const MatrixXd root = check.Random(size, size);
  return root.transpose() * root + 0.1 * MatrixXd::Identity(size, size);
}

void MeetDeadline(Check& check, decltype(RiccatiGains)& answer) {
  constexpr int kSteps = 30;
  Arm arm(kModel, {}, Upright);
  const Regulator goal = Design(arm, PoseFor(Target(1)));
  Problem problem = goal.problem;
  problem.W.setZero();
  problem.W_final = 100 * MatrixXd::Identity(4, 4);
  const auto law = [&](const MatrixXd& gains) -> Law {
    return [&goal, gains](Eigen::Index k, const VectorXd& x) -> VectorXd {
      return goal.u_goal + gains.middleRows(2 * k, 2) * (x - goal.x_goal);
    };
  };
  Race(check, arm, law(DenseGains(problem, kSteps)),
       law(AnsweredGains(check, answer, problem, kSteps)), Target(1), kSteps);
}

void CheckRiccatiGains(Check& check, decltype(RiccatiGains)& answer) {
  for (int trial = 0; trial < Check::kTrials; ++trial) {
    const Eigen::Index n = 2 + trial / 2;
    const Eigen::Index m = 1 + trial % 2;
    const int steps = 3 + trial;
    const Problem problem{check.Random(n, n), check.Random(n, m), RandomWeight(check, n),
                          RandomWeight(check, m), RandomWeight(check, n)};
    const auto& [A, B, W, R, W_final] = problem;
    check.Given({{"A", A}, {"B", B}, {"W", W}, {"R", R}, {"W_final", W_final}, {"steps", steps}});
    const MatrixXd right = DenseGains(problem, steps);
    MatrixXd reversed = right;
    MatrixXd constant = right;
    for (int k = 0; k < steps; ++k) {
      reversed.middleRows(m * k, m) = right.middleRows(m * (steps - 1 - k), m);
      constant.middleRows(m * k, m) = right.bottomRows(m);
    }
    check.Compare(
        "The list of gains, with step 0 at the top,", AnsweredGains(check, answer, problem, steps),
        right, 1e-8,
        {{"sign", -right, "these are gains for u = -K x. Here the minus sign is part of K."},
         {"reversed", reversed,
          "the gains are in the order in which they were found. The first found is used last."},
         {"constant_v", constant,
          "V stays at W_final, so every step acts as if it were the last. Update it after each K."},
         {"no_final_cost", DenseGains({A, B, W, R, W}, steps),
          "the recursion starts from W. With no steps left, the cost to go is W_final."}});
  }
  MeetDeadline(check, answer);
}

MatrixXd SideBySide(const MatrixXd& A, const MatrixXd& B) {
  MatrixXd AB(A.rows(), A.cols() + B.cols());
  AB << A, B;
  return AB;
}

void CheckStepJacobian(Check& check, decltype(StepJacobian)& answer) {
  constexpr double kNudge = 1e-4;
  Arm arm(kModel, {}, Upright);
  const Dynamics f = Engine(arm);
  for (int trial = 0; trial < Check::kTrials; ++trial) {
    const VectorXd x = check.Random(4, 1, -2, 2);
    const VectorXd u = check.Random(2, 1, -5, 5);
    check.Given({{"x", x}, {"u", u}, {"nudge", kNudge}});
    const auto [A, B] = TransitionFd(arm, x, u);
    const Linearisation one_sided = LineariseOneSided(f, x, u, kNudge);
    check.Compare(
        "The two-link arm's [A B]", answer(f, x, u, kNudge), SideBySide(A, B), 1e-6,
        {{"doubled", 2 * SideBySide(A, B),
          "everything is doubled. From down to up is a distance of two nudges."},
         {"transposed", SideBySide(A.transpose(), B),
          "A is transposed. A nudge of x[i] gives column i, not row i."},
         {"one_sided", SideBySide(one_sided.A, one_sided.B),
          "the differences are one-sided, and less accurate. Nudge down as well as up."}});
  }
  const Regulator reference = Design(arm, PoseFor(Target(3)));
  const MatrixXd AB = answer(f, reference.x_goal, reference.u_goal, kNudge);
  check.Given({{"x", reference.x_goal}, {"u", reference.u_goal}, {"nudge", kNudge}});
  check.Compare("The two-link arm's [A B]", AB,
                SideBySide(reference.problem.A, reference.problem.B), 1e-6);
  Regulator yours = reference;
  yours.K = SteadyState(Weighted({AB.leftCols(4), AB.rightCols(2)})).K;
  Race(check, arm, reference, yours, Target(3), 100);
}

void CheckSteeringTorque(Check& check, decltype(SteeringTorque)& answer) {
  Arm arm(kModel, {}, Upright);
  const GravityFunction g = [&](const VectorXd& q) {
    if (q.size() != 2) throw std::runtime_error("g takes a pose: one angle for each joint.");
    return HoldingTorque(arm, q);
  };
  for (int trial = 0; trial < Check::kTrials; ++trial) {
    const VectorXd q_goal = check.Random(2, 1, 0.3, 2);
    const VectorXd error = check.Random(2, 1, -0.3, 0.3);
    const VectorXd q = q_goal + error;
    const VectorXd v = check.Random(2, 1);
    const Regulator goal = Design(arm, q_goal);
    // With the steady V as the final cost, the first control of any horizon is the steady one.
    Problem problem = goal.problem;
    problem.W_final = goal.V;
    const MatrixXd first = DenseSolve(problem, 5).topRows(2);
    const VectorXd spring = first.leftCols(2) * error;
    const VectorXd damper = first.rightCols(2) * v;
    const VectorXd& hold = goal.u_goal;
    check.Given({{"K", goal.K}, {"q_goal", q_goal}, {"q", q}, {"v", v}, {"g(q_goal)", hold}});
    check.Compare(
        "The torque", answer(goal.K, g, q_goal, q, v), hold + spring + damper, 1e-8,
        {{"no_holding", spring + damper,
          "that is only the extra torque. Add the one that holds the goal, or the arm will sag."},
         {"sign", hold - spring - damper,
          "the feedback has the wrong sign. K holds the minus already: add K times x - x*."},
         {"present_gravity", g(q) + spring + damper,
          "gravity is taken at q. K already allows for its change with the pose: use q_goal."},
         {"goal_minus_pose", hold - spring + damper,
          "the error is q_goal - q, as in PD control. K takes the state minus the goal."}});
  }
  const Vector2d q_goal = PoseFor(Target(7));
  const Regulator reference = AimedAt(arm, Design(arm, Home(arm)), q_goal);
  const Law yours = [&](int, const VectorXd& x) {
    VectorXd u = answer(reference.K, g, q_goal, x.head(2), x.tail(2));
    if (u.size() != 2) throw std::runtime_error("the torque needs one entry for each joint.");
    return u;
  };
  Race(check, arm, reference, yours, Target(7), 100);
}

void CheckFirstControl(Check& check, decltype(FirstControl)& answer) {
  for (int trial = 0; trial < Check::kTrials; ++trial) {
    const Eigen::Index n = 2 + trial / 2;
    const Eigen::Index m = 1 + trial % 2;
    const Eigen::MatrixXd A = Eigen::MatrixXd::Identity(n, n) + 0.2 * check.Random(n, n);
    const Eigen::MatrixXd B = check.Random(n, m);
    const Eigen::VectorXd c = check.Random(n, 1);
    const Eigen::MatrixXd W = check.Random(n, 1, 0.5, 2).col(0).asDiagonal();
    const Eigen::MatrixXd R = check.Random(m, 1, 0.5, 2).col(0).asDiagonal();
    const Eigen::VectorXd x = check.Random(n, 1);
    const int steps = 3 + trial;
    // All controls at once. Each state is `free` + T U.
    const auto best = [&](const Eigen::VectorXd& wind) -> Eigen::VectorXd {
      Eigen::MatrixXd T = Eigen::MatrixXd::Zero(n, steps * m);
      Eigen::MatrixXd hessian = Eigen::MatrixXd::Zero(steps * m, steps * m);
      Eigen::VectorXd gradient = Eigen::VectorXd::Zero(steps * m);
      Eigen::VectorXd free = x;
      for (int k = 0; k < steps; ++k) {
        T = A * T;
        T.middleCols(k * m, m) = B;
        free = A * free + wind;
        const Eigen::MatrixXd weighted = T.transpose() * W;
        hessian += weighted * T;
        hessian.block(k * m, k * m, m, m) += R;
        gradient += weighted * free;
      }
      const Eigen::MatrixXd inverse = hessian.inverse();
      return -inverse.topRows(m) * gradient;
    };
    check.Given({{"A", A}, {"B", B}, {"c", c}, {"W", W}, {"R", R}, {"steps", steps}, {"x", x}});
    check.Compare(
        "The first control", answer(A, B, c, W, R, steps, x), best(c), 1e-8,
        {{"no_wind", best(0 * c),
          "this is the best control without c. A plan that foresees the wind leans into it."}});
  }
}

}  // namespace
}  // namespace lqr

std::vector<workbook::Exercise> workbook::Exercises() {
  return {CHECKED_BY(RiccatiGains, lqr::CheckRiccatiGains),
          CHECKED_BY(StepJacobian, lqr::CheckStepJacobian),
          CHECKED_BY(SteeringTorque, lqr::CheckSteeringTorque),
          CHECKED_BY(FirstControl, lqr::CheckFirstControl)};
}
