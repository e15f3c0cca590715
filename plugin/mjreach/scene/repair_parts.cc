#include "mjreach/scene/repair_parts.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <limits>
#include <map>

#include "mjreach/arm/engine.h"
#include "mjreach/config/text.h"
#include "mjreach/scene/assets.h"

namespace mjreach {
namespace {

// What a moving body gets if nothing tells its mass: kg and kg·m². It keeps the mass matrix regular
// without weighing on a small robot.
constexpr double kSmallMass = 0.01;
constexpr double kSmallInertia = 1e-5;

// The density that the engine assumes, kg/m³.
constexpr double kWaterDensity = 1000;

// A repaired inertia is no flatter than this, in mean square extent along an axis over the largest.
// It keeps rounding from breaking the triangle inequality again.
constexpr double kMinFlatness = 1e-3;

// Half the thickness that a flat mesh gets, as a share of its size: enough for a convex hull, but
// too little to see.
constexpr double kHalfThickness = 1e-3;

constexpr double kUnset = std::numeric_limits<double>::quiet_NaN();

bool ContainsAny(const std::string& error, std::initializer_list<const char*> phrases) {
  return std::any_of(phrases.begin(), phrases.end(),
                     [&](const char* phrase) { return error.find(phrase) != std::string::npos; });
}

// The compiler ends an error with "Element name 'NAME', id N".
mjsElement* Culprit(const mjSpec* spec, mjtObj type, const std::string& error) {
  const std::vector<mjsElement*> elements = ElementsOf(spec, type);
  for (int id = 0; id < std::ssize(elements); ++id) {
    const std::string words = "Element name '" + NameOf(elements[id]) + "', id ";
    const std::size_t at = error.find(words);
    if (at == std::string::npos) continue;
    if (!NameOf(elements[id]).empty() || std::stoi(error.substr(at + words.size())) == id) {
      return elements[id];
    }
  }
  return nullptr;
}

std::string DescribeBody(mjsElement* body) {
  return NameOf(body).empty() ? "a body with no name" : "body " + Quote(NameOf(body));
}

bool CanTouch(const mjsGeom* geom) { return geom->contype != 0 || geom->conaffinity != 0; }

// The principal moments are sums of the mass's second moments along the other two axes. Making
// those positive gives a nearby inertia that a real body could have. Returns false if all are zero.
bool MakePhysical(mjsBody* body) {
  double* full = body->fullinertia;
  Vector3 moments(body->inertia);
  Matrix3 axes = Matrix3::Identity();  // The engine writes by rows, so each row is an axis.
  if (!std::isnan(full[0])) {
    const std::array matrix{full[0], full[3], full[4], full[3], full[1],
                            full[5], full[4], full[5], full[2]};
    std::array<double, 4> quaternion{};
    const double size = std::max(mju_norm(full, 6), std::numeric_limits<double>::min());
    std::array<double, 9> unit{};
    mju_scl(unit.data(), matrix.data(), 1 / size, 9);
    mju_eig3(moments.data(), axes.data(), quaternion.data(), unit.data());
    moments *= size;
  }
  moments = moments.cwiseAbs();
  if (!(moments.sum() > mjMINVAL) || !(std::abs(body->mass) > mjMINVAL)) return false;
  Vector3 second = Vector3::Constant(moments.sum() / 2) - moments;
  second = second.cwiseMax(kMinFlatness * second.maxCoeff());
  moments = Vector3::Constant(second.sum()) - second;
  body->mass = std::abs(body->mass);
  if (std::isnan(full[0])) {
    mju_copy3(body->inertia, moments.data());
    return true;
  }
  const Matrix3 I = axes.transpose() * moments.asDiagonal() * axes;
  std::copy_n(std::array{I(0, 0), I(1, 1), I(2, 2), I(0, 1), I(0, 2), I(1, 2)}.begin(), 6, full);
  return true;
}

// Makes the body's inertial explicit, with no moments yet. A body that has a mass keeps it, and its
// centre. Any other gets these.
void ResetInertial(mjsBody* body, double mass, const Vector3& centre) {
  if (!(body->mass > mjMINVAL)) {
    body->mass = mass;
    mju_copy3(body->ipos, centre.data());
  }
  body->explicitinertial = true;
  body->fullinertia[0] = kUnset;
  body->ialt.type = mjORIENTATION_QUAT;
  mju_zero3(body->inertia);
  mju_unit4(body->iquat);
}

// Gives the body the inertia of its shapes, filled evenly. Its own mass and centre count if it has
// them. The shapes are compiled alone, since the rest of the model may not compile yet.
bool EstimateFromShapes(const mjSpec* spec, const mjVFS* vfs, mjsBody* body) {
  std::vector<mjsGeom*> geoms = GeomsOf(body);
  if (std::any_of(geoms.begin(), geoms.end(), CanTouch))
    std::erase_if(geoms, std::not_fn(CanTouch));
  const SpecPtr scratch(mj_makeSpec());
  scratch->compiler.degree = spec->compiler.degree;
  std::copy_n(spec->compiler.eulerseq, 3, scratch->compiler.eulerseq);
  mjsBody* alone = mjs_addBody(mjs_findBody(scratch.get(), "world"), nullptr);
  for (const mjsGeom* geom : geoms) CopyShape(spec, geom, alone)->density = kWaterDensity;
  const ModelPtr m(mj_compile(scratch.get(), vfs));
  if (!m || !(m->body_mass[1] > mjMINVAL)) return false;

  ResetInertial(body, m->body_mass[1], Read3(m->body_ipos, 1));
  mju_copy4(body->iquat, Row(m->body_iquat, 1, 4));
  mju_scl3(body->inertia, Row(m->body_inertia, 1, 3), body->mass / m->body_mass[1]);
  return true;
}

void GiveSmallInertia(mjsBody* body) {
  ResetInertial(body, kSmallMass, Vector3::Zero());
  std::fill_n(body->inertia, 3, kSmallInertia * body->mass / kSmallMass);
}

std::string RepairInertia(const mjSpec* spec, const mjVFS* vfs, mjsElement* element) {
  mjsBody* body = mjs_asBody(element);
  if (body->explicitinertial && MakePhysical(body)) {
    return "Repaired the inertia of " + DescribeBody(element) + ", which no real body could have.";
  }
  if (EstimateFromShapes(spec, vfs, body)) {
    return "Estimated the missing inertia of " + DescribeBody(element) +
           " from its shapes: " + FormatNumber(body->mass) + " kg.";
  }
  GiveSmallInertia(body);
  return "Gave " + DescribeBody(element) +
         " a small inertia, since it has none and no shape: " + FormatNumber(body->mass) + " kg.";
}

// Replaces a mesh by the convex hull of its vertices, moved to both sides of their plane.
bool Thicken(const mjSpec* spec, const mjVFS* vfs, mjsMesh* mesh) {
  const SpecPtr scratch(mj_makeSpec());
  CopyMesh(spec, mesh, scratch.get())->inertia = mjMESH_INERTIA_SHELL;
  const ModelPtr m(mj_compile(scratch.get(), vfs));
  if (!m) return false;
  std::vector<Vector3> points;
  const Pose frame = ReadPose(m->mesh_pos, m->mesh_quat, 0);
  Vector3 extent = Vector3::Zero();
  for (int i = 0; i < m->nmeshvert; ++i) {
    points.emplace_back(Eigen::Vector3f(Row(m->mesh_vert, i, 3)).cast<double>());
    extent = extent.cwiseMax(points.back().cwiseAbs());
  }
  // The compiler has turned the mesh so that its plane is normal to an axis.
  Eigen::Index normal = 0;
  extent.minCoeff(&normal);
  std::vector<float> vertices;
  for (const Vector3& point : points) {
    for (const double side : {-kHalfThickness, kHalfThickness}) {
      const Pose moved = frame * Pose{point + side * extent.norm() * Vector3::Unit(normal)};
      for (const double value : moved.position) vertices.push_back(static_cast<float>(value));
    }
  }
  mjs_setString(mesh->file, "");
  mjs_setString(mesh->content_type, "");
  mjs_setFloat(mesh->uservert, vertices.data(), static_cast<int>(vertices.size()));
  mjs_setFloat(mesh->usernormal, nullptr, 0);
  mjs_setFloat(mesh->usertexcoord, nullptr, 0);
  for (mjIntVec* faces : {mesh->userface, mesh->userfacenormal, mesh->userfacetexcoord}) {
    mjs_setInt(faces, nullptr, 0);
  }
  std::fill_n(mesh->scale, 3, 1);
  mju_zero3(mesh->refpos);
  mju_unit4(mesh->refquat);
  return true;
}

void DeleteMesh(mjSpec* spec, mjsElement* mesh) {
  for (mjsElement* geom : ElementsOf(spec, mjOBJ_GEOM)) {
    if (mjs_getString(mjs_asGeom(geom)->meshname) == NameOf(mesh)) mjs_delete(spec, geom);
  }
  mjs_delete(spec, mesh);
}

std::string RepairMesh(mjSpec* spec, const mjVFS* vfs, mjsElement* element,
                       const std::string& error) {
  const std::string title = "mesh " + Quote(NameOf(element));
  mjsMesh* mesh = mjs_asMesh(element);
  if (ContainsAny(error, {"volume is"}) && mesh->inertia != mjMESH_INERTIA_SHELL) {
    mesh->inertia = mjMESH_INERTIA_SHELL;
    return "Made " + title + " a shell, since it is flat and has no volume.";
  }
  if (ContainsAny(error, {"coplanar"}) && Thicken(spec, vfs, mesh)) {
    return "Gave " + title + " a slight thickness, since it is flat and could not collide.";
  }
  DeleteMesh(spec, element);
  return "Left out " + title + " and its geoms, since it is flat and too small to be repaired.";
}

// Older models say on the geom that its mesh is a shell. The compiler now refuses that.
void MoveShellsToMeshes(const mjSpec* spec, Notes& notes) {
  std::vector<std::string> names;
  for (mjsElement* element : ElementsOf(spec, mjOBJ_GEOM)) {
    mjsGeom* geom = mjs_asGeom(element);
    mjsElement* mesh = mjs_findElement(spec, mjOBJ_MESH, mjs_getString(geom->meshname));
    if (geom->type != mjGEOM_MESH || geom->typeinertia != mjINERTIA_SHELL || mesh == nullptr)
      continue;
    geom->typeinertia = mjINERTIA_VOLUME;
    mjs_asMesh(mesh)->inertia = mjMESH_INERTIA_SHELL;
    names.push_back(NameOf(mesh));
  }
  if (!names.empty())
    notes.push_back("Made these flat meshes shells, as their geoms ask: " + ListNames(names) + ".");
}

}  // namespace

void RepairParts(mjSpec* spec, const mjVFS* vfs, Notes& notes) {
  MoveShellsToMeshes(spec, notes);
  // A mesh may be made a shell, thickened, and left out. More attempts would only repeat the last.
  constexpr int kMaxAttempts = 3;
  std::map<std::string, int> attempts;
  while (!ModelPtr(mj_compile(spec, vfs))) {
    const std::string error = mjs_getError(spec);
    const bool of_inertia =
        ContainsAny(error, {"A + B >= C", "positive eigenvalues", "mass and inertia"});
    const bool of_mesh =
        ContainsAny(error, {"mesh volume is", "coplanar", "colinear", "collinear", "colocated",
                            "surface area is too small", "at least 4 vertices"});
    mjsElement* culprit = Culprit(spec, of_mesh ? mjOBJ_MESH : mjOBJ_BODY, error);
    if ((!of_inertia && !of_mesh) || culprit == nullptr || ++attempts[error] > kMaxAttempts) return;
    notes.push_back(of_mesh ? RepairMesh(spec, vfs, culprit, error)
                            : RepairInertia(spec, vfs, culprit));
  }
}

void NoteEstimatedInertias(const mjSpec* spec, Notes& notes) {
  std::vector<std::string> names;
  for (mjsElement* element : ElementsOf(spec, mjOBJ_BODY)) {
    const mjsBody* body = mjs_asBody(element);
    const std::vector<mjsGeom*> geoms = GeomsOf(body);
    bool moves = false;
    for (const mjsBody* above = body; above != nullptr; above = mjs_getParent(above->element)) {
      moves = moves || mjs_firstChild(above, mjOBJ_JOINT, 0) != nullptr;
    }
    if (moves && !body->explicitinertial && std::any_of(geoms.begin(), geoms.end(), CanTouch)) {
      names.push_back(NameOf(element));
    }
  }
  if (names.empty()) return;
  notes.push_back(
      "Estimated the missing inertia of these links from their shapes, at the density "
      "of water: " +
      ListNames(names) + ".");
}

}  // namespace mjreach
