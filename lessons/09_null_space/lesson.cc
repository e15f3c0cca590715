// Lesson 9: how can a redundant arm do a second task without disturbing the hand?

#include "lessons/common/lesson.h"

#include "lessons/09_null_space/projectors.h"
#include "lessons/09_null_space/steps.h"

namespace null_space {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;
using workbook::Arm;
using workbook::Lesson;
using workbook::Plot;

constexpr double kRounding = 1e-12;

void SpareMotion(Lesson& lesson, Arm& arm) {
  lesson.Step("spare", "One degree of redundancy");
  lesson.Say(
      "The hand has two coordinates and the arm has three joints. One direction n of joint "
      "velocity is left over: J n = 0. Here is the arm at its start pose.");
  const State s(arm);
  const Vector3d n = NullVector(s);
  lesson.Show("J", s.J);
  lesson.Show("M", s.M);
  lesson.Show("n", n);
  constexpr double kNudge = 1e-6;
  arm.SetState(s.q + kNudge * n);
  lesson.CheckBelow("a nudge along n moves the engine's hand (m/rad)",
                    (arm.Hand().head<2>() - s.x).norm() / kNudge, 1e-5);
  arm.Reset();
}

void NoProjection(Lesson& lesson, Arm& arm, const Vector3d& u0) {
  lesson.Step("none", "A second torque disturbs the hand");
  lesson.Say(
      "Add a torque u0 to Lesson 7's law. The joints gain the acceleration M⁻¹ u0, and the hand "
      "gains J M⁻¹ u0, which nobody asked for. Call that the disturbance.");
  const State s(arm);
  lesson.Show("u0 (N·m)", u0);
  lesson.Check("J M⁻¹ u0 is the engine's hand acceleration (m/s²)", s.J * s.M.inverse() * u0,
               HandAcceleration(arm, u0), kRounding);
}

void Kinematic(Lesson& lesson, Arm& arm, const Vector3d& u0) {
  lesson.Step("kinematic", "The kinematic projection is not enough");
  lesson.Say(
      "Lesson 3 kept the hand still by projecting a velocity on n. The same matrix is\n"
      "    P = I - Jᵀ J⁺ᵀ,    J⁺ = Jᵀ (J Jᵀ)⁻¹.\n"
      "It gives J u = 0. But u is a torque: the joints accelerate along M⁻¹ u.");
  const State s(arm);
  const Vector3d n = NullVector(s);
  const Matrix3d P = KinematicProjector(s);
  lesson.Check("P is n nᵀ", P, n * n.transpose(), kRounding);
  lesson.Show("u = P u0 (N·m)", P * u0);
  lesson.CheckBelow("the size of J u", (s.J * P * u0).norm(), kRounding);
  lesson.CheckAbove("yet the engine's hand accelerates (m/s²)",
                    HandAcceleration(arm, P * u0).norm(), 0.1);
}

void Consistent(Lesson& lesson, Arm& arm, const Vector3d& u0) {
  lesson.Step("consistent", "The dynamically consistent projection");
  lesson.Say(
      "Take a hand force F away from u0, and choose it so that the hand feels nothing:\n"
      "    J M⁻¹ (u0 - Jᵀ F) = 0,    so    F = Λ J M⁻¹ u0.\n"
      "What is left is P u0, with\n"
      "    P = I - Jᵀ J̄ᵀ,    J̄ = M⁻¹ Jᵀ Λ.");
  const State s(arm);
  const Vector3d n = NullVector(s);
  const Matrix3d P = ConsistentProjector(s);
  lesson.Show("J̄", JBar(s));
  lesson.Check("P is M n nᵀ / (nᵀ M n)", P, s.M * n * n.transpose() / n.dot(s.M * n), kRounding);
  lesson.Show("u = P u0 (N·m)", P * u0);
  lesson.CheckBelow("the engine's hand acceleration (m/s²)", HandAcceleration(arm, P * u0).norm(),
                    kRounding);
  lesson.CheckAbove("while its joints do accelerate (rad/s²)", arm.Acceleration(P * u0).norm(), 1);
}

// Torques have three entries. This looks at them square on to the plane of n and M n.
Plot TorquePicture(const State& s, const Vector3d& u0) {
  const Vector3d n = NullVector(s);
  const Vector3d across = (s.M * n - n.dot(s.M * n) * n).normalized();
  const auto seen = [&](const Vector3d& u) { return Plot::Point{across.dot(u), n.dot(u)}; };
  const Plot::Point wish = seen(u0);
  const Plot::Point kinematic = seen(KinematicProjector(s) * u0);
  const Plot::Point consistent = seen(ConsistentProjector(s) * u0);
  Plot plot("Two ways to project a torque", "torque across n (N·m)", "torque along n (N·m)");
  plot.Dashed("u0 less a hand force", {1.3 * wish[0], 1.3 * consistent[0]},
              {wish[1], consistent[1]})
      .Dashed("harmless: along M n", {-0.3 * consistent[0], 1.3 * consistent[0]},
              {-0.3 * consistent[1], 1.3 * consistent[1]})
      .Arrow("u0", {0, 0}, wish)
      .Arrow("kinematic", {0, 0}, kinematic)
      .Arrow("consistent", {0, 0}, consistent);
  return plot.EqualAxes();
}

// For each projector: how hard P u0 drives the self-motion, and how much it disturbs the hand.
void Tabulate(Lesson& lesson, Arm& arm, const Vector3d& u0,
              const std::vector<Projector>& projectors) {
  const State s(arm);
  std::vector<std::vector<std::string>> rows{{"", "nᵀ u (N·m)", "disturbance (m/s²)"}};
  for (const Projector& projector : projectors) {
    const Vector3d u = projector.matrix(s) * u0;
    rows.push_back({projector.name, fmt::format("{:.6f}", NullVector(s).dot(u)),
                    fmt::format("{:.6f}", HandAcceleration(arm, u).norm())});
  }
  lesson.Table(rows);
}

void SideBySide(Lesson& lesson, Arm& arm, const Vector3d& u0) {
  lesson.Step("compare", "What they keep, and what they let through");
  lesson.Say(
      "A hand force does no work along n, so neither projection changes nᵀ u, the drive on the "
      "self-motion. They differ only in what the hand feels.");
  const State s(arm);
  const Vector3d n = NullVector(s);
  Tabulate(lesson, arm, u0, {kNone, kKinematic, kConsistent});
  lesson.Check("both projections keep nᵀ u0",
               {n.dot(KinematicProjector(s) * u0), n.dot(ConsistentProjector(s) * u0)},
               {n.dot(u0), n.dot(u0)}, kRounding);
  lesson.Figure("torques", {TorquePicture(s, u0)});
}

void Transposed(Lesson& lesson, Arm& arm, const Vector3d& u0) {
  lesson.Step("transposed", "Common mistake: the transposed projector");
  lesson.Say(
      "I - J̄ J is Pᵀ. It is right for a velocity or an acceleration, and wrong for a torque. "
      "Here it even drives the self-motion backwards.");
  const State s(arm);
  const Matrix3d wrong = kTransposed.matrix(s);
  Tabulate(lesson, arm, u0, {kConsistent, kTransposed});
  lesson.CheckBelow("it passes two tests, Pᵀ Pᵀ = Pᵀ and J Pᵀ = 0: their error",
                    (wrong * wrong - wrong).norm() + (s.J * wrong).norm(), kRounding);
  lesson.CheckAbove("but on a torque it disturbs the hand (m/s²)",
                    HandAcceleration(arm, wrong * u0).norm(), 0.1);
  lesson.CheckBelow("on an acceleration, M Pᵀ M⁻¹ u0, it does not (m/s²)",
                    HandAcceleration(arm, s.M * wrong * s.M.inverse() * u0).norm(), kRounding);
}

void ZeroRow(Lesson& lesson, Arm& arm, const Vector3d& u0) {
  lesson.Step("zero_row", "Common mistake: the wrong null space");
  lesson.Say(
      "Keep the rows x, y and z. The z row is zero, and I - J J⁺ picks it out. That is the left "
      "null space: a direction that the hand cannot move in, not a motion of the joints.");
  const State s(arm);
  //! [zero_row]
  const Matrix3d J = arm.Jacobian().topRows(3);
  Matrix3d J_plus = Matrix3d::Zero();  // A zero row of J is a zero column of J⁺.
  J_plus.leftCols<2>() = PseudoInverse(s);
  const Matrix3d left = Matrix3d::Identity() - J * J_plus;  // Wrong: it acts on (x, y, z).
  //! [zero_row]
  const Vector3d z = Vector3d::UnitZ();
  lesson.Check("I - J J⁺ keeps only the third entry", left, z * z.transpose(), kRounding);
  lesson.CheckBelow("as a hand force, (0, 0, 1) needs no torque (N·m)", (J.transpose() * z).norm(),
                    kRounding);
  lesson.Check("as a joint velocity, it swings the last link (m/s)", (J * z).norm(), 0.7,
               kRounding);
  lesson.Show("(I - J J⁺) u0 (N·m)", left * u0);
  lesson.CheckAbove("as a projector for u0, it disturbs the hand (m/s²)",
                    HandAcceleration(arm, left * u0).norm(), 0.1);
}

void Teach(Lesson& lesson) {
  Arm arm(kModel);
  const Vector3d u0(-1, 0, 1);
  SpareMotion(lesson, arm);
  NoProjection(lesson, arm, u0);
  Kinematic(lesson, arm, u0);
  Consistent(lesson, arm, u0);
  SideBySide(lesson, arm, u0);
  HoldTheHand(lesson);
  DampSpareJoints(lesson);
  CompareWithPlugin(lesson);
  Transposed(lesson, arm, u0);
  TransposedInMotion(lesson);
  ZeroRow(lesson, arm, u0);
}

}  // namespace
}  // namespace null_space

int main(int argc, char** argv) {
  return workbook::Main(argc, argv, 9, "The null space", null_space::Teach, null_space::View);
}
