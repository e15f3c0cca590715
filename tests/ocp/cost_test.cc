// The cost of a reach, against finite differences.

#include "mjreach/arm/dynamics.h"
#include "mjreach/ocp/reach_planner.h"
#include "tests/support/plain_arm.h"
#include "tests/support/test.h"

namespace mjreach::test {
BOOST_AUTO_TEST_SUITE(cost)

struct Scene {
  const char* name;
  Chain arm;
};

// The hand's target is the site `goal`, and the arm is inside the clearance of the geom `ball`.
std::vector<Scene> Scenes() {
  const std::string ball = "<geom name='ball' size='.05' pos='.3 .2 .5' contype='0'/>";
  const std::string goal = "<site name='goal' pos='.4 .3 .5' euler='.5 2 -.4'/>";
  const std::string hull = "<geom size='.1' mass='30' contype='0' conaffinity='0'/>";
  const std::string range = "range='-.4 .9'";
  const auto held = [](const char* joint) {
    return fmt::format(
        "<tendon><fixed name='t'><joint joint='{}' coef='1'/></fixed></tendon>"
        "<actuator><position tendon='t'/></actuator>",
        joint);
  };
  return {{"fixed base", {.joint = range, .world = ball + goal}},
          {"three joints", {.joints = 3, .joint = range, .world = ball + goal}},
          {"twelve joints", {.joints = 12, .joint = range, .world = ball + goal}},
          {"moving base",
           {.joint = range,
            .in_base = "<joint name='turntable' axis='0 1 1'/>" + hull,
            .world = ball + goal,
            .tail = held("turntable")}},
          {"floating base",
           {.option = "gravity='0 0 0'",
            .joint = range,
            .in_base = "<freejoint/>" + hull,
            .world = ball + goal}},
          {"target on a floating base",
           {.option = "gravity='0 0 0'",
            .joint = range,
            .in_base = "<freejoint/>" + hull + goal,
            .world = ball}},
          {"target on a branch",
           {.joint = range,
            .in_base = "<body><joint axis='1 1 0'/>" + hull + goal + "</body>" +
                       "<joint type='slide'/>" + hull,
            .world = ball}}};
}

// A planner that has captured a random state, and a random point z = (x, u) near it.
struct Fixture {
  Fixture(const Chain& chain, const Vector6& axes, const UserWeights& weights, Objective objective,
          const std::vector<TimedPose>& waypoints = {})
      : sim(chain.Xml()),
        coupling(FirstMotors(sim.m, chain.joints)),
        dynamics(sim.m, coupling),
        hand(sim.m, coupling, dynamics.undriven(), sim.site,
             {mjOBJ_SITE, sim.Id(mjOBJ_SITE, "goal")}),
        margins({sim.m,
                 Dofs(coupling.joints()),
                 hand.site().Body(sim.m),
                 {hand.scale().arm_length,
                  {sim.Id(mjOBJ_GEOM, "ball")},
                  2,
                  CollisionSettings::Self::kNone}},
                margin_state),
        planner(sim.m, coupling, hand, margins, {weights, 0.05, kSteps, {}, {}, waypoints}) {
    Scramble(sim, random);
    margins.Capture(sim.m, sim.d, true);
    dynamics.Read(sim.m, sim.d, arm);
    const JointVector zero = JointVector::Zero(kMaxJoints);
    hand.Read(sim.m, sim.d, arm, zero, zero, task);
    const Pose at = hand.site().InWorld(sim.d);
    const Pose target = hand.target().InWorld(sim.d);
    task.axes = axes;
    task.error = PoseError(target, at, axes);
    const JointVector none = JointVector::Zero(chain.joints);
    planner.Capture(sim.m, sim.d, {arm, task, at, target, none, none}, {objective, kSteps, 0});

    const PlanLayout& layout = planner.model().layout();
    z = VectorXd::Zero(layout.states + layout.controls);
    for (int i = 0; i < layout.dofs; ++i)
      variables.insert(variables.end(), {i, layout.velocity + i});
    for (int j = 0; j < layout.driven; ++j) variables.push_back(layout.states + j);
    for (const int i : variables) {
      z[i] = random(-0.3, 0.3) + (i < layout.states ? planner.model().state()[i] : 0);
    }
  }

