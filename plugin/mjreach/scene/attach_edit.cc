#include "mjreach/scene/attach_edit.h"

#include <algorithm>
#include <array>
#include <utility>

#include "mjreach/arm/engine.h"
#include "mjreach/arm/limbs.h"
#include "mjreach/config/driven_joints.h"
#include "mjreach/config/gains.h"
#include "mjreach/config/plugin_type.h"
#include "mjreach/config/text.h"
#include "mjreach/math/second_order.h"
#include "mjreach/scene/convert_actuators.h"
#include "mjreach/scene/markers.h"
#include "mjreach/scene/ratings.h"
#include "mjreach/scene/repair_constraints.h"
#include "mjreach/scene/repair_parts.h"
#include "mjreach/scene/scene_file.h"
#include "mjreach/scene/start_pose.h"

namespace mjreach {
namespace {

[[noreturn]] void Fail(const std::string& message) { throw Error("attach: " + message); }

// Sites, then bodies, at the ends of the longest chains of joints.
std::string LikelyHands(const mjModel* m) {
  const auto list = [m](mjtObj type) {
    std::vector<std::string> names = NamesOf(m, type);
    const auto depth = [&](const std::string& name) {
      return UndrivenChain(m, Frame{type, mj_name2id(m, type, name.c_str())}.Body(m)).size();
    };
    std::erase_if(names, [&](const std::string& name) { return depth(name) == 0; });
    std::reverse(names.begin(), names.end());
    std::stable_sort(names.begin(), names.end(),
                     [&](const auto& a, const auto& b) { return depth(a) > depth(b); });
    return ListNames(names);
  };
  return " Likely sites: " + list(mjOBJ_SITE) + ". Likely bodies: " + list(mjOBJ_BODY) + ".";
}

const PluginType& CheckOptions(mjSpec* spec, const AttachOptions& options) {
  const std::string controller = Lowercase(Trim(options.controller));
  const PluginType* plugin_type =
      FindPluginType(controller.starts_with("mjreach.") ? controller : "mjreach." + controller);
  if (plugin_type == nullptr)
    Fail("controller " + Quote(options.controller) + " is not allowed. Give osc, ilqr or joint.");
  for (const auto& [key, value] : options.config) {
    if (key == "site") Fail("give the hand as the site or the body, not as the key 'site'.");
    if (std::find(plugin_type->keys.begin(), plugin_type->keys.end(), key) !=
        plugin_type->keys.end())
      continue;
    Fail(std::string(plugin_type->name) + " has no key " + Quote(key) + ". Its keys: " +
         ListNames({plugin_type->keys.begin(), plugin_type->keys.end()}, key) + ".");
  }
  if (options.name.empty()) Fail("the name is empty. Give one, such as 'arm'.");
  const auto check_unused = [&](mjtObj type, const std::string& name) {
    if (mjs_findElement(spec, type, name.c_str()) == nullptr) return;
    Fail("the model already has " + Quote(name) + ". Give this controller another name.");
  };
  check_unused(mjOBJ_PLUGIN, options.name);
  if (!options.config.contains("target")) check_unused(mjOBJ_BODY, options.name + "_target");
  if (!options.body.empty()) check_unused(mjOBJ_SITE, options.name + "_hand");
  if (options.status) check_unused(mjOBJ_SENSOR, options.name + "_status");
  return *plugin_type;
}

void CheckHand(mjSpec* spec, const AttachOptions& options, const mjVFS* vfs) {
  std::string problem;
  if (options.site.empty() == options.body.empty()) {
    problem = "name the hand, by either a site or a body.";
  } else if (!options.site.empty() &&
             mjs_findElement(spec, mjOBJ_SITE, options.site.c_str()) == nullptr) {
    problem = "site " + Quote(options.site) + " is not in the model.";
  } else if (!options.body.empty() && mjs_findBody(spec, options.body.c_str()) == nullptr) {
    problem = "body " + Quote(options.body) + " is not in the model.";
  }
  if (problem.empty()) return;
  Fail(problem + LikelyHands(Compile(spec, vfs).get()));
}

std::string XmlText(const std::string& text) {
  std::string escaped;
  for (const char c : text) {
    const bool special = c == '&' || c == '<' || c == '>' || c == '"' || (c > 0 && c < ' ');
    escaped += special ? "&#" + std::to_string(int{c}) + ";" : std::string(1, c);
  }
  return escaped;
}

// mjs_setPluginAttributes takes a std::map of MuJoCo's own C++ library, which need not be ours. So
// MuJoCo builds the map, by parsing, and it is passed on unopened.
mjsPlugin* AddInstance(mjSpec* spec, const PluginType& plugin_type, const std::string& name,
                       const std::map<std::string, std::string>& config) {
  std::string xml = R"(<mujoco><extension><plugin plugin=")" + std::string(plugin_type.name) +
                    R"("><instance name="i">)";
  for (const auto& [key, value] : config)
    xml += "<config key=\"" + key + "\" value=\"" + XmlText(value) + "\"/>";
  xml += "</instance></plugin></extension></mujoco>";
  std::array<char, 1024> error{};
  const SpecPtr scratch(mj_parseXMLString(xml.c_str(), nullptr, error.data(), error.size()));
  if (!scratch) Fail(error.data());

