// Lesson 11: three mistakes that are often made in writing or explaining iLQR.

#include "lessons/11_ilqr/steps.h"

namespace ilqr {
namespace {

using Eigen::Matrix2d;
using Eigen::Vector2d;

std::string Pair(const Vector2d& v) { return fmt::format("({:.4f}, {:.4f})", v.x(), v.y()); }

Vector2d Eigenvalues(const Matrix2d& symmetric) {
  return Eigen::SelfAdjointEigenSolver<Matrix2d>().computeDirect(symmetric).eigenvalues();
}

void ClampedSingularValues(Lesson& lesson) {
  lesson.Step("singular", "Common mistake: clamping singular values");
  lesson.Say(
      "This Quu is a saddle. Its singular values are the sizes of its eigenvalues, so none is "
      "negative and a floor under them mends nothing. A step d goes downhill only if Quᵀ d < 0.");
  //! [singular]
  const Matrix2d Quu{{1, 2}, {2, 1}};
  const Vector2d Qu(1, 0);
  constexpr double kFloor = 0.2;

  const Eigen::JacobiSVD<Matrix2d> svd(Quu, Eigen::ComputeFullU | Eigen::ComputeFullV);
  const Matrix2d by_svd = svd.matrixU() * svd.singularValues().cwiseMax(kFloor).asDiagonal() *
                          svd.matrixV().transpose();

  Eigen::SelfAdjointEigenSolver<Matrix2d> eigen;
  eigen.computeDirect(Quu);
  const Matrix2d by_eigenvalues = eigen.eigenvectors() *
                                  eigen.eigenvalues().cwiseMax(kFloor).asDiagonal() *
                                  eigen.eigenvectors().transpose();

  const auto shifted = [&](double lambda) -> Matrix { return Quu + lambda * Matrix2d::Identity(); };
  double lambda = kFloor;
  while (shifted(lambda).llt().info() != Eigen::Success) lambda *= 10;
  const Matrix2d by_cholesky = shifted(lambda);
  //! [singular]
  const auto slope = [&](const Matrix2d& H) { return -Qu.dot(H.inverse() * Qu); };
  const auto row = [&](const std::string& name, const Matrix2d& H) -> std::vector<std::string> {
    return {name, Pair(Eigenvalues(H)), fmt::format("{:+.4f}", slope(H))};
  };
  lesson.Show("Quu", Quu);
  lesson.Show("singular values", svd.singularValues());
  lesson.Table({{"", "eigenvalues", "Quᵀ d"},
                row("as it is", Quu),
                row("singular values clamped", by_svd),
                row("eigenvalues clamped", by_eigenvalues),
                row(fmt::format("Cholesky test, λ = {:g}", lambda), by_cholesky)});
  lesson.CheckAbove("with clamped singular values the step goes uphill", slope(by_svd), 0);
  lesson.CheckBelow("with either fix it goes downhill",
                    std::max(slope(by_eigenvalues), slope(by_cholesky)), 0);
}

// The slope in δx of Q(δx, d + K δx), by central differences, which are exact for a quadratic.
Vector2d MeasuredVx(const ActionValue& Q, const Gains& gains) {
  const auto value = [&](const Vector& dx) {
    const Vector du = gains.d + gains.K * dx;
    return dx.dot(Q.x + 0.5 * Q.xx * dx) + du.dot(Q.u + Q.ux * dx + 0.5 * Q.uu * du);
  };
  const auto slope = [&](int i) {
    return (value(Vector::Unit(2, i)) - value(-Vector::Unit(2, i))) / 2;
  };
  return {slope(0), slope(1)};
}

void ShortValueUpdate(Lesson& lesson) {
  lesson.Step("shortcut", "Common mistake: the short value update");
  lesson.Say(
      "Vx = Qx - Kᵀ Quu d assumes that d and K minimise Q exactly. With λ or with a limit they do "
      "not. Take one step with two states and two controls, and measure the slope.");
  const ActionValue Q{.x = Vector2d(1, -2),
                      .u = Vector2d(3, 1),
                      .xx = Matrix2d{{4, 1}, {1, 8}},
                      .ux = Matrix2d{{1, 2}, {0.5, -1}},
                      .uu = Matrix2d{{2, 0.5}, {0.5, 1}}};
  Rows rows{{"", "measured Vx", "full update", "short update"}};
  double full_error = 0;
  const auto short_error = [&](const char* name, double lambda, double limit) {
    const std::optional<Gains> gains =
        Minimise(Q, lambda, Vector::Constant(2, -limit), Vector::Constant(2, limit));
    if (!gains) throw std::runtime_error("Quu is not positive definite. Raise lambda.");
    const Vector2d measured = MeasuredVx(Q, *gains);
    const Vector2d full = Substitute(Q, *gains).gradient;
    const Vector brief = Q.x - gains->K.transpose() * Q.uu * gains->d;
    rows.push_back({name, Pair(measured), Pair(full), Pair(brief)});
    full_error = std::max(full_error, (full - measured).norm());
    return (brief - measured).norm();
  };
  const double plain = short_error("λ = 0", 0, kInfinity);
  const double regularised = short_error("λ = 1", 1, kInfinity);
  const double limited = short_error("limit 1", 0, 1);
  lesson.Table(rows);
  lesson.CheckBelow("the full update's largest error", full_error, 1e-12);
  lesson.CheckBelow("the short one's, with no λ and no limit", plain, 1e-12);
  lesson.CheckAbove("the short one's, with either", std::min(regularised, limited), 0.1);
}

double GradientNorm(const Problem& problem, const Trajectory& plan) {
  double sum = 0;
  for (int k = 0; k < problem.steps; ++k) sum += CostGradient(problem, plan, k).squaredNorm();
  return std::sqrt(sum);
}

void SecondDerivatives(Lesson& lesson) {
  lesson.Step("curvature", "Common mistake: \"the second derivatives are zero\"");
  lesson.Say(
      "They are not. A shoulder that turns at v0 flings the forearm outwards, with a torque "
      "β sin(q1) v0² at the elbow. β is the forearm's mass, times the upper arm's length, times "
      "the distance from the elbow to the forearm's centre of mass.");
  Arm arm(kTwoLinks.model);
  const mjModel* m = arm.model();
  const std::ptrdiff_t forearm = mj_name2id(m, mjOBJ_BODY, "forearm");
  const double beta = m->body_mass[forearm] * m->body_pos[3 * forearm] * m->body_ipos[3 * forearm];
  const Matrix2d M = arm.Mass();
  const Vector2d expected = -kDt * M.inverse() * Vector2d(0, 2 * beta * std::sin(arm.q()[1]));

  const Reach reach(arm, kTwoLinks.Target(0), {.steps = 50});
  const auto next_v = [&](double v0) -> Vector2d {
    return reach.Step(reach.start + v0 * Vector::Unit(4, 2), Vector::Zero(2)).tail<2>();
  };
  lesson.Show("∂²(next v) / ∂v0², as iLQR takes it", Vector2d::Zero());
  lesson.Check("as it is, by differences and from that torque (s/rad)",
               next_v(1) - 2 * next_v(0) + next_v(-1), expected, 1e-12);
  lesson.Say(
      "Dropping them changes the steps, but not where they end. The first derivatives are all "
      "kept, so the solver stops only where the true cost is level.");
  lesson.CheckBelow("the true gradient at the answer / at the first guess",
                    GradientNorm(reach, Solve(reach).plan) / GradientNorm(reach, Coast(reach)),
                    1e-4);
}

}  // namespace

void Traps(Lesson& lesson) {
  ClampedSingularValues(lesson);
  ShortValueUpdate(lesson);
  SecondDerivatives(lesson);
}

}  // namespace ilqr
