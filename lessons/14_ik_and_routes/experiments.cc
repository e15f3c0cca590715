// Lesson 14: whole poses on seven joints, a route past the posts, the plugin, and common mistakes.

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>
#include <vector>

#include "lessons/14_ik_and_routes/mathematics.h"
#include "lessons/14_ik_and_routes/setup.h"
#include "mjreach/host/ik.h"
#include "mjreach/host/route.h"

namespace routes {
namespace {

using workbook::kTwoLinks;
using workbook::Lesson;
using workbook::Motion;
using workbook::Sample;

constexpr int kPoses = 200;
constexpr int kSeeds = 100;
constexpr int kShortcuts = 100;
constexpr double kSettling = 0.5;  // How long a simulation runs on after its trajectory, s.

struct HandPose {
  Eigen::Vector3d position;
  Eigen::Matrix3d rotation;
};

// The hand's poses in random configurations, so each is known to have a solution.
std::vector<HandPose> ReachablePoses(Arm& arm) {
  Sampler sampler(2);
  std::vector<HandPose> poses;
  for (int i = 0; i < kPoses; ++i) {
    arm.SetState(sampler.Within(arm.Ranges()));
    poses.push_back({arm.Hand(), arm.HandRotation()});
  }
  return poses;
}

// The largest difference in an entry of the position or the rotation matrix, by the engine. It is
// infinite if a joint is out of range.
double PoseMismatch(Arm& arm, const VectorXd& q, const HandPose& pose) {
  const MatrixXd ranges = arm.Ranges();
  if ((q - ranges.col(0)).minCoeff() < 0 || (ranges.col(1) - q).minCoeff() < 0)
    return workbook::kInfinity;
  arm.SetState(q);
  return std::max((arm.Hand() - pose.position).cwiseAbs().maxCoeff(),
                  (arm.HandRotation() - pose.rotation).cwiseAbs().maxCoeff());
}

// The two-link arm among the posts, and the move that it is to make.
struct Scene {
  [[nodiscard]] ClearanceFunction Engine() {
    return [this](const VectorXd& q) { return EngineClearance(arm, q); };
  }

  Arm arm{kTwoLinks.model, {}, AddPosts};
  VectorXd start = arm.q();
  VectorXd goal = TwoLinkSolutions(kTarget)[1];
};

// One search, and its path after each stage.
struct Planned {
  Planned(const Scene& scene, const SegmentTest& is_free, int seed) {
    Sampler sampler(seed);
    search = RrtConnect(scene.start, scene.goal, kRanges, is_free, sampler);
    if (search.path.empty()) throw std::runtime_error("RRT-Connect found no path past the posts.");
    shortened = Shortcut(search.path, is_free, sampler, kShortcuts);
    pruned = Prune(shortened, is_free);
  }

