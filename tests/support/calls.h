/// \file
/// The public calls, and a scene that gives each of them work to do.
#pragma once

#include <bit>
#include <cstdint>
#include <span>

#include "mjreach/host/ik.h"
#include "mjreach/host/plan.h"
#include "mjreach/host/route.h"
#include "mjreach/host/target.h"
#include "tests/support/cart.h"
#include "tests/support/test.h"

namespace mjreach::test {

/// Numbers as their bits, so that NaN equals itself and 0 differs from -0.
using Bits = std::vector<std::uint64_t>;

inline Bits BitsOf(std::initializer_list<std::span<const double>> lists) {
  Bits bits;
  for (const std::span<const double> list : lists) {
    for (const double number : list) bits.push_back(std::bit_cast<std::uint64_t>(number));
  }
  return bits;
}

/// All that the next step depends on, `plugin_state` included.
inline Bits StateOf(const mjModel* m, const mjData* d) {
  std::vector<double> state(mj_stateSize(m, mjSTATE_INTEGRATION));
  mj_getState(m, d, state.data(), mjSTATE_INTEGRATION);
  return BitsOf({state});
}

/// The seven-joint arm on a floor, beside a post, with every key that limits or predicts.
class PostScene : public Sim {
 public:
  PostScene(const std::string& controller, bool routes)
      : Sim(WithRobot("seven_joint",
                      "<size memory='1M'/><worldbody><geom name='floor' type='plane' size='0 0 1'/>"
                      "<geom name='post' type='cylinder' size='.04 .4' pos='.35 .35 .4'/>"
                      "</worldbody>"),
            controller, AllKeys(controller, routes)) {
    AimPastPost();
  }

  /// Going straight to these meets the post, meets the floor, and meets nothing.
  void AimPastPost() { Aim(1.6, m->qpos0[1]); }
  void AimIntoFloor() { Aim(0, 2); }
  void AimHome() { Aim(0, m->qpos0[1]); }

  /// Call this before each step. It aims at the three in turn, each for `steps` steps.
  void Tour(int steps) {
    const auto step = std::lround(d->time / m->opt.timestep);
    if (step % steps != 0) return;
    const auto leg = step / steps % 3;
    leg == 0 ? AimPastPost() : leg == 1 ? AimIntoFloor() : AimHome();
  }

 private:
  static Keys AllKeys(const std::string& controller, bool routes) {
    Keys keys{{"route", routes ? "true" : "false"},
              {"feedforward", "true"},
              {"maxjointspeed", "1.5 2 2.5 3 2.5 2 1.5"},
              {"avoid_self", "true"},
              {"ki", "8"},
              {"obstacles", "post"}};
    if (controller != "joint") keys["maxforce"] = "20 5";
    if (controller == "ilqr") keys["horizon"] = "0.3";
    return keys;
  }

  void Aim(double waist, double shoulder) {
    VectorXd pose = VectorXd::Map(m->qpos0, m->nq);
    pose.head(2) << waist, shoulder;
    AimAtPose(pose);
  }
};

/// A call on a PostScene that promises to leave its data alone. It gives all of its result but the
/// wall times.
struct Call {
  const char* name;
  Bits (*make)(const mjModel*, const mjData*);
};

inline Bits IkBits(const mjModel* m, const mjData* d, const IkRequest& request) {
  const IkResult result = SolveIk(m, d, request);
  return BitsOf({result.qpos, std::array{result.position_error, result.orientation_error}});
}

inline Bits RouteBits(const mjModel* m, const mjData* d) {
  const Route route = MakeRoute(m, d);
  return BitsOf({route.time, route.qpos, route.qvel});
}

inline Bits WaypointBits(const mjModel* m, const mjData* d) {
  const Plan plan = MakePlanThrough(
      m, d, {{0.21, {0.4, 0.1, 0.5}}, {0.5, {0, 0.45, 0.4}, std::array{0.0, 1.0, 0.0, 0.0}}}, "arm",
      3);
  return BitsOf({plan.qpos, plan.qvel, plan.torque, plan.hand, plan.gains,
                 std::array{plan.result.cost, plan.violation, plan.position_error}});
}

/// Calls that are refused, early and late. It gives a 1 for each refusal.
inline Bits RefusalBits(const mjModel* m, const mjData* d) {
  const double nan = std::nan("");
  Bits refused;
  const auto note = [&](const auto& call) { refused.push_back(Refusal(call).empty() ? 0 : 1); };
  note([&] { SolveIk(m, d, {"typo"}); });
  note([&] { SolveIk(m, d, {"hand", {nan, 0, 0}}); });
  note([&] { MakeRoute(m, d, "typo"); });
  note([&] { MakePlanThrough(m, d, {}); });
  note([&] { MakePlanThrough(m, d, {{1, {0.4, 0, 0.4}}, {2, {nan, 0, 0}}}); });
  return refused;
}

/// Those that this controller has.
inline std::vector<Call> CallsFor(const std::string& controller) {
  std::vector<Call> calls{
      // The nearest solution touches the post, so this one takes random restarts.
      {"ik",
       [](auto* m, auto* d) { return IkBits(m, d, {"hand", {0.43, 0.43, 0.4}, {}, true, 7}); }},
      {"ik without collisions",
       [](auto* m, auto* d) {
         return IkBits(m, d, {"hand", {0, 0.45, 0.4}, std::array{0.0, 1.0, 0.0, 0.0}, false});
       }},
      {"route", RouteBits},
      {"refusals", RefusalBits}};
  if (controller == "ilqr") calls.push_back({"waypoints", WaypointBits});
  return calls;
}

/// Solves a Cart within its limits and resumes towards another goal, with `solver`.
inline Bits SolverBits(ilqr::Solver& solver, double goal = 1) {
  Cart cart;
  CartLimits limits;
  std::vector<double> numbers;
  for (const bool resumes : {false, true}) {
    cart.goal = resumes ? 0.9 * goal : goal;
    const ilqr::Result result = resumes ? solver.Resume(cart, limits, Eigen::Vector2d(0, 0))
                                        : solver.Solve(cart, limits, Eigen::Vector2d(0, 0));
    numbers.insert(numbers.end(), {result.cost, result.violation, 1.0 * result.iterations});
    for (int k = 0; k < cart.steps; ++k) {
      numbers.insert(numbers.end(),
                     {solver.States()(0, k + 1), solver.States()(1, k + 1), solver.Controls()(0, k),
                      solver.GainTranspose(k)(0, 0), solver.GainTranspose(k)(1, 0),
                      solver.Multiplier(k, 0), solver.Multiplier(k, 1)});
    }
  }
  return BitsOf({numbers});
}

}  // namespace mjreach::test
