// Times steps for report.py, and prints every round's times as JSON. Its arguments are the arm's
// file, its keyframe, which may be empty, and the controller: osc or ilqr.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <chrono>
#include <cmath>
#include <numbers>
#include <string_view>
#include <vector>

#include "mjreach/arm/engine.h"
#include "mjreach/host/attach.h"
#include "mjreach/scene/scene_file.h"
#include "tests/support/sim.h"

namespace mjreach::test {
namespace {

using Clock = std::chrono::steady_clock;
using Times = std::vector<double>;

double Seconds(auto&& work) {
  const Clock::time_point began = Clock::now();
  work();
  return std::chrono::duration<double>(Clock::now() - began).count();
}

// Each round measures both sides, and they take turns to go first. So a change in the machine's
// speed reaches both alike.
std::vector<Times> PairedRounds(int rounds, auto&& first, auto&& second) {
  std::vector<Times> times(rounds, Times(2));
  for (int round = 0; round < rounds; ++round) {
    for (const int side : {round % 2, 1 - round % 2}) {
      times[round][side] = side == 0 ? first() : second();
    }
  }
  return times;
}

// The top speed of the joints in the lap with limits, rad/s.
constexpr double kTightSpeed = 0.3;

struct Variant {
  int loose_objects = 0;
  bool tight_limits = false;
};

Sim Load(const std::string& file, const std::string& controller, const Variant& variant) {
  const SpecPtr spec = Parse(file);
  spec->option.disableflags |= mjDSBL_CONTACT;
  for (int i = 0; i < variant.loose_objects; ++i) {
    mjsBody* body = mjs_addBody(mjs_findBody(spec.get(), "world"), nullptr);
    body->pos[0] = 2 + i;
    mjs_addFreeJoint(body);
    mjs_addGeom(body, nullptr)->size[0] = 0.02;
  }
  const bool bundled = mjs_findElement(spec.get(), mjOBJ_SITE, "hand") != nullptr;
  Keys keys;
  if (variant.tight_limits) keys["maxjointspeed"] = fmt::format("{}", kTightSpeed);
  Attach(spec.get(), {bundled ? "hand" : "attachment_site", "", controller, "arm", keys});
  return Sim(Compile(spec.get()));
}

// An arm whose target goes round the benchmark circle. A lap takes one second, from the keyframe.
class Laps {
 public:
  Laps(const std::string& file, std::string keyframe, const std::string& controller,
       const Variant& variant = {})
      : sim_(Load(file, controller, variant)),
        keyframe_(std::move(keyframe)),
        plain_(*sim_.m),
        no_plugin_(plain_.nactuator, -1) {
    // With no plugin in the model, a plugin actuator is a plain motor.
    plain_.nplugin = 0;
    plain_.actuator_plugin = no_plugin_.data();
    sim_.Reset(keyframe_);
    if (variant.tight_limits) TightenLimits();
    const Vector3d start = sim_.target();
    for (auto step = std::lround(1 / sim_.m->opt.timestep); step > 0; --step) {
      const double angle = 2 * std::numbers::pi * sim_.d->time;
      sim_.target() =
          circle_.emplace_back(start + 0.1 * Vector3d(std::cos(angle) - 1, std::sin(angle), 0));
      mj_step(sim_.m, sim_.d);
      limits_reached_ += CountLimitsReached() * sim_.m->opt.timestep;
      forces_.emplace_back(sim_.d->actuator_force, sim_.d->actuator_force + sim_.m->nout);
    }
  }

  // How many torques, ranges and speeds are on their limits, on average over a lap.
  [[nodiscard]] double limits_reached() const { return limits_reached_; }

  // The mean time of a step under the controller.
  double Controlled() {
    Eigen::Map<Vector3d> target = sim_.target();
    return MeanOfLap([&](std::size_t step) {
      target = circle_[step];
      mj_step(sim_.m, sim_.d);
    });
  }

  // The same scene and motion, with the arm's own motors replaying the controller's torques.
  double Plain() {
    return MeanOfLap([&](std::size_t step) {
      SetCtrl(forces_[step].data());
      mj_step(&plain_, sim_.d);
    });
  }

  // The mean time of the plugin's two callbacks along that motion, less that of reading the clock.
  double Callbacks() {
    const mjpPlugin* plugin = mjp_getPluginAtSlot(sim_.m->plugin[0]);
    mjData* d = sim_.d;
    double seconds = 0;
    MeanOfLap([&](std::size_t step) {
      sim_.target() = circle_[step];
      for (const int actuator : sim_.actuators) d->ctrl[actuator] = 0;
      mj_step1(&plain_, d);
      seconds += Seconds([&] { plugin->compute(sim_.m, d, 0, mjPLUGIN_ACTUATOR); });
      SetCtrl(d->actuator_force);
      mj_step2(&plain_, d);
      seconds += Seconds([&] { plugin->advance(sim_.m, d, 0); });
      seconds -= 2 * Seconds([] {});
    });
    return seconds / static_cast<double>(circle_.size());
  }

