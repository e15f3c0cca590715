#include "mjreach/config/name_resolver.h"

#include <algorithm>

#include "mjreach/collision/collision_model.h"
#include "mjreach/config/plugin_type.h"
#include "mjreach/config/text.h"

namespace mjreach {
namespace {

// Every body descends from the world, so the world stands for those that are fixed to it.
std::vector<int> GeomsOfBody(const mjModel* m, const std::vector<int>& last_joint, int ancestor) {
  std::vector<int> geoms;
  for (int geom = 0; geom < m->ngeom; ++geom) {
    const int body = m->geom_bodyid[geom];
    const bool fixed = LastDof(m, body) < 0 && m->body_mocapid[m->body_rootid[body]] < 0;
    if (ancestor == 0 ? fixed : IsInSubtree(m, body, ancestor) && last_joint[body] < 0) {
      geoms.push_back(geom);
    }
  }
  PreferColliding(m, geoms);
  return geoms;
}

}  // namespace

NameResolver::NameResolver(const Config& config, const Joints& joints)
    : config_(config), joints_(joints) {
  const mjModel* m = config.model();
  const std::string site = config.Text("site");
  const std::string own = NameOf(m, mjOBJ_PLUGIN, config.instance());
  if (PluginTypeOf(m, config.instance())->id == Plugin::kJoint) {
    // With no site, they are what its name has in common with its first joint's.
    const std::string joint = NameOf(m, mjOBJ_JOINT, joints[0].id);
    prefix_.assign(own.begin(),
                   std::mismatch(own.begin(), own.end(), joint.begin(), joint.end()).first);
    suffix_.assign(
        std::mismatch(own.rbegin(), own.rend(), joint.rbegin(), joint.rend()).first.base(),
        own.end());
    return;
  }
  std::vector<std::string> on_arm;
  std::size_t shortest = std::string::npos;
  for (int id = 0; id < m->nsite; ++id) {
    const char* name = mj_id2name(m, mjOBJ_SITE, id);
    if (name == nullptr || !IsOnArm(id)) continue;
    const std::string& full = on_arm.emplace_back(name);
    for (auto at = full.find(site); !site.empty() && at != std::string::npos;
         at = full.find(site, at + 1)) {
      const std::string before = full.substr(0, at);
      const std::string after = full.substr(at + site.size());
      if (full.size() >= shortest || before.size() + after.size() >= own.size() ||
          !own.starts_with(before) || !own.ends_with(after)) {
        continue;
      }
      shortest = full.size();
      prefix_ = before;
      suffix_ = after;
      site_ = id;
    }
  }
  if (site_ >= 0) return;

  const std::string list = " Sites on the arm: " + ListNames(on_arm, site) + ".";
  if (site.empty()) config.Fail("site is not set. It names the hand." + list);
  const bool exists = mj_name2id(m, mjOBJ_SITE, site.c_str()) >= 0;
  config.Reject(
      "site", (exists ? "is moved by none of the driven joints." : "is not in the model.") + list);
}

bool NameResolver::IsOnArm(int site) const {
  const mjModel* m = config_.model();
  return std::any_of(joints_.begin(), joints_.end(),
                     [&](const Joint& joint) { return Moves(m, joint.dof, m->site_bodyid[site]); });
}

Frame NameResolver::Find(const char* key, const std::string& name,
                         std::initializer_list<mjtObj> types, const char* heading) const {
  const mjModel* m = config_.model();
  for (const std::string& full : {prefix_ + name + suffix_, name}) {
    for (const mjtObj type : types) {
      const int id = name.empty() ? -1 : mj_name2id(m, type, full.c_str());
      if (id >= 0) return {type, id};
    }
  }
  std::vector<std::string> candidates;
  for (const mjtObj type : types) {
    for (std::string& candidate : NamesOf(m, type)) candidates.push_back(std::move(candidate));
  }
  config_.Fail(key +
               (name.empty() ? " is not set. " : " " + Quote(name) + " is not in the model. ") +
               heading + ": " + ListNames(candidates, name) + ".");
}

Frame NameResolver::Target() const {
  return Find("target", config_.Text("target"), {mjOBJ_BODY, mjOBJ_SITE}, "Bodies and sites");
}

int NameResolver::PostureKey() const {
  if (!config_.Has("posture")) return -1;
  return Find("posture", config_.Text("posture"), {mjOBJ_KEY}, "Keyframes").id;
}

std::vector<int> NameResolver::ObstacleGeoms() const {
  const mjModel* m = config_.model();
  const std::vector<int> last_joint = LastJointOfBodies(m, joints_);
  const int mount = m->body_parentid[m->dof_bodyid[joints_[0].dof]];
  const int robot = RootOfRobot(m, joints_[0].dof);
  const auto is_own_base = [&](int body) {
    return IsInSubtree(m, body, robot) && IsInSubtree(m, mount, body);
  };
  std::vector<int> geoms;
  for (const std::string& name : SplitList(config_.Text("obstacles"))) {
    const Frame found = Find("obstacles", name, {mjOBJ_GEOM, mjOBJ_BODY}, "Geoms and bodies");
    const bool is_geom = found.type == mjOBJ_GEOM;
    if (last_joint[is_geom ? m->geom_bodyid[found.id] : found.id] >= 0) {
      config_.Fail("obstacles: " + Quote(name) +
                   " is a part of the arm itself. Leave it out, and set avoid_self.");
    }
    const std::vector<int> named =
        is_geom ? std::vector{found.id} : GeomsOfBody(m, last_joint, found.id);
    if (named.empty()) {
      config_.Fail("obstacles: body " + Quote(name) +
                   " and its descendants have no geoms. Name a geom.");
    }
    std::copy_if(named.begin(), named.end(), std::back_inserter(geoms),
                 [&](int geom) { return is_geom || !is_own_base(m->geom_bodyid[geom]); });
  }
  std::sort(geoms.begin(), geoms.end());
  geoms.erase(std::unique(geoms.begin(), geoms.end()), geoms.end());
  return geoms;
}

std::vector<int> NameResolver::Inputs(const char* key) const {
  const mjModel* m = config_.model();
  std::vector<int> actuators;
  for (const std::string& name : SplitList(config_.Text(key))) {
    const int actuator = Find(key, name, {mjOBJ_ACTUATOR}, "Actuators").id;
    if (!IsInert(m, actuator)) {
      config_.Fail(
          key + (": actuator " + Quote(name)) +
          R"( exerts a force of its own. Declare it as <general name="..." site="..." gainprm="0"/>.)");
    }
    actuators.push_back(actuator);
  }
  return actuators;
}

}  // namespace mjreach