  Knot At(int k, const VectorXd& point) {
    const double* u = k < kSteps ? point.data() + planner.model().layout().states : nullptr;
    return planner.reach().At(planner.model(), k, point.data(), u);
  }

  double Value(int k, int variable = 0, double change = 0) {
    VectorXd point = z;
    point[variable] += change;
    return planner.reach().cost.Value(At(k, point));
  }

  ilqr::LqModel Expand(int k) {
    ilqr::LqModel expansion(planner.problem().GetStructure());
    for (int again = 0; again < 2; ++again) planner.reach().cost.Expand(At(k, z), expansion);
    return expansion;
  }

  static constexpr int kSteps = 4;
  Random random{11};
  Sim sim;
  Coupling coupling;
  ArmDynamics dynamics;
  Hand hand;
  Margins::State margin_state{0};
  Margins margins;
  ReachPlanner planner;
  ArmState arm;
  TaskState task;
  VectorXd z;
  std::vector<int> variables;  // The entries of z that are not padding.
};

UserWeights Only(std::optional<double> UserWeights::* running,
                 std::optional<double> UserWeights::* final = nullptr) {
  UserWeights weights{1e-30, 0, 0, 0, 0, 0, 0, 0};
  weights.*running = 3;
  if (final != nullptr) weights.*final = 7;
  return weights;
}

void CheckGradient(Fixture& fixture, int k) {
  ilqr::LqModel expansion = fixture.Expand(k);
  double largest = 0;
  double mismatch = 0;
  for (const int i : fixture.variables) {
    const double slope = (fixture.Value(k, i, 1e-6) - fixture.Value(k, i, -1e-6)) / 2e-6;
    largest = std::max(largest, std::abs(slope));
    mismatch = std::max(mismatch, std::abs(expansion.Gradient(k)[i] - slope));
  }
  BOOST_TEST(largest > 1e-4);
  BOOST_TEST(mismatch < 1e-6 * largest);
}

BOOST_AUTO_TEST_CASE(each_terms_gradient_is_that_of_its_value) {
  using W = UserWeights;
  struct Term {
    const char* name;
    UserWeights weights;
    bool at_the_end;
  };
  for (const Scene& scene : Scenes()) {
    for (const Term& term :
         {Term{"position", Only(&W::position, &W::final_position), true},
          Term{"orientation", Only(&W::orientation, &W::final_orientation), true},
          Term{"velocity", Only(&W::velocity, &W::final_velocity), true},
          Term{"effort", Only(&W::effort), false}, Term{"posture", Only(&W::posture), false},
          Term{"defaults", {}, true}}) {
      BOOST_TEST_INFO_SCOPE(scene.name << ", " << term.name);
      // The posture needs redundant joints.
      const Vector6 axes = term.weights.posture > 0 ? Vector6::Unit(0) : Vector6::Ones().eval();
      Fixture fixture(scene.arm, axes, term.weights, Objective::kTrack);
      CheckGradient(fixture, 2);
      if (term.at_the_end) CheckGradient(fixture, Fixture::kSteps);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_hands_gradient_holds_for_any_choice_of_axes) {
  UserWeights weights = Only(&UserWeights::position, &UserWeights::orientation);
  for (const Scene& scene : Scenes()) {
    for (const Vector6& axes : {Vector6(1, 0, 1, 0, 0, 0), Vector6(1, 1, 1, 1, 1, 0),
                                Vector6(1, 1, 1, 0, 0, 1), Vector6(0, 1, 0, 1, 0, 0)}) {
      BOOST_TEST_INFO_SCOPE(scene.name << ", axes " << axes.transpose());
      Fixture fixture(scene.arm, axes, weights, Objective::kArrive);
      CheckGradient(fixture, 2);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_waypoint_between_knots_has_the_gradient_of_its_value) {
  const Pose pose{{0.3, 0.1, 0.4}, Rotation({0.2, 0.5, 0})};
  for (const Scene& scene : Scenes()) {
    BOOST_TEST_INFO_SCOPE(scene.name);
    Fixture fixture(scene.arm, Vector6::Ones(), {}, Objective::kArrive,
                    {{0.07, pose, Vector6::Ones()}, {0.2, pose, Vector6::Ones()}});
    CheckGradient(fixture, 2);
  }
}

BOOST_AUTO_TEST_CASE(each_clearances_gradient_is_that_of_its_distance) {
  for (const Scene& scene : Scenes()) {
    BOOST_TEST_INFO_SCOPE(scene.name);
    Fixture fixture(scene.arm, Vector6::Ones(), {}, Objective::kTrack);
    const auto rows_at = [&](int variable, double change) {
      VectorXd point = fixture.z;
      point[variable] += change;
      ilqr::Rows rows(fixture.planner.problem().GetStructure());
      fixture.planner.reach().constraints.AddRows(fixture.At(2, point), rows);
      return rows;
    };
    ilqr::Rows rows = rows_at(0, 0);
    BOOST_TEST(rows.At(2).back().variable < 0);
    for (int i = 0; i < fixture.planner.model().layout().dofs; ++i) {
      const ilqr::Rows above = rows_at(i, 1e-6);
      const ilqr::Rows below = rows_at(i, -1e-6);
      for (std::size_t r = 0; r < rows.At(2).size(); ++r) {
        const ilqr::Row& row = rows.At(2)[r];
        const double slope = (above.At(2)[r].value - below.At(2)[r].value) / 2e-6;
        const double given = row.variable < 0 ? rows.Gradient(2, row)[i] : row.variable == i;
        BOOST_TEST(std::abs(given - slope) < 1e-6);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(the_hessian_is_exact_where_gauss_newton_leaves_nothing_out) {
  // The hand is on its target, and every other residual is linear.
  Chain arm = Scenes()[0].arm;
  arm.world = "<geom name='ball' size='.05'/><site name='goal'/>";
  Fixture fixture(arm, Vector6::Ones(), {2, 3, 50, 7, 5, 0, 0, 0}, Objective::kArrive);
  ReachCost cost = fixture.planner.reach().cost;
  const auto& palm = fixture.At(2, fixture.z).Kinematics().frame(cost.hand.hand_link);
  cost.hand.target = ToPose(palm.rotation, palm.position) * cost.hand.hand;

  ilqr::LqModel expansion(fixture.planner.problem().GetStructure());
  const auto gradient = [&](int variable, double change) -> VectorXd {
    VectorXd point = fixture.z;
    point[variable] += change;
    cost.Expand(fixture.At(2, point), expansion);
    return expansion.Gradient(2);
  };
  for (const int i : fixture.variables) {
    const VectorXd column = (gradient(i, 1e-6) - gradient(i, -1e-6)) / 2e-6;
    gradient(i, 0);
    BOOST_TEST(column[i] > 0.1);
    Eigen::MatrixXd hessian = expansion.Diagonal(2).asDiagonal();
    hessian.topLeftCorner(8, 8) += expansion.Block(2);
    BOOST_TEST(Largest(hessian.col(i) - column) < 1e-7);
  }
}

BOOST_AUTO_TEST_CASE(a_step_does_not_depend_on_the_calls_before_it) {
  for (const Scene& scene : Scenes()) {
    Fixture fixture(scene.arm, Vector6::Ones(), {}, Objective::kTrack);
    ReachProblem& problem = fixture.planner.problem();
    const ilqr::Shape shape = problem.GetShape();
    const VectorXd x = fixture.z.head(shape.states);
    const VectorXd u = fixture.z.tail(shape.controls);
    VectorXd first = x;
    const double cost = problem.Step(1, x, u, first);

    VectorXd slower = x;
    slower[shape.states / 2] *= 0.5;
    for (const VectorXd& elsewhere : {x, slower, fixture.planner.model().state()}) {
      VectorXd ignored = u;
      VectorXd again = x;
      problem.Guess(0, elsewhere, ignored);
      BOOST_TEST(problem.Step(1, x, u, again) == cost, scene.name);
      BOOST_TEST((again == first), scene.name);
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace mjreach::test
