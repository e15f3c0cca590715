/// \file
/// How an instance's actuators move the joints. Above `arm/`, a "driven joint" is one of the
/// independent coordinates that this finds.
#pragma once

#include <cmath>
#include <optional>
#include <vector>

#include "mjreach/arm/joints.h"
#include "mjreach/arm/relations.h"
#include "mjreach/math/coupling_map.h"

namespace mjreach {

/// One of an instance's actuators.
struct Motor {
  int actuator = 0;
  int slot = 0;  ///< Its place among them, the order in which users count.
  int coordinate = 0;
  double ratio = 1;   ///< Its length, before the gear, is `ratio` times the coordinate...
  double offset = 0;  ///< ...plus this.
  int joint = -1;     ///< The id of the joint that it acts on, or -1 for a tendon.

  /// Its `maxjointspeed` for each unit of the coordinate's speed.
  [[nodiscard]] double SpeedRatio() const { return joint < 0 ? 1 : std::abs(ratio); }
};

/// Each actuator gives a coordinate, unless equalities tie it to an earlier one: then the two share
/// that coordinate. Mimic joints, joint and tendon equalities and fixed tendons then give every
/// joint that they determine as \f$q = G \theta + c\f$.
///
/// The coordinate of an actuator on a joint is that joint's position. That of one on a tendon is in
/// proportion to its length, and changes by as much as its joints do together.
class Coupling {
 public:
  /// Why an actuator cannot be driven.
  struct Fault {
    enum class Kind {
      kUnderdetermined,  ///< Its tendon's joints can move while no actuator's length changes.
      kRedundant,        ///< Its length follows from several other actuators', or never changes.
    };
    int actuator;
    Kind kind;
  };

  /// Each actuator must have a Transmission(). If there is a fault(), nothing else may be used.
  Coupling(const mjModel* m, const std::vector<int>& actuators);

  [[nodiscard]] const std::optional<Fault>& fault() const { return fault_; }

  /// The number of coordinates. They are in order from the root.
  [[nodiscard]] int size() const { return map_.coordinates(); }

  /// All joints that the coordinates move.
  [[nodiscard]] const Joints& joints() const { return joints_; }
  [[nodiscard]] const CouplingMap& map() const { return map_; }

  /// The first size() are the coordinates' own, in their order. Any others share a coordinate.
  [[nodiscard]] const std::vector<Motor>& motors() const { return motors_; }

  /// The joint that gives a coordinate its name and its unit.
  [[nodiscard]] const Joint& Lead(int coordinate) const { return joints_[map_.Lead(coordinate)]; }

  /// The equality constraints that the map stands for.
  [[nodiscard]] const std::vector<int>& equalities() const { return equalities_; }

  /// The coordinates at a full `qpos`.
  [[nodiscard]] JointVector Positions(const mjtNum* qpos) const;

  /// Their rates at a full `qvel`.
  [[nodiscard]] JointVector Rates(const mjtNum* qvel) const;

  /// Sets the joints' entries of a full `qpos` so that they meet the equalities.
  void SetPositions(JointVector coordinates, mjtNum* qpos) const;

 private:
  void ChooseCoordinates(const mjModel* m, const std::vector<int>& actuators, Relations& relations);
  void MakeMap(const mjModel* m, const Relations& relations);

  std::optional<Fault> fault_;
  Joints joints_;
  CouplingMap map_;
  std::vector<double> offsets_;  // c
  std::vector<Motor> motors_;
  std::vector<int> equalities_;
};

}  // namespace mjreach
