#include "mjreach/scene/assets.h"

#include <algorithm>

#include "mjreach/scene/spec.h"

namespace mjreach {
namespace {

std::filesystem::path AssetFolder(mjsElement* asset) {
  const mjsCompiler* compiler = mjs_getCompiler(asset);
  return std::filesystem::path(mjs_getString(mjs_getOriginSpec(asset)->modelfiledir)) /
         mjs_getString(asset->elemtype == mjOBJ_TEXTURE ? compiler->texturedir : compiler->meshdir);
}

}  // namespace

void MapAssetFiles(
    mjSpec* spec,
    const std::function<std::string(const std::string&, const std::filesystem::path&)>& visit) {
  for (const mjtObj type : {mjOBJ_MESH, mjOBJ_HFIELD, mjOBJ_SKIN, mjOBJ_TEXTURE}) {
    for (mjsElement* asset : ElementsOf(spec, type)) {
      mjString* file = type == mjOBJ_MESH     ? mjs_asMesh(asset)->file
                       : type == mjOBJ_HFIELD ? mjs_asHField(asset)->file
                       : type == mjOBJ_SKIN   ? mjs_asSkin(asset)->file
                                              : mjs_asTexture(asset)->file;
      if (*mjs_getString(file) != '\0') {
        mjs_setString(file, visit(mjs_getString(file), AssetFolder(asset)).c_str());
      }
      for (int face = 0; face < 6 && type == mjOBJ_TEXTURE; ++face) {
        mjStringVec* faces = mjs_asTexture(asset)->cubefiles;
        const char* name = mjs_getInStringVec(faces, face);
        if (name == nullptr || *name == '\0') continue;
        mjs_setInStringVec(faces, face, visit(name, AssetFolder(asset)).c_str());
      }
    }
  }
}

mjsMesh* CopyMesh(const mjSpec* spec, const mjsMesh* mesh, mjSpec* to) {
  mjsMesh* copy = mjs_addMesh(to, nullptr);
  mjs_setName(copy->element, UnusedName(to, mjOBJ_MESH, "mesh").c_str());
  const std::filesystem::path file = mjs_getString(mesh->file);
  if (!file.empty()) {
    const std::filesystem::path path =
        AssetFolder(mesh->element) / (spec->strippath ? file.filename() : file);
    mjs_setString(copy->file, path.c_str());
  }
  // These vectors belong to the engine's C++ library, which has no function to read them. Both
  // libc++ and libstdc++ start a vector with the pointers to its two ends.
  mjs_setFloat(copy->uservert, mesh->uservert->data(), static_cast<int>(mesh->uservert->size()));
  mjs_setInt(copy->userface, mesh->userface->data(), static_cast<int>(mesh->userface->size()));
  std::copy_n(mesh->scale, 3, copy->scale);
  std::copy_n(mesh->refpos, 3, copy->refpos);
  std::copy_n(mesh->refquat, 4, copy->refquat);
  copy->inertia = mesh->inertia;
  return copy;
}

mjsGeom* CopyShape(const mjSpec* spec, const mjsGeom* geom, mjsBody* to) {
  mjsGeom* copy = mjs_addGeom(to, nullptr);
  copy->type = geom->type;
  copy->alt = geom->alt;
  copy->contype = copy->conaffinity = 0;
  std::copy_n(geom->pos, 3, copy->pos);
  std::copy_n(geom->quat, 4, copy->quat);
  std::copy_n(geom->size, 3, copy->size);
  std::copy_n(geom->fromto, 6, copy->fromto);
  if (mjsElement* mesh = mjs_findElement(spec, mjOBJ_MESH, mjs_getString(geom->meshname))) {
    mjsMesh* own = CopyMesh(spec, mjs_asMesh(mesh), mjs_getSpec(to->element));
    mjs_setString(copy->meshname, NameOf(own->element).c_str());
  }
  return copy;
}

}  // namespace mjreach
