// Makes each call of the installed headers in host/, on the six-joint robot that it is given.
// examples/custom_problem does the same for the solver.

#include <array>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>

#include "mjreach/host/attach.h"
#include "mjreach/host/ik.h"
#include "mjreach/host/plan.h"
#include "mjreach/host/route.h"
#include "mjreach/host/target.h"

#define REQUIRE(claim) Require(claim, #claim)

namespace {

void Require(bool holds, const char* claim) {
  if (holds) return;
  std::fprintf(stderr, "This is false: %s\n", claim);
  std::exit(1);
}

template <typename Exception>
bool Throws(auto call) {
  try {
    call();
  } catch (const Exception&) {
    return true;
  }
  return false;
}

void CheckPlan(const mjModel* m, const mjData* d) {
  const mjreach::Plan plan = mjreach::MakePlan(m, d);
  REQUIRE(plan.steps == 25 && plan.driven == 6 && plan.timestep == 0.02);
  REQUIRE(plan.joints.size() == 6 && plan.qpos.size() == 156 && plan.qvel.size() == 156);
  REQUIRE(plan.torque.size() == 150 && plan.gains.size() == 1800 && plan.hand.size() == 78);
  REQUIRE(plan.qpos[1] == d->qpos[1] && mju_dist3(&plan.hand[75], d->mocap_pos) < 1e-3);
  REQUIRE(plan.position_error < 1e-3 && plan.orientation_error < 0.01 && !plan.falls_short);
  REQUIRE(plan.derivatives == mjreach::Derivatives::kAnalytic);
  REQUIRE(plan.result.outcome == mjreach::ilqr::Outcome::kConverged);
  REQUIRE(plan.history.back().cost == plan.result.cost && plan.seconds > 0);
  REQUIRE(mjreach::MakePlan(m, d, "arm", 1).result.iterations == 1);
  REQUIRE(Throws<mjreach::Error>([&] { mjreach::MakePlan(m, d, "other"); }));
}

}  // namespace

int main(int argc, char** argv) {
  REQUIRE(argc == 2);
  mjSpec* spec = mj_parseXML(argv[1], nullptr, nullptr, 0);
  REQUIRE(Throws<std::runtime_error>([&] { mjreach::Attach(spec, {}); }));
  mjreach::Attach(spec, {"hand", "", "ilqr", "arm", {{"horizon", "0.5"}}, true});
  mjModel* m = mj_compile(spec, nullptr);
  REQUIRE(m != nullptr && mj_name2id(m, mjOBJ_SENSOR, "arm_status") >= 0);
  mjData* d = mj_makeData(m);
  d->mocap_pos[1] += 0.1;
  const std::array goal{d->mocap_pos[0], d->mocap_pos[1], d->mocap_pos[2]};

  CheckPlan(m, d);
  const mjreach::Plan through = mjreach::MakePlanThrough(m, d, {{.time = 0.6, .pos = goal}});
  REQUIRE(through.steps == 30 && mju_dist3(&through.hand[90], goal.data()) < 1e-3);
  REQUIRE(mjreach::MakeRoute(m, d).found);
  REQUIRE(mjreach::SolveIk(m, d, {.site = "hand", .pos = goal}).found);
  mjreach::ResetTarget(m, d);
  REQUIRE(mju_dist3(d->mocap_pos, through.hand.data()) < 1e-9);

  mj_deleteData(d);
  mj_deleteModel(m);
  mj_deleteSpec(spec);
}
