// Lesson 2: checks against the engine's Jacobians, and against what its arms then do.

#include <algorithm>
#include <array>

#include "lessons/02_jacobians/engine.h"
#include "lessons/02_jacobians/exercises.h"
#include "lessons/checker/check.h"
#include "lessons/common/arm.h"

namespace workbook {
namespace {

using Eigen::Matrix3d;
using Eigen::Matrix3Xd;
using Eigen::MatrixXd;
using Eigen::Vector3d;
using Eigen::Vector3i;
using Eigen::VectorXd;
using jacobians::kPi;
using jacobians::Vector6d;

// The engine's Jacobian of a point that is fixed to the body of joint `link`.
MatrixXd EngineJacobian(const Arm& arm, int link, const Vector3d& point) {
  Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor> J(6, arm.joints());
  mj_jac(arm.model(), arm.data(), J.row(0).data(), J.row(3).data(), point.data(),
         arm.model()->jnt_bodyid[link]);
  return J;
}

std::vector<Mistake> JacobianMistakes(const Arm& arm, int link, const Vector3d& point) {
  const MatrixXd right = EngineJacobian(arm, link, point);
  MatrixXd reversed = right;
  reversed.topRows(3) *= -1;
  MatrixXd from_origin = right;
  for (int i = 0; i <= link; ++i)
    from_origin.col(i).head<3>() = Vector3d(right.col(i).tail<3>()).cross(point);
  MatrixXd one_short = right;
  one_short.col(link).setZero();
  return {{"reversed_cross", reversed,
           "the linear rows have the wrong sign. The order is axis × (point - anchor)."},
          {"lever_from_origin", from_origin,
           "the levers start at the world's origin. Each starts at its own joint's anchor."},
          {"later_joints", EngineJacobian(arm, arm.joints() - 1, point),
           "joints beyond the link have columns too. They do not carry it, so theirs are zero."},
          {"own_joint", one_short, "the link's own joint is left out. Joint i carries link i."}};
}

void CheckPointJacobian(Check& check, decltype(PointJacobian)& answer) {
  std::array arms{Arm("robots/six_joint"), Arm("robots/three_link")};
  for (const int link : {2, 4, 0, 5, 1}) {
    Arm& arm = arms[link < 2 ? 1 : 0];
    arm.SetState(check.Random(arm.joints(), 1, -1.5, 1.5));
    const Matrix3Xd axes = Eigen::Map<Matrix3Xd>(arm.data()->xaxis, 3, arm.joints());
    const Matrix3Xd anchors = Eigen::Map<Matrix3Xd>(arm.data()->xanchor, 3, arm.joints());
    const Vector3d point = anchors.col(link) + check.Random(3, 1, -0.3, 0.3);
    check.Given({{"axes", axes}, {"anchors", anchors}, {"link", link}, {"point", point}});
    check.Compare("The Jacobian", answer(axes, anchors, link, point),
                  EngineJacobian(arm, link, point), 1e-9, JacobianMistakes(arm, link, point));
  }
}

// The opposite of what the engine says that the push does to the joints.
VectorXd EngineHold(const Arm& arm, const Vector3d& force, const Vector3d& moment) {
  VectorXd torque = VectorXd::Zero(arm.joints());
  mj_applyFT(arm.model(), arm.data(), force.data(), moment.data(), arm.Hand().data(),
             jacobians::HandBody(arm), torque.data());
  return -torque;
}

std::vector<Mistake> TorqueMistakes(const Arm& arm, const Vector3d& force, const Vector3d& moment) {
  std::vector<Mistake> mistakes{
      {"sign", -EngineHold(arm, force, moment),
       "this is what the push does to the joints, so it doubles the push. Oppose it."},
      {"no_moment", EngineHold(arm, force, Vector3d::Zero()),
       "the moment is left out. It reaches the joints through the angular rows."}};
  if (arm.joints() != 6) return mistakes;
  const MatrixXd J = arm.Jacobian();
  VectorXd wrench(6);
  wrench << force, moment;
  mistakes.push_back({"untransposed", -J * wrench,
                      "J is not transposed. A joint's torque comes from its column, not a row."});
  mistakes.push_back({"inverse", -J.inverse() * wrench,
                      "the inverse of J maps velocities. Forces go through its transpose."});
  return mistakes;
}

// Pushes on the hand for 1 s while `hold` drives the joints. Returns its drift at each step (mm).
VectorXd Drift(Arm& arm, const std::function<VectorXd(const Vector3d&, const Vector3d&)>& hold) {
  arm.Reset();
  const Vector3d start = arm.Hand();
  VectorXd drift(std::lround(1 / arm.timestep()));
  for (Eigen::Index step = 0; step < drift.size(); ++step) {
    const double phase = 3 * arm.timestep() * static_cast<double>(step);
    const Vector3d force(2 * std::cos(phase), 2 * std::sin(phase), 1);
    const Vector3d moment(0.2, -0.3 * std::sin(phase), 0.1);
    jacobians::Push(arm, force, moment);
    arm.Step(hold(force, moment));
    drift[step] = 1000 * (arm.Hand() - start).norm();
  }
  return drift;
}

void HoldStill(Check& check, decltype(HoldingTorque)& answer, Arm& arm) {
  arm.model()->opt.disableflags |= mjDSBL_GRAVITY;
  const VectorXd limp = Drift(arm, [](const Vector3d&, const Vector3d&) { return VectorXd(); });
  const VectorXd right =
      Drift(arm, [&](const Vector3d& f, const Vector3d& m) { return EngineHold(arm, f, m); });
  const VectorXd yours = Drift(
      arm, [&](const Vector3d& f, const Vector3d& m) { return answer(arm.Jacobian(), f, m); });
  check.Given({});
  check.Require(!arm.BlewUp() && yours.maxCoeff() < 0.01,
                "With your torques, a changing push moves the hand by more than 0.01 mm.");
  const std::vector<double> time = List(VectorXd::LinSpaced(yours.size(), arm.timestep(), 1));
  check.Draw(Plot("The six-joint arm, under a changing push", "time (s)", "hand's drift (mm)")
                 .Line("reference", time, List(right))
                 .Dashed("yours", time, List(yours))
                 .Line("no torque", time, List(limp)));
}

void CompareTorques(Check& check, decltype(HoldingTorque)& answer, Arm& arm) {
  for (int trial = 0; trial < Check::kTrials; ++trial) {
    arm.SetState(check.Random(arm.joints(), 1, 0.3, 1.4));
    const Vector3d force = check.Random(3, 1, -10, 10);
    const Vector3d moment = check.Random(3, 1, -3, 3);
    check.Given({{"J", arm.Jacobian()}, {"force", force}, {"moment", moment}});
    check.Compare("The torque", answer(arm.Jacobian(), force, moment),
                  EngineHold(arm, force, moment), 1e-9, TorqueMistakes(arm, force, moment));
  }
}

void CheckHoldingTorque(Check& check, decltype(HoldingTorque)& answer) {
  Arm six("robots/six_joint");
  CompareTorques(check, answer, six);
  HoldStill(check, answer, six);
  // An answer that needs a square J has failed by now, and another shape would crash it.
  if (!check.failure.empty()) return;
  Arm three("robots/three_link");
  CompareTorques(check, answer, three);
}

// Steers the three-link arm's hand once round a circle by rows (x, y, ωz), with no feedback.
void CarryRound(Check& check, decltype(SteerRows)& answer) {
  constexpr int kSteps = 2000;
  constexpr double kRadius = 0.4;
  constexpr double kDt = 2 * kPi / kSteps;
  Arm arm("robots/three_link");
  const Vector3d centre = arm.Hand() - Vector3d(kRadius, 0, 0);
  const Matrix3d heading = arm.HandRotation();
  MatrixXd right(3, kSteps);
  MatrixXd yours(3, kSteps);
  double turned = 0;
  for (int step = 0; step < kSteps; ++step) {
    const double middle = (step + 0.5) * kDt;
    const double end = (step + 1) * kDt;
    const Vector3d wanted(-kRadius * std::sin(middle), kRadius * std::cos(middle), 0);
    const Vector3d v = answer(arm.Jacobian(), {0, 1, 5}, wanted);
    if (v.allFinite()) arm.SetState(arm.q() + kDt * v);
    right.col(step) = centre + kRadius * Vector3d(std::cos(end), std::sin(end), 0);
    yours.col(step) = arm.Hand();
    turned = std::max(turned, (arm.HandRotation() - heading).norm());
  }
  check.Given({});
  check.Require(Value(yours).Distance(right) < 0.005,
                "Steered by rows (x, y, ωz), your hand leaves the circle by more than 5 mm.");
  check.Require(turned < 1e-6, "Steered by rows (x, y, ωz) with ωz = 0, your hand turns.");
  check.Draw(Plot("The three-link arm's hand, steered by rows (x, y, ωz)", "x (m)", "y (m)")
                 .Line("wanted", List(right.row(0)), List(right.row(1)))
                 .Dashed("yours", List(yours.row(0)), List(yours.row(1)))
                 .EqualAxes());
}

void CheckSteerRows(Check& check, decltype(SteerRows)& answer) {
  const std::array<Vector3i, Check::kTrials> choices{
      {{0, 1, 5}, {1, 3, 4}, {5, 0, 2}, {0, 1, 2}, {4, 2, 1}}};
  for (const Vector3i& rows : choices) {
    // The right answer is drawn first, and the question is made from it.
    const Vector3d v = check.Random(3, 1);
    const MatrixXd J = check.Random(6, 3);
    const Vector6d twist = J * v;
    const Vector3d wanted(twist[rows[0]], twist[rows[1]], twist[rows[2]]);
    Vector6d padded = Vector6d::Zero();
    for (int i = 0; i < 3; ++i) padded[rows[i]] = wanted[i];
    const Vector3d transposed = J.transpose() * padded;
    check.Given({{"J", J}, {"rows", rows.cast<double>()}, {"wanted", wanted}});
    check.Compare(
        "The joint velocity", answer(J, rows, wanted), v, 1e-9,
        {{"transposed", transposed,
          "the transpose maps forces. To find a velocity, solve the three equations."},
         {"top_rows", Matrix3d(J.topRows(3)).inverse() * wanted,
          "rows 0, 1 and 2 are used, whichever were chosen. Take those that `rows` names."},
         {"others_zero", Matrix3d(J.transpose() * J).inverse() * transposed,
          "the other rates are asked to be zero, and the result is a compromise. Drop their "
          "rows."}});
  }
  CarryRound(check, answer);
}

void CheckToolJacobian(Check& check, decltype(ToolJacobian)& answer) {
  constexpr double kStep = 1e-5;
  for (int trial = 0; trial < Check::kTrials; ++trial) {
    Arm arm(trial % 2 == 0 ? "robots/six_joint" : "robots/three_link");
    const VectorXd q = check.Random(arm.joints(), 1);
    const Vector3d tip = check.Random(3, 1, -0.3, 0.3);
    const auto tip_at = [&](const VectorXd& pose) -> Vector3d {
      arm.SetState(pose);
      return arm.Hand() + arm.HandRotation() * tip;
    };
    MatrixXd in_world(3, q.size());
    for (int i = 0; i < q.size(); ++i) {
      const VectorXd step = kStep * VectorXd::Unit(q.size(), i);
      in_world.col(i) = (tip_at(q + step) - tip_at(q - step)) / (2 * kStep);
    }
    arm.SetState(q);
    const MatrixXd J = arm.Jacobian();
    const MatrixXd hand_from_world = arm.HandRotation().transpose();
    const MatrixXd right = hand_from_world * in_world;
    const MatrixXd of_hand = hand_from_world * J.topRows(3);
    check.Given({{"J", J}, {"R", arm.HandRotation()}, {"tip", tip}});
    check.Compare("The tool's Jacobian", answer(J, arm.HandRotation(), tip), right, 1e-7,
                  {{"world_axes", in_world,
                    "this is the tip's velocity in the world's axes, not in the hand's."},
                   {"no_lever", of_hand,
                    "this is the hand's own velocity. The tip also swings as the hand turns."},
                   {"cross_order", 2 * of_hand - right,
                    "the cross product is in the wrong order. It is ω × r."}});
  }
}

}  // namespace

std::vector<Exercise> Exercises() {
  return {CHECKED_BY(PointJacobian, CheckPointJacobian),
          CHECKED_BY(HoldingTorque, CheckHoldingTorque), CHECKED_BY(SteerRows, CheckSteerRows),
          CHECKED_BY(ToolJacobian, CheckToolJacobian)};
}

}  // namespace workbook
