/// \file
/// Sorts the forces from outside the arm into loads, which it should bear, and what blocks it.
#pragma once

#include <vector>

#include "mjreach/arm/coupling.h"
#include "mjreach/arm/engine.h"

namespace mjreach {

/// What acted on the driven joints in one step. Friction loss and couplings within the arm are in
/// neither torque.
struct Interaction {
  JointVector load;      ///< The torque from loose objects that the arm carries or pushes along.
  JointVector blocking;  ///< The torque from everything that it cannot move.

  /// What the arm exerts on those things through contacts and welds, about the hand, in world axes.
  Vector6 wrench = Vector6::Zero();

  bool is_touching = false;  ///< Whether a contact or a weld blocks it.

  /// By anything, a joint limit included.
  [[nodiscard]] bool IsBlocked() const { return blocking.any(); }
};

/// A loose object is a tree with a free joint. The forces that it puts on the arm are a load if it
/// touches nothing but the arm and other such objects.
///
/// If it also rests on something, the arm can still lift or slide it. Then the load is the part of
/// those forces that is within its weight and its friction, provided that it is lighter than the
/// arm. The contacts of a passive limb are a load too. All other contacts and welds block the arm,
/// as do limits and the servos of other actuators.
class InteractionReader {
 public:
  InteractionReader(const mjModel* m, const Coupling& coupling, const Frame& hand);

  /// Needs the forces of a finished step.
  void Read(const mjModel* m, const mjData* d);

  [[nodiscard]] const Interaction& interaction() const { return interaction_; }

 private:
  // A contact, a connect or a weld, between two bodies. One is -1 for a flex.
  struct BodyPair {
    int first, second;
    int contact;  // Or -1.
    int row;      // Its first among the engine's constraints.
  };

  // The loose objects that the arm touches.
  struct Objects {
    bool any = false;
    bool supported = false;  // Whether they, or what they touch, touch the rest of the scene.
    double mass = 0;
    double friction = 0;  // Of the surfaces that they rest on.
    bool wedged = false;  // Whether they touch something at their side or above.
  };

  static bool FindBodyPair(const mjModel* m, const mjData* d, int row, BodyPair& pair);
  static void ForEachBodyPair(const mjModel* m, const mjData* d, auto visit);
  [[nodiscard]] int Depth(int body) const { return body < 0 ? -1 : depth_[body]; }
  [[nodiscard]] int LooseTree(const mjModel* m, int body) const;
  [[nodiscard]] bool IsStructural(const mjModel* m, const mjData* d, int row) const;
  Objects FindObjects(const mjModel* m, const mjData* d);
  void ReadConstraints(const mjModel* m, const mjData* d, const Objects& objects);
  void ReadServos(const mjModel* m, const mjData* d);
  void AddRowTorque(const mjModel* m, const mjData* d, int row, JointVector& torque) const;

  const CouplingMap& map_;
  const Joints& joints_;
  Frame hand_;
  std::vector<int> depth_;         // For each body, the last driven joint that moves it, or -1.
  std::vector<char> is_passive_;   // See PassiveLimbs().
  std::vector<int> joint_of_dof_;  // Or -1.
  std::vector<int> servos_;
  std::vector<char> reached_;  // For each tree, how the arm touches it; 0 if it does not.
  Interaction interaction_;
};

}  // namespace mjreach
