// Lesson 1: checks against Eigen's own transforms and the engine.

#include "lessons/01_transforms/exercises.h"
#include "lessons/checker/check.h"
#include "lessons/common/arm.h"

namespace workbook {
namespace {

using Eigen::Rotation2Dd;
using Eigen::Translation2d;
using Eigen::Vector2d;
using Eigen::VectorXd;

void CheckTransform2d(Check& check, decltype(Transform2d)& answer) {
  for (int trial = 0; trial < Check::kTrials; ++trial) {
    const double angle = check.Uniform(0.3, 2.8);
    const Vector2d origin = check.Random(2, 1, -3, 3);
    check.Given({{"angle", angle}, {"origin", origin}});
    check.Compare("The transform", answer(angle, origin),
                  (Translation2d(origin) * Rotation2Dd(angle)).matrix(), 1e-9,
                  {{"transposed", (Translation2d(origin) * Rotation2Dd(-angle)).matrix(),
                    "the rotation is transposed, so it turns clockwise. The axes are its columns."},
                   {"turned_origin", (Rotation2Dd(angle) * Translation2d(origin)).matrix(),
                    "the origin was turned too. It is already given in the parent's frame."}});
  }
}

void DrawSweep(Check& check, decltype(PlanarHand)& answer) {
  Arm arm("robots/three_link");
  Eigen::MatrixXd right(2, 60);
  Eigen::MatrixXd yours(2, 60);
  for (int i = 0; i < right.cols(); ++i) {
    arm.SetState(Eigen::Vector3d(0.02 * i, 0.05 * i, std::sin(0.2 * i)));
    right.col(i) = arm.Hand().head<2>();
    yours.col(i) = answer(Eigen::Vector3d(2, 1.2, 0.7), arm.q());
  }
  check.Given({});
  check.Require(Value(yours).Distance(right) < 1e-9,
                "Your hand leaves the path of the engine's three-link arm.");
  check.Draw(Plot("The three-link arm's hand, as its joints sweep", "x (m)", "y (m)")
                 .Line("engine", List(right.row(0)), List(right.row(1)))
                 .Dashed("yours", List(yours.row(0)), List(yours.row(1)))
                 .EqualAxes());
}

void CheckPlanarHand(Check& check, decltype(PlanarHand)& answer) {
  for (int links = 2; links < 2 + Check::kTrials; ++links) {
    const VectorXd lengths = check.Random(links, 1, 0.2, 2);
    const VectorXd q = check.Random(links, 1, -2, 2);
    Eigen::Isometry2d right = Eigen::Isometry2d::Identity();
    Eigen::Isometry2d late = right;
    Vector2d absolute = Vector2d::Zero();
    for (int i = 0; i < links; ++i) {
      right.rotate(q[i]).translate(Vector2d(lengths[i], 0));
      late.translate(Vector2d(lengths[i], 0)).rotate(q[i]);
      absolute += Rotation2Dd(q[i]) * Vector2d(lengths[i], 0);
    }
    check.Given({{"lengths", lengths}, {"q", q}});
    check.Compare("The hand", answer(lengths, q), right.translation(), 1e-9,
                  {{"absolute_angles", absolute,
                    "each link points along its own q alone. The joints before it turn it too."},
                   {"late_turn", late.translation(),
                    "each link is laid down before its joint turns. Turn first, then step."}});
  }
  DrawSweep(check, answer);
}

Eigen::Matrix4d RandomPose(Check& check) {
  const Eigen::Vector3d axis = check.Random(3, 1).normalized();
  Eigen::Isometry3d pose(Eigen::AngleAxisd(check.Uniform(0.5, 2.5), axis));
  pose.translation() = check.Random(3, 1, -2, 2);
  return pose.matrix();
}

void CheckInvertTransform(Check& check, decltype(InvertTransform)& answer) {
  for (int trial = 0; trial < Check::kTrials; ++trial) {
    const Eigen::Matrix4d T = RandomPose(check);
    Eigen::Matrix4d unturned = T.inverse();
    unturned.topRightCorner<3, 1>() = -T.topRightCorner<3, 1>();
    check.Given({{"a_from_b", T}});
    check.Compare("The inverse", answer(T), T.inverse(), 1e-9,
                  {{"unturned_shift", unturned,
                    "the shift is -D, which is still in frame a's axes. Turn it by Rᵀ."},
                   {"transposed", T.transpose(),
                    "the whole matrix is transposed. That inverts only its rotation block."}});
  }
}

void CheckLocateCamera(Check& check, decltype(LocateCamera)& answer) {
  for (int trial = 0; trial < Check::kTrials; ++trial) {
    const Eigen::Matrix4d world_from_hand = RandomPose(check);
    const Eigen::Matrix4d hand_from_camera = RandomPose(check);
    const Eigen::Matrix4d camera_from_marker = RandomPose(check);
    const Eigen::Matrix4d world_from_camera = world_from_hand * hand_from_camera;
    const Eigen::Matrix4d world_from_marker = world_from_camera * camera_from_marker;
    check.Given({{"world_from_hand", world_from_hand},
                 {"world_from_marker", world_from_marker},
                 {"camera_from_marker", camera_from_marker}});
    check.Compare("The camera's pose",
                  answer(world_from_hand, world_from_marker, camera_from_marker), hand_from_camera,
                  1e-9,
                  {{"in_world", world_from_camera,
                    "this is the camera's pose in the world. It is wanted in the hand's frame."},
                   {"inverted", Eigen::Matrix4d(hand_from_camera.inverse()),
                    "this is camera_from_hand, the inverse of what is wanted."}});
  }
}

}  // namespace

std::vector<Exercise> Exercises() {
  return {CHECKED_BY(Transform2d, CheckTransform2d), CHECKED_BY(PlanarHand, CheckPlanarHand),
          CHECKED_BY(InvertTransform, CheckInvertTransform),
          CHECKED_BY(LocateCamera, CheckLocateCamera)};
}

}  // namespace workbook
