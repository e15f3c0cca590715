#include "mjreach/scene/drive.h"

#include <algorithm>
#include <set>

#include "mjreach/arm/engine.h"
#include "mjreach/arm/relations.h"
#include "mjreach/config/text.h"

namespace mjreach {
namespace {

bool Touches(const LinearForm& form, const std::set<int>& dofs) {
  return std::any_of(form.begin(), form.end(),
                     [&](const auto& term) { return dofs.contains(term.first); });
}

std::string JointNames(const mjModel* m, const std::vector<int>& joints) {
  std::vector<std::string> names;
  for (const int joint : joints) names.push_back(NameOf(m, mjOBJ_JOINT, joint));
  return ListNames(names);
}

// The steps of ChooseDrive(), which share what the actuators taken so far determine.
class DriveChooser {
 public:
  DriveChooser(SpecEditor& editor, const std::vector<int>& chain)
      : editor_(editor),
        m_(editor.model()),
        equalities_(CouplingEqualities(m_, -1)),
        relations_(equalities_) {
    for (const int joint : chain) group_.insert(m_->jnt_dofadr[joint]);
    for (std::size_t size = 0; size != group_.size();) {
      size = group_.size();
      for (const LinearEquality& equality : equalities_) Join(equality.form);
      for (int id = 0; id < m_->nactuator; ++id) {
        if (m_->actuator_plugin[id] < 0) Join(Transmission(m_, id));
      }
    }
  }

  // Actuators on joints come first, so that a tendon over those joints is the one that gives way.
  void TakeActuators(bool repair) {
    for (const bool on_joint : {true, false}) {
      for (int id = 0; id < m_->nactuator; ++id) {
        const LinearForm length = Transmission(m_, id);
        if (m_->actuator_plugin[id] >= 0 || (ActuatedJoint(m_, id) >= 0) != on_joint ||
            !Touches(length, group_)) {
          continue;
        }
        on_joint ? TakeJointActuator(id, length) : TakeTendonActuator(id, length);
      }
    }
    has_actuators_ = !drive_.actuators.empty();
    for (const int id : std::vector(drive_.actuators)) {
      if (!IsDetermined(Transmission(m_, id))) repair ? CoupleTendonJoints(id) : Leave(id);
    }
    std::sort(drive_.actuators.begin(), drive_.actuators.end());
  }

  void AddActuators(const std::vector<int>& chain) {
    for (const int joint : chain) {
      if (relations_.Determines(m_->jnt_dofadr[joint])) continue;
      drive_.new_joints.push_back(Leader(joint));
      relations_.AddCoordinate({{m_->jnt_dofadr[drive_.new_joints.back()], 1}});
    }
  }

  void NamePassiveJoints(std::vector<int> chain) {
    std::erase_if(chain, [&](int joint) { return relations_.Determines(m_->jnt_dofadr[joint]); });
    if (chain.empty()) return;
    editor_.notes.push_back(
        "These joints move the hand but are not driven: " + JointNames(m_, chain) +
        ". To drive one, give it an actuator, or tie it to a driven joint with a linear equality.");
  }

  [[nodiscard]] bool has_actuators() const { return has_actuators_; }
  [[nodiscard]] const Drive& drive() const { return drive_; }

 private:
  void Join(const LinearForm& form) {
    if (!Touches(form, group_)) return;
    for (const auto& [dof, weight] : form) group_.insert(dof);
  }

  [[nodiscard]] bool IsDetermined(const LinearForm& length) const {
    return std::all_of(length.begin(), length.end(),
                       [this](const auto& term) { return relations_.Determines(term.first); });
  }

  // A joint's second actuator, such as the velocity half of a servo, stays as an idle one.
  void TakeJointActuator(int id, const LinearForm& length) {
    const bool second =
        std::any_of(drive_.actuators.begin(), drive_.actuators.end(),
                    [&](int other) { return ActuatedJoint(m_, other) == ActuatedJoint(m_, id); });
    const std::optional<Relations::Value> value = relations_.Evaluate(length);
    if (!value) relations_.AddCoordinate(length);
    (second || (value && value->form.size() != 1) ? drive_.idled : drive_.actuators).push_back(id);
  }

  void TakeTendonActuator(int id, const LinearForm& length) {
    if (IsInert(m_, id)) return;
    if (relations_.Evaluate(length)) {
      drive_.idled.push_back(id);
      editor_.notes.push_back(
          "Actuator " + Quote(NameOf(m_, mjOBJ_ACTUATOR, id)) +
          " now exerts nothing, since other actuators drive its tendon's joints.");
      return;
    }
    relations_.AddCoordinate(length);
    drive_.actuators.push_back(id);
  }

