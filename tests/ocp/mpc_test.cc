// The parts of model predictive control that need no engine.

#include <vector>

#include "mjreach/ilqr/user_problem.h"
#include "mjreach/ocp/feedback_policy.h"
#include "mjreach/ocp/mpc_schedule.h"
#include "tests/support/checks.h"

namespace mjreach::test {
BOOST_AUTO_TEST_SUITE(mpc)

struct TimedSolve : MpcSchedule::Solve {
  int step;
};

// The solves within some steps of the engine. `events(step)` gives all but the first restart.
std::vector<TimedSolve> Solves(const MpcSchedule::Settings& settings, double engine_step, int steps,
                               MpcSchedule::Events (*events)(int)) {
  MpcSchedule schedule(settings);
  std::vector<TimedSolve> solves;
  for (int step = 0; step < steps; ++step) {
    const auto solve =
        schedule.Next(step == 0 ? MpcSchedule::Events{.restart = true} : events(step), engine_step);
    if (solve) solves.push_back({*solve, step});
    schedule.Advance(engine_step);
  }
  return solves;
}

MpcSchedule::Events Nothing(int /*step*/) { return {}; }

BOOST_AUTO_TEST_CASE(a_receding_horizon_keeps_its_period_when_the_steps_do_not_divide) {
  const auto solves = Solves({0.02, 40, 2, false}, 0.003, 10'001, Nothing);
  BOOST_TEST(!solves[0].warm);
  BOOST_REQUIRE(solves.size() == 751U);  // 30 s in periods of 0.04 s.
  for (std::size_t i = 1; i < solves.size(); ++i) {
    const TimedSolve& solve = solves[i];
    BOOST_TEST(std::abs(0.003 * solve.step - 0.04 * static_cast<double>(i)) <= 0.0015);
    BOOST_TEST((solve.warm && solve.shift == 2 && solve.steps == 40 && !solve.arriving));
  }
}

BOOST_AUTO_TEST_CASE(a_reach_shrinks_to_its_arrival_and_then_recedes) {
  const auto solves = Solves({0.02, 5, 1, true}, 0.002, 80, [](int step) {
    return MpcSchedule::Events{.target_moved = step == 63};
  });
  std::vector<int> when, steps, warm;
  for (const TimedSolve& solve : solves) {
    when.push_back(solve.step);
    steps.push_back(solve.arriving ? solve.steps : -solve.steps);
    warm.push_back(solve.warm ? 1 : 0);
    BOOST_TEST(solve.new_reach == (solve.step == 0 || solve.step == 63));
  }
  BOOST_TEST((when == std::vector{0, 10, 20, 30, 40, 50, 60, 63, 73}));
  BOOST_TEST((steps == std::vector{5, 4, 3, 2, -5, -5, -5, 5, 4}));
  BOOST_TEST((warm == std::vector{0, 1, 1, 1, 0, 1, 1, 0, 1}));
}

BOOST_AUTO_TEST_CASE(failures_and_a_moving_target_cause_one_cold_solve_a_period) {
  const auto failing = [](int) { return MpcSchedule::Events{.restart = true, .failed = true}; };
  const auto moving = [](int) { return MpcSchedule::Events{.target_moved = true}; };
  for (const auto events : {+failing, +moving}) {
    const auto solves = Solves({0.02, 20, 1, true}, 0.002, 100, events);
    BOOST_TEST(solves.size() == 10U);
    for (const TimedSolve& solve : solves) BOOST_TEST((!solve.warm && solve.step % 10 == 0));
  }
}

// A unit mass that is to come to rest at the origin, in the padded layout of a plan.
class PointMass : public ilqr::Problem {
 public:
  PointMass() { user.Set(*this, nullptr, 1); }

  static constexpr double kStep = 0.05;
  static constexpr int kSteps = 8;

  [[nodiscard]] ilqr::Shape GetShape() const override {
    return {layout.states, layout.controls, kSteps};
  }
  double Step(int /*k*/, ilqr::ConstVector x, ilqr::ConstVector u, ilqr::Vector next) override {
    next.setZero();
    next[layout.velocity] = x[layout.velocity] + kStep * u[0];
    next[0] = x[0] + kStep * next[layout.velocity];
    return 1e-3 * u.squaredNorm();
  }
  double FinalCost(ilqr::ConstVector x) override { return 100 * x.squaredNorm(); }

  // The optimal torque at the start, for this state.
  double Solve(ilqr::Optimizer& solver, double q, double v) {
    Eigen::VectorXd start = Eigen::VectorXd::Zero(layout.states);
    start[0] = q;
    start[layout.velocity] = v;
    solver.Solve(user, start, {.tolerance = 1e-14});
    return solver.Controls()(0, 0);
  }

  PlanLayout layout{1, 1};
  ilqr::UserProblem user{{layout.states, layout.controls, kSteps}, 2};
};

double Torque(const FeedbackPolicy& policy, double q, double v, double time, double plant_step) {
  return policy.Torque(JointVector::Constant(1, q), JointVector::Constant(1, v), time,
                       plant_step)[0];
}

BOOST_AUTO_TEST_CASE(the_policys_feedback_is_what_a_new_solve_would_give) {
  PointMass problem;
  ilqr::Optimizer solver(problem.user.structure(), 1);
  FeedbackPolicy policy(problem.layout, PointMass::kStep, PointMass::kSteps, 1);
  problem.Solve(solver, 1, 0.5);
  policy.Store(solver, PointMass::kSteps);
  BOOST_TEST(std::abs(Torque(policy, 1.2, -0.3, 0, PointMass::kStep) -
                      problem.Solve(solver, 1.2, -0.3)) < 1e-5);
}

BOOST_AUTO_TEST_CASE(a_plant_with_a_finer_step_needs_no_feedback_to_follow_the_plan) {
  PointMass problem;
  ilqr::Optimizer solver(problem.user.structure(), 1);
  FeedbackPolicy policy(problem.layout, PointMass::kStep, PointMass::kSteps, 3);
  const double h = PointMass::kStep / 10;
  double q = 1;
  double v = 0.5;
  problem.Solve(solver, q + PlanLead(PointMass::kStep, h) * v, v);
  policy.Store(solver, PointMass::kSteps);
  for (int step = 0; step < 30; ++step) {
    const double torque = Torque(policy, q, v, step * h, h);
    BOOST_TEST(std::abs(torque - solver.Controls()(0, step / 10)) < 1e-9);
    v += h * torque;
    q += h * v;
  }
}

BOOST_AUTO_TEST_CASE(a_warm_start_shifts_the_plan_and_repeats_its_end) {
  PointMass problem;
  ilqr::Optimizer solved(problem.user.structure(), 1);
  ilqr::Optimizer next(problem.user.structure(), 1);
  FeedbackPolicy policy(problem.layout, PointMass::kStep, PointMass::kSteps, 1);
  problem.Solve(solved, 1, 0.5);
  policy.Store(solved, 6);
  policy.WarmStart(next, 2);
  for (int k = 0; k < PointMass::kSteps; ++k) {
    for (const int i : {0, problem.layout.velocity}) {
      BOOST_TEST(next.States()(i, k + 1) == solved.States()(i, std::min(k + 3, 6)));
    }
    BOOST_TEST(next.Controls()(0, k) == solved.Controls()(0, std::min(k + 2, 5)));
  }
}

BOOST_AUTO_TEST_CASE(a_warm_start_shifts_the_multipliers_but_for_the_last_knots) {
  PointMass problem;
  ilqr::Optimizer solver(problem.user.structure(), 1);
  FeedbackPolicy policy(problem.layout, PointMass::kStep, PointMass::kSteps, 1);
  solver.multipliers().Add(5, {3, -0.5});
  solver.multipliers().Add(PointMass::kSteps, {1, 7});
  policy.Store(solver, PointMass::kSteps);
  policy.WarmStart(solver, 2);
  for (int k = 0; k <= PointMass::kSteps; ++k) {
    BOOST_TEST(solver.multipliers().Find(k, 3) == (k == 3 ? -0.5 : 0));
    BOOST_TEST(solver.multipliers().Find(k, 1) == (k == PointMass::kSteps ? 7 : 0));
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace mjreach::test
