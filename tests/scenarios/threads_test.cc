// Threads change nothing. This program also runs under ThreadSanitizer.

#include <atomic>
#include <thread>

#include "tests/support/calls.h"

namespace mjreach::test {
BOOST_AUTO_TEST_SUITE(threads)

BOOST_AUTO_TEST_CASE(any_thread_count_and_any_load_give_the_same_bits) {
  const auto run = [](const char* threads) {
    Sim sim(Chain{.joints = 4}.Xml(), "ilqr",
            {{"derivatives", "fd"}, {"threads", threads}, {"horizon", "0.3"}});
    sim.AimAtJoints(0.2);
    sim.Run(0.2);
    return sim;
  };
  const Sim alone = run("1");
  BOOST_TEST(Largest(alone.qvel()) > 0.01);
  std::atomic<bool> done = false;
  std::thread load([&done] {
    while (!done) std::this_thread::yield();
  });
  for (const char* threads : {"1", "2", "5"})
    BOOST_TEST(SameBits(alone.m, alone.d, run(threads).d), threads);
  done = true;
  load.join();
}

BOOST_AUTO_TEST_CASE(one_model_serves_many_threads) {
  for (const char* controller : kControllers) {
    Sim sim(Chain{}.Xml(), controller);
    sim.AimAtJoints(0.2);
    std::array<DataPtr, 4> copies;
    std::vector<std::thread> workers;
    workers.reserve(copies.size());
    for (DataPtr& copy : copies) {
      workers.emplace_back([&] {
        copy.reset(mj_copyData(nullptr, sim.m, sim.d));
        for (int step = 0; step < 100; ++step) mj_step(sim.m, copy.get());
      });
    }
    for (std::thread& worker : workers) worker.join();
    sim.Run(0.2);
    for (const DataPtr& copy : copies) BOOST_TEST(SameBits(sim.m, sim.d, copy.get()), controller);
  }
}

// What `work` gives on each of three threads at once.
std::array<Bits, 3> OnThreads(const std::function<Bits()>& work) {
  std::array<Bits, 3> results;
  std::vector<std::thread> workers;
  for (Bits& result : results) workers.emplace_back([&] { result = work(); });
  for (std::thread& worker : workers) worker.join();
  return results;
}

BOOST_AUTO_TEST_CASE(threads_search_for_routes_and_reset_targets_on_one_model) {
  for (const char* controller : kControllers) {
    for (const bool routes : {false, true}) {
      const PostScene sim(controller, routes);
      const auto run = [&] {
        const DataPtr copy(mj_copyData(nullptr, sim.m, sim.d));
        for (int step = 0; step < 40; ++step) {
          if (step == 30) ResetTarget(sim.m, copy.get());
          mj_step(sim.m, copy.get());
        }
        return StateOf(sim.m, copy.get());
      };
      const auto results = OnThreads(run);
      const Bits alone = run();
      for (const Bits& result : results) BOOST_TEST((result == alone), controller << " " << routes);
    }
  }
}

BOOST_AUTO_TEST_CASE(threads_make_calls_on_their_own_data_or_on_the_same) {
  for (const char* controller : kControllers) {
    PostScene sim(controller, false);  // Without the key, the first call makes the route planner.
    sim.Run(0.02);
    for (const Call& call : CallsFor(controller)) {
      BOOST_TEST_INFO_SCOPE(controller << " " << call.name);
      const auto shared = OnThreads([&] { return call.make(sim.m, sim.d); });
      const auto own = OnThreads(
          [&] { return call.make(sim.m, DataPtr(mj_copyData(nullptr, sim.m, sim.d)).get()); });
      const Bits alone = call.make(sim.m, sim.d);
      for (const Bits& result : shared) BOOST_TEST((result == alone));
      for (const Bits& result : own) BOOST_TEST((result == alone));
    }
  }
}

BOOST_AUTO_TEST_CASE(solvers_with_constraints_share_nothing) {
  const auto solve = [] {
    ilqr::Solver solver(Cart().GetShape(), 2);
    return SolverBits(solver);
  };
  for (const Bits& result : OnThreads(solve)) BOOST_TEST((result == solve()));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace mjreach::test
