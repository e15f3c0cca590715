// Lesson 14: checks against the normal equations, the engine's geometry and its inverse dynamics.

#include "lessons/14_ik_and_routes/exercises.h"
#include "lessons/14_ik_and_routes/setup.h"
#include "lessons/checker/check.h"

namespace workbook {
namespace {

using Eigen::MatrixXd;
using Eigen::Vector2d;
using Eigen::VectorXd;

// The damped step from the n x n normal equations. A joint whose entry of `moves` is 0 stays.
VectorXd NormalStep(const MatrixXd& J, const VectorXd& e, const VectorXd& moves, double damping) {
  const MatrixXd moving = J * moves.asDiagonal();
  const MatrixXd normal =
      moving.transpose() * moving + damping * MatrixXd::Identity(J.cols(), J.cols());
  return normal.inverse() * (moving.transpose() * e);
}

// In the first trial no limit matters. After it, joint 0 presses on a limit, joint 1 is about to
// leave one, and joint 2 is about to cross one.
void CheckIkStep(Check& check, decltype(IkStep)& answer) {
  for (int trial = 0; trial < Check::kTrials; ++trial) {
    const int n = trial < 2 ? 4 : 7;
    const MatrixXd J = check.Random(trial < 2 ? 2 : 6, n);
    const VectorXd e = check.Random(J.rows(), 1, -0.5, 0.5);
    const VectorXd q = check.Random(n, 1);
    const double mu = check.Uniform(0.25, 2);
    const double damping = mu * e.squaredNorm();
    const VectorXd all = VectorXd::Ones(n);
    VectorXd moves = all;
    VectorXd off_limits = all;
    MatrixXd ranges = MatrixXd{{-3, 3}}.replicate(n, 1);
    if (trial > 0) {
      moves[0] = off_limits[0] = off_limits[1] = 0;
      ranges(0, J.col(0).dot(e) > 0 ? 1 : 0) = q[0];
      ranges(1, J.col(1).dot(e) > 0 ? 0 : 1) = q[1];
      const double step = NormalStep(J, e, moves, damping)[2];
      ranges(2, step > 0 ? 1 : 0) = q[2] + step / 2;
    }
    const auto next = [&](const VectorXd& moving, double used) -> VectorXd {
      return (q + NormalStep(J, e, moving, used)).cwiseMax(ranges.col(0)).cwiseMin(ranges.col(1));
    };
    check.Given({{"J", J}, {"e", e}, {"q", q}, {"ranges", ranges}, {"mu", mu}});
    check.Compare(
        "The next configuration", answer(J, e, q, ranges, mu), next(moves, damping), 1e-8,
        {{"change_only", next(moves, damping) - q, "this is the step alone. Add it to q."},
         {"not_squared", next(moves, mu * e.norm()),
          "the damping is mu |e|. It should be mu |e|²."},
         {"clamping_alone", next(all, damping),
          "joint 0 presses on its limit but keeps its column of J, so the other joints move as if "
          "it did its part."},
         {"not_clamped", q + NormalStep(J, e, moves, damping),
          "the result is not clamped, and joint 2 crosses its limit."},
         {"locked", next(off_limits, damping),
          "every joint on a limit is left out, so none can ever leave it. Joint 1 should: look at "
          "the sign of its entry of Jᵀ e."}});
  }
}

void CheckSegmentBound(Check& check, decltype(SegmentBound)& answer) {
  Arm arm(kTwoLinks.model, {}, routes::AddPosts);
  const routes::ClearanceFunction among_posts = [&](const VectorXd& q) {
    if (q.size() == 2) return routes::EngineClearance(arm, q);
    // An arm with a third hinge, which turns the forearm as the second does.
    return routes::EngineClearance(arm, Vector2d(q[0], q.tail(q.size() - 1).sum()));
  };
  // Through post B, ending next to it, turning in opposite directions, three hinges, and no move.
  const std::vector<routes::Path> segments{{Vector2d(1.1, 0), Vector2d(2.3, 0)},
                                           {Vector2d(1.2, 0.1), Vector2d(1.4, 0.2)},
                                           {Vector2d(2.2, -1), Vector2d(1.2, 1.9)},
                                           {VectorXd{{0.2, 0.5, 1}}, VectorXd{{1, 0.1, -0.7}}},
                                           {Vector2d(2, 1), Vector2d(2, 1)}};
  for (const routes::Path& ends : segments) {
    const VectorXd move = ends[1] - ends[0];
    VectorXd radii = VectorXd::Constant(move.size(), kForearm);
    radii[0] += kUpperArm;
    const double resolution = check.Uniform(0.02, 0.06);
    const auto bound = [&](double travel, double allowance, bool with_end = true) {
      int intervals = 1;
      while (travel > intervals * resolution) ++intervals;
      const VectorXd shares = VectorXd::LinSpaced(intervals + 1, 0, 1);
      double least = kInfinity;
      for (const double s : shares.head(intervals + (with_end ? 1 : 0)))
        least = std::min(least, among_posts(ends[0] + s * move));
      return least - allowance * travel / intervals;
    };
    const double travel = radii.cwiseProduct(move).lpNorm<1>();
    check.Given({{"radii", radii}, {"from", ends[0]}, {"to", ends[1]}, {"resolution", resolution}});
    check.Compare(
        "The bound", answer(among_posts, radii, ends[0], ends[1], resolution), bound(travel, 0.5),
        1e-9,
        {{"samples_only", bound(travel, 0),
          "this is the least sample. Between two samples the clearance can be lower."},
         {"whole_interval", bound(travel, 1),
          "a whole interval is subtracted. That is safe, but every configuration is within half an "
          "interval of a sample."},
         {"turns_cancel", bound(std::abs(radii.dot(move)), 0.5),
          "turns in opposite directions cancel in your travel. Take each joint's absolute change."},
         {"end_skipped", bound(travel, 0.5, false),
          "the end of the segment is not sampled. N intervals have N + 1 samples."}});
  }
}

// A trapezoid as the sum of four steps in acceleration, at 0, `ramp`, `brake` and the end.
struct FourSteps {
  FourSteps(const VectorXd& start, const VectorXd& end, const VectorXd& max_speed,
            const VectorXd& max_acceleration)
      : from(start), move(end - start) {
    const double squared = move.cwiseQuotient(max_acceleration).lpNorm<Eigen::Infinity>();
    brake = std::max(move.cwiseQuotient(max_speed).lpNorm<Eigen::Infinity>(), std::sqrt(squared));
    ramp = squared / brake;
  }

