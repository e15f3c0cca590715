// Lesson 8, first part: what the hand can do in each direction.

#include "lessons/08_singularities/steps.h"

namespace singularities {
namespace {

using Eigen::Matrix2d;
using Eigen::Vector2d;

// Unit vectors all the way round, one in each column.
Eigen::Matrix2Xd Circle(int pieces) {
  Eigen::Matrix2Xd points(2, pieces + 1);
  for (int i = 0; i <= pieces; ++i) {
    const double angle = 2 * std::numbers::pi * i / pieces;
    points.col(i) << std::cos(angle), std::sin(angle);
  }
  return points;
}

// The least and the greatest of `measure(unit vector)`, trying every quarter of a degree.
Vector2d Extremes(const std::function<double(const Vector2d&)>& measure) {
  const Eigen::Matrix2Xd units = Circle(1440);
  Eigen::VectorXd values(units.cols());
  for (Eigen::Index i = 0; i < units.cols(); ++i) values[i] = measure(units.col(i));
  return {values.minCoeff(), values.maxCoeff()};
}

void VelocityEllipse(Lesson& lesson, workbook::Arm& arm) {
  lesson.Step("velocity", "The velocity ellipse");
  lesson.Say(
      "Turn the joints at 1 rad/s in all, shared between them in every possible way. J takes that "
      "circle to an ellipse of hand velocities. Its semi-axes are the singular values σ of J: the "
      "square roots of the eigenvalues of J Jᵀ.");
  const Vector2d q = arm.q();
  const Ellipse ellipse(arm.Jacobian().topRows(2));
  lesson.Show("q", q);
  lesson.Show("directions, as columns", ellipse.directions);
  const Vector2d measured = Extremes([&](const Vector2d& v) {
    constexpr double kInstant = 1e-6;
    arm.SetState(q - kInstant * v);
    const Eigen::Vector3d before = arm.Hand();
    arm.SetState(q + kInstant * v);
    return (arm.Hand() - before).norm() / (2 * kInstant);
  });
  arm.SetState(q);
  lesson.Check("σ is the engine's slowest and fastest hand (m/s)", ellipse.sigma, measured, 1e-5);
  lesson.Check("their product is L0 L1 sin q1", ellipse.sigma.prod(),
               kUpperArm * kForearm * std::sin(q[1]), 1e-12);
}

void ForceEllipse(Lesson& lesson, const workbook::Arm& arm) {
  lesson.Step("force", "The force ellipse");
  lesson.Say(
      "Now allow the joints 1 N·m in all. Since u = Jᵀ F, a force along an axis of the ellipse "
      "costs σ times its size. So the forces fill an ellipse with the same axes, and with "
      "semi-axes 1 / σ. The hand is strongest where it is slowest.");
  const Ellipse ellipse(arm.Jacobian().topRows(2));
  const Vector2d measured =
      Extremes([&](const Vector2d& direction) { return 1 / EngineTorque(arm, direction).norm(); });
  lesson.Check("1 / σ is the engine's strongest and weakest push (N)", ellipse.sigma.cwiseInverse(),
               measured.reverse(), 1e-4);
}

// Three poses of the arm, each with the ellipse of semi-axes `magnify` σ^power round its hand.
Plot DrawEllipses(workbook::Arm& arm, const std::string& title, double power, double magnify) {
  Plot plot(title, "x (m)", "y (m)");
  for (const Vector2d& q : {Vector2d(1.9, 1.8), Vector2d(1.2, 0.9), Vector2d(0.35, 0.3)}) {
    arm.SetState(q);
    const Ellipse ellipse(arm.Jacobian().topRows(2));
    const Vector2d hand = arm.Hand().head<2>();
    const Vector2d radii = magnify * ellipse.sigma.array().pow(power);
    const Matrix2d axes = ellipse.directions * radii.asDiagonal();
    const Eigen::Matrix2Xd rim = (axes * Circle(90)).colwise() + hand;
    plot.Line(fmt::format("elbow at {} rad", q[1]), {0, kUpperArm * std::cos(q[0]), hand.x()},
              {0, kUpperArm * std::sin(q[0]), hand.y()});
    plot.Dashed("", workbook::List(rim.row(0)), workbook::List(rim.row(1)));
    plot.Points("", {hand.x()}, {hand.y()});
  }
  return plot.EqualAxes();
}

void Straightening(Lesson& lesson) {
  lesson.Step("straight", "As the arm straightens");
  lesson.Say(
      "The short semi-axis shrinks with the elbow angle q1. The hand's heaviest mass, the larger "
      "eigenvalue of Λ, grows as 1 / σ². The torque that accelerates the hand outwards by 1 m/s² "
      "grows as 1 / σ.");
  Rig rig(ExactInverse());
  Rows rows{{"q1 (rad)", "least σ (m)", "heaviest mass (kg)", "torque (N·m)"}};
  Eigen::Vector3d now(1, 1, 1);
  Eigen::Vector3d growth;
  for (const double elbow : {1.0, 0.1, 0.01, 0.001}) {
    rig.Place(1, Pointing(elbow));
    const State s = rig.Read();
    const Matrix2d Lambda = InverseInertia(s).inverse();
    const Eigen::Vector3d before = now;
    now << Ellipse(s.J).sigma[0], Ellipse(Lambda).sigma[1],
        (s.J.transpose() * Lambda * Vector2d(0, 1)).norm();
    growth = now.cwiseQuotient(before);
    rows.push_back({Figures(elbow), Figures(now[0]), Figures(now[1]), Figures(now[2])});
  }
  lesson.Table(rows);
  lesson.Check("the last row over the one before", growth, {0.1, 100, 10}, 0.01);
}

}  // namespace

void TeachEllipses(Lesson& lesson) {
  workbook::Arm arm("robots/two_link");
  VelocityEllipse(lesson, arm);
  lesson.Figure("velocity",
                {DrawEllipses(arm, "Velocity ellipses: 0.1 m stands for 0.4 m/s", 1, 0.25)});
  arm.Reset();
  ForceEllipse(lesson, arm);
  lesson.Figure("force", {DrawEllipses(arm, "Force ellipses: 0.1 m stands for 10 N", -1, 0.01)});
  Straightening(lesson);
}

}  // namespace singularities