  // Each joint moves in proportion to its lever, as it would against equal dampers, or to its lever
  // over its stiffness if all have springs.
  void CoupleTendonJoints(int id) {
    LinearForm shares = Transmission(m_, id);
    std::erase_if(shares, [this](const auto& term) { return relations_.Determines(term.first); });
    const bool sprung = std::all_of(shares.begin(), shares.end(), [this](const auto& term) {
      return Stiffness(m_, term.first)[0] > 0;
    });
    for (auto& [dof, share] : shares) share /= sprung ? Stiffness(m_, dof)[0] : 1;
    const auto [first, first_share] = *shares.begin();
    std::vector<int> joints;
    for (const auto& [dof, share] : shares) {
      joints.push_back(m_->dof_jntid[dof]);
      if (dof != first && !relations_.Determines(dof))
        AddJointEquality(dof, first, share / first_share);
    }
    editor_.notes.push_back("Tied joints " + JointNames(m_, joints) + " together, since actuator " +
                            Quote(NameOf(m_, mjOBJ_ACTUATOR, id)) + " alone pulls on them all.");
  }

  void AddJointEquality(int dof, int leader, double ratio) {
    mjsEquality* equality = mjs_addEquality(editor_.spec(), nullptr);
    equality->type = mjEQ_JOINT;
    equality->objtype = mjOBJ_JOINT;
    equality->active = true;
    mjs_setString(equality->name1, editor_.JointName(m_->dof_jntid[dof]).c_str());
    mjs_setString(equality->name2, editor_.JointName(m_->dof_jntid[leader]).c_str());
    std::fill_n(equality->data, mjNEQDATA, 0);
    equality->data[1] = ratio;
    relations_.AddEquality({-1, {{dof, 1}, {leader, -ratio}}, 0});
  }

  void Leave(int id) {
    std::erase(drive_.actuators, id);
    editor_.notes.push_back("Actuator " + Quote(NameOf(m_, mjOBJ_ACTUATOR, id)) +
                            " is left as it is, since its tendon's joints can move against each "
                            "other. Tie them together with a joint equality.");
  }

  // The joint that a mimic joint follows, perhaps through others.
  [[nodiscard]] int Leader(int joint) const {
    for (std::size_t hops = 0; hops < equalities_.size(); ++hops) {
      for (const LinearEquality& equality : equalities_) {
        if (m_->eq_type[equality.id] == mjEQ_JOINT && m_->eq_obj1id[equality.id] == joint) {
          joint = m_->eq_obj2id[equality.id];
          break;
        }
      }
    }
    return joint;
  }

  SpecEditor& editor_;
  const mjModel* m_;
  std::vector<LinearEquality> equalities_;
  Relations relations_;
  std::set<int> group_;  // The chain's degrees of freedom, and all that are coupled to them.
  Drive drive_;
  bool has_actuators_ = false;
};

}  // namespace

std::vector<int> UndrivenChain(const mjModel* m, int body) {
  Relations driven(LinearEqualities(m));
  for (int actuator = 0; actuator < m->nactuator; ++actuator) {
    const LinearForm length = Transmission(m, actuator);
    if (m->actuator_plugin[actuator] >= 0 && !driven.Evaluate(length)) driven.AddCoordinate(length);
  }
  std::vector<int> chain;
  for (int dof = LastDof(m, body); dof >= 0; dof = m->dof_parentid[dof]) {
    if (IsScalar(m, dof) && !driven.Determines(dof)) chain.insert(chain.begin(), m->dof_jntid[dof]);
  }
  return chain;
}

Drive ChooseDrive(SpecEditor& editor, std::vector<int> chain, bool repair) {
  const mjModel* m = editor.model();
  std::vector<int> locked;
  std::erase_if(chain, [&](int joint) {
    if (!repair || !IsLockedByDamping(m, m->jnt_dofadr[joint])) return false;
    locked.push_back(joint);
    return true;
  });
  if (!locked.empty()) {
    editor.notes.push_back(
        "Left these joints alone, since their damping locks them: " + JointNames(m, locked) + ".");
  }
  DriveChooser chooser(editor, chain);
  chooser.TakeActuators(repair);
  if (!chooser.has_actuators()) chooser.AddActuators(chain);
  chooser.NamePassiveJoints(chain);
  return chooser.drive();
}

void NoteOtherJoints(SpecEditor& editor, int body) {
  const mjModel* m = editor.model();
  for (int dof = LastDof(m, body); dof >= 0; dof = m->dof_parentid[dof]) {
    const int joint = m->dof_jntid[dof];
    if (IsScalar(m, dof) || dof != m->jnt_dofadr[joint]) continue;
    editor.notes.push_back(
        m->jnt_type[joint] == mjJNT_BALL
            ? "Ball joint " + Quote(NameOf(m, mjOBJ_JOINT, joint)) +
                  " moves the hand, but cannot be driven. To drive it, make it three hinges."
            : "Body " + Quote(NameOf(m, mjOBJ_BODY, m->jnt_bodyid[joint])) +
                  " is a free base, which the controller does not balance. If the robot falls, "
                  "weld it by removing its free joint.");
  }
}

}  // namespace mjreach
