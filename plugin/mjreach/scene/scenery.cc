#include "mjreach/scene/scenery.h"

#include <algorithm>
#include <array>

#include "mjreach/arm/engine.h"
#include "mjreach/scene/markers.h"
#include "mjreach/scene/scene_file.h"

namespace mjreach {
namespace {

using Colour = std::array<double, 3>;

mjsTexture* AddTexture(mjSpec* spec, const std::string& name, mjtTexture type, mjtBuiltin pattern,
                       const Colour& first, const Colour& second) {
  mjsTexture* texture = mjs_addTexture(spec, nullptr);
  mjs_setName(texture->element, UnusedName(spec, mjOBJ_TEXTURE, name).c_str());
  texture->type = type;
  texture->builtin = pattern;
  texture->width = texture->height = 128;
  std::copy(first.begin(), first.end(), texture->rgb1);
  std::copy(second.begin(), second.end(), texture->rgb2);
  return texture;
}

// The lowest point of the meshes and of the other geoms' boxes, but not above the origin.
double LowestPoint(const mjModel* m) {
  const DataPtr d(mj_makeData(m));
  mj_kinematics(m, d.get());
  double lowest = 0;
  for (int geom = 0; geom < m->ngeom; ++geom) {
    const Vector3 up(Row(d->geom_xmat, geom, 9) + 6);
    const double height = Row(d->geom_xpos, geom, 3)[2];
    const mjtNum* box = Row(m->geom_aabb, geom, 6);
    const int mesh = m->geom_type[geom] == mjGEOM_MESH ? m->geom_dataid[geom] : -1;
    if (mesh < 0) {
      lowest =
          std::min(lowest, height + up.dot(Vector3(box)) - up.cwiseAbs().dot(Vector3(box + 3)));
      continue;
    }
    for (int i = 0; i < m->mesh_vertnum[mesh]; ++i) {
      const Eigen::Vector3f vertex(Row(m->mesh_vert, m->mesh_vertadr[mesh] + i, 3));
      lowest = std::min(lowest, height + up.dot(vertex.cast<double>()));
    }
  }
  return lowest;
}

// It is on a body of its own, after all others, so that the robot's geoms keep their ids.
void AddGround(mjSpec* spec, const mjModel* m) {
  const mjsTexture* tiles = AddTexture(spec, "mjreach_ground", mjTEXTURE_2D, mjBUILTIN_CHECKER,
                                       {0.56, 0.59, 0.63}, {0.5, 0.53, 0.57});
  mjsMaterial* material = mjs_addMaterial(spec, nullptr);
  mjs_setName(material->element, UnusedName(spec, mjOBJ_MATERIAL, "mjreach_ground").c_str());
  mjs_setInStringVec(material->textures, mjTEXROLE_RGB, NameOf(tiles->element).c_str());
  material->texuniform = true;
  std::fill_n(material->rgba, 4, 1);
  std::fill_n(material->texrepeat, 2, static_cast<float>(4 / m->stat.extent));

  mjsBody* body = mjs_addBody(mjs_findBody(spec, "world"), nullptr);
  mjs_setName(body->element, UnusedName(spec, mjOBJ_BODY, "mjreach_ground").c_str());
  body->pos[2] = LowestPoint(m);
  body->fuse = 0;
  mjsGeom* geom = mjs_addGeom(body, nullptr);
  MakeDecoration(geom, mjGEOM_PLANE, {0, 0, m->stat.extent}, {0.5, 0.5, 0.5, 1});
  mjs_setString(geom->material, NameOf(material->element).c_str());
}

void AddLight(mjSpec* spec, const mjModel* m) {
  const Vector3 towards = Vector3(0.3, 0.4, -1).normalized();
  mjsLight* light = mjs_addLight(mjs_findBody(spec, "world"), nullptr);
  light->type = mjLIGHT_DIRECTIONAL;
  mju_copy3(light->dir, towards.data());
  mju_addScl3(light->pos, m->stat.center, towards.data(), -2 * m->stat.extent);
  std::fill_n(light->ambient, 3, 0.15F);
  std::fill_n(light->diffuse, 3, 0.55F);
}

}  // namespace

void AddScenery(mjSpec* spec, Notes& notes) {
  const ModelPtr model = Compile(spec);
  const mjModel* m = model.get();
  const bool has_scenery = std::count(m->tex_type, m->tex_type + m->ntex, mjTEXTURE_SKYBOX) > 0 ||
                           std::any_of(m->geom_type, m->geom_type + m->ngeom, [](int type) {
                             return type == mjGEOM_PLANE || type == mjGEOM_HFIELD;
                           });
  if (m->nlight == 0) AddLight(spec, m);
  if (!has_scenery) {
    AddTexture(spec, "mjreach_sky", mjTEXTURE_SKYBOX, mjBUILTIN_GRADIENT, {0.55, 0.7, 0.9},
               {0.92, 0.94, 0.97});
    AddGround(spec, m);
  }
  if (m->nlight > 0 && has_scenery) return;
  const std::string added = has_scenery ? "a light"
                                        : std::string(m->nlight == 0 ? "a light, " : "") +
                                              "a sky and a ground that does not collide";
  notes.push_back("Added " + added + ".");
}

}  // namespace mjreach
