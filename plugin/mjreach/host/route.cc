#include "mjreach/host/route.h"

#include <cmath>
#include <mutex>

#include "mjreach/arm/error_trap.h"
#include "mjreach/config/text.h"
#include "mjreach/host/inspect.h"
#include "mjreach/host/registry.h"
#include "mjreach/pipeline/controller.h"

namespace mjreach {
namespace {

// s. Straight lines between the samples then stay within 0.13 mrad of the route.
constexpr double kSamplePeriod = 0.01;

// A route that is slower than this many periods gets longer ones.
constexpr double kMaxSamples = 1e6;

void SampleRoute(const TimedPath& trajectory, const std::vector<Motor>& motors, Route& route) {
  const double periods = std::min(std::ceil(trajectory.Duration() / kSamplePeriod), kMaxSamples);
  const auto samples = static_cast<std::size_t>(periods) + 1;
  route.time.resize(samples);
  route.qpos.resize(samples * motors.size());
  route.qvel.resize(samples * motors.size());
  for (std::size_t k = 0; k < samples; ++k) {
    route.time[k] = trajectory.Duration() * static_cast<double>(k) / periods;
    const JointReference sample = trajectory.Sample(route.time[k]);
    for (const Motor& motor : motors) {
      const std::size_t index = k * motors.size() + motor.slot;
      route.qpos[index] = motor.ratio * sample.q[motor.coordinate] + motor.offset;
      route.qvel[index] = motor.ratio * sample.v[motor.coordinate];
    }
  }
}

}  // namespace

Route MakeRoute(const mjModel* m, const mjData* d, const std::string& name) {
  const ErrorTrap trap;
  const InstanceInfo instance = FindInstance(m, d, name, "mjreach", "route");
  const Config config(m, instance.id);
  if (!AreFinite(d->qpos, m->nq) || !AreFinite(d->qvel, m->nv)) {
    config.Fail("qpos or qvel is not finite. Reset the data.");
  }
  Controller& controller = *ControllerOf(d, instance.id);
  RouteLaw& law = controller.route();
  const std::scoped_lock lock(law.mutex());
  RoutePlanner& planner = law.Capture(m, d);
  const Task& task = controller.task();
  const mjData* frozen = planner.arm().data();
  if (!task.IsTargetValid(m, frozen)) config.Reject("target", kNotAValidPose);
  // The frozen scene has the poses, and `d` has `ctrl`.
  const RouteGoal goal = task.Goal(task.Target(m, instance.site < 0 ? d : frozen));
  TimedPath trajectory(controller.arm().size());
  Route route;
  route.found = RoutePlanner::IsRoute(law.Plan(m, d, goal, trajectory));
  const auto [goals, search, timing] = planner.seconds();
  route.seconds = {goals, search, timing};
  for (const int actuator : instance.actuators) route.joints.push_back(ActuatedName(m, actuator));
  if (route.found) SampleRoute(trajectory, controller.arm().coupling().motors(), route);
  return route;
}

}  // namespace mjreach