  // The time of each step of three laps, with the target jumping by 0.2 m at the start of each.
  Times EachStepWithJumps() {
    sim_.Reset(keyframe_);
    Times times;
    for (const double jump : {0.2, 0.0, 0.2}) {
      for (const Vector3d& point : circle_) {
        sim_.target() = point + Vector3d(0, jump, 0);
        times.push_back(Seconds([&] { mj_step(sim_.m, sim_.d); }));
      }
    }
    return times;
  }

 private:
  // The third, the fifth and the seventh joint can hardly move, and the first has little torque.
  void TightenLimits() {
    for (const int joint : {2, 4, 6}) {
      Row(sim_.m->jnt_range, joint, 2)[0] = sim_.d->qpos[joint] - 0.002;
      Row(sim_.m->jnt_range, joint, 2)[1] = sim_.d->qpos[joint] + 0.002;
    }
    sim_.m->jnt_actfrclimited[0] = true;
    sim_.m->jnt_actfrcrange[0] = -2;
    sim_.m->jnt_actfrcrange[1] = 2;
  }

  [[nodiscard]] int CountLimitsReached() const {
    const bool has_speed_limit = *mj_getPluginConfig(sim_.m, 0, "maxjointspeed") != '\0';
    int count = sim_.Status(kSaturation) > 0 ? 1 : 0;
    for (const int joint : sim_.joints) {
      const auto [lower, upper] = JointRange(sim_.m, joint);
      const double q = sim_.d->qpos[joint];
      if (std::min(q - lower, upper - q) < 1e-3) ++count;
      if (has_speed_limit && std::abs(sim_.d->qvel[joint]) > 0.9 * kTightSpeed) ++count;
    }
    return count;
  }

  double MeanOfLap(auto&& take_step) {
    sim_.Reset(keyframe_);
    const double seconds = Seconds([&] {
      for (std::size_t step = 0; step < circle_.size(); ++step) take_step(step);
    });
    return seconds / static_cast<double>(circle_.size());
  }

  void SetCtrl(const double* forces) {
    for (const int actuator : sim_.actuators) sim_.d->ctrl[actuator] = forces[actuator];
  }

  Sim sim_;
  std::string keyframe_;
  mjModel plain_;
  std::vector<int> no_plugin_;
  std::vector<Vector3d> circle_;
  std::vector<std::vector<double>> forces_;
  double limits_reached_ = 0;
};

void ReportOsc(const std::string& file, const std::string& keyframe) {
  Laps osc(file, keyframe, "osc");
  Laps crowded(file, keyframe, "osc", {.loose_objects = 200});
  Laps limited(file, keyframe, "osc", {.tight_limits = true});
  const auto plain = [&] { return osc.Plain(); };
  const auto own = [&] { return osc.Callbacks(); };
  fmt::print("{{\"step\": {},\n", PairedRounds(400, [&] { return osc.Controlled(); }, plain));
  fmt::print(
      "\"limited\": {},\n",
      PairedRounds(400, [&] { return limited.Controlled(); }, [&] { return limited.Plain(); }));
  fmt::print("\"limits_reached\": [{}, {}],\n", osc.limits_reached(), limited.limits_reached());
  fmt::print("\"own\": {},\n", PairedRounds(200, own, plain));
  fmt::print("\"crowded\": {}}}\n", PairedRounds(30, [&] { return crowded.Callbacks(); }, own));
}

void ReportMpc(const std::string& file, const std::string& keyframe) {
  Laps mpc(file, keyframe, "ilqr");
  Laps limited(file, keyframe, "ilqr", {.tight_limits = true});
  std::vector<Times> free_rounds;
  std::vector<Times> limited_rounds;
  for (int round = 0; round < 30; ++round) {
    free_rounds.push_back(mpc.EachStepWithJumps());
    limited_rounds.push_back(limited.EachStepWithJumps());
  }
  fmt::print("{{\"mpc\": {},\n\"limited\": {},\n\"limits_reached\": {}}}\n", free_rounds,
             limited_rounds, limited.limits_reached());
}

}  // namespace
}  // namespace mjreach::test

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  const bool is_osc = std::string_view(argv[3]) == "osc";
  (is_osc ? mjreach::test::ReportOsc : mjreach::test::ReportMpc)(argv[1], argv[2]);
}