  mjs_activatePlugin(spec, plugin_type.name);
  mjsPlugin* instance = mjs_addPlugin(spec);
  mjs_setName(instance->element, name.c_str());
  mjs_setString(instance->plugin_name, plugin_type.name);
  const mjsPlugin* parsed = mjs_asPlugin(mjs_firstElement(scratch.get(), mjOBJ_PLUGIN));
  mjs_setPluginAttributes(instance, const_cast<void*>(mjs_getPluginAttributes(parsed)));
  return instance;
}

std::vector<int> MakeMotors(SpecEditor& editor, const AttachOptions& options,
                            const std::string& site, bool position_ctrl) {
  const mjModel* m = editor.model();
  const int body = m->site_bodyid[mj_name2id(m, mjOBJ_SITE, site.c_str())];
  const std::string hand = Quote(options.site + options.body);
  const std::vector<int> chain = UndrivenChain(m, body);
  if (chain.empty()) {
    Fail(hand + " is moved by no hinge or slide that is not already driven by a plugin." +
         LikelyHands(m));
  }
  const Drive drive = ChooseDrive(editor, chain, options.repair);
  if (drive.actuators.empty() && drive.new_joints.empty()) {
    Fail("no joint that moves " + hand + " can be driven. " + editor.notes.back());
  }
  NoteOtherJoints(editor, body);
  return ConvertActuators(editor, drive, position_ctrl);
}

void RepairConstraints(SpecEditor& editor, const Coupling& coupling) {
  const std::size_t before = editor.notes.size();
  ReleaseMocapWelds(editor, coupling);
  ExcludeOverlaps(editor, coupling);
  if (editor.notes.size() > before) editor.Compile();
}

// Whether gravity moves a free base, and so perhaps the hand out of reach.
bool MaySettle(const mjModel* m, const Coupling& coupling) {
  return FreeJointOf(m, m->dof_bodyid[coupling.Lead(0).dof]) >= 0 && !Gravity(m).isZero();
}

// Returns the start, and adds its keyframe and its posture if it has them.
Start PlaceStart(SpecEditor& editor, const Coupling& coupling, const AttachOptions& options,
                 bool has_hand, const std::optional<Start>& chosen,
                 std::map<std::string, std::string>& config, AttachEdit& edit) {
  const mjModel* m = editor.model();
  if (!options.repair) return {{m->qpos0, m->qpos0 + m->nq}, ""};
  Start start = chosen ? *chosen : ProposeStart(editor, coupling);
  const bool may_simulate = !chosen && has_hand && !config.contains("target");
  if (may_simulate && (!start.reason.empty() || MaySettle(m, coupling))) {
    edit.to_simulate = start;
    start.is_posture = true;
  } else if (start.reason.empty()) {
    return start;
  }
  if (start.is_qpos0) MoveReferencePose(editor, coupling, start);
  const std::string key = AddStartKey(editor, coupling, start, options.name + "_start", !has_hand);
  if (start.is_posture) config.emplace("posture", key);
  return start;
}

void AddSpeedLimits(SpecEditor& editor, const Coupling& coupling, Plugin law,
                    std::map<std::string, std::string>& config) {
  const double fallback = law == Plugin::kOsc
                              ? DefaultJointSpeed(DefaultRate(editor.model()->opt.timestep))
                              : kSpeedRange.highest;
  const std::string speeds = RecordedSpeeds(editor.model(), coupling, fallback);
  if (speeds.empty() || !config.emplace("maxjointspeed", speeds).second) return;
  editor.notes.push_back("Set maxjointspeed to the URDF's velocity limits: " + speeds + ".");
}

