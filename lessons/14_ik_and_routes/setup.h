// Lesson 14: the arm among its posts, random configurations, measurements and drawings.
#pragma once

#include <fmt/format.h>

#include <Eigen/Dense>
#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <limits>
#include <numbers>
#include <string>
#include <vector>

#include "lessons/common/arm.h"
#include "lessons/common/lesson.h"
#include "lessons/common/planar.h"
#include "lessons/common/sampler.h"
#include "lessons/common/simulate.h"
#include "lessons/common/table.h"

namespace routes {

using Eigen::MatrixXd;
using Eigen::Vector2d;
using Eigen::VectorXd;
using workbook::Arm;
using workbook::kForearm;
using workbook::kUpperArm;
using workbook::Plot;
using workbook::Sampler;

using workbook::Millimetres;
using workbook::Rows;

/// Configurations (rad), joined by straight segments.
using Path = std::vector<VectorXd>;

/// The least distance between the arm and an obstacle in a configuration, m. Negative in collision.
using ClearanceFunction = std::function<double(const VectorXd&)>;

inline constexpr double kPi = std::numbers::pi;
inline constexpr double kRounding = 1e-12;
inline constexpr double kGap = std::numeric_limits<double>::quiet_NaN();  ///< Breaks a plot's line.

inline constexpr double kTwoLinkLength = kUpperArm + kForearm;  ///< m
inline constexpr double kSevenJointLength = 0.93;               ///< From shoulder to hand, m.
inline constexpr std::array kLinkRadii{0.02, 0.015};            ///< m

/// The lowest and highest angle of the shoulder and of the elbow, rad.
inline const MatrixXd kRanges{{0, kPi}, {-2.6, 2.6}};

inline const Vector2d kTarget(0.42, 0.05);  ///< m

/// A round obstacle that stands upright in the arm's plane.
struct Post {
  Vector2d centre;  ///< m
  double radius;    ///< m
};

inline const std::array kPosts{Post{{0.34, 0.29}, 0.03}, Post{{0, 0.52}, 0.02},
                               Post{{-0.2, 0.1}, 0.025}};

inline std::string PostName(std::size_t i) { return {static_cast<char>('A' + i)}; }

/// An `edit` for the two-link arm that gives its joints their ranges.
inline void LimitJoints(mjSpec* spec) {
  for (const int i : {0, 1}) {
    mjsJoint* joint =
        mjs_asJoint(mjs_findElement(spec, mjOBJ_JOINT, i == 0 ? "shoulder" : "elbow"));
    joint->range[0] = kRanges(i, 0);
    joint->range[1] = kRanges(i, 1);
  }
}

/// An `edit` that also adds the posts, and extends the forearm's capsule to the hand.
inline void AddPosts(mjSpec* spec) {
  LimitJoints(spec);
  mjsBody* forearm = mjs_findBody(spec, "forearm");
  for (mjsElement* element = mjs_firstChild(forearm, mjOBJ_GEOM, 0); element != nullptr;
       element = mjs_nextChild(forearm, element, 0)) {
    if (mjsGeom* geom = mjs_asGeom(element); geom->type == mjGEOM_CAPSULE)
      geom->fromto[3] = kForearm;
  }
  for (std::size_t i = 0; i < kPosts.size(); ++i) {
    mjsGeom* geom = mjs_addGeom(mjs_findBody(spec, "world"), nullptr);
    mjs_setName(geom->element, PostName(i).c_str());
    geom->type = mjGEOM_CAPSULE;
    geom->size[0] = kPosts[i].radius;
    geom->size[1] = 0.04;
    std::copy_n(kPosts[i].centre.data(), 2, geom->pos);
    Eigen::Vector4f::Map(geom->rgba) << 0.85F, 0.4F, 0.1F, 1.0F;
  }
}

/// The clearance in the configuration `q`, from the engine's geometry. It leaves the arm there.
inline double EngineClearance(Arm& arm, const VectorXd& q) {
  arm.SetState(q);
  const mjModel* m = arm.model();
  double least = 1;
  for (std::size_t i = 0; i < kPosts.size(); ++i) {
    const int post = mj_name2id(m, mjOBJ_GEOM, PostName(i).c_str());
    for (int geom = 0; geom < m->ngeom; ++geom) {
      if (m->geom_bodyid[geom] == 0 || m->geom_type[geom] != mjGEOM_CAPSULE) continue;
      least = std::min(least, mj_geomDistance(m, arm.data(), geom, post, 1, nullptr));
    }
  }
  return least;
}

/// The least clearance along a path, from configurations at most 1 mrad apart, m.
inline double LeastAlong(const ClearanceFunction& clearance, const Path& path) {
  double least = clearance(path.front());
  for (std::size_t i = 1; i < path.size(); ++i) {
    const VectorXd move = path[i] - path[i - 1];
    const int steps = static_cast<int>(1000 * move.norm()) + 1;
    for (int k = 1; k <= steps; ++k)
      least = std::min(least, clearance(path[i - 1] + move * k / steps));
  }
  return least;
}

/// The configurations that a motion passes through.
inline Path Configurations(const workbook::Motion& motion) {
  Path path;
  for (const workbook::Sample& at : motion.samples) path.push_back(at.q);
  return path;
}

/// The stretches in which the arm collides, along `rows` lines of constant shoulder angle.
inline std::vector<Path> Hatching(const ClearanceFunction& clearance, int rows, int columns = 400) {
  std::vector<Path> runs;
  for (int row = 0; row < rows; ++row) {
    bool inside = false;
    for (int column = 0; column <= columns; ++column) {
      const Vector2d share((row + 0.5) / rows, static_cast<double>(column) / columns);
      const VectorXd q = kRanges.col(0) + share.cwiseProduct(kRanges.col(1) - kRanges.col(0));
      const bool collides = clearance(q) < 0;
      if (collides && !inside) runs.push_back({q, q});
      if (collides) runs.back().back() = q;
      inside = collides;
    }
  }
  return runs;
}

/// The rectangle of the joint limits, as a closed path.
inline Path LimitsOutline() {
  const auto corner = [](int i, int j) { return Vector2d(kRanges(0, i), kRanges(1, j)); };
  return {corner(0, 0), corner(0, 1), corner(1, 1), corner(1, 0), corner(0, 0)};
}

/// Axes for the two-link arm's configuration space. The elbow's wider range lies across the page.
inline Plot ConfigurationPlot(const std::string& title) {
  Plot plot(title, "elbow (rad)", "shoulder (rad)");
  plot.RangeX(-2.7, 2.7).RangeY(-0.1, 3.25).EqualAxes();
  return plot;
}

/// Adds paths to such a plot, as one series.
inline void DrawPaths(Plot& plot, const std::string& name, const std::vector<Path>& paths,
                      Plot::Style style = Plot::Style::kLine) {
  Plot::Series series{name, {}, {}, style};
  for (const Path& path : paths) {
    for (const VectorXd& q : path) {
      series.x.push_back(q[1]);
      series.y.push_back(q[0]);
    }
    series.x.push_back(kGap);
    series.y.push_back(kGap);
  }
  plot.series.push_back(series);
}

/// Such a plot with the configuration-space obstacles filled in, and the joint limits round them.
inline Plot ObstaclePlot(const std::string& title, const ClearanceFunction& clearance) {
  Plot plot = ConfigurationPlot(title);
  DrawPaths(plot, "obstacles and joint limits", Hatching(clearance, 220));
  DrawPaths(plot, "", {LimitsOutline()});
  return plot;
}

/// Adds the posts to a plot of the workspace.
inline void DrawPosts(Plot& plot) {
  for (std::size_t i = 0; i < kPosts.size(); ++i) {
    const auto& [centre, radius] = kPosts[i];
    Plot::Values x;
    Plot::Values y;
    for (int k = 0; k <= 32; ++k) {
      x.push_back(centre.x() + radius * std::cos(k * kPi / 16));
      y.push_back(centre.y() + radius * std::sin(k * kPi / 16));
    }
    plot.Line(i == 0 ? "posts" : "", x, y).Label({centre.x() + radius, centre.y()}, PostName(i));
  }
}

void Experiments(workbook::Lesson& lesson);
void View();

}  // namespace routes
