// The parts of a route's collision check, against the engine and against dense sampling.

#include <set>

#include "mjreach/arm/chain.h"
#include "mjreach/collision/contact_filter.h"
#include "mjreach/collision/free_poses.h"
#include "mjreach/collision/motion_checker.h"
#include "tests/support/test.h"

namespace mjreach::test {
BOOST_AUTO_TEST_SUITE(sweep)

constexpr std::array kShapes{"type='sphere' size='.04'",       "type='capsule' size='.02 .12'",
                             "type='box' size='.1 .04 .002'",  "type='cylinder' size='.08 .01'",
                             "type='cylinder' size='.005 .2'", "type='ellipsoid' size='.02 .05 .1'",
                             "type='mesh' mesh='rock'"};

std::string RandomPlace(Random& random, double size) {
  std::string text = "pos='";
  for (int i = 0; i < 3; ++i) text += fmt::format("{} ", random(-size, size));
  text += "' quat='";
  for (int i = 0; i < 4; ++i) text += fmt::format("{} ", random(-1, 1));
  return text + "'";
}

// A branching arm of every shape, with a slide and a coupled joint, among obstacles of every shape.
std::string MixedScene(Random& random, const std::string& contact = "") {
  std::string rock;
  for (int i = 0; i < 60; ++i) rock += fmt::format("{} ", random(-0.03, 0.03) * (1 + i % 3));
  std::string bodies;
  for (int i = 0; i < 7; ++i) {
    const std::string place = RandomPlace(random, 0.2);
    bodies +=
        fmt::format("<body name='b{0}' {1}><joint name='j{0}' {2}/><geom name='g{0}' {3} {4}/>", i,
                    place, i == 2 ? "type='slide' range='0 .4'" : "range='-3 3'", kShapes[i],
                    RandomPlace(random, 0.05));
    if (i == 4) bodies += "</body></body>";
  }
  bodies += "<site name='hand'/></body></body></body></body></body>";
  for (const char* shape : kShapes) {
    bodies += fmt::format("<geom {} margin='.003' {}/>", shape, RandomPlace(random, 0.6));
  }
  return fmt::format(
      "<mujoco><compiler angle='radian'/><asset><mesh name='rock' "
      "vertex='{}'/></asset><worldbody>{}"
      "<geom name='floor' type='plane' size='0 0 1' pos='0 0 -.6'/></worldbody><equality>"
      "<joint joint1='j3' joint2='j5' polycoef='0 -1'/></equality><contact>{}</contact></mujoco>",
      rock, bodies, contact);
}

BOOST_AUTO_TEST_CASE(sines_of_packs_agree_with_the_library) {
  double worst = 0;
  double worst_single = 0;
  for (int step = -2000; step < 2000; ++step) {
    const double angle = 0.005 * step;
    Lanes sine{};
    Lanes cosine{};
    SinCos(Lanes{} + angle, sine, cosine);
    worst = std::max(worst, std::hypot(sine[3] - std::sin(angle), cosine[0] - std::cos(angle)));
    FloatLanes single_sine{};
    FloatLanes single_cosine{};
    SinCos(FloatLanes{} + static_cast<float>(angle), single_sine, single_cosine);
    worst_single =
        std::max(worst_single, std::hypot(single_sine[7] - sine[0], single_cosine[0] - cosine[0]));
  }
  BOOST_TEST(worst < 3e-15);
  BOOST_TEST(worst_single < 2e-6);
}

BOOST_AUTO_TEST_CASE(spheres_hold_their_geom_and_it_holds_their_cores) {
  Random random(1);
  const Sim sim(MixedScene(random));
  mjModel* m = sim.m;
  const int probe = sim.Id(mjOBJ_GEOM, "g0");
  mj_kinematics(m, sim.d);
  for (int i = 1; i < 7; ++i) {
    const int geom = sim.Id(mjOBJ_GEOM, fmt::format("g{}", i));
    SphereCover cover;
    cover.Update(m, geom);
    SetGeomPose(sim.d, geom, {});
    Row(m->geom_size, probe, 3)[0] = 1e-6;
    const Vector6 box = BoundingBox(m, geom);
    int inside = 0;
    for (int sample = 0; sample < 1500; ++sample) {
      Vector3d point;
      for (int k = 0; k < 3; ++k) point[k] = box[k] + 1.05 * box[3 + k] * random(-1, 1);
      SetGeomPose(sim.d, probe, {point});
      const double distance = mj_geomDistance(m, sim.d, probe, geom, 1, nullptr);
      double beyond_spheres = kInfinity;
      double beyond_cores = kInfinity;
      for (const SphereCover::Sphere& sphere : cover.spheres()) {
        beyond_spheres = std::min(beyond_spheres, (point - sphere.centre).norm() - sphere.radius);
        beyond_cores = std::min(beyond_cores, (point - sphere.centre).norm() - sphere.core);
      }
      inside += distance <= 0 ? 1 : 0;
      BOOST_TEST_REQUIRE(beyond_spheres < std::max(distance, 0.0) + 1e-5, kShapes[i]);
      BOOST_TEST_REQUIRE((distance < 1e-5 || beyond_cores > 0), kShapes[i]);
    }
    BOOST_TEST(inside > 300, kShapes[i]);
  }
}

BOOST_AUTO_TEST_CASE(a_shared_cover_belongs_to_its_hull_and_not_to_a_model) {
  Random random(1);
  const Sim sim(MixedScene(random));
  const auto first_sphere = [&sim] {
    SphereCover cover;
    cover.Update(sim.m, sim.Id(mjOBJ_GEOM, "g6"));
    return cover.spheres().front();
  };
  const auto stretch = [&sim](float factor) {
    Eigen::VectorXf::Map(sim.m->mesh_vert, 3 * sim.m->nmeshvert) *= factor;
    Eigen::VectorXd::Map(sim.m->geom_aabb, 6 * sim.m->ngeom) *= factor;
  };
  const SphereCover::Sphere original = first_sphere();
  stretch(2);
  BOOST_TEST(first_sphere().radius == 2 * original.radius);
  stretch(0.5);
  BOOST_TEST(first_sphere().radius == original.radius);
  BOOST_TEST((first_sphere().centre == original.centre));
}

BOOST_AUTO_TEST_CASE(the_filter_passes_the_pairs_that_the_engine_does) {
  for (const int flags : {0, static_cast<int>(mjDSBL_FILTERPARENT)}) {
    Random random(2);
    const Sim sim(MixedScene(random,
                             "<exclude body1='b5' body2='b0'/><exclude body1='b1' body2='b4'/>"
                             "<pair geom1='g1' geom2='g0' margin='20'/>"));
    mjModel* m = sim.m;
    m->opt.disableflags |= flags | mjDSBL_MIDPHASE;
    // With so wide a margin, every pair that can collide does.
    std::fill_n(m->geom_margin, m->ngeom, 5);
    std::fill_n(m->body_margin, m->nbody, 5);
    m->geom_conaffinity[sim.Id(mjOBJ_GEOM, "g3")] = m->geom_conaffinity[sim.Id(mjOBJ_GEOM, "g6")] =
        2;
    FindContacts(m, sim.d);
    std::map<std::pair<int, int>, double> margins;
    for (const mjContact& contact : std::span(sim.d->contact, sim.d->ncon)) {
      margins[std::minmax(contact.geom[0], contact.geom[1])] = contact.includemargin;
    }
    BOOST_TEST(margins.size() > 60U);
    for (int other = 0; other < m->ngeom; ++other) {
      for (int geom = 0; geom < other; ++geom) {
        BOOST_TEST(ContactMargin(m, geom, other).value_or(0) == (margins[{geom, other}]),
                   geom << " " << other);
      }
    }
  }
}

// The least gap along a curve, by the engine's own kinematics and distances.
double LeastGap(const Sim& sim, const KinematicArm& arm, const QuadraticCurve& curve) {
  constexpr int kSamples = 150;
  double least = 0.05;
  for (int sample = 0; sample <= kSamples; ++sample) {
    arm.Write(curve.At(1.0 * sample / kSamples), sim.d->qpos);
    mj_kinematics(sim.m, sim.d);
    for (int other = 0; other < sim.m->ngeom; ++other) {
      for (int geom = 0; geom < other; ++geom) {
        const std::optional<double> margin = ContactMargin(sim.m, geom, other);
        if (!margin || sim.m->geom_bodyid[other] == 0) continue;
        least = std::min(least, mj_geomDistance(sim.m, sim.d, other, geom, 0.1, nullptr) - *margin);
      }
    }
  }
  return least;
}

BOOST_AUTO_TEST_CASE(a_curve_passes_if_it_keeps_its_gap_throughout) {
  constexpr double kGap = 0.004;
  constexpr double kBand = 0.002;
  int passed = 0;
  int refused = 0;
  for (unsigned seed = 0; seed < 8; ++seed) {
    Random random(seed);
    const Sim sim(MixedScene(random));
    KinematicArm arm(sim.m, ChainTo(sim.m, sim.m->site_bodyid[sim.site]).value().tree,
                     {mjOBJ_SITE, sim.site});
    ArmGeometry geometry(sim.m, arm);
    MotionChecker checker(sim.m, arm, geometry);
    arm.Capture(sim.m, sim.d, sim.d->qpos);
    geometry.Capture();
    checker.Reset({kGap, kGap, kGap, kBand});
    UniformSampler shares(seed);
    for (int trial = 0; trial < 60; ++trial) {
      const JointVector from = arm.Sample(shares);
      const JointVector corner = from + 0.2 * (arm.Sample(shares) - from);
      const JointVector to = corner + 0.2 * (arm.Sample(shares) - corner);
      if (geometry.Tightest(from, {kGap}) || geometry.Tightest(to, {kGap})) continue;
      const auto curve = trial % 2 == 0 ? QuadraticCurve::Line(from, to)
                                        : QuadraticCurve::Bezier(from, corner, to);
      const bool is_free = checker.IsFree(curve);
      const double gap = LeastGap(sim, arm, curve);
      ++(is_free ? passed : refused);
      // Between the dense samples, the gap may be 2 mm less.
      BOOST_TEST((is_free ? gap >= kGap : gap < kGap + kBand + 0.002),
                 seed << " " << trial << ": " << gap);
    }
  }
  BOOST_TEST(passed > 40);
  BOOST_TEST(refused > 20);
}

BOOST_AUTO_TEST_CASE(a_wire_does_not_slip_between_the_samples) {
  const Sim sim(R"(<mujoco><worldbody><geom type="capsule" size="1e-4 .1" pos=".99 0 0"/>
      <body><joint/><geom type="capsule" fromto="0 0 0 1 0 0" size="1e-4"/><site name="hand" pos="1 0 0"/></body>
      </worldbody></mujoco>)");
  const std::optional<JointChain> chain = ChainTo(sim.m, 1);
  if (!chain) throw std::logic_error("The scene has no chain.");
  KinematicArm arm(sim.m, chain->tree, {mjOBJ_SITE, sim.site});
  ArmGeometry geometry(sim.m, arm);
  MotionChecker checker(sim.m, arm, geometry);
  arm.Capture(sim.m, sim.d, sim.d->qpos);
  geometry.Capture();
  checker.Reset({0, 0, 0, 1e-4});
  const auto at = [](double angle) { return JointVector::Constant(1, angle); };
  for (int i = 1; i < 100; ++i) {
    BOOST_TEST(!checker.IsFree(at(-0.031 * i), at(2)));
    BOOST_TEST(checker.IsFree(at(0.001 * i), at(6)));
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace mjreach::test
