// Lesson 16: checks against simulation, the dual QP and enumeration, and the capstone's trials.

#include "lessons/16_mpc/active_set.h"
#include "lessons/16_mpc/capstone_trial.h"
#include "lessons/16_mpc/exercises.h"
#include "lessons/16_mpc/setup.h"
#include "lessons/checker/check.h"

namespace workbook {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::Vector2d;
using Eigen::VectorXd;

// Fails with the message of the known mistake `id`.
void Diagnose(Check& check, const std::string& id, const std::string& message) {
  if (check.failure.empty()) check.diagnosis = id;
  check.Require(false, message);
}

// [S T], a column at a time: each is the states x_1 to x_N that one entry of (x_0, U) causes.
MatrixXd Responses(const MatrixXd& A, const MatrixXd& B, int steps) {
  const Index n = B.rows();
  const Index m = B.cols();
  MatrixXd responses(steps * n, n + steps * m);
  for (Index j = 0; j < responses.cols(); ++j) {
    const VectorXd cause = VectorXd::Unit(responses.cols(), j);
    VectorXd x = cause.head(n);
    for (int k = 0; k < steps; ++k) {
      x = A * x + B * cause.segment(n + k * m, m);
      responses.col(j).segment(k * n, n) = x;
    }
  }
  return responses;
}

void CheckPredictionMatrices(Check& check, decltype(PredictionMatrices)& answer) {
  for (int trial = 0; trial < Check::kTrials; ++trial) {
    const Index n = 2 + trial / 2;
    const int steps = trial == 4 ? 1 : 3 + trial / 2;
    const MatrixXd A = check.Random(n, n);
    const MatrixXd B = check.Random(n, 1 + trial % 2);
    const MatrixXd right = Responses(A, B, steps);
    MatrixXd early = MatrixXd::Identity(right.rows(), right.cols());
    early.bottomRows((steps - 1) * n) = right.topRows((steps - 1) * n);
    MatrixXd no_memory = Responses(MatrixXd::Zero(n, n), B, steps);
    no_memory.leftCols(n) = right.leftCols(n);
    check.Given({{"A", A}, {"B", B}, {"steps", steps}});
    check.Compare("[S T]", answer(A, B, steps), right, 1e-9,
                  {{"starts_at_zero", early, "these rows give x_0 to x_{N-1}, and not x_1 to x_N."},
                   {"last_control_only", no_memory,
                    "each state depends on its last control alone. The effect of each earlier "
                    "control is carried forward by A."}});
  }
}

void CheckNextMultipliers(Check& check, decltype(NextMultipliers)& answer) {
  for (int trial = 0; trial < 2 * Check::kTrials; ++trial) {
    const Index size = 2 + trial / 2;
    const Index rows = 4 + trial;
    const MatrixXd root = check.Random(size, size);
    const MatrixXd H = root * root.transpose() + MatrixXd::Identity(size, size);
    const VectorXd f = check.Random(size, 1, -6, 6);
    const MatrixXd C = check.Random(rows, size);
    const VectorXd d = check.Random(rows, 1, 0.1, 1);
    const VectorXd mu = check.Random(rows, 1, -1, 2).cwiseMax(0);
    const double rho = check.Uniform(2, 20);
    // The new multipliers solve the dual QP, with a cost on their distance from the old ones.
    const MatrixXd inverse = H.inverse();
    const MatrixXd Q = C * inverse * C.transpose() + MatrixXd::Identity(rows, rows) / rho;
    const VectorXd b = -d - C * (inverse * f);
    const VectorXd right = mpc::MinimiseNonNegative(Q, b + mu / rho);
    const VectorXd U = -inverse * (f + C.transpose() * right);
    check.Given({{"H", H}, {"f", f}, {"C", C}, {"d", d}, {"mu", mu}, {"rho", rho}});
    check.Compare("The vector of multipliers", answer(H, f, C, d, mu, rho), right, 1e-6,
                  {{"negative", mu + rho * (C * U - d),
                    "U is right, but some multipliers are negative. Take the maximum with 0."},
                   {"penalty_only", mpc::MinimiseNonNegative(Q, b),
                    "the old multipliers are ignored, which leaves a plain penalty method."},
                   {"equalities", (Q.inverse() * (b + mu / rho)).cwiseMax(0),
                    "every row is penalised, as if it were an equality. Only the rows with "
                    "μ + ρ (C U - d) > 0 belong in the gradient and the Hessian."}});
  }
}

// The limits on an arm's plan, and ways to get them wrong.
struct Limits {
  // By how much each torque and speed of the plan U passes its limit, by stepping the speeds.
  [[nodiscard]] VectorXd Excess(const VectorXd& U) const {
    const Index n = v.size();
    const Index sides = both_sides ? 2 : 1;
    VectorXd excess(2 * sides * U.size());
    VectorXd speed = v;
    for (Index k = 0; k < U.size() / n; ++k) {
      const VectorXd torque = M * U.segment(k * n, n) + bias;
      speed += h * U.segment(k * n, n);
      for (Index side = 0; side < sides; ++side) {
        const double sign = side == 0 ? 1 : -1;
        excess.segment(2 * n * (k * sides + side), 2 * n) << sign * torque - torque_limit,
            sign * speed - VectorXd::Constant(n, speed_limit);
      }
    }
    return excess;
  }