  Search search;
  Path shortened, pruned;
};

Motion Follow(Scene& scene, double duration, const std::function<Reference(double)>& reference) {
  scene.arm.Reset(scene.start);
  return workbook::Simulate(scene.arm, duration + kSettling, [&](const Arm& arm) {
    return TrackingTorque(arm, reference(arm.time()));
  });
}

double Miss(const Motion& motion) { return (motion.Last().hand.head<2>() - kTarget).norm(); }

void SevenJoints(Lesson& lesson) {
  lesson.Step("seven", "A whole pose on seven joints");
  lesson.Say(
      "Stack the position error and the orientation error log(R* Rᵀ) into six rows, and the same "
      "iteration solves for a whole pose. The 200 targets are the hand's poses in random "
      "configurations, so every one has a solution. The first attempt starts from the arm's "
      "start.");
  Arm arm(workbook::kSevenJoints, {}, workbook::FixFingers);
  const VectorXd start = arm.q();
  const std::vector<HandPose> poses = ReachablePoses(arm);
  Sampler sampler(3);
  std::vector<int> attempts;
  double worst = 0;
  for (const HandPose& pose : poses) {
    const Restarted result = SolveWithRestarts(PoseTask(arm, pose.position, pose.rotation), start,
                                               arm.Ranges(), sampler, 100);
    attempts.push_back(result.attempts);
    worst = std::max(worst, PoseMismatch(arm, result.best.q(), pose));
  }
  Rows rows{{"attempts allowed"}, {"poses solved, of 200"}};
  for (const int allowed : {1, 2, 3, 4, 5}) {
    rows[0].push_back(std::to_string(allowed));
    rows[1].push_back(std::to_string(
        std::count_if(attempts.begin(), attempts.end(), [&](int n) { return n <= allowed; })));
  }
  lesson.Table(rows);
  lesson.CheckBelow("largest error in an entry of the engine's x or R", worst, 2 * kTolerance);

  lesson.Step("redundant", "Seven joints have infinitely many solutions");
  lesson.Say("Solve for the first of those poses from three random first guesses.");
  const Task task = PoseTask(arm, poses[0].position, poses[0].rotation);
  worst = 0;
  rows = {{"joint", "0", "1", "2", "3", "4", "5", "6"}};
  for (int i = 1; i <= 3; ++i) {
    const VectorXd guess = sampler.Within(arm.Ranges());
    const VectorXd q = SolveWithRestarts(task, guess, arm.Ranges(), sampler, 100).best.q();
    rows.push_back({fmt::format("solution {} (rad)", i)});
    for (const double angle : q) rows.back().push_back(fmt::format("{:.3f}", angle));
    worst = std::max(worst, PoseMismatch(arm, q, poses[0]));
  }
  lesson.Table(rows);
  lesson.CheckBelow("largest error in an entry of the engine's x or R", worst, 2 * kTolerance);
}

void ConfigurationSpace(Lesson& lesson, Scene& scene) {
  lesson.Step("space", "Obstacles in configuration space");
  lesson.Say(
      "Three posts now stand in the arm's plane. The clearance d(q) is the least distance between "
      "a link and a post. The configurations with d < 0 are the obstacles of configuration space.");
  Sampler sampler(4);
  double worst = 0;
  for (int i = 0; i < 1000; ++i) {
    const VectorXd q = sampler.Within(kRanges);
    worst = std::max(worst, std::abs(Clearance(q) - EngineClearance(scene.arm, q)));
  }
  lesson.CheckBelow("largest difference from the engine in 1000 configurations (m)", worst, 1e-9);
  lesson.CheckAbove("clearance at the start (mm)", 1000 * Clearance(scene.start), 0);
  lesson.CheckAbove("clearance at the goal (mm)", 1000 * Clearance(scene.goal), 0);
  lesson.CheckBelow("least clearance on the segment between them (mm)",
                    1000 * LeastAlong(scene.Engine(), {scene.start, scene.goal}), 0);

  Plot workspace("The arm among the posts", "x (m)", "y (m)");
  DrawPosts(workspace);
  scene.arm.SetState(scene.start);
  workbook::DrawArm(workspace, "start", scene.arm);
  scene.arm.SetState(scene.goal);
  workbook::DrawArm(workspace, "goal", scene.arm);
  lesson.Figure("workspace", {workspace.EqualAxes()});

  Plot space = ObstaclePlot("The same scene in configuration space", Clearance);
  DrawPaths(space, "start", {{scene.start}}, Plot::Style::kPoints);
  DrawPaths(space, "goal", {{scene.goal}}, Plot::Style::kPoints);
  DrawPaths(space, "the segment", {{scene.start, scene.goal}}, Plot::Style::kDashed);
  for (std::size_t i = 0; i < kPosts.size(); ++i) {
    const Vector2d& centre = kPosts[i].centre;
    const double half_width = std::asin((kPosts[i].radius + kLinkRadii[0]) / centre.norm());
    space.Label({0, std::atan2(centre.y(), centre.x()) + half_width}, PostName(i));
  }
  lesson.Figure("space", {space});
}

void Resolution(Lesson& lesson, Scene& scene) {
  lesson.Step("resolution", "Checking a segment");
  lesson.Say(
      "Samples alone can miss a collision. But between two samples the clearance cannot fall by "
      "more than half the distance that a link moves. Swing the straight arm from 1.1 to 2.3 rad, "
      "which takes it through post B.");
  const Vector2d from(1.1, 0);
  const Vector2d to(2.3, 0);
  const double truth = LeastAlong(scene.Engine(), {from, to});
  Rows rows{{"resolution (mm)", "least sample (mm)", "lower bound (mm)"}};
  double highest = -workbook::kInfinity;
  for (const double resolution : {0.2, 0.1, 0.03, 0.01}) {
    const auto [sampled, bound] = CheckSegment(from, to, resolution);
    rows.push_back(
        {fmt::format("{:.0f}", 1000 * resolution), Millimetres(sampled, 1), Millimetres(bound, 1)});
    highest = std::max(highest, bound);
  }
  lesson.Table(rows);
  lesson.CheckAbove("the engine's least clearance, which no bound exceeds (mm)", 1000 * truth,
                    1000 * highest);
}

void Planning(Lesson& lesson, Scene& scene, const Planned& planned) {
  lesson.Step("search", "RRT-Connect");
  lesson.Say(
      "Grow one tree of free segments from the start and one from the goal. One tree extends "
      "towards a random configuration, the other then extends towards the new node for as long as "
      "it can, and they exchange roles. Every segment must keep a margin of 5 mm.");
  Plot trees = ObstaclePlot("The two trees when they meet", Clearance);
  Rows rows{{"tree", "nodes"}};
  for (const int side : {0, 1}) {
    const Tree& tree = planned.search.trees[side];
    const char* name = side == 0 ? "from the start" : "from the goal";
    std::vector<Path> edges;
    for (std::size_t i = 1; i < tree.nodes.size(); ++i)
      edges.push_back({tree.nodes[tree.parents[i]], tree.nodes[i]});
    DrawPaths(trees, name, edges);
    DrawPaths(trees, "", {tree.nodes}, Plot::Style::kPoints);
    rows.push_back({name, std::to_string(tree.nodes.size())});
  }
  lesson.Table(rows);
  lesson.CheckAbove("the path's least clearance, by the engine (mm)",
                    1000 * LeastAlong(scene.Engine(), planned.search.path), 1000 * kMargin);
  DrawPaths(trees, "the roots", {{scene.start, scene.goal}}, Plot::Style::kPoints);
  trees.Label({scene.start[1], scene.start[0] - 0.25}, "start");
  lesson.Figure("search", {trees.Label({scene.goal[1] - 0.2, scene.goal[0] + 0.03}, "goal")});

  lesson.Step("shortcut", "Shortcutting");
  lesson.Say(
      "Try 100 times to join two random points of the path directly. Then prune the waypoints that "
      "a free segment can skip. The table has the means over 100 searches.");
  Eigen::Matrix<double, 3, 2> sums = Eigen::Matrix<double, 3, 2>::Zero();
  double least = workbook::kInfinity;
  double shortest = workbook::kInfinity;
  double longest = 0;
  for (int seed = 1; seed <= kSeeds; ++seed) {
    const Planned each(scene, KeepsMargin, seed);
    int stage = 0;
    for (const Path* path : {&each.search.path, &each.shortened, &each.pruned})
      sums.row(stage++) += Vector2d(Length(*path), static_cast<double>(path->size()));
    least = std::min(least, LeastAlong(Clearance, each.pruned));
    shortest = std::min(shortest, Length(each.pruned));
    longest = std::max(longest, Length(each.pruned));
  }
  rows = {{"mean of 100 searches", "length (rad)", "waypoints"}};
  const std::array stages{"from the trees", "after shortcutting", "after pruning"};
  for (int stage = 0; stage < 3; ++stage) {
    rows.push_back({stages[stage], fmt::format("{:.2f}", sums(stage, 0) / kSeeds),
                    fmt::format("{:.1f}", sums(stage, 1) / kSeeds)});
  }
  lesson.Table(rows);
  lesson.Show("shortest and longest final path (rad)", {shortest, longest});
  lesson.CheckAbove("least clearance of any final path (mm)", 1000 * least, 1000 * kMargin);
  Plot paths = ObstaclePlot("The path before and after", Clearance);
  DrawPaths(paths, "from the trees", {planned.search.path}, Plot::Style::kDashed);
  DrawPaths(paths, "final", {planned.pruned});
  DrawPaths(paths, "", {planned.pruned}, Plot::Style::kPoints);
  lesson.Figure("shortcut", {paths});
}

void Timing(Lesson& lesson, Scene& scene, const Path& path) {
  lesson.Step("timing", "From a path to a trajectory");
  lesson.Say(
      "On each segment, q = from + s (to - from). The path parameter s accelerates at A, cruises "
      "at V and brakes, which takes 1/V + V/A. The joints' limits are 2.5 rad/s and 10 rad/s². "
      "Finite differences of q(t) check that they are reached and not exceeded.");
  const Trajectory trajectory(path);
  Rows rows{{"segment", "move (rad)", "V (1/s)", "A (1/s²)", "time (s)"}};
  for (const Trapezoid& segment : trajectory.segments) {
    rows.push_back({std::to_string(rows.size()),
                    fmt::format("({:.3f}, {:.3f})", segment.move[0], segment.move[1]),
                    fmt::format("{:.3f}", segment.V), fmt::format("{:.3f}", segment.A),
                    fmt::format("{:.3f}", segment.duration)});
  }
  lesson.Table(rows);
  const Motion motion =
      Follow(scene, trajectory.duration, [&](double t) { return trajectory.At(t); });
  constexpr double kStep = 1e-3;
  const auto q = [&](const Sample& at, int k) { return trajectory.At(at.time + k * kStep).q; };
  const Limits limits;
  lesson.Check("largest joint speed (rad/s)", motion.Largest([&](const Sample& at) {
    return (q(at, 1) - q(at, 0)).cwiseAbs().maxCoeff() / kStep;
  }),
               limits.speed[0], 1e-9);
  lesson.Check("largest joint acceleration (rad/s²)", motion.Largest([&](const Sample& at) {
    return (q(at, 2) - 2 * q(at, 1) + q(at, 0)).cwiseAbs().maxCoeff() / (kStep * kStep);
  }),
               limits.acceleration[0], 1e-6);
  Plot speeds("The trajectory's joint velocities", "time (s)", "velocity (rad/s)");
  for (const int i : {0, 1}) {
    speeds.Line(i == 0 ? "shoulder" : "elbow", motion.Times(),
                motion.Trace([&](const Sample& at) { return trajectory.At(at.time).v[i]; }));
  }
  lesson.Figure("timing", {speeds});

  lesson.Step("tracking", "Tracking by computed torque");
  lesson.Say(
      "Computed torque follows the trajectory, with its velocity and acceleration fed forward. The "
      "tracking error must move no link by more than the margin.");
  lesson.CheckBelow("bound on a link's distance from its planned place (mm)",
                    1000 * motion.Largest([&](const Sample& at) {
                      return Vector2d(kTwoLinkLength, kForearm).dot((q(at, 0) - at.q).cwiseAbs());
                    }),
                    1000 * kMargin);
  lesson.CheckAbove("least clearance, by the engine (mm)",
                    1000 * LeastAlong(scene.Engine(), Configurations(motion)), 0);
  lesson.CheckBelow("the hand's final miss (mm)", 1000 * Miss(motion), 0.01);
  lesson.CheckBelow("largest torque as a share of its limit", motion.Largest([&](const Sample& at) {
    return at.torque.cwiseAbs().cwiseQuotient(scene.arm.TorqueLimits()).maxCoeff();
  }),
                    1);
  Plot plot("The simulated arm at each waypoint", "x (m)", "y (m)");
  DrawPosts(plot);
  double time = 0;
  for (std::size_t i = 0; i < path.size(); ++i) {
    scene.arm.SetState(motion.At(time).q);
    workbook::DrawArm(plot, i == 0 ? "arm" : "", scene.arm);
    if (i == 0 || i + 1 == path.size())
      plot.Label({scene.arm.Hand().x() + 0.01, scene.arm.Hand().y()}, i == 0 ? "start" : "goal");
    if (i + 1 < path.size()) time += trajectory.segments[i].duration;
  }
  workbook::DrawPath(plot, "the hand's path", motion, Plot::Style::kDashed);
  lesson.Figure("tracking", {plot.EqualAxes()});
}

VectorXd ToVector(const std::vector<double>& values) {
  return VectorXd::Map(values.data(), static_cast<Eigen::Index>(values.size()));
}

void PluginIk(Lesson& lesson, Scene& scene) {
  lesson.Step("plugin_ik", "The plugin's inverse kinematics");
  lesson.Say(
      "mjreach::SolveIk is the same method, with restarts. Give it the target that trapped a "
      "single "
      "attempt, and then the 200 poses of the seven-joint arm.");
  Arm& arm = scene.arm;
  arm.Reset(scene.start);
  //! [ik]
  mjreach::IkRequest request;
  request.site = "hand";
  request.pos = {kTarget.x(), kTarget.y(), 0};
  const mjreach::IkResult result = mjreach::SolveIk(arm.model(), arm.data(), request);
  //! [ik]
  lesson.Check("two links: it finds the elbow-up solution (rad)", ToVector(result.qpos), scene.goal,
               1e-5);

  Arm seven(workbook::kSevenJoints, {}, workbook::FixFingers);
  int found = 0;
  double worst = 0;
  for (const HandPose& pose : ReachablePoses(seven)) {
    const Eigen::Quaterniond quat(pose.rotation);
    request.pos = {pose.position.x(), pose.position.y(), pose.position.z()};
    request.quat = {quat.w(), quat.x(), quat.y(), quat.z()};
    seven.Reset();
    const mjreach::IkResult each = mjreach::SolveIk(seven.model(), seven.data(), request);
    found += each.found ? 1 : 0;
    worst = std::max(worst, PoseMismatch(seven, ToVector(each.qpos), pose));
  }
  lesson.CheckAbove("seven joints: poses solved, of 200", found, kPoses - 1);
  lesson.CheckBelow("largest error in an entry of the engine's x or R", worst, 1e-6);
}

void PluginRoute(Lesson& lesson, Scene& scene, const Path& path) {
  lesson.Step("plugin_route", "The plugin's route");
  lesson.Say(
      "mjreach::MakeRoute finds a goal, searches, shortens and times in one call. It rounds the "
      "path's corners, so it need not stop at them.");
  //! [route]
  Arm arm(kTwoLinks.model, {"osc", {{"route", "true"}}}, AddPosts);
  arm.SetTarget(workbook::InSpace(kTarget));
  const mjreach::Route route = mjreach::MakeRoute(arm.model(), arm.data());
  //! [route]
  if (!route.found) throw std::runtime_error("the plugin found no route past the posts.");
  Path theirs;
  Plot::Values their_speeds;
  Plot::Values our_speeds;
  const Trajectory ours(path);
  for (std::size_t k = 0; k < route.time.size(); ++k) {
    theirs.emplace_back(Vector2d(&route.qpos[2 * k]));
    their_speeds.push_back(Vector2d(&route.qvel[2 * k]).cwiseAbs().maxCoeff());
  }
  const auto row = [&](const char* name, const Path& each, double duration) {
    return std::vector<std::string>{name, fmt::format("{:.2f}", Length(each)),
                                    fmt::format("{:.2f}", duration),
                                    Millimetres(LeastAlong(scene.Engine(), each), 1)};
  };
  lesson.Table({{"", "length (rad)", "time (s)", "least clearance (mm)"},
                row("this lesson", path, ours.duration),
                row("the plugin", theirs, route.time.back())});
  lesson.Check("its route ends at the elbow-up solution (rad)", theirs.back(), scene.goal, 1e-5);
  lesson.CheckBelow("its largest joint speed (rad/s)", workbook::Highest(their_speeds),
                    1.01 * Limits().speed[0]);
  Plot paths = ObstaclePlot("The two paths", Clearance);
  DrawPaths(paths, "this lesson", {path});
  DrawPaths(paths, "the plugin", {theirs});
  Plot::Values times;
  for (int k = 0; k <= 500; ++k) {
    times.push_back(ours.duration * k / 500);
    our_speeds.push_back(ours.At(times.back()).v.cwiseAbs().maxCoeff());
  }
  Plot speeds("The speed of the faster joint", "time (s)", "speed (rad/s)");
  speeds.Dashed("limit", {0, ours.duration}, {Limits().speed[0], Limits().speed[0]});
  speeds.Line("this lesson", times, our_speeds).Line("the plugin", route.time, their_speeds);
  lesson.Figure("plugin_route", {paths, speeds});

  lesson.Step("plugin_run", "The plugin's controller, with and without a route");
  lesson.Say("Let its OSC drive the arm towards the target for 4 s.");
  const Motion routed = workbook::Simulate(arm, 4);
  Arm plain(kTwoLinks.model, {"osc", {}}, AddPosts);
  plain.SetTarget(workbook::InSpace(kTarget));
  const Motion local = workbook::Simulate(plain, 4);
  lesson.Show("without a route, the final q (rad)", local.Last().q);
  lesson.CheckBelow("without a route, the final clearance (mm)",
                    1000 * EngineClearance(scene.arm, local.Last().q), 0.1);
  lesson.CheckAbove("without a route, the miss (mm)", 1000 * Miss(local), 100);
  lesson.CheckBelow("with a route, the miss (mm)", 1000 * Miss(routed), 0.01);
  lesson.CheckAbove("with a route, the least clearance (mm)",
                    1000 * LeastAlong(scene.Engine(), Configurations(routed)), 0);
}

void ClampingOnly(Lesson& lesson) {
  lesson.Step("clamping", "Mistake: clamping alone");
  lesson.Say(
      "If a joint on its limit keeps its column of J, the other joints move as if it did its part. "
      "Run both rules into the trap for 100 iterations, with λ = 0.3.");
  Arm arm(kTwoLinks.model, {}, LimitJoints);
  VectorXd right = arm.q();
  VectorXd wrong = arm.q();
  const Task task = PositionTask(arm, kTarget);
  constexpr double kDamping = 0.3 * 0.3;
  for (int k = 0; k < kIterations; ++k) {
    right = LimitedStep(task(right), right, kRanges, kDamping);
    wrong += DampedStep(task(wrong), kDamping);
    wrong = wrong.cwiseMax(kRanges.col(0)).cwiseMin(kRanges.col(1));
  }
  const double best = 1000 * (kForearm - (kTarget - Vector2d(kUpperArm, 0)).norm());
  const auto miss = [&](const VectorXd& q) { return 1000 * kTwoLinkLength * task(q).e.norm(); };
  lesson.Check("miss with the column removed (mm)", miss(right), best, 1e-6);
  lesson.CheckAbove("miss with clamping alone (mm)", miss(wrong), best + 1);
}

void CoarseChecks(Lesson& lesson, const Scene& scene) {
  lesson.Step("coarse", "Mistake: trusting the samples");
  lesson.Say(
      "Accept a segment whenever its samples are free, and count the final paths that collide.");
  Rows rows{{"resolution (mm)", "colliding paths, of 100", "deepest (mm)"}};
  std::vector<int> counts;
  for (const double resolution : {0.2, 0.05, 0.01}) {
    const auto samples_are_free = [&](const VectorXd& from, const VectorXd& to) {
      return CheckSegment(from, to, resolution).sampled > 0;
    };
    int colliding = 0;
    double deepest = 0;
    for (int seed = 1; seed <= kSeeds; ++seed) {
      const double least = LeastAlong(Clearance, Planned(scene, samples_are_free, seed).pruned);
      colliding += least < 0 ? 1 : 0;
      deepest = std::max(deepest, -least);
    }
    rows.push_back({fmt::format("{:.0f}", 1000 * resolution), std::to_string(colliding),
                    fmt::format("{:.2f}", 1000 * deepest)});
    counts.push_back(colliding);
  }
  lesson.Table(rows);
  lesson.CheckAbove("colliding paths in all", counts[0] + counts[1] + counts[2], 0);
}

void SeparateTiming(Lesson& lesson, Scene& scene, const Path& path) {
  lesson.Step("separately", "Mistake: timing each joint separately");
  lesson.Say(
      "Only the segments are known to be free. If each joint gets its own trapezoid, the joint "
      "with "
      "the shorter move finishes first, and the arm leaves the segment.");
  const Trajectory trajectory(path);
  const auto separately = [&](double t) {
    std::size_t k = 0;
    for (; k + 2 < path.size() && t >= trajectory.segments[k].duration; ++k)
      t -= trajectory.segments[k].duration;
    Reference both{VectorXd(2), VectorXd(2), VectorXd(2)};
    for (const int i : {0, 1}) {
      VectorXd end = path[k];
      end[i] = path[k + 1][i];
      const Reference alone = Trapezoid(path[k], end, {}).At(t);
      both.q[i] = alone.q[i];
      both.v[i] = alone.v[i];
      both.a[i] = alone.a[i];
    }
    return both;
  };
  const auto least = [&](const std::function<Reference(double)>& reference) {
    const Path driven = Configurations(Follow(scene, trajectory.duration, reference));
    return 1000 * LeastAlong(scene.Engine(), driven);
  };
  lesson.CheckAbove("least clearance with one trapezoid for both joints (mm)",
                    least([&](double t) { return trajectory.At(t); }), 0);
  lesson.CheckBelow("with a trapezoid for each joint (mm)", least(separately), 0);
}

}  // namespace

void Experiments(Lesson& lesson) {
  SevenJoints(lesson);
  Scene scene;
  ConfigurationSpace(lesson, scene);
  Resolution(lesson, scene);
  const Planned planned(scene, KeepsMargin, 1);
  Planning(lesson, scene, planned);
  Timing(lesson, scene, planned.pruned);
  PluginIk(lesson, scene);
  PluginRoute(lesson, scene, planned.pruned);
  ClampingOnly(lesson);
  CoarseChecks(lesson, scene);
  SeparateTiming(lesson, scene, planned.pruned);
}

}  // namespace routes
