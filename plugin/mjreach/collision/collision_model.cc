#include "mjreach/collision/collision_model.h"

#include <utility>

#include "mjreach/arm/limbs.h"
#include "mjreach/collision/contact_filter.h"
#include "mjreach/collision/grasp.h"

namespace mjreach {
namespace {

// The smallest ball about the middle of some balls that holds them. `ball_of(item)` gives each.
CollisionModel::Ball Enclosing(std::span<const int> items, auto ball_of) {
  if (items.size() == 1) return ball_of(items[0]);
  Eigen::AlignedBox3d box;
  for (const int item : items) box.extend(ball_of(item).centre);
  CollisionModel::Ball whole{box.center()};
  for (const int item : items) {
    const CollisionModel::Ball ball = ball_of(item);
    whole.radius = std::max(whole.radius, (ball.centre - whole.centre).norm() + ball.radius);
  }
  return whole;
}

}  // namespace

int RootOfRobot(const mjModel* m, int first_dof) {
  const int top = m->tree_bodyadr[m->dof_treeid[first_dof]];
  return top == m->dof_bodyid[first_dof] && m->body_parentid[top] != 0 ? m->body_parentid[top]
                                                                       : top;
}

CollisionModel::CollisionModel(const mjModel* m, std::vector<int> dofs, int hand_body,
                               CollisionSettings settings)
    : settings_(std::move(settings)),
      dofs_(std::move(dofs)),
      hand_body_(m->body_weldid[hand_body]),
      mount_(m->body_parentid[m->dof_bodyid[dofs_[0]]]),
      bodies_(m->nbody),
      geoms_(m->ngeom),
      samples_(dofs_.size()),
      m_(m) {
  Joints joints;
  for (const int dof : dofs_) {
    int parent = static_cast<int>(joints.size()) - 1;
    while (parent >= 0 && !IsAtOrAbove(m, dofs_[parent], dof)) --parent;
    parents_.push_back(parent);
    joints.push_back({.dof = dof});
  }
  const std::vector<int> links = LastJointOfBodies(m, joints);
  const std::vector<char> passive = PassiveLimbs(m, joints, hand_body);
  const int root = RootOfRobot(m, dofs_[0]);
  for (int body = 1; body < m->nbody; ++body) {
    const BodyInfo& parent = bodies_[m->body_parentid[body]];
    BodyInfo& info = bodies_[body];
    info = {links[body], body == root || parent.is_robot || links[body] >= 0,
            body == hand_body_ || (parent.is_in_hand && links[body] == parent.link), false,
            passive[body] != 0};
    if (!info.is_robot && m->body_rootid[body] == body && FreeJointOf(m, body) >= 0) {
      loose_roots_.push_back(body);
    }
  }

  for (const int geom : settings_.obstacles) geoms_[geom].is_named = true;
  for (int pair = 0; pair < m->npair; ++pair) {
    geoms_[m->pair_geom1[pair]].is_in_explicit_pair = true;
    geoms_[m->pair_geom2[pair]].is_in_explicit_pair = true;
  }
  std::array<std::vector<int>, 2> solid;  // Of the base, and of the arm.
  std::size_t loose_geoms = 0;
  for (int geom = 0; geom < m->ngeom; ++geom) {
    const BodyInfo& body = BodyOf(geom);
    const bool is_part = body.is_robot && !geoms_[geom].is_named;
    (is_part ? robot_geoms_ : scene_geoms_).push_back(geom);
    if (is_part) solid[body.link >= 0 ? 1 : 0].push_back(geom);
    if (body.is_in_hand) hand_geoms_.push_back(geom);
    if (!body.is_robot && FreeJointOf(m, m->geom_bodyid[geom]) >= 0) ++loose_geoms;
  }
  for (std::vector<int>& geoms : solid) {
    if (settings_.obstacles.empty() && settings_.self != CollisionSettings::Self::kAll) break;
    PreferColliding(m, geoms);
    for (const int geom : geoms) geoms_[geom].is_solid = true;
  }
  const auto weld = [m](int geom) { return m->body_weldid[m->geom_bodyid[geom]]; };
  std::stable_sort(robot_geoms_.begin(), robot_geoms_.end(),
                   [&](int a, int b) { return weld(a) < weld(b); });
  parts_.reserve(robot_geoms_.size() + loose_geoms);
  groups_.reserve(std::min<std::size_t>(parts_.capacity(), m->nbody));
  std::size_t welds = 0;
  for (int body = 1; body < m->nbody; ++body)
    welds += bodies_[body].is_robot && m->body_weldid[body] == body ? 1 : 0;
  group_pairs_.reserve((welds + 1) * groups_.capacity());
  surroundings_.reserve(scene_geoms_.size());
  held_.reserve(loose_roots_.size());
}

double CollisionModel::WidestMargin(unsigned kinds) const {
  const bool is_wide =
      (kinds & GeomPair::kObstacle) != 0 ||
      ((kinds & GeomPair::kScene) != 0 && settings_.clearance) ||
      ((kinds & GeomPair::kSelf) != 0 && settings_.self == CollisionSettings::Self::kAll);
  return std::max((held_.empty() ? kSmallMargin : kHeldMargin) * arm_length(),
                  is_wide ? clearance() : 0);
}

unsigned CollisionModel::GuardedKinds(const mjModel* m) const {
  using Self = CollisionSettings::Self;
  const bool has_contacts = !IsDisabled(m, mjDSBL_CONTACT) && !IsDisabled(m, mjDSBL_CONSTRAINT);
  unsigned kinds = 0;
  if (settings_.self == Self::kAll || (settings_.self == Self::kColliding && has_contacts)) {
    kinds |= GeomPair::kSelf;
  }
  if (!settings_.obstacles.empty()) kinds |= GeomPair::kObstacle;
  if (settings_.avoids_scene && has_contacts) kinds |= GeomPair::kScene;
  return kinds;
}

bool CollisionModel::Counts(int geom) const {
  const GeomInfo& info = geoms_[geom];
  return Collides(m_, geom) || info.is_solid || info.is_named || info.is_in_explicit_pair;
}

void CollisionModel::FindHeld() {
  const auto mark = [this](int root, bool is_held) {
    for (int body = root; body < m_->nbody && m_->body_rootid[body] == root; ++body) {
      bodies_[body].is_held = is_held;
      bodies_[body].link = is_held ? bodies_[hand_body_].link : -1;
    }
  };
  for (const int root : held_) mark(root, false);
  held_.clear();
  if (loose_roots_.empty()) return;
  const Ball hand = Enclosing(hand_geoms_, [this](int geom) {
    return Ball{Read3(d_->geom_xpos, geom), m_->geom_rbound[geom] + ContactMarginBound(geom)};
  });
  const Grasp grasp{m_, d_, hand_body_, hand_geoms_, hand.centre, hand.radius + shared_margin_};
  for (const int root : loose_roots_) {
    if (!grasp.Holds(root)) continue;
    held_.push_back(root);
    mark(root, true);
  }
}

void CollisionModel::AddPart(int geom) {
  if (!Counts(geom)) return;
  const int weld = m_->body_weldid[m_->geom_bodyid[geom]];
  const auto index = static_cast<int>(parts_.size());
  if (groups_.empty() || groups_.back().weld != weld) {
    groups_.push_back({Carrier(geom), LinkOf(geom), weld, index});
  }
  parts_.push_back(geom);
  Group& group = groups_.back();
  group.last = index + 1;
  group.contype |= m_->geom_contype[geom];
  group.conaffinity |= m_->geom_conaffinity[geom];
  group.is_listed |= geoms_[geom].is_in_explicit_pair;
}

// No part can be further from the first joint than the links, laid end to end. The arm length that
// is added covers what moves, and a base that moves.
void CollisionModel::FindSurroundings(unsigned kinds) {
  surroundings_.clear();
  if ((kinds & ~GeomPair::kSelf) == 0) return;
  const auto anchor = [this](int link) { return Read3(d_->xanchor, m_->dof_jntid[dofs_[link]]); };
  std::array<double, kMaxJoints> along;
  for (int link = 0; link < std::ssize(dofs_); ++link) {
    const int parent = parents_[link];
    const auto [lowest, highest] = JointRange(m_, dofs_[link]);
    along[link] = (parent < 0 ? 0 : along[parent]) +
                  (anchor(link) - anchor(std::max(parent, 0))).norm() +
                  (IsLinear(m_, dofs_[link]) ? highest - lowest : 0);
  }
  double radius = 0;
  for (const Group& group : groups_) {
    if (group.link < 0) continue;
    const double lever = (group.ball.centre - anchor(group.link)).norm() + group.ball.radius;
    radius = std::max(radius, along[group.link] + lever);
  }
  radius += arm_length() + clearance();
  const Vector3 origin = anchor(0);
  for (const int geom : (kinds & GeomPair::kScene) != 0 ? scene_geoms_ : settings_.obstacles) {
    const double bound = radius + m_->geom_rbound[geom];
    const bool is_near = (Read3(d_->geom_xpos, geom) - origin).squaredNorm() < bound * bound ||
                         m_->geom_type[geom] == mjGEOM_PLANE;
    if (is_near && Counts(geom) && !IsHeld(geom)) surroundings_.push_back(geom);
  }
}

// They only change when the hand takes or leaves something, or the model is edited.
void CollisionModel::FindGroups() {
  std::size_t signature = m_->opt.disableflags;
  const auto add = [&](int geom) {
    const std::size_t types = std::size_t{static_cast<unsigned>(m_->geom_contype[geom])} << 32U |
                              static_cast<unsigned>(m_->geom_conaffinity[geom]);
    signature += (types + 1) * (0x9E3779B97F4A7C15U * (2 * geom + 1) | 1U);
  };
  for (const int geom : robot_geoms_) add(geom);
  for (const int root : held_) ForEachGeomOfTree(m_, root, add);
  if (signature == std::exchange(signature_, signature)) return;

  groups_.clear();
  parts_.clear();
  group_pairs_.clear();
  for (const int geom : robot_geoms_) AddPart(geom);
  for (const int root : held_) ForEachGeomOfTree(m_, root, [this](int geom) { AddPart(geom); });
  for (int i = 0; i < std::ssize(groups_); ++i) {
    for (int k = 0; k < std::ssize(groups_); ++k) {
      if (MayPair(groups_[i], groups_[k])) group_pairs_.push_back({i, k});
    }
  }
}

void CollisionModel::Capture(const mjModel* m, mjData* d, unsigned kinds) {
  m_ = m;
  d_ = d;
  shared_margin_ = SharedMarginBound(m);
  FindHeld();
  FindGroups();
  for (Group& group : groups_) {
    group.ball = Enclosing(parts(group), [&](int geom) {
      const double radius = m->geom_type[geom] == mjGEOM_PLANE ? mjMAXVAL : m->geom_rbound[geom];
      return Ball{Read3(d->geom_xpos, geom), radius + ContactMarginBound(geom)};
    });
  }
  FindSurroundings(kinds);
}

int CollisionModel::JointsBetween(int link, int other) const {
  int count = 0;
  for (; link != other; ++count) {
    int& deeper = link > other ? link : other;
    deeper = parents_[deeper];
  }
  return count;
}

bool CollisionModel::MayPair(const Group& group, const Group& other) const {
  if (group.link <= other.link) return false;
  if (group.is_listed && other.is_listed) return true;
  if (settings_.self == CollisionSettings::Self::kAll &&
      JointsBetween(group.link, other.link) > 1) {
    return true;
  }
  return ((group.contype & other.conaffinity) | (other.contype & group.conaffinity)) != 0 &&
         !AreFiltered(m_, group.weld, other.weld);
}

std::optional<GeomPair> CollisionModel::Pair(int geom, int other) const {
  const int link = LinkOf(geom);
  const int other_link = LinkOf(other);
  const GeomPair::Kind kind = KindOf(other);
  // A passive limb may rest on the robot's base.
  if (link == other_link ||
      (kind == GeomPair::kSelf && other_link < 0 && BodyOf(geom).is_passive)) {
    return {};
  }
  const std::optional<double> contact = ContactMargin(m_, geom, other);
  const auto is_solid = [this](int id) {
    return IsHeld(id) ? Collides(m_, id) : geoms_[id].is_solid;
  };
  bool keeps_clearance = kind == GeomPair::kObstacle && is_solid(geom);
  if (kind == GeomPair::kSelf && settings_.self == CollisionSettings::Self::kAll) {
    // A held object may be nearer than that to the wrist, whatever the arm does.
    keeps_clearance = is_solid(geom) && is_solid(other) &&
                      JointsBetween(link, other_link) > (IsHeld(geom) ? 2 : 1) &&
                      !IsExcluded(m_, m_->geom_bodyid[geom], m_->geom_bodyid[other]);
  }
  if (!contact && !keeps_clearance) return {};
  const bool is_wide = keeps_clearance || (kind != GeomPair::kSelf && settings_.clearance);
  const double small = (IsHeld(geom) ? kHeldMargin : kSmallMargin) * arm_length();
  return GeomPair{geom, other, kind, contact.value_or(0), is_wide ? clearance() : small};
}

}  // namespace mjreach
