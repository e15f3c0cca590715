#include "mjreach/arm/shallow_model.h"

#include <mujoco/mjxmacro.h>

#include <algorithm>
#include <cstring>

namespace mjreach {
namespace {

// kg or kg·m². It dwarfs any robot's inertia, so a joint that has it does not move.
constexpr double kLockingArmature = 1e15;

// The constraint solver's tolerance. At the engine's default, its error would swamp finite
// differences.
constexpr double kSolverTolerance = 1e-13;

// The arena of a GeomScratch, in bytes. It has no contacts and no constraints, and only needs the
// stack of one query.
constexpr mjtSize kScratchArenaBytes = 2 << 20;

// Whether a body moves, but in none of the arm's trees.
bool IsLoose(const mjModel* m, const Tree& tree, int body) {
  const int own = m->body_treeid[body];
  return own >= 0 && std::none_of(tree.links().begin(), tree.links().end(),
                                  [&](const Link& link) { return m->dof_treeid[link.dof] == own; });
}

}  // namespace

bool IsPlannedEquality(const mjModel* m, const Tree& tree, int equality) {
  const int type = m->eq_type[equality];
  if (type == mjEQ_JOINT || type == mjEQ_TENDON) return true;
  const auto bodies = EqualityBodies(m, equality);
  return bodies && !IsLoose(m, tree, (*bodies)[0]) && !IsLoose(m, tree, (*bodies)[1]);
}

PluginFreeModel::PluginFreeModel(const mjModel* m)
    : no_plugin_(std::max({m->nactuator, m->nbody, m->ngeom}), -1) {}

mjModel PluginFreeModel::Copy(const mjModel* m) {
  mjModel copy = *m;
  copy.nplugin = copy.npluginstate = copy.nsensor = copy.nflex = 0;
  copy.actuator_plugin = copy.body_plugin = copy.geom_plugin = no_plugin_.data();
  copy.opt.enableflags &= ~mjENBL_SLEEP;
  return copy;
}

void GeomScratch::Follow(const mjModel* m, const mjData* d) {
  model_ = *m;
  model_.opt.enableflags &= ~mjENBL_SLEEP;
  if (!data_) {
    PluginFreeModel plugin_free(m);
    mjModel copy = plugin_free.Copy(m);
    copy.narena = std::min(m->narena, kScratchArenaBytes);
    data_.reset(mj_makeData(&copy));
  }
  data_->plugin = d->plugin;
  data_->plugin_data = d->plugin_data;
  data_->plugin_state = d->plugin_state;
}

void ForwardPosition(const mjModel* m, mjData* d) {
  if (mjcb_contactfilter == nullptr) return mj_fwdPosition(m, d);
  mjModel copy = *m;
  copy.opt.disableflags |= mjDSBL_CONTACT;
  mj_fwdPosition(&copy, d);
}

void ForwardVelocity(const mjModel* m, mjData* d) {
  if (mjcb_passive == nullptr) return mj_fwdVelocity(m, d);
  mjModel copy = *m;
  copy.opt.disableflags |= mjDSBL_SPRING | mjDSBL_DAMPER;
  mj_fwdVelocity(&copy, d);
}

ShallowModel::ShallowModel(const mjModel* m, const Tree& tree, const Coordinates& coordinates)
    : plugin_free_(m),
      coordinates_(coordinates),
      base_(m, coordinates.coupling().joints()),
      is_loose_(m->nbody),
      geom_contype_(m->ngeom),
      geom_conaffinity_(m->ngeom),
      body_contype_(m->nbody),
      body_conaffinity_(m->nbody),
      armature_(m->nv, kLockingArmature),
      frictionloss_(m->nv),
      limited_(new mjtBool[m->njnt]()) {
  for (int body = 0; body < m->nbody; ++body) is_loose_[body] = IsLoose(m, tree, body) ? 1 : 0;
  for (int equality = 0; equality < m->neq; ++equality) {
    if (!IsPlannedEquality(m, tree, equality)) ignored_equalities_.push_back(equality);
  }
#define X(type, name, rows, columns) pairs_.resize(pairs_.size() + m->npair * (columns));
  MJMODEL_POINTERS_PAIR
#undef X
}

bool ShallowModel::IsLocked(int dof) const { return armature_[dof] == kLockingArmature; }

void ShallowModel::Refresh(const mjModel* m, const mjData* d) {
  const bool held = !base_.Floats(m, d);
  copy_ = plugin_free_.Copy(m);

  // Without a warm start, and with a tight tolerance, a step is a smooth function of its inputs.
  copy_.opt.integrator = mjINT_IMPLICITFAST;
  copy_.opt.disableflags |= mjDSBL_WARMSTART;
  copy_.opt.enableflags &= ~(mjENBL_FWDINV | mjENBL_ENERGY | mjENBL_IPC);
  copy_.opt.tolerance = std::min(m->opt.tolerance, kSolverTolerance);

  for (const int dof : coordinates_.dofs()) {
    armature_[dof] =
        held && base_.Contains(m->dof_bodyid[dof]) ? kLockingArmature : m->dof_armature[dof];
    frictionloss_[dof] = m->dof_frictionloss[dof];
    limited_[m->dof_jntid[dof]] = m->jnt_limited[m->dof_jntid[dof]];
  }
  for (const Joint& joint : coordinates_.coupling().joints()) {
    frictionloss_[joint.dof] = 0;
    limited_[joint.id] = false;
  }
  copy_.dof_armature = armature_.data();
  copy_.dof_frictionloss = frictionloss_.data();
  copy_.jnt_limited = limited_.get();
  RefreshActuators(m);
  RefreshEqualities(m);
  RefreshCollisions(m);
  RefreshPairs(m);
}

// An actuator that belongs to a plugin or to the host's callbacks becomes an idle motor.
void ShallowModel::RefreshActuators(const mjModel* m) {
  gaintype_.assign(m->actuator_gaintype, m->actuator_gaintype + m->nactuator);
  biastype_.assign(m->actuator_biastype, m->actuator_biastype + m->nactuator);
  dyntype_.assign(m->actuator_dyntype, m->actuator_dyntype + m->nactuator);
  gainprm_.assign(m->actuator_gainprm, m->actuator_gainprm + mjNGAIN * m->nactuator);
  for (int actuator = 0; actuator < m->nactuator; ++actuator) {
    if (m->actuator_plugin[actuator] < 0 && gaintype_[actuator] != mjGAIN_USER &&
        biastype_[actuator] != mjBIAS_USER && dyntype_[actuator] != mjDYN_USER) {
      continue;
    }
    gaintype_[actuator] = mjGAIN_FIXED;
    biastype_[actuator] = mjBIAS_NONE;
    if (dyntype_[actuator] == mjDYN_USER) dyntype_[actuator] = mjDYN_INTEGRATOR;
    *Row(gainprm_.data(), actuator, mjNGAIN) = 0;
  }
  copy_.actuator_gaintype = gaintype_.data();
  copy_.actuator_biastype = biastype_.data();
  copy_.actuator_dyntype = dyntype_.data();
  copy_.actuator_gainprm = gainprm_.data();
}

// A coupling's equality allows no relative acceleration, and does not pull its joints back.
void ShallowModel::RefreshEqualities(const mjModel* m) {
  solref_.assign(m->eq_solref, m->eq_solref + mjNREF * m->neq);
  solimp_.assign(m->eq_solimp, m->eq_solimp + mjNIMP * m->neq);
  for (const int equality : coordinates_.coupling().equalities()) {
    std::fill_n(Row(solref_.data(), equality, mjNREF), mjNREF, 0);
    std::fill_n(Row(solimp_.data(), equality, mjNIMP), 2, mjMAXIMP);
  }
  copy_.eq_solref = solref_.data();
  copy_.eq_solimp = solimp_.data();
}

bool ShallowModel::IsAbsent(const mjModel* m, int geom) const {
  const int body = m->geom_bodyid[geom];
  return is_loose_[body] != 0 || base_.Contains(body) || m->geom_plugin[geom] >= 0;
}

// An explicit pair collides whatever its geoms' types are, so it has to be taken out.
void ShallowModel::RefreshPairs(const mjModel* m) {
  mjtNum* room = pairs_.data();
  const auto compact = [&]<typename T>(T*& array, std::ptrdiff_t columns) {
    T* kept = reinterpret_cast<T*>(room);
    copy_.npair = 0;
    for (int pair = 0; pair < m->npair; ++pair) {
      if (IsAbsent(m, m->pair_geom1[pair]) || IsAbsent(m, m->pair_geom2[pair])) continue;
      std::memcpy(kept + columns * copy_.npair++, Row(array, pair, columns), sizeof(T) * columns);
    }
    array = kept;
    room += m->npair * columns;
  };
#define X(type, name, rows, columns) compact(copy_.name, columns);
  MJMODEL_POINTERS_PAIR
#undef X
}

void ShallowModel::RefreshCollisions(const mjModel* m) {
  for (int body = 0; body < m->nbody; ++body) {
    body_contype_[body] = is_loose_[body] != 0 ? 0 : m->body_contype[body];
    body_conaffinity_[body] = is_loose_[body] != 0 ? 0 : m->body_conaffinity[body];
  }
  for (int geom = 0; geom < m->ngeom; ++geom) {
    const bool absent = IsAbsent(m, geom);
    geom_contype_[geom] = absent ? 0 : m->geom_contype[geom];
    geom_conaffinity_[geom] = absent ? 0 : m->geom_conaffinity[geom];
  }
  copy_.body_contype = body_contype_.data();
  copy_.body_conaffinity = body_conaffinity_.data();
  copy_.geom_contype = geom_contype_.data();
  copy_.geom_conaffinity = geom_conaffinity_.data();
}

}  // namespace mjreach