  // [C d], since the excess is C U - d.
  [[nodiscard]] MatrixXd Rows(Index size) const {
    const VectorXd at_zero = Excess(VectorXd::Zero(size));
    MatrixXd rows(at_zero.size(), size + 1);
    for (Index j = 0; j < size; ++j) rows.col(j) = Excess(VectorXd::Unit(size, j)) - at_zero;
    rows.col(size) = -at_zero;
    return rows;
  }

  double h;
  VectorXd v;
  MatrixXd M;
  VectorXd bias, torque_limit;
  double speed_limit;
  bool both_sides = true;
};

// [S T] for joints that are double integrators.
MatrixXd JointResponses(Index n, double h, int steps) {
  MatrixXd A = MatrixXd::Identity(2 * n, 2 * n);
  A.topRightCorner(n, n).diagonal().setConstant(h);
  MatrixXd B(2 * n, n);
  B << h * h / 2 * MatrixXd::Identity(n, n), h * MatrixXd::Identity(n, n);
  return Responses(A, B, steps);
}

// The student's [C d]. One of the wrong size, or with an entry that is not finite, ends the run.
MatrixXd Ask(Check& check, decltype(HorizonConstraints)& answer, const MatrixXd& responses,
             const VectorXd& x, const Limits& limits) {
  const Index size = responses.cols() - x.size();
  MatrixXd rows = answer(responses.leftCols(x.size()), responses.rightCols(size), x, limits.M,
                         limits.bias, limits.torque_limit, limits.speed_limit);
  const bool fits = rows.rows() > 0 && rows.cols() == size + 1;
  check.Require(fits, fmt::format("Your [C d] is {} x {}. It needs {} columns, and a row for each "
                                  "inequality.",
                                  rows.rows(), rows.cols(), size + 1));
  check.Require(rows.allFinite(),
                "Your [C d] has an entry that is not finite. Eigen leaves a new matrix "
                "uninitialised: start from Zero(), or set every entry.");
  if (!fits || !rows.allFinite()) throw Check::Stop();
  return rows;
}

// How far [C d] lets a plan go from U = 0 along each direction, up to 100. This depends on the set
// of plans alone, and not on the order or the scale of the rows.
VectorXd Extents(const MatrixXd& rows, const MatrixXd& directions) {
  const MatrixXd rates = rows.leftCols(directions.rows()) * directions;
  VectorXd extents = VectorXd::Constant(directions.cols(), 100);
  for (Index i = 0; i < rates.rows(); ++i) {
    const double bound = rows(i, directions.rows());
    for (Index j = 0; j < rates.cols(); ++j) {
      if (extents[j] * rates(i, j) > bound) extents[j] = bound > 0 ? bound / rates(i, j) : 0;
      if (bound < 0) extents[j] = 0;
    }
  }
  return extents;
}

void CompareFeasibleSets(Check& check, const MatrixXd& yours, const Limits& limits) {
  const Index size = yours.cols() - 1;
  MatrixXd directions = check.Random(size, 400);
  directions.leftCols(2 * size) << MatrixXd::Identity(size, size), -MatrixXd::Identity(size, size);
  const VectorXd extents = Extents(yours, directions);
  const auto matches = [&](const Limits& other) {
    return (extents - Extents(other.Rows(size), directions)).cwiseAbs().maxCoeff() < 1e-7;
  };
  const VectorXd right = Extents(limits.Rows(size), directions);
  if (!matches(limits)) {
    Index worst = 0;
    (extents - right).cwiseAbs().maxCoeff(&worst);
    const bool too_wide = extents[worst] > right[worst];
    const double between = (std::min(extents[worst], 2 * right[worst]) + right[worst]) / 2;
    check.Require(false, std::string(too_wide ? "Your rows allow this plan, which breaks a limit:\n"
                                              : "Your rows forbid a plan between 0 and this one, "
                                                "which keeps every limit:\n") +
                             Value(between * directions.col(worst)).Text("  U"));
  }
  const auto recognise = [&](const char* id, const Limits& wrong, const char* message) {
    check.known_mistakes.insert(id);
    if (!check.diagnosis.empty() || matches(limits) || !matches(wrong)) return;
    check.diagnosis = id;
    check.failure += fmt::format("Likely mistake: {}\n", message);
  };
  Limits wrong = limits;
  wrong.bias.setZero();
  recognise("no_bias", wrong,
            "the bias is left out. The limit is on the whole torque, M a + bias.");
  wrong = limits;
  wrong.v.setZero();
  recognise("from_rest", wrong,
            "S x is left out, so the speeds are those of an arm that starts at rest.");
  wrong = limits;
  wrong.both_sides = false;
  recognise("one_side", wrong,
            "only the upper limits are there. Each limit on a magnitude takes two rows.");
}

void DriveArm(Check& check, decltype(HorizonConstraints)& answer) {
  constexpr int kSteps = 10;
  constexpr double kStep = 0.04;  // s
  const MatrixXd responses = JointResponses(2, kStep, kSteps);
  const MatrixXd T = responses.rightCols(2 * kSteps);
  const VectorXd weights = VectorXd{{1, 1, 0.01, 0.01}}.replicate(kSteps, 1);
  const MatrixXd weighted = T.transpose() * weights.asDiagonal();
  const MatrixXd H = weighted * T + 1e-4 * MatrixXd::Identity(T.cols(), T.cols());
  const auto reach = [&](bool is_yours) {
    Arm arm(kTwoLinks.model, {}, mpc::WeakOnWall);
    VectorXd a;
    return Simulate(arm, 1.6, [&](Arm& now) {
      if (mpc::TimeToPlan(now, kStep)) {
        VectorXd x = StateVector(now);
        x.head(2) -= mpc::kGoal;
        const Limits limits{kStep, now.v(), now.Mass(), now.Bias(), mpc::kMotors, mpc::kJointSpeed};
        const MatrixXd rows =
            is_yours ? Ask(check, answer, responses, x, limits) : limits.Rows(T.cols());
        a = mpc::ActiveSetSolution(H, weighted * (responses.leftCols(4) * x),
                                   rows.leftCols(T.cols()), rows.col(T.cols()))
                .head(2);
      }
      return mpc::Clip(now.Mass() * a + now.Bias(), mpc::kMotors);
    });
  };
  check.Given({});
  const Motion yours = reach(true);
  const Motion reference = reach(false);
  const double speed = yours.Largest(mpc::FastestJoint);
  const double miss = (yours.Last().hand.head<2>() - mpc::HandAt(mpc::kGoal)).norm();
  check.Require(
      speed < 1.01 * mpc::kJointSpeed,
      fmt::format("Under your constraints a joint reaches {:.2f} rad/s. Its limit is {:g}.", speed,
                  mpc::kJointSpeed));
  check.Require(miss < 1e-3,
                fmt::format("After 1.6 s the hand is {:.1f} mm from its goal. It should "
                            "be within 1 mm.",
                            1000 * miss));
  Plot plot("The two-link arm under MPC", "time (s)", "speed of the faster joint (rad/s)");
  plot.Line("reference", reference.Times(), reference.Trace(mpc::FastestJoint));
  plot.Dashed("yours", yours.Times(), yours.Trace(mpc::FastestJoint));
  check.Draw(plot.Dashed("limit", {0, 1.6}, {mpc::kJointSpeed, mpc::kJointSpeed}));
}

void CheckHorizonConstraints(Check& check, decltype(HorizonConstraints)& answer) {
  for (int trial = 0; trial < Check::kTrials && check.failure.empty(); ++trial) {
    const Index n = 2 + trial % 2;
    const int steps = 2 + trial / 2;
    const MatrixXd root = check.Random(n, n, -0.5, 0.5);
    const VectorXd x = check.Random(2 * n, 1, -0.6, 0.6);
    const Limits limits{0.5,
                        x.tail(n),
                        root * root.transpose() + MatrixXd::Identity(n, n),
                        check.Random(n, 1),
                        check.Random(n, 1, 2, 3),
                        check.Uniform(0.9, 1.2)};
    const MatrixXd responses = JointResponses(n, limits.h, steps);
    check.Given({{"S", responses.leftCols(2 * n)},
                 {"T", responses.rightCols(steps * n)},
                 {"x", x},
                 {"M", limits.M},
                 {"bias", limits.bias},
                 {"torque_limit", limits.torque_limit},
                 {"speed_limit", limits.speed_limit}});
    CompareFeasibleSets(check, Ask(check, answer, responses, x, limits), limits);
  }
  DriveArm(check, answer);
}

// The most that F (x - x̄) reaches at each knot under x' = A x + w, by trying every sequence of
// extreme disturbances. With `constant`, only those that are the same at every step.
MatrixXd WorstCases(const MatrixXd& A, const MatrixXd& F, const VectorXd& w_max, int steps,
                    bool constant = false) {
  const Index n = A.rows();
  MatrixXd worst = MatrixXd::Zero(F.rows(), steps);
  for (long signs = 0; signs < 1L << (constant ? n : n * steps); ++signs) {
    VectorXd error = VectorXd::Zero(n);
    for (int k = 0; k < steps; ++k) {
      error = A * error;
      for (Index i = 0; i < n; ++i)
        error[i] += ((signs >> (constant ? i : k * n + i)) & 1) == 1 ? w_max[i] : -w_max[i];
      worst.col(k) = worst.col(k).cwiseMax(F * error);
    }
  }
  return worst;
}

void CheckRobustMargins(Check& check, decltype(RobustMargins)& answer) {
  for (int trial = 0; trial < Check::kTrials; ++trial) {
    const Index n = 2 + trial % 2;
    const Index m = 1 + trial / 3;
    const int steps = n == 2 ? 4 + trial / 4 : 3;
    const MatrixXd A = check.Random(n, n);
    const MatrixXd B = check.Random(n, m);
    const MatrixXd K = check.Random(m, n);
    const MatrixXd F = check.Random(3 + trial % 2, n);
    const VectorXd w_max = check.Random(n, 1, 0.1, 1);
    const MatrixXd closed_loop = A + B * K;
    check.Given({{"A", A}, {"B", B}, {"K", K}, {"F", F}, {"w_max", w_max}, {"steps", steps}});
    check.Compare(
        "The matrix of margins", answer(A, B, K, F, w_max, steps),
        WorstCases(closed_loop, F, w_max, steps), 1e-9,
        {{"no_feedback", WorstCases(A, F, w_max, steps),
          "these are the margins without feedback. K changes how a deviation evolves."},
         {"constant", WorstCases(closed_loop, F, w_max, steps, true),
          "these margins only cover a constant disturbance. It may change sign at every step."},
         {"too_wide", WorstCases(closed_loop.cwiseAbs(), F.cwiseAbs(), w_max, steps),
          "these margins are safe, but not the least. Bounding each entry of the deviation at "
          "every step ignores that the entries cannot all be at their worst together."}});
  }
}

capstone::Observation Observe(const mpc::Trial& trial) {
  const Arm& arm = trial.arm;
  return {.time = arm.time(),
          .q = arm.q().head(7),
          .v = arm.v().head(7),
          .M = arm.Mass().topLeftCorner(7, 7),
          .bias = arm.Bias().head(7),
          .passive = arm.Passive().head(7),
          .J = arm.Jacobian().leftCols(7),
          .drift = arm.JacobianDot() * arm.v(),
          .hand = arm.Hand(),
          .hand_rotation = arm.HandRotation(),
          .opening = (arm.Ranges().col(1) - arm.q()).tail(2).sum(),
          .box = trial.Box(),
          .goal = mpc::CentreOnTable(trial.placement.goal),
          .box_rotation = trial.BoxRotation(),
          .goal_rotation = mpc::Yaw(trial.placement.goal.z()),
          .torque_limit = arm.TorqueLimits().head(7),
          .joint_range = arm.Ranges().topRows(7)};
}

void RequireUsable(Check& check, const capstone::Command& command, double time) {
  if (command.torque.size() != 7) {
    Diagnose(check, "wrong_size",
             fmt::format("At {:.3f} s your command has {} torques. It needs seven.", time,
                         command.torque.size()));
  } else if (!command.torque.allFinite() || !std::isfinite(command.grip)) {
    Diagnose(check, "not_finite",
             fmt::format("At {:.3f} s your command is not finite. Look for an uninitialised entry, "
                         "or a division by zero such as normalising a rotation of zero angle.",
                         time));
  }
  if (!check.failure.empty()) throw Check::Stop();
}

void CheckPickAndPlace(Check& check, decltype(PickAndPlace)& answer) {
  constexpr int kPlacements = 4;
  check.known_mistakes = {"wrong_size", "not_finite"};
  check.known_mistakes.insert(mpc::Trial::kFailures.begin(), mpc::Trial::kFailures.end());
  for (int number = 1; number <= kPlacements && check.failure.empty(); ++number) {
    const auto place = [&](double side) {
      return Eigen::Vector3d{check.Uniform(0.4, 0.55), side * check.Uniform(0.18, 0.28),
                             check.Uniform(-1, 1)};
    };
    const double side = number % 2 == 0 ? 1 : -1;
    mpc::Trial trial({place(side), place(-side)});
    check.Given(
        {{"box (x, y, yaw)", trial.placement.box}, {"goal (x, y, yaw)", trial.placement.goal}});
    VectorXd memory = VectorXd::Zero(capstone::kMemory);
    VectorXd torque = VectorXd::Zero(trial.arm.joints());  // The fingers' entries stay zero.
    int calls = 0;
    int clipped = 0;
    const Motion motion = Simulate(trial.arm, capstone::kDeadline, [&](Arm& arm) {
      trial.Watch();
      if (!mpc::TimeToPlan(arm, capstone::kTimestep)) return torque;
      const capstone::Observation now = Observe(trial);
      const capstone::Command command = answer(now, memory);
      RequireUsable(check, command, now.time);
      trial.Grip(command.grip);
      torque.head(7) = mpc::Clip(command.torque, now.torque_limit);
      ++calls;
      clipped += torque.head(7) == command.torque ? 0 : 1;
      return torque;
    });
    check.Require(!motion.blew_up, "The simulation blew up. Lower your gains.");
    const mpc::Failure failure = trial.Mark();
    if (!failure.id.empty()) Diagnose(check, failure.id, failure.message);
    if (!check.failure.empty() && clipped > 0) {
      check.failure += fmt::format("Your torques were clipped to their limits in {} of {} calls.\n",
                                   clipped, calls);
    }
    check.plots = trial.Draw(fmt::format("Trial {} of {}", number, kPlacements));
  }
}

}  // namespace

std::vector<Exercise> Exercises() {
  return {CHECKED_BY(PredictionMatrices, CheckPredictionMatrices),
          CHECKED_BY(NextMultipliers, CheckNextMultipliers),
          CHECKED_BY(HorizonConstraints, CheckHorizonConstraints),
          CHECKED_BY(RobustMargins, CheckRobustMargins),
          CHECKED_BY(PickAndPlace, CheckPickAndPlace)};
}

}  // namespace workbook
