#include "mjreach/scene/markers.h"

#include <algorithm>
#include <array>
#include <limits>

#include "mjreach/arm/engine.h"
#include "mjreach/scene/moved_keyframes.h"

namespace mjreach {
namespace {

// Makes a new site or geom independent of its default class.
template <typename Shape>
void SetShape(Shape* shape, mjtGeom type, const Vector3& size, const std::array<float, 4>& colour) {
  shape->type = type;
  shape->group = 0;
  shape->fromto[0] = std::numeric_limits<double>::quiet_NaN();
  shape->alt.type = mjORIENTATION_QUAT;
  mju_unit4(shape->quat);
  mju_zero3(shape->pos);
  std::copy_n(size.data(), 3, shape->size);
  std::copy(colour.begin(), colour.end(), shape->rgba);
  mjs_setString(shape->material, "");
}

}  // namespace

void MakeDecoration(mjsGeom* geom, mjtGeom type, const Vector3& size,
                    const std::array<float, 4>& colour) {
  SetShape(geom, type, size, colour);
  geom->contype = geom->conaffinity = 0;
  geom->mass = 0;
  mjs_setString(geom->meshname, "");
}

void AddHandSite(mjSpec* spec, const std::string& body, const std::string& name) {
  mjsSite* site = mjs_addSite(mjs_findBody(spec, body.c_str()), nullptr);
  mjs_setName(site->element, name.c_str());
  SetShape(site, mjGEOM_SPHERE, Vector3::Constant(0.005), {1, 1, 1, 1});
}

void AddTarget(const SpecEditor& editor, const std::string& name, int site, int first_joint,
               const std::vector<double>& start_qpos) {
  mjSpec* spec = editor.spec();
  const mjModel* m = editor.unscaled();
  const DataPtr d(mj_makeData(m));
  const auto hand_at = [&](const mjtNum* qpos) {
    std::copy_n(qpos, m->nq, d->qpos);
    mj_kinematics(m, d.get());
    return Frame{mjOBJ_SITE, site}.InWorld(d.get());
  };
  const Pose start = hand_at(start_qpos.data());
  mjsBody* body = mjs_addBody(mjs_findBody(spec, "world"), nullptr);
  mjs_setName(body->element, name.c_str());
  body->mocap = true;
  std::copy_n(start.position.data(), 3, body->pos);
  WriteQuaternion(start.orientation, body->quat);
  const double span = (start.position - Read3(d->xanchor, first_joint)).norm();
  // A translucent box to drag in a viewer, longest along z and shortest along x.
  const double size = 0.05 * std::max(span, 0.2 * editor.model()->stat.extent);
  MakeDecoration(mjs_addGeom(body, nullptr), mjGEOM_BOX, size * Vector3(0.7, 1, 1.4),
                 {1, 0.7F, 0.1F, 0.45F});
  spec->compiler.discardvisual = false;  // It would take the handle too.

  if (m->nkey > 0) RecordPlacement(spec, name, start);

  // The new body is the last, so its pose goes at the end of each keyframe's.
  for (int id = 0; id < m->nkey; ++id) {
    std::copy_n(Row(m->key_mpos, id, 3 * m->nmocap), 3 * m->nmocap, d->mocap_pos);
    std::copy_n(Row(m->key_mquat, id, 4 * m->nmocap), 4 * m->nmocap, d->mocap_quat);
    const Pose hand = hand_at(Row(m->key_qpos, id, m->nq));
    std::vector<double> mpos(d->mocap_pos, d->mocap_pos + 3 * m->nmocap);
    std::vector<double> mquat(d->mocap_quat, d->mocap_quat + 4 * m->nmocap);
    mpos.insert(mpos.end(), hand.position.begin(), hand.position.end());
    mquat.insert(mquat.end(), {hand.orientation.w(), hand.orientation.x(), hand.orientation.y(),
                               hand.orientation.z()});
    mjsKey* key = mjs_asKey(editor.elements().keys.at(id));
    mjs_setDouble(key->mpos, mpos.data(), static_cast<int>(mpos.size()));
    mjs_setDouble(key->mquat, mquat.data(), static_cast<int>(mquat.size()));
  }
}

}  // namespace mjreach
