#include "mjreach/arm/engine.h"

#include <algorithm>
#include <cmath>
#include <functional>

namespace mjreach {
namespace {

// Friction under `noslip` is taken as this many times stiffer than the soft constraint. It is stiff
// enough that the arm does not stick, but not so stiff that rounding makes the torque chatter.
constexpr double kNoSlipHardening = 1e6;

// Calls visit(actuator, gear squared) for each actuator that adds damping or armature to a joint or
// a tendon.
template <typename Visit>
void ForEachPassiveActuator(const mjModel* m, mjtObj type, int id, Visit visit) {
  // -1 for none, and below that for several.
  const int only = (type == mjOBJ_JOINT ? m->jnt_actuatorid : m->tendon_actuatorid)[id];
  if (only == -1) return;
  const int end = only >= 0 ? only + 1 : static_cast<int>(m->nactuator);
  for (int actuator = only >= 0 ? only : 0; actuator < end; ++actuator) {
    const bool acts = type == mjOBJ_JOINT ? ActuatedJoint(m, actuator) == id
                                          : m->actuator_trntype[actuator] == mjTRN_TENDON &&
                                                *Row(m->actuator_trnid, actuator, 2) == id;
    if (acts) visit(actuator, Gear(m, actuator) * Gear(m, actuator));
  }
}

Polynomial WithActuatorDamping(const mjModel* m, mjtObj type, int id, double linear,
                               const mjtNum* higher) {
  if (IsDisabled(m, mjDSBL_DAMPER)) return {};
  Polynomial sum{linear, higher[0], higher[1]};
  ForEachPassiveActuator(m, type, id, [&](int actuator, double gear_squared) {
    sum[0] += gear_squared * m->actuator_damping[actuator];
    for (int k = 0; k < mjNPOLY; ++k) {
      sum[k + 1] += gear_squared * Row(m->actuator_dampingpoly, actuator, mjNPOLY)[k];
    }
  });
  return sum;
}

// How much stiffer than the soft constraint friction is. Each iteration of `noslip` takes away a
// share of the slip that is left. For the primal loop that is `impedance`. The dual pass makes
// friction hard, but it ignores equalities, so it converges slowly on the links of a telescope. To
// take their friction for hard would make the arm hunt.
double FrictionHardening(const mjModel* m, int dof, bool is_coupled, double impedance) {
  if (m->opt.noslip_iterations <= 0) return 1;
#if mjVERSION_HEADER >= 4002000
  const bool primal = (m->opt.enableflags & mjENBL_PRIMALNOSLIP) != 0 && m->opt.solver != mjSOL_PGS;
#else
  const bool primal = false;
#endif
  if (!primal && !is_coupled) return kNoSlipHardening;
  const double share =
      primal ? impedance : std::min(1.0, 1 / (m->dof_M0[dof] * m->dof_invweight0[dof]));
  const double slip = (1 - impedance) * std::pow(1 - share, m->opt.noslip_iterations);
  return std::min(kNoSlipHardening, (1 - slip) / slip * (1 - impedance) / impedance);
}

}  // namespace

int LastDof(const mjModel* m, int body) {
  const int moving = m->body_weldid[body];
  return m->body_dofnum[moving] == 0 ? -1 : m->body_dofadr[moving] + m->body_dofnum[moving] - 1;
}

bool IsAtOrAbove(const mjModel* m, int dof, int last) {
  while (last > dof) last = m->dof_parentid[last];
  return last == dof;
}

bool IsInSubtree(const mjModel* m, int body, int ancestor) {
  while (body > ancestor) body = m->body_parentid[body];
  return body == ancestor;
}

bool IsLinear(const mjModel* m, int dof) {
  const int joint = m->dof_jntid[dof];
  return m->jnt_type[joint] == mjJNT_SLIDE ||
         (m->jnt_type[joint] == mjJNT_FREE && dof < m->jnt_dofadr[joint] + 3);
}

bool IsScalar(const mjModel* m, int dof) {
  const int type = m->jnt_type[m->dof_jntid[dof]];
  return type == mjJNT_HINGE || type == mjJNT_SLIDE;
}

int ActuatedJoint(const mjModel* m, int actuator) {
  const int type = m->actuator_trntype[actuator];
  const bool direct = type == mjTRN_JOINT || type == mjTRN_JOINTINPARENT;
  return direct ? *Row(m->actuator_trnid, actuator, 2) : -1;
}

bool IsInert(const mjModel* m, int actuator) {
  return m->actuator_plugin[actuator] < 0 && m->actuator_gaintype[actuator] == mjGAIN_FIXED &&
         *Row(m->actuator_gainprm, actuator, mjNGAIN) == 0 &&
         m->actuator_biastype[actuator] == mjBIAS_NONE;
}

int FreeJointOf(const mjModel* m, int body) {
  const int tree = m->body_treeid[body];
  if (tree < 0) return -1;
  const int joint = m->dof_jntid[m->tree_dofadr[tree]];
  return m->jnt_type[joint] == mjJNT_FREE ? joint : -1;
}

std::optional<std::array<int, 2>> EqualityBodies(const mjModel* m, int equality) {
  if (m->eq_type[equality] != mjEQ_CONNECT && m->eq_type[equality] != mjEQ_WELD) return {};
  const auto type = static_cast<mjtObj>(m->eq_objtype[equality]);
  return std::array{Frame{type, m->eq_obj1id[equality]}.Body(m),
                    Frame{type, m->eq_obj2id[equality]}.Body(m)};
}

Vector6 ContactWrench(const mjModel* m, const mjData* d, int contact, const Vector3& origin) {
  Vector6 local;  // What the first geom exerts on the second, in the contact's frame.
  mj_contactForce(m, d, contact, local.data());
  Vector6 wrench = Rotate(Matrix3(d->contact[contact].frame), -local);
  wrench.tail<3>() += (Vector3(d->contact[contact].pos) - origin).cross(wrench.head<3>());
  return wrench;
}

void PreferColliding(const mjModel* m, std::vector<int>& geoms) {
  const auto collides = [m](int geom) { return Collides(m, geom); };
  if (std::any_of(geoms.begin(), geoms.end(), collides))
    std::erase_if(geoms, std::not_fn(collides));
}

Vector6 BoundingBox(const mjModel* m, int geom) {
  const Vector3 size = Read3(m->geom_size, geom);
  switch (m->geom_type[geom]) {
    case mjGEOM_CYLINDER:
      return {0, 0, 0, size[0], size[0], size[1]};
    case mjGEOM_BOX:
    case mjGEOM_ELLIPSOID:
      return Stack(Vector3::Zero(), size);
    default:
      return Vector6(Row(m->geom_aabb, geom, 6));
  }
}

void SetGeomPose(mjData* d, int geom, const Pose& pose) {
  mju_copy3(Row(d->geom_xpos, geom, 3), pose.position.data());
  WriteQuaternion(pose.orientation, Row(d->geom_xquat, geom, 4));
  mju_quat2Mat(Row(d->geom_xmat, geom, 9), Row(d->geom_xquat, geom, 4));
}

Polynomial Damping(const mjModel* m, int dof) {
  return WithActuatorDamping(m, mjOBJ_JOINT, m->dof_jntid[dof], m->dof_damping[dof],
                             Row(m->dof_dampingpoly, dof, mjNPOLY));
}

Polynomial TendonDamping(const mjModel* m, int tendon) {
  return WithActuatorDamping(m, mjOBJ_TENDON, tendon, m->tendon_damping[tendon],
                             Row(m->tendon_dampingpoly, tendon, mjNPOLY));
}

Polynomial Stiffness(const mjModel* m, int dof) {
  if (IsDisabled(m, mjDSBL_SPRING)) return {};
  const int joint = m->dof_jntid[dof];
  const mjtNum* higher = Row(m->jnt_stiffnesspoly, joint, mjNPOLY);
  return {m->jnt_stiffness[joint], higher[0], higher[1]};
}

double SpringReference(const mjModel* m, const mjData* d, int dof) {
  const int joint = m->dof_jntid[dof];
  if (m->jnt_plasticadr[joint] >= 0) return d->plastic[m->jnt_plasticadr[joint]];
  return m->qpos_spring[m->jnt_qposadr[joint] + dof - m->jnt_dofadr[joint]];
}

double Armature(const mjModel* m, int dof) {
  double sum = m->dof_armature[dof];
  ForEachPassiveActuator(m, mjOBJ_JOINT, m->dof_jntid[dof], [&](int actuator, double gear_squared) {
    sum += gear_squared * m->actuator_armature[actuator];
  });
  return sum;
}

std::array<double, 2> ScalarJointRange(const mjModel* m, int joint) {
  if (!m->jnt_limited[joint] || IsDisabled(m, mjDSBL_LIMIT)) return {-kInfinity, kInfinity};
  const mjtNum* range = Row(m->jnt_range, joint, 2);
  return {range[0] + m->jnt_margin[joint], range[1] - m->jnt_margin[joint]};
}

std::array<double, 2> JointRange(const mjModel* m, int dof) {
  if (!IsScalar(m, dof)) return {-kInfinity, kInfinity};
  return ScalarJointRange(m, m->dof_jntid[dof]);
}

double FrictionTorque(const mjModel* m, int dof, bool is_coupled, double v, double acceleration,
                      double timestep, std::optional<double> inertia_ratio) {
  const double loss = FrictionLoss(m, dof);
  if (loss == 0) return 0;
  const mjtNum* solref = Row(m->dof_solref, dof, mjNREF);
  const mjtNum* solimp = Row(m->dof_solimp, dof, mjNIMP);
  const double first = std::clamp<double>(solimp[0], mjMINIMP, mjMAXIMP);
  const double last = std::clamp<double>(solimp[1], mjMINIMP, mjMAXIMP);
  const double impedance = solimp[2] <= mjMINVAL ? 0.5 * (first + last) : first;
  const double shortest = inertia_ratio || IsDisabled(m, mjDSBL_REFSAFE) ? 0 : 2 * timestep;
  const double damping = (solref[0] > 0 ? 2 / std::max(solref[0], shortest) : -solref[1]) / last;
  const double mass = FrictionHardening(m, dof, is_coupled, impedance) * impedance /
                      (1 - impedance) * inertia_ratio.value_or(1) / m->dof_invweight0[dof];
  const double resisted = inertia_ratio ? v + timestep * acceleration : v;
  return std::clamp(mass * (acceleration + damping * resisted), -loss, loss);
}

double FrictionLoss(const mjModel* m, int dof) {
  const bool off = IsDisabled(m, mjDSBL_FRICTIONLOSS) || IsDisabled(m, mjDSBL_CONSTRAINT);
  return off ? 0 : m->dof_frictionloss[dof];
}

bool IsLockedByDamping(const mjModel* m, int dof) {
  // The speed below which a damped joint counts as locked, m/s or rad/s.
  constexpr double kCreepSpeed = 1e-3;
  const double mass = m->body_subtreemass[m->body_rootid[m->dof_bodyid[dof]]];
  return kEarthGravity * mass < kCreepSpeed * Damping(m, dof)[0];
}

}  // namespace mjreach
