#include "mjreach/host/ik.h"

#include <list>
#include <utility>

#include "mjreach/arm/chain.h"
#include "mjreach/arm/error_trap.h"
#include "mjreach/arm/model_structure.h"
#include "mjreach/config/text.h"
#include "mjreach/planning/nearest_solution.h"

namespace mjreach {
namespace {

// Each thread keeps its set-up for this many sites. Making one costs as much as many solves.
constexpr std::size_t kKeptSites = 8;

// It serves every model of one structure, and keeps nothing from one call to the next.
struct IkSetUp {
  IkSetUp(const mjModel* m, int site_id, JointChain joints)
      : structure(m),
        site(site_id),
        chain(std::move(joints)),
        arm(m, chain.tree, {mjOBJ_SITE, site}),
        geometry(m, arm),
        solver(arm) {}

  ModelStructure structure;
  int site;
  JointChain chain;
  KinematicArm arm;
  ArmGeometry geometry;
  IkSolver solver;
};

int FindIkSite(const mjModel* m, const std::variant<std::string, int>& given) {
  if (const int* id = std::get_if<int>(&given)) {
    if (*id >= 0 && *id < m->nsite) return *id;
    throw Error("ik: there is no site " + std::to_string(*id) + ". The model has " +
                std::to_string(m->nsite) + ". Give a name, or an id below that.");
  }
  const auto& name = std::get<std::string>(given);
  const int site = mj_name2id(m, mjOBJ_SITE, name.c_str());
  if (site >= 0) return site;
  const std::vector<std::string> names = NamesOf(m, mjOBJ_SITE);
  throw Error("ik: site " + Quote(name) + " is not in the model. " +
              (names.empty() ? "Add one to the hand." : "Sites: " + ListNames(names, name) + "."));
}

IkSetUp& SetUpFor(const mjModel* m, int site) {
  thread_local std::list<IkSetUp> kept;
  for (IkSetUp& set_up : kept) {
    if (set_up.site == site && set_up.structure.Matches(m)) return set_up;
  }
  const std::optional<JointChain> chain = ChainTo(m, m->site_bodyid[site]);
  if (!chain) {
    throw Error(
        "ik: site " + Quote(NameOf(m, mjOBJ_SITE, site)) + " must be moved by 1 to " +
        std::to_string(kMaxJoints) +
        " hinges, slides or axes of ball joints that are not locked. Name a site on an arm.");
  }
  if (kept.size() == kKeptSites) kept.pop_back();
  return kept.emplace_front(m, site, *chain);
}

IkGoal ReadIkGoal(const IkRequest& request) {
  IkGoal goal{{Vector3(request.pos.data())}};
  if (!(goal.pose.position.norm() < mjMAXVAL)) {
    throw Error("ik: pos is not finite. Give three numbers, in m.");
  }
  if (request.quat) {
    goal.pose.orientation = ReadQuaternion(request.quat->data());
    if (const double norm = goal.pose.orientation.norm(); !(norm > mjMINVAL && norm < mjMAXVAL)) {
      throw Error("ik: quat is zero or not finite. Give w x y z, or none for a free orientation.");
    }
    goal.pose.orientation.normalize();
  } else {
    goal.axes.tail<3>().setZero();
  }
  return goal;
}

void MoveHeld(const mjModel* m, const ArmGeometry& geometry, const Pose& move, mjtNum* qpos) {
  for (const int root : geometry.model().held()) {
    mjtNum* joint = qpos + m->jnt_qposadr[FreeJointOf(m, root)];
    const Pose pose = move * Pose{Vector3(joint), ReadQuaternion(joint + 3).normalized()};
    Vector3::Map(joint) = pose.position;
    WriteQuaternion(pose.orientation, joint + 3);
  }
}

}  // namespace

IkResult SolveIk(const mjModel* m, const mjData* d, const IkRequest& request) {
  const ErrorTrap trap;
  const IkGoal goal = ReadIkGoal(request);
  if (!AreFinite(d->qpos, m->nq)) throw Error("ik: qpos is not finite. Reset the data.");
  auto& [structure, site, chain, arm, geometry, solver] = SetUpFor(m, FindIkSite(m, request.site));
  std::vector<double> qpos(d->qpos, d->qpos + m->nq);
  chain.ApplyEqualities(qpos.data());
  arm.Capture(m, d, qpos.data());
  if (request.collisions) geometry.Capture();
  const IkSolver::Attempt best =
      NearestSolution(arm, solver, request.collisions ? &geometry : nullptr, goal, request.seed);

  arm.Place(best.q);
  const Pose hand = arm.HandInWorld();
  const Vector6 error = PoseError(goal.pose, hand, goal.axes);
  IkResult result{best.solved, std::move(qpos), error.head<3>().norm(), error.tail<3>().norm()};
  arm.Write(best.q, result.qpos.data());
  if (request.collisions) {
    const Pose before = Frame{mjOBJ_SITE, site}.InWorld(arm.data());
    MoveHeld(m, geometry, hand * Inverse(before), result.qpos.data());
  }
  return result;
}

}  // namespace mjreach
