// Reads bytes as choices: an arm, a plugin, values for its keys, and then steps and calls. Each is
// either refused, or gives finite torques and results.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <stdexcept>
#include <string_view>

#include "mjreach/config/plugin_type.h"
#include "mjreach/host/ik.h"
#include "mjreach/host/plan.h"
#include "mjreach/host/route.h"
#include "mjreach/host/target.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/cart.h"
#include "tests/support/sim.h"

namespace mjreach::test {
namespace {

// These bound the work that an input may ask for, so that a timeout means a hang. A scene with a
// larger state, which is one with a long horizon, is only loaded.
constexpr int kMaxActions = 8;
constexpr int kMaxState = 4000;

// No whole number here that a count allows is large, for the same reason.
constexpr std::array kNumbers{1.0,   0.5,  0.1,    0.02,  2.0,      5.0,       33.3,
                              333.3, 0.0,  -1.0,   1e-3,  1e-6,     1e6,       1e9,
                              1e12,  1e15, 1e-300, 1e300, HUGE_VAL, -HUGE_VAL, double{NAN}};

constexpr std::array kWords{"true",     "false",    "x y z",
                            "z",        "rx ry rz", "x y z rx ry rz",
                            "target",   "world",    "hand",
                            "post",     "ball",     "post ball floor",
                            "bent",     "input",    "input input input",
                            "mpc",      "reach",    "fd",
                            "analytic", "",         "1,5",
                            "b1"};

// Past the end of the bytes, every choice is the first.
class Choices {
 public:
  explicit Choices(std::span<const std::uint8_t> bytes) : bytes_(bytes) {}

  [[nodiscard]] bool IsEmpty() const { return next_ >= bytes_.size(); }

  int Below(std::size_t count) { return IsEmpty() ? 0 : static_cast<int>(bytes_[next_++] % count); }

  template <typename List>
  auto From(const List& list) {
    return list[Below(list.size())];
  }

  // Seven in eight are from -1 to 1.24, and the rest are from kNumbers.
  double Number() {
    const int byte = Below(256);
    return byte < 224 ? (byte - 100) / 100.0 : kNumbers[(byte - 224) % kNumbers.size()];
  }

  template <std::size_t N>
  std::array<double, N> Numbers() {
    std::array<double, N> numbers{};
    for (double& number : numbers) number = Number();
    return numbers;
  }

  std::optional<std::array<double, 4>> Quaternion() {
    return Below(2) == 0 ? std::nullopt : std::optional(Numbers<4>());
  }

  const char* Instance() { return Below(16) == 15 ? "typo" : "arm"; }

