#include "mjreach/host/plan_guide.h"

#include <algorithm>
#include <optional>

#include "mjreach/planning/nearest_solution.h"

namespace mjreach {
namespace {

// A target within this many arm lengths and rad needs no guide, unless there are obstacles. On so
// short a move, a guide might flip the elbow to clear a joint's limit.
constexpr double kNearTarget = 0.5;

// The way from one pose to the next.
struct Leg {
  double end_time;
  JointVector end;
  std::optional<TimedPath> route;  // Without one, it is straight in joint space.
};

enum class Avoids { kNothing, kSelfContact, kMore };

Avoids WhatItAvoids(const Margins& margins) {
  if (margins.kinds() == 0) return Avoids::kNothing;
  const bool is_default = margins.kinds() == GeomPair::kSelf &&
                          margins.model().settings().self == CollisionSettings::Self::kColliding;
  return is_default ? Avoids::kSelfContact : Avoids::kMore;
}

std::optional<Leg> FindLeg(const mjModel* m, const mjData* d, Controller& controller,
                           KinematicArm& arm, const TimedPose& to, Avoids avoids) {
  const IkGoal goal{to.pose, to.axes};
  IkSolver solver(arm);
  const IkSolver::Attempt nearest = NearestSolution(arm, solver, nullptr, goal, 0);
  if (!nearest.solved) return {};
  if (avoids == Avoids::kNothing) return Leg{to.time, nearest.q, {}};
  // A route to the pose itself would rather flip the shoulder than go round a small obstacle.
  TimedPath route(arm.size());
  for (const RouteGoal& end : {RouteGoal(nearest.q), RouteGoal(goal)}) {
    controller.route().Capture(m, d);
    if (RoutePlanner::IsRoute(controller.route().Plan(m, d, end, route)))
      return Leg{to.time, route.End(), route};
  }
  // A route keeps clear of the whole scene, which this plan may not have to.
  return avoids == Avoids::kSelfContact ? std::optional(Leg{to.time, nearest.q, {}}) : std::nullopt;
}

}  // namespace

Eigen::MatrixXd PlanGuide(const mjModel* m, mjData* scratch, Controller& controller,
                          ReachPlanner& planner) {
  const Reach& reach = planner.reach();
  if (!planner.model().IsFullyActuated() || reach.cost.hand.target_link >= 0) return {};
  const HandTask& task = *controller.hand_task();
  const Avoids avoids = WhatItAvoids(controller.CaptureMargins(m, scratch));
  if (reach.waypoints.empty() && avoids != Avoids::kMore &&
      task.hand().scale().Unitless(task.state().error).norm() < kNearTarget)
    return {};
  const double timestep = reach.cost.timestep;
  std::vector<TimedPose> poses = reach.waypoints;
  if (poses.empty())
    poses.push_back({reach.steps * timestep, task.Target(m, scratch).pose, reach.cost.hand.axes});

  const Coupling& coupling = controller.arm().coupling();
  KinematicArm arm(m, Tree(m, Dofs(coupling.joints()), coupling.map()), task.hand().site());
  std::fill_n(scratch->qvel, m->nv, 0.0);
  Eigen::MatrixXd guide(arm.size(), reach.steps + 1);
  double start_time = 0;
  int k = 0;
  for (const TimedPose& pose : poses) {
    arm.Capture(m, scratch, scratch->qpos);
    const std::optional<Leg> leg = FindLeg(m, scratch, controller, arm, pose, avoids);
    if (!leg) return {};
    for (; k <= reach.steps && (k * timestep <= leg->end_time || &pose == &poses.back()); ++k) {
      const double t = std::min((k * timestep - start_time) / (leg->end_time - start_time), 1.0);
      guide.col(k) =
          leg->route ? leg->route->Sample(t * leg->route->Duration()).q
                     : JointVector(arm.start() + t * t * (3 - 2 * t) * (leg->end - arm.start()));
    }
    start_time = leg->end_time;
    arm.Write(leg->end, scratch->qpos);
  }
  return guide;
}

}  // namespace mjreach