  [[nodiscard]] MatrixXd At(double t) const {
    MatrixXd result = MatrixXd::Zero(from.size(), 3);
    result.col(0) = from;
    const auto add = [&](double since, double sign) {
      if (since < 0) return;
      result += sign / (ramp * brake) * move * Eigen::RowVector3d(since * since / 2, since, 1);
    };
    add(t, 1);
    add(t - ramp, -1);
    add(t - brake, -1);
    add(t - ramp - brake, 1);
    return result;
  }

  VectorXd from, move;
  double ramp, brake;  // s
};

void DriveArm(Check& check, decltype(TimeSegment)& answer) {
  Arm arm(kTwoLinks.model, {}, routes::AddPosts);
  const routes::Path path{arm.q(), Vector2d(1.56, -1.72), Vector2d(0.8094, -1.5116)};
  const VectorXd max_speed = Vector2d(2.5, 2.5);
  const VectorXd max_acceleration = Vector2d(10, 10);
  constexpr double kSecondSegment = 1.7;  // When it starts, just after the first has ended, s.
  const Motion motion = Simulate(arm, 2.7, [&](const Arm& now) -> VectorXd {
    const int k = now.time() < kSecondSegment ? 0 : 1;
    const MatrixXd wanted =
        answer(path[k], path[k + 1], max_speed, max_acceleration, now.time() - k * kSecondSegment);
    if (wanted.rows() != 2 || wanted.cols() != 3) return {};
    const VectorXd a =
        wanted.col(2) + 400 * (wanted.col(0) - now.q()) + 40 * (wanted.col(1) - now.v());
    return now.Mass() * a + now.Bias();
  });
  const auto clearance = [&](const VectorXd& q) { return routes::EngineClearance(arm, q); };
  const double deepest = motion.Largest([&](const Sample& at) { return -clearance(at.q); });
  const double miss = (motion.Last().hand.head<2>() - routes::kTarget).norm();
  check.Given({});
  check.Require(deepest < 0, "Your arm hits a post, although the segments are free.");
  check.Require(miss < 5e-4, fmt::format("Your hand ends {} mm from the target. It should be "
                                         "within 0.5 mm.",
                                         routes::Millimetres(miss, 1)));
  Plot plot = routes::ConfigurationPlot("The arm's motion past the posts");
  routes::DrawPaths(plot, "obstacles", routes::Hatching(clearance, 40, 100));
  routes::DrawPaths(plot, "reference", {path});
  routes::DrawPaths(plot, "yours", {routes::Configurations(motion)}, Plot::Style::kDashed);
  check.Draw(plot);
}

// Long and short segments take turns. The last trial has a joint that does not move.
void CheckTimeSegment(Check& check, decltype(TimeSegment)& answer) {
  for (int trial = 0; trial < Check::kTrials; ++trial) {
    const int n = 2 + trial;
    const VectorXd from = check.Random(n, 1);
    VectorXd to = from + (trial % 2 == 0 ? 3 : 0.1) * check.Random(n, 1);
    if (trial == Check::kTrials - 1) to[1] = from[1];
    const VectorXd max_speed = check.Random(n, 1, 1.5, 3);
    const VectorXd max_acceleration = check.Random(n, 1, 6, 12);
    const FourSteps right(from, to, max_speed, max_acceleration);
    for (const double share : {0.04, 0.3, 0.55, 0.8, 0.97, 1.3}) {
      const double t = share * (right.ramp + right.brake);
      MatrixXd separately = right.At(t);
      for (int i = 0; i < n; ++i) {
        VectorXd end = from;
        end[i] = to[i];
        if (end != from)
          separately.row(i) = FourSteps(from, end, max_speed, max_acceleration).At(t).row(i);
      }
      MatrixXd accelerating(n, 3);
      const VectorXd a = right.At(0).col(2);
      accelerating << from + a * t * t / 2, a * t, a;
      MatrixXd flipped = right.At(t);
      if (t > right.brake) flipped.col(2) *= -1;
      check.Given({{"from", from},
                   {"to", to},
                   {"max_speed", max_speed},
                   {"max_acceleration", max_acceleration},
                   {"t", t}});
      check.Compare(
          "The reference", answer(from, to, max_speed, max_acceleration, t), right.At(t), 1e-9,
          {{"each_joint", separately,
            "each joint has its own trapezoid, so the arm leaves the segment. Time one path "
            "parameter for all of them."},
           {"no_triangle", accelerating,
            "the arm is still accelerating when it should have stopped doing so. On a short "
            "segment it must brake before it reaches the speed limit."},
           {"braking_sign", flipped,
            "the acceleration has the wrong sign while braking. It must oppose the velocity."}});
    }
  }
  DriveArm(check, answer);
}

// The engine's torques for a sinusoidal motion of each joint, played at `rate`.
MatrixXd TorquesAtRate(Arm& arm, const MatrixXd& wave, double rate) {
  constexpr int kPoints = 6;
  MatrixXd torque(arm.joints(), kPoints);
  const Eigen::ArrayXd frequency = rate * (3 + wave.col(2).array());
  for (int j = 0; j < kPoints; ++j) {
    const Eigen::ArrayXd phase = 3 * wave.col(1).array() + j;
    const VectorXd offset = phase.sin();
    const VectorXd a = -frequency.square() * phase.sin();
    arm.SetState(3 * wave.col(0) + offset, frequency * phase.cos());
    torque.col(j) = arm.Mass() * a + arm.Bias();
  }
  return torque;
}

// The largest k at which `fits(k)` holds, by bisection.
double LargestFitting(const std::function<bool(double)>& fits) {
  double low = 0;
  double high = 64;
  for (int i = 0; i < 40; ++i) {
    const double middle = (low + high) / 2;
    (fits(middle) ? low : high) = middle;
  }
  return low;
}

// Each motion is also given with the joints' axes reversed, which negates every torque.
void CheckPlaybackRate(Check& check, decltype(PlaybackRate)& answer) {
  for (int trial = 0; trial < Check::kTrials; ++trial) {
    Arm arm((trial % 2 == 0 ? kTwoLinks : kThreeLinks).model, {}, OnWall);
    const MatrixXd wave = check.Random(arm.joints(), 3);
    const MatrixXd torque = TorquesAtRate(arm, wave, 1);
    const MatrixXd gravity = TorquesAtRate(arm, wave, 0);
    const VectorXd max_torque = check.Uniform(1.2, 3) * gravity.cwiseAbs().rowwise().maxCoeff();
    const auto rate = [&](const std::function<MatrixXd(double)>& load) {
      return LargestFitting([&](double k) {
        const VectorXd largest = load(k).rowwise().maxCoeff();
        return (max_torque - largest).minCoeff() >= 0;
      });
    };
    const auto played = [&](double k) { return TorquesAtRate(arm, wave, k); };
    const double right = rate([&](double k) -> MatrixXd { return played(k).cwiseAbs(); });
    const double scaled = rate([&](double k) -> MatrixXd { return k * k * torque.cwiseAbs(); });
    const double opposed = rate([&](double k) -> MatrixXd {
      return (played(k) - gravity).cwiseAbs() + gravity.cwiseAbs();
    });
    for (const double sign : {1, -1}) {
      const double upper = rate([&](double k) -> MatrixXd { return sign * played(k); });
      check.Given(
          {{"torque", sign * torque}, {"gravity", sign * gravity}, {"max_torque", max_torque}});
      check.Compare(
          "The rate", answer(sign * torque, sign * gravity, max_torque), right, 1e-6,
          {{"linear", right * right,
            "your torque grows in proportion to k. What does k do to an acceleration?"},
           {"gravity_scaled", scaled,
            "the whole torque is scaled. Holding the arm up takes the same torque at any rate."},
           {"gravity_opposes", opposed,
            "you take |g| off every limit. That is safe but too slow: where gravity helps the "
            "motion, more than the limit is available."},
           {"upper_only", upper, "only the upper limit is tested. A torque can be negative too."}});
    }
  }
}

}  // namespace

std::vector<Exercise> Exercises() {
  return {CHECKED_BY(IkStep, CheckIkStep), CHECKED_BY(SegmentBound, CheckSegmentBound),
          CHECKED_BY(TimeSegment, CheckTimeSegment), CHECKED_BY(PlaybackRate, CheckPlaybackRate)};
}

}  // namespace workbook
