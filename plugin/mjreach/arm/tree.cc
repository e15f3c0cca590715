#include "mjreach/arm/tree.h"

#include <cmath>
#include <utility>

namespace mjreach {

Tree::Tree(const mjModel* m, const std::vector<int>& dofs, CouplingMap map)
    : map_(std::move(map)), coordinates_(map_.coordinates()), placements_(dofs.size()) {
  for (const int dof : dofs) {
    Link link;
    link.dof = dof;
    link.parent = LinkAtOrAbove(m, m->dof_parentid[dof]);
    link.slide = IsLinear(m, dof);
    links_.push_back(link);
  }
  for (int body = 1; body < m->nbody; ++body) {
    if (const int link = LinkOf(m, body); link >= 0) members_.push_back({body, link});
  }
}

int Tree::LinkAtOrAbove(const mjModel* m, int dof) const {
  for (int link = link_count() - 1; link >= 0; --link) {
    if (IsAtOrAbove(m, links_[link].dof, dof)) return link;
  }
  return -1;
}

int Tree::LinkOf(const mjModel* m, int body) const { return LinkAtOrAbove(m, LastDof(m, body)); }

bool Tree::Carries(int ancestor, int link) const {
  while (link > ancestor) link = links_[link].parent;
  return link == ancestor;
}

void Tree::Capture(const mjModel* m, const mjData* d) {
  origin_ = Read3(d->xanchor, m->dof_jntid[links_[0].dof]);
  gravity_ = ToVec3(Gravity(m));
  for (int index = 0; index < link_count(); ++index) CaptureJoint(m, d, index);
  for (const Member& member : members_) CaptureBody(m, d, member);
  CaptureCoordinates(m);
}

void Tree::CaptureJoint(const mjModel* m, const mjData* d, int index) {
  Link& link = links_[index];
  const int joint = m->dof_jntid[link.dof];
  const Vector3 z(Row(d->cdof, link.dof, 6) + (link.slide ? 3 : 0));
  const Vector3 x = z.unitOrthogonal();
  Placement& here = placements_[index];
  here = {{ToVec3(x), ToVec3(z.cross(x)), ToVec3(z)}, ToVec3(Read3(d->xanchor, joint) - origin_)};
  link.rotation = here.rotation;
  link.offset = here.position;
  if (link.parent >= 0) {
    const Placement& parent = placements_[link.parent];
    link.rotation = parent.rotation.Transposed() * here.rotation;
    link.offset = parent.rotation.Transposed() * (here.position - parent.position);
  }

  const bool has_position = link.slide || IsScalar(m, link.dof);
  const int qpos = m->jnt_qposadr[joint] + link.dof - m->jnt_dofadr[joint];
  link.reference = has_position ? d->qpos[qpos] : 0;
  link.spring_reference = has_position ? SpringReference(m, d, link.dof) : 0;
  link.stiffness = has_position ? Stiffness(m, link.dof) : Polynomial{};
  link.damping = Damping(m, link.dof);
  link.armature = Armature(m, link.dof);
  link.inertia = {};
  link.weight = {};
}

void Tree::CaptureBody(const mjModel* m, const mjData* d, const Member& member) {
  // The engine keeps a body's inertia about the centre of mass of its whole tree, in world axes.
  const mjtNum* c = Row(d->cinert, member.body, 10);
  const Inertia<double> about_centre{{c[9], {c[6], c[7], c[8]}},
                                     {c[0], c[1], c[2], c[3], c[4], c[5]}};
  const Vec3<double> centre = ToVec3(Read3(d->subtree_com, m->body_rootid[member.body]) - origin_);
  const Placement& frame = placements_[member.link];
  const Mat3<double> inverse = frame.rotation.Transposed();
  const Inertia<double> local =
      Transformed(about_centre, inverse, inverse * (centre - frame.position));

  const bool passive_off = IsDisabled(m, mjDSBL_SPRING) && IsDisabled(m, mjDSBL_DAMPER);
  const double share = m->flg_gravcomp && !passive_off ? 1 - m->body_gravcomp[member.body] : 1;
  links_[member.link].inertia += local;
  links_[member.link].weight += {share * local.first.mass, local.first.moment * share};
}

void Tree::CaptureCoordinates(const mjModel* m) {
  JointVector q(link_count());
  JointVector lower(link_count());
  JointVector upper(link_count());
  for (int i = 0; i < link_count(); ++i) {
    const std::array<double, 2> range = JointRange(m, links_[i].dof);
    q[i] = links_[i].reference;
    lower[i] = range[0];
    upper[i] = range[1];
  }
  map_.ProjectRanges(q, lower, upper);
  for (int i = 0; i < size(); ++i) {
    coordinates_[i] = {.slide = links_[map_.Lead(i)].slide, .range = {lower[i], upper[i]}};
  }
  for (const auto& [index, i, ratio] : map_.motion()) {
    const Link& link = links_[index];
    double factor = ratio * ratio;
    coordinates_[i].stiffness += factor * link.stiffness[0];
    coordinates_[i].friction_loss += std::abs(ratio) * FrictionLoss(m, link.dof);
    for (int k = 0; k <= mjNPOLY; ++k, factor *= std::abs(ratio)) {
      coordinates_[i].damping[k] += factor * link.damping[k];
    }
  }

  // The engine's equalities are soft, so the offsets take in how far they give way.
  map_.Read(q);
  map_.Expand(q);
  for (int i = 0; i < link_count(); ++i) links_[i].coupling_offset = links_[i].reference - q[i];
}

Pose Tree::InLink(int link, const Pose& in_world) const {
  Pose from_origin{in_world.position - origin_, in_world.orientation};
  if (link < 0) return from_origin;
  return Inverse(ToPose(placements_[link].rotation, placements_[link].position)) * from_origin;
}

double Tree::TypicalInertia(int coordinate) const {
  double root = 0;
  for (const auto& [link, i, ratio] : map_.motion()) {
    if (i == coordinate) root += std::abs(ratio) * std::sqrt(TypicalLinkInertia(link));
  }
  return root * root;
}

double Tree::TypicalLinkInertia(int link) const {
  double sum = 0;
  for (int carried = link; carried < link_count(); ++carried) {
    if (!Carries(link, carried)) continue;
    const Inertia<double>& inertia = links_[carried].inertia;
    double distance = 0;
    for (int i = carried; i != link; i = links_[i].parent) {
      distance += std::sqrt(Dot(links_[i].offset, links_[i].offset));
    }
    const double own = 0.5 * (inertia.second.xx + inertia.second.yy + inertia.second.zz);
    const double root = std::sqrt(inertia.first.mass) * distance + std::sqrt(std::max(own, 0.0));
    sum += links_[link].slide ? inertia.first.mass : 0.5 * root * root;
  }
  return sum + links_[link].armature;
}

}  // namespace mjreach