// OSC has no disturbance observer by default, and a limb that leans on something would need one.
void AddObserver(SpecEditor& editor, const Coupling& coupling, int site,
                 std::map<std::string, std::string>& config) {
  const mjModel* m = editor.model();
  const std::vector<char> is_passive = PassiveLimbs(m, coupling.joints(), m->site_bodyid[site]);
  const auto first = std::find(is_passive.begin(), is_passive.end(), 1);
  const std::string rate = FormatNumber(DefaultRate(m->opt.timestep));
  if (first == is_passive.end() || config.contains("stiffness") ||
      !config.emplace("ki", rate).second)
    return;
  editor.notes.push_back(
      "Set ki to " + rate + ", since body " +
      Quote(NameOf(m, mjOBJ_BODY, static_cast<int>(first - is_passive.begin()))) +
      " hangs limp from a driven joint, and may lean on something.");
}

void AddInputsAndStatus(mjSpec* spec, const AttachOptions& options, const std::string& site,
                        const mjsPlugin& instance) {
  for (const auto& [key, value] : options.config) {
    if (key != "stiffness_ctrl" && key != "wrench_ctrl") continue;
    for (const std::string& name : SplitList(value)) {
      if (mjs_findElement(spec, mjOBJ_ACTUATOR, name.c_str()) == nullptr)
        AddInput(spec, name, site);
    }
  }
  if (!options.status) return;
  mjsSensor* sensor = mjs_addSensor(spec);
  mjs_setName(sensor->element, (options.name + "_status").c_str());
  sensor->type = mjSENS_PLUGIN;
  AssignToInstance(sensor->plugin, instance);
}

}  // namespace

AttachEdit EditForAttach(mjSpec* spec, const AttachOptions& options, const mjVFS* vfs,
                         const std::optional<Start>& start) {
  const PluginType& plugin_type = CheckOptions(spec, options);
  const bool has_hand = plugin_type.id != Plugin::kJoint;
  SpecEditor editor(spec, vfs, options.name);
  // Links are fused only at the end, once the edits have named those that must stay.
  const bool fuse = std::exchange(spec->compiler.fusestatic, false);
  if (options.repair) {
    // These two settings are a URDF's defaults.
    if (fuse && spec->compiler.discardvisual) NoteEstimatedInertias(spec, editor.notes);
    RepairParts(spec, vfs, editor.notes);
  }
  CheckHand(spec, options, vfs);
  const std::string site = options.body.empty() ? options.site : options.name + "_hand";
  if (!options.body.empty()) AddHandSite(spec, options.body, site);
  editor.Compile();

  const std::vector<int> motors = MakeMotors(editor, options, site, !has_hand);
  editor.Compile();
  const Coupling coupling(editor.model(), motors);
  CheckCoupling(editor.model(), coupling, "attach: ");
  if (options.repair) RepairConstraints(editor, coupling);
  AttachEdit edit;
  std::map<std::string, std::string> config = options.config;
  const Start placed = PlaceStart(editor, coupling, options, has_hand, start, config, edit);
  RateTorques(editor, coupling, options.lift_limits);
  if (options.repair) AddSpeedLimits(editor, coupling, plugin_type.id, config);
  const int site_id = mj_name2id(editor.model(), mjOBJ_SITE, site.c_str());
  if (options.repair && plugin_type.id == Plugin::kOsc)
    AddObserver(editor, coupling, site_id, config);
  if (has_hand) config["site"] = site;
  if (has_hand && config.emplace("target", options.name + "_target").second) {
    AddTarget(editor, config["target"], site_id, coupling.Lead(0).id, placed.qpos);
  }
  const mjsPlugin* instance = AddInstance(spec, plugin_type, options.name, config);
  for (const int motor : motors) {
    AssignToInstance(mjs_asActuator(editor.elements().actuators.at(motor))->plugin, *instance);
  }
  AddInputsAndStatus(spec, options, site, *instance);
  spec->compiler.fusestatic = fuse;
  // The engine attaches this spec to another only once it has been compiled.
  edit.model = Compile(spec, vfs);
  edit.notes = std::move(editor.notes);
  return edit;
}

}  // namespace mjreach
