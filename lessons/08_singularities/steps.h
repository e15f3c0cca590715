/// \file
/// Lesson 8: the parts of the program, and the tables and sweeps that they share.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "lessons/08_singularities/rig.h"
#include "lessons/common/lesson.h"

namespace singularities {

using workbook::Lesson;
using workbook::Plot;
using Rows = std::vector<std::vector<std::string>>;

struct Variant {
  const char* name;
  Scale scale;
};

/// The arms on which a method is tried.
inline constexpr std::array<Variant, 4> kVariants{{{"original", {1, 1}},
                                                   {"size x 5", {5, 1}},
                                                   {"mass / 100", {1, 0.01}},
                                                   {"size / 5, mass x 100", {0.2, 100}}}};

inline std::string Figures(double value) { return fmt::format("{:.3g}", value); }

/// A table of reaches, with only its heading so far.
inline Rows ReachTable(const std::string& first_column) {
  return {{first_column, "peak (N·m)", "miss (mm)", "late speed (rad/s)"}};
}

inline std::vector<std::string> ReachRow(const std::string& name, const Reach& reach) {
  if (reach.blew_up) return {name, Figures(reach.Peak()), "blows up", "-"};
  return {name, Figures(reach.Peak()), fmt::format("{:.2f}", 1000 * reach.Miss()),
          fmt::format("{:.3f}", reach.LateSpeed())};
}

/// The shoulder's torque at rest, for a target past the edge, as the elbow goes from 0 to 0.4 rad.
struct Sweep {
  Sweep(const Method& method, int poses) {
    Rig rig(method);
    for (int i = 1; i <= poses; ++i) {
      elbows.push_back(0.4 * i / poses);
      rig.Place(kPast, Pointing(elbows.back()));
      torques.push_back(rig.Torque()[0]);
    }
  }

  /// The largest change between neighbouring poses, N·m. Not a number if any torque is not.
  [[nodiscard]] double Jump() const {
    const Eigen::Map<const Eigen::VectorXd> u(torques.data(), std::ssize(torques));
    return (u.tail(u.size() - 1) - u.head(u.size() - 1)).cwiseAbs().maxCoeff<Eigen::PropagateNaN>();
  }

  std::vector<double> elbows, torques;
};

void TeachEllipses(Lesson& lesson);
void TeachThreshold(Lesson& lesson);
void TeachDamping(Lesson& lesson);
void TeachPlugin(Lesson& lesson);
void View();

}  // namespace singularities
