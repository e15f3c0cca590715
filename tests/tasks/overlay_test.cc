// What a viewer and a sensor show.

#include "mjreach/arm/engine.h"
#include "tests/support/test.h"

namespace mjreach::test {
BOOST_AUTO_TEST_SUITE(display)

// The plugin's own geoms in a scene with room for `room` more than the model needs.
std::vector<mjvGeom> Overlays(const mjModel* m, mjData* d, int room = 1000) {
  mjvScene scene;
  mjvOption options;
  mjvCamera camera;
  mjv_defaultScene(&scene);
  mjv_defaultOption(&options);
  mjv_defaultFreeCamera(m, &camera);
  mjv_makeScene(m, &scene, room);
  mjv_updateScene(m, d, &options, nullptr, &camera, mjCAT_ALL, &scene);
  std::vector<mjvGeom> geoms(scene.geoms, scene.geoms + scene.ngeom);
  std::erase_if(geoms, [](const mjvGeom& geom) { return geom.category != mjCAT_DECOR; });
  mjv_freeScene(&scene);
  return geoms;
}

BOOST_AUTO_TEST_CASE(error_force_and_path_are_drawn) {
  for (const std::string controller : kHandControllers) {
    Sim sim(Chain{}.Xml(), controller);
    sim.target().y() += 0.2;
    sim.Run(0.01);
    const DataPtr copy(mj_copyData(nullptr, sim.m, sim.d));  // As a viewer has it.
    const std::vector<mjvGeom> geoms = Overlays(sim.m, copy.get());
    BOOST_REQUIRE(geoms.size() >= 2U);
    BOOST_TEST(std::abs(2 * geoms[0].size[2] - sim.Status(kPositionError)) < 1e-6);
    BOOST_TEST(geoms[1].type == mjGEOM_ARROW);
    const VectorXd acceleration = sim.Jacobian() * Eigen::Map<VectorXd>(sim.d->qacc, 7);
    const Vector3d force = sim.ForceFor(acceleration.head<3>());
    BOOST_TEST(force.normalized().dot(Vector3d(geoms[1].mat[2], geoms[1].mat[5], geoms[1].mat[8])) >
               0.99);
    BOOST_TEST((geoms.size() > 10) == (controller == "ilqr"));
    if (controller == "ilqr")
      BOOST_TEST((Eigen::Vector3f(geoms.back().pos).cast<double>() - sim.target()).norm() < 0.01);
    const Warnings scene_is_full;
    BOOST_TEST(Overlays(sim.m, sim.d, 1).size() == 1U);
  }
}

BOOST_AUTO_TEST_CASE(a_route_is_drawn_where_the_hand_will_go) {
  Sim sim("shelf");
  sim.Run(0.5);
  const DataPtr copy(mj_copyData(nullptr, sim.m, sim.d));
  const auto nearest = [&](const Vector3d& point) {
    double least = kInfinity;
    for (const mjvGeom& geom : Overlays(sim.m, copy.get()))
      least = std::min(least, (Eigen::Vector3f(geom.pos).cast<double>() - point).norm());
    return least;
  };
  for (int part = 0; part < 3; ++part) {
    sim.Run(0.4);
    BOOST_TEST(nearest(sim.Hand()) < 0.02);
  }
  sim.Run(4);
  BOOST_TEST(Overlays(sim.m, sim.d).size() <= 2U);
}

BOOST_AUTO_TEST_CASE(the_sensor_has_the_documented_layout) {
  for (const std::string scene : {"seven_joint_osc", "seven_joint_ilqr"}) {
    Sim sim(scene);
    sim.SetTargetOrientation(Eigen::AngleAxisd(0.3, Vector3d::UnitX()) * sim.HandOrientation());
    mj_forward(sim.m, sim.d);
    const Eigen::Map<VectorXd> status(sim.d->sensordata, sim.m->sensor_dim[0]);
    BOOST_REQUIRE(status.size() == 17);
    BOOST_TEST(std::abs(status[0] - sim.PositionError()) < 1e-12);
    BOOST_TEST(std::abs(status[1] - 0.3) < 1e-12);
    BOOST_TEST((status[3] > 0.1 && status[3] < 1));
    BOOST_TEST(Largest(status.segment<3>(5) - (sim.target() - sim.Hand())) < 1e-12);
    BOOST_TEST(Largest(status.segment<3>(8) - Vector3d(0.3, 0, 0)) < 1e-12);
    BOOST_TEST((status.segment<3>(12).array() > 0).count() ==
               (scene == "seven_joint_ilqr" ? 3 : 0));

    sim.qpos().setZero();
    mj_forward(sim.m, sim.d);
    BOOST_TEST(status[3] < 1e-6);
  }
}

BOOST_AUTO_TEST_CASE(the_sensor_describes_the_steps_start_and_obeys_the_engines_options) {
  Sim sim("seven_joint_osc");
  for (const mjtIntegrator integrator : {mjINT_IMPLICITFAST, mjINT_RK4}) {
    sim.m->opt.integrator = integrator;
    mj_step(sim.m, sim.d);
    mj_kinematics(sim.m, sim.d);
    const double error = sim.PositionError();
    mj_step(sim.m, sim.d);
    BOOST_TEST(std::abs(sim.d->sensordata[0] - error) < 1e-12);
  }
  sim.m->sensor_cutoff[0] = 0.001;
  mj_step(sim.m, sim.d);
  BOOST_TEST(sim.d->sensordata[0] == 0.001);
  sim.m->opt.disableflags |= mjDSBL_SENSOR;
  sim.d->sensordata[0] = -1;
  mj_step(sim.m, sim.d);
  BOOST_TEST(sim.d->sensordata[0] == -1);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace mjreach::test