 private:
  std::span<const std::uint8_t> bytes_;
  std::size_t next_ = 0;
};

// Any key may get any value, so a new key needs nothing here unless it takes a new word.
std::string Value(Choices& choose, int joints) {
  constexpr int kWord = 0;
  constexpr int kTrue = -1;
  const int count = choose.From(std::array{kWord, 1, kTrue, 1, kTrue, 2, joints, 6});
  if (count == kTrue) return "true";
  if (count == kWord) return choose.From(kWords);
  std::string text;
  for (int i = 0; i < count; ++i) text += fmt::format("{} ", choose.From(kNumbers));
  return text;
}

std::string Scene(const PluginType& type, const Keys& keys, int joints, const char* integrator) {
  std::string config;
  for (const auto& [key, value] : keys)
    config += fmt::format("<config key='{}' value='{}'/>", key, value);
  std::string arm;
  std::string actuators;
  std::string bent;
  for (int j = 0; j < joints; ++j) {
    arm += fmt::format(
        "<body name='b{0}' pos='0 0 {1}' euler='0 {2} 0'><joint name='j{0}' axis='{3}' "
        "range='-150 150' actuatorfrcrange='-40 40' armature='.05' damping='.1'/>"
        "<geom type='capsule' fromto='0 0 0 0 0 {1}' size='.02'/>",
        j, 0.8 / joints, j % 2 * 45, j % 2 == 0 ? "0 0 1" : "0 1 0");
    actuators += fmt::format("<plugin instance='arm' joint='j{}'/>", j);
    bent += " .3";
  }
  arm += fmt::format("<site name='hand' pos='.05 0 {}'/>", 0.8 / joints);
  for (int j = 0; j < joints; ++j) arm += "</body>";
  return fmt::format(
      "<mujoco><size memory='200K'/><option integrator='{}'/><extension><plugin plugin='{}'>"
      "<instance name='arm'>{}</instance></plugin></extension><worldbody>{}"
      "<geom name='floor' type='plane' size='0 0 1'/>"
      "<geom name='post' type='box' size='.03 .03 .45' pos='.2 .2 .45'/>"
      "<body name='target' mocap='true' pos='.3 -.1 .7'/>"
      "<body name='ball' mocap='true' pos='.3 -.4 .5'><geom size='.05'/></body></worldbody>"
      "<actuator>{}<general name='input' site='hand' gainprm='0'/></actuator>"
      "<keyframe><key name='bent' qpos='{}'/></keyframe></mujoco>",
      integrator, type.name, config, arm, actuators, bent);
}

Sim Load(Choices& choose) {
  const PluginType type = choose.From(PluginTypes());
  const int joints = choose.From(std::array{3, 2, 6, 7});
  const char* integrator = choose.From(std::array{"Euler", "implicitfast", "RK4"});
  Keys keys;
  if (type.id != Plugin::kJoint) keys = {{"site", "hand"}, {"target", "target"}};
  if (type.id == Plugin::kIlqr) keys["horizon"] = "0.2";
  std::optional<Sim> sim;
  // Most values are refused. Those are left out, so that the rest get to work together.
  for (int count = choose.Below(10); count > 0; --count) {
    Keys tried = keys;
    const char* key = choose.From(type.keys);
    tried[key] = Value(choose, joints);
    if (Refusal([&] { sim.emplace(Scene(type, tried, joints, integrator)); }).empty()) keys = tried;
  }
  return sim ? std::move(*sim) : Sim(Scene(type, keys, joints, integrator));
}

bool AllFinite(std::span<const double> values) {
  return std::all_of(values.begin(), values.end(), [](double x) { return std::isfinite(x); });
}

void Step(Choices& choose, Sim& sim) {
  sim.Run(choose.From(std::array{1, 3, 12, 40}) * sim.m->opt.timestep, [&] {
    REQUIRE(AllFinite({sim.d->actuator_force, sim.joints.size()}) && sim.Torque().allFinite());
    REQUIRE(sim.GetCondition() != Condition::kNonFiniteTorque);
    REQUIRE(sim.d->warning[mjWARN_BADQACC].number == 0);
  });
}

void Aim(Choices& choose, Sim& sim) {
  mju_copy3(sim.d->mocap_pos, choose.Numbers<3>().data());
  if (const auto quat = choose.Quaternion()) mju_copy4(sim.d->mocap_quat, quat->data());
  for (int i = 0; i < sim.m->nu; ++i) sim.d->ctrl[i] = 2 * choose.Number();
  Step(choose, sim);
}

void CallIk(Choices& choose, Sim& sim) {
  IkRequest request{"hand", choose.Numbers<3>(), choose.Quaternion(), choose.Below(2) == 0,
                    static_cast<unsigned>(choose.Below(256))};
  if (const int site = choose.Below(16); site >= 13) request.site = site - 14;
  const IkResult result = SolveIk(sim.m, sim.d, request);
  REQUIRE(std::ssize(result.qpos) == sim.m->nq && AllFinite(result.qpos));
  REQUIRE(std::isfinite(result.position_error + result.orientation_error));
}

void CallRoute(Choices& choose, Sim& sim) {
  const Route route = MakeRoute(sim.m, sim.d, choose.Instance());
  REQUIRE(route.found == !route.time.empty());
  REQUIRE(AllFinite(route.time) && AllFinite(route.qpos) && AllFinite(route.qvel));
}

void CallPlan(Choices& choose, Sim& sim) {
  const char* name = choose.Instance();
  const int iterations = choose.From(std::array{3, 1, 8, 0, -1, 1 << 30});
  const int count = choose.Below(5) - 1;
  // A long plan is sound but slow, so ordinary times are a few of the plan's own steps.
  const char* given = mj_getPluginConfig(sim.m, 0, "timestep");
  const double timestep = given != nullptr && *given != '\0' ? std::strtod(given, nullptr) : 0.02;
  std::vector<Waypoint> waypoints;
  double time = 0;
  for (int i = 0; i < count; ++i) {
    time += timestep *
            choose.From(std::array{5.0, 12.5, 1.0, 0.3, 1e-9, 1e-300, 0.0, -1.0, 1e9, double{NAN}});
    waypoints.push_back({time, choose.Numbers<3>(), choose.Quaternion()});
  }
  const Plan plan = count < 0 ? MakePlan(sim.m, sim.d, name, iterations)
                              : MakePlanThrough(sim.m, sim.d, waypoints, name, iterations);
  REQUIRE(AllFinite(plan.qpos) && AllFinite(plan.qvel) && AllFinite(plan.hand));
  REQUIRE(AllFinite(plan.torque) && AllFinite(plan.gains));
  REQUIRE(std::isfinite(plan.result.cost + plan.violation));
  REQUIRE(std::isfinite(plan.position_error + plan.orientation_error));
}

void CallResetTarget(Choices& choose, Sim& sim) {
  ResetTarget(sim.m, sim.d, choose.Instance());
  const bool has_hand = PluginTypeOf(sim.m, 0)->id != Plugin::kJoint;
  REQUIRE(has_hand ? sim.target().allFinite() : AllFinite({sim.d->ctrl, sim.joints.size()}));
}

// The solver refuses with std::invalid_argument, and reports a first guess that is not finite.
void CallSolver(Choices& choose, Sim& /*sim*/) {
  Cart cart;
  CartLimits limits;
  cart.steps = choose.From(std::array{6, 1, 12, 0});
  Eigen::Vector2d start(0, 0);
  ilqr::Options options{.max_iterations = choose.From(std::array{15, 1, 0, -1})};
  const std::array numbers{&cart.goal,
                           &cart.effort,
                           &start[0],
                           &start[1],
                           &limits.lower[0],
                           &limits.lower[1],
                           &limits.upper[0],
                           &limits.upper[1],
                           &options.penalty,
                           &options.tolerance,
                           &options.constraint_tolerance,
                           &options.regularization};
  try {
    ilqr::Solver solver(cart.GetShape(), choose.From(std::array{2, 5, 1, -1}));
    for (const bool resumes : {false, true}) {
      for (int edits = choose.Below(4); edits > 0; --edits) {
        double* number = choose.From(numbers);
        *number = choose.From(kNumbers);
      }
      const ilqr::Result result = resumes ? solver.Resume(cart, limits, start, options)
                                          : solver.Solve(cart, limits, start, options);
      if (result.outcome == ilqr::Outcome::kDiverged) continue;
      REQUIRE(std::isfinite(result.cost) && std::isfinite(result.violation));
      REQUIRE(solver.States().allFinite() && solver.Controls().allFinite());
    }
  } catch (const std::invalid_argument& error) {
    REQUIRE(std::string_view(error.what()).starts_with("ilqr::"));
  }
}

// One call in four is made with a fuzzed number in the state, which is then taken out again.
void Call(Choices& choose, Sim& sim) {
  const auto call =
      choose.From(std::array{CallIk, CallRoute, CallPlan, CallResetTarget, CallSolver});
  const int edit = choose.Below(8);
  double& number = (edit == 7 ? sim.d->qvel : sim.d->qpos)[edit < 6 ? 0 : choose.Below(sim.m->nv)];
  const double before = number;
  if (edit >= 6) number = choose.From(kNumbers);
  Refusal([&] { call(choose, sim); });
  number = before;
}

}  // namespace
}  // namespace mjreach::test

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace mjreach::test;
  const Warnings warnings;
  Choices choose({data, size});
  Sim sim = Load(choose);
  if (sim.m->npluginstate > kMaxState) return 0;
  for (int action = 0; action < kMaxActions && !choose.IsEmpty(); ++action)
    choose.From(std::array{Aim, Call, Step, Call})(choose, sim);
  return 0;
}
