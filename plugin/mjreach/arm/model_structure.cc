#include "mjreach/arm/model_structure.h"

#include <cstddef>
#include <cstring>

namespace mjreach {
namespace {

// Calls `visit(bytes, count)`. The sizes come first, since they give the other counts.
void ForEachStructureArray(const mjModel* m, auto visit) {
  const auto array = [&](const auto* values, mjtSize count) {
    if (count > 0) visit(reinterpret_cast<const char*>(values), count * sizeof(*values));
  };
  visit(reinterpret_cast<const char*>(m), offsetof(mjModel, nbuffer) + sizeof(m->nbuffer));
  array(&m->opt.disableflags, 1);
  array(m->qpos0, m->nq);
  array(m->body_parentid, m->nbody);
  array(m->body_pos, 3 * m->nbody);
  array(m->body_quat, 4 * m->nbody);
  array(m->body_subtreemass, m->nbody);
  array(m->jnt_type, m->njnt);
  array(m->jnt_bodyid, m->njnt);
  array(m->jnt_pos, 3 * m->njnt);
  array(m->jnt_axis, 3 * m->njnt);
  array(m->jnt_limited, m->njnt);
  array(m->jnt_range, 2 * m->njnt);
  array(m->dof_damping, m->nv);
  array(m->actuator_damping, m->nactuator);
  array(m->actuator_trnid, 2 * m->nactuator);
  array(m->actuator_gear, 6 * m->nout);
  array(m->geom_bodyid, m->ngeom);
  array(m->pair_geom1, m->npair);
  array(m->pair_geom2, m->npair);
  array(m->site_bodyid, m->nsite);
  array(m->site_pos, 3 * m->nsite);
  array(m->eq_type, m->neq);
  array(m->eq_obj1id, m->neq);
  array(m->eq_obj2id, m->neq);
  array(m->eq_active0, m->neq);
  array(m->eq_data, mjNEQDATA * m->neq);
  array(m->tendon_num, m->ntendon);
  array(m->wrap_objid, m->nwrap);
  array(m->wrap_prm, m->nwrap);
}

}  // namespace

ModelStructure::ModelStructure(const mjModel* m) {
  ForEachStructureArray(m, [this](const char* bytes, std::size_t count) {
    bytes_.insert(bytes_.end(), bytes, bytes + count);
  });
}

bool ModelStructure::Matches(const mjModel* m) const {
  std::size_t offset = 0;
  bool matches = true;
  ForEachStructureArray(m, [&](const char* bytes, std::size_t count) {
    matches = matches && std::memcmp(bytes_.data() + offset, bytes, count) == 0;
    offset += count;
  });
  return matches;
}

}  // namespace mjreach
