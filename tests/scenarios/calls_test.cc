// A call's result depends on its arguments and the mjData's state, and on nothing else. So does a
// run that searches for routes, or that presses on what blocks it.

#include "tests/support/calls.h"

#include <set>

namespace mjreach::test {
BOOST_AUTO_TEST_SUITE(calls)

// The struct, its arrays, and the contacts and constraints in its arena.
std::string BytesOf(const mjData* d) {
  return std::string(reinterpret_cast<const char*>(d), sizeof(mjData))
      .append(static_cast<const char*>(d->buffer), d->nbuffer)
      .append(static_cast<const char*>(d->arena), d->parena);
}

BOOST_AUTO_TEST_CASE(the_scene_gives_the_calls_work_to_do) {
  PostScene sim("ilqr", false);
  const Route route = MakeRoute(sim.m, sim.d);
  BOOST_TEST(route.found);
  BOOST_TEST(RefusalBits(sim.m, sim.d) == Bits(5, 1));
  IkRequest request{"hand", {0.43, 0.43, 0.4}, {}, true, 7};
  const Bits first = IkBits(sim.m, sim.d, request);
  ++request.seed;
  BOOST_TEST((IkBits(sim.m, sim.d, request) != first));
}

BOOST_AUTO_TEST_CASE(a_call_repeats_on_any_data_in_that_state_and_leaves_it_unchanged) {
  for (const char* controller : kControllers) {
    for (const bool routes : {false, true}) {
      PostScene sim(controller, routes);
      PostScene used(controller, routes);
      sim.Run(0.05);
      used.qpos().array() -= 0.2;
      used.AimHome();
      used.Run(0.03);
      const DataPtr copy(mj_copyData(nullptr, sim.m, sim.d));
      for (const auto& [name, call] : CallsFor(controller)) call(used.m, used.d);
      mj_copyState(sim.m, sim.d, used.d, mjSTATE_INTEGRATION);
      const DataPtr fresh(mj_makeData(sim.m));  // It has had no forward pass.
      mj_copyState(sim.m, sim.d, fresh.get(), mjSTATE_INTEGRATION);

      for (const auto& [name, call] : CallsFor(controller)) {
        BOOST_TEST_INFO_SCOPE(controller << " " << routes << " " << name);
        const std::string before = BytesOf(sim.d);
        const Bits first = call(sim.m, sim.d);
        BOOST_TEST(!first.empty());
        BOOST_TEST((BytesOf(sim.d) == before));
        BOOST_TEST((call(sim.m, sim.d) == first));
        BOOST_TEST((call(sim.m, copy.get()) == first));
        BOOST_TEST((call(sim.m, fresh.get()) == first));
        BOOST_TEST((call(used.m, used.d) == first));
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(calls_in_mid_run_do_not_change_the_run) {
  for (const char* controller : kControllers) {
    for (const bool routes : {false, true}) {
      PostScene quiet(controller, routes);
      PostScene asked(controller, routes);
      const auto ask = [&] {
        for (const Call& call : CallsFor(controller)) call.make(asked.m, asked.d);
      };
      // Before the first step, between two steps, and between the halves of one.
      for (const bool splits : {false, true, false}) {
        for (PostScene* sim : {&quiet, &asked}) {
          if (splits) mj_step1(sim->m, sim->d);
          if (sim == &asked) ask();
          if (splits) mj_step2(sim->m, sim->d);
          sim->Run(0.07);
        }
      }
      BOOST_TEST((StateOf(asked.m, asked.d) == StateOf(quiet.m, quiet.d)),
                 controller << " " << routes);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_reset_of_the_target_repeats_and_a_refused_one_changes_nothing) {
  for (const char* controller : kControllers) {
    for (const double moved : {0.0, 0.1}) {
      BOOST_TEST_INFO_SCOPE(controller << " " << moved);
      PostScene sim(controller, true);
      PostScene used(controller, true);
      used.AimHome();
      used.Run(0.03);
      sim.Run(0.05);
      sim.qpos().array() += moved;
      const DataPtr copy(mj_copyData(nullptr, sim.m, sim.d));
      mj_copyState(sim.m, sim.d, used.d, mjSTATE_INTEGRATION);

      const VectorXd pose = sim.qpos();
      sim.qpos()[2] = std::nan("");
      const Bits before = StateOf(sim.m, sim.d);
      BOOST_TEST(Refusal([&] { ResetTarget(sim.m, sim.d); }) != "");
      BOOST_TEST(Refusal([&] { ResetTarget(sim.m, sim.d, "typo"); }) != "");
      BOOST_TEST((StateOf(sim.m, sim.d) == before));
      sim.qpos() = pose;

      ResetTarget(sim.m, sim.d);  // This one has it done twice.
      for (mjData* d : {sim.d, copy.get()}) ResetTarget(sim.m, d);
      ResetTarget(used.m, used.d);
      sim.Run(0.05, [&] { mj_step(sim.m, copy.get()); });
      used.Run(0.05);
      BOOST_TEST((StateOf(sim.m, copy.get()) == StateOf(sim.m, sim.d)));
      BOOST_TEST((StateOf(used.m, used.d) == StateOf(sim.m, sim.d)));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_constrained_solve_repeats_on_a_used_solver) {
  Cart cart;
  ilqr::Solver solver(cart.GetShape(), 2);
  const Bits first = SolverBits(solver);
  BOOST_TEST(solver.Multiplier(cart.steps / 2, 0) > 0);
  BOOST_TEST((SolverBits(solver) == first));
  BOOST_TEST((SolverBits(solver, -3) != first));
  BOOST_TEST((SolverBits(solver) == first));

  // After a solve that cannot be met, and one that was refused half way.
  CartLimits limits;
  limits.lower[1] = limits.upper[1] = -50;
  BOOST_TEST(solver.Solve(cart, limits, Eigen::Vector2d(0, 0)).violation > 1);
  BOOST_TEST((SolverBits(solver) == first));
  limits.lower[1] = 0;
  BOOST_CHECK_THROW(solver.Resume(cart, limits, Eigen::Vector2d(0, 0)), std::invalid_argument);
  BOOST_TEST((SolverBits(solver) == first));
}

// One run stays in its mjData. Its twin moves to another, by state alone, every few steps.
BOOST_AUTO_TEST_CASE(a_tour_with_every_key_branches_and_resets_exactly) {
  for (const char* controller : kControllers) {
    for (const bool routes : {false, true}) {
      BOOST_TEST_INFO_SCOPE(controller << " " << routes);
      const int leg = routes ? 150 : 400;  // Without a route it has to get as far as the floor.
      PostScene sim(controller, routes);
      std::array<DataPtr, 2> twins{DataPtr(mj_copyData(nullptr, sim.m, sim.d)),
                                   DataPtr(mj_makeData(sim.m))};
      std::set<Condition> conditions;
      double pressed = 0;
      Bits early;
      for (int step = 0; step < 2 * leg + 50; ++step) {
        sim.Tour(leg);
        mj_copyState(sim.m, sim.d, twins[0].get(),
                     mjSTATE_CTRL | mjSTATE_MOCAP_POS | mjSTATE_MOCAP_QUAT);
        mj_step(sim.m, sim.d);
        mj_step(sim.m, twins[0].get());
        if (step % 7 == 0) {
          mj_copyState(sim.m, twins[0].get(), twins[1].get(), mjSTATE_INTEGRATION);
          std::swap(twins[0], twins[1]);
        }
        if (step == 49) early = StateOf(sim.m, sim.d);
        conditions.insert(sim.GetCondition());
        pressed = std::max(pressed, sim.ForceOn("floor") + sim.ForceOn("post"));
      }
      BOOST_TEST((StateOf(sim.m, twins[0].get()) == StateOf(sim.m, sim.d)));
      BOOST_TEST(conditions.contains(Condition::kFollowingRoute) == routes);
      BOOST_TEST(conditions.contains(Condition::kNoRoute) == routes);
      BOOST_TEST((pressed > 0) == !routes);

      sim.Reset();
      sim.AimPastPost();
      sim.Run(50 * sim.m->opt.timestep);
      BOOST_TEST((StateOf(sim.m, sim.d) == early));
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace mjreach::test
