#include "mjreach/ilqr/problem.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "mjreach/ilqr/constraints.h"

namespace mjreach::ilqr {
namespace {

using ScalarFunction = std::function<double(const Eigen::VectorXd&)>;

double Perturbation(double value, double relative) {
  return relative * std::max(1.0, std::abs(value));
}

// Relative steps for first and second differences.
constexpr double kFirstOrderStep = 1e-5;
constexpr double kSecondOrderStep = 1e-3;

double Shifted(const ScalarFunction& f, Eigen::VectorXd z, Eigen::Index i, double a, Eigen::Index j,
               double b) {
  z[i] += a;
  z[j] += b;
  return f(z);
}

void ExpandCost(const ScalarFunction& cost, const Eigen::VectorXd& z, VectorView gradient,
                MatrixView hessian) {
  for (Eigen::Index i = 0; i < z.size(); ++i) {
    const double step = Perturbation(z[i], kFirstOrderStep);
    gradient[i] = (Shifted(cost, z, i, step, i, 0) - Shifted(cost, z, i, -step, i, 0)) / (2 * step);
    for (Eigen::Index j = 0; j <= i; ++j) {
      const double a = Perturbation(z[i], kSecondOrderStep);
      const double b = Perturbation(z[j], kSecondOrderStep);
      hessian(i, j) = (Shifted(cost, z, i, a, j, b) - Shifted(cost, z, i, a, j, -b) -
                       Shifted(cost, z, i, -a, j, b) + Shifted(cost, z, i, -a, j, -b)) /
                      (4 * a * b);
      hessian(j, i) = hessian(i, j);
    }
  }
}

}  // namespace

Problem::~Problem() = default;
Constraints::~Constraints() = default;

// NOLINTBEGIN(performance-unnecessary-value-param): a writable Eigen::Ref is passed by value.
void Problem::Bounds(Vector /*lower*/, Vector /*upper*/) {}

void Problem::Guess(int /*k*/, ConstVector /*x*/, Vector /*u*/) {}

void Problem::Steer(int /*k*/, ConstVector /*x*/, ConstVector /*predicted*/, Vector /*u*/) {}

void Constraints::Bounds(int /*k*/, Vector /*lower*/, Vector /*upper*/) {}
// NOLINTEND(performance-unnecessary-value-param)

void Problem::Linearize(const ConstMatrixView& x, const ConstMatrixView& u, Expansion& expansion) {
  const int steps = static_cast<int>(u.cols());
  Eigen::VectorXd z(x.rows() + u.rows());
  Eigen::VectorXd next(x.rows());
  for (int k = 0; k < steps; ++k) {
    const ScalarFunction step = [&](const Eigen::VectorXd& at) {
      return Step(k, at.head(x.rows()), at.tail(u.rows()), next);
    };
    z << x.col(k), u.col(k);
    ExpandCost(step, z, expansion.Gradient(k), expansion.Hessian(k));
    for (Eigen::Index i = 0; i < z.size(); ++i) {
      const double change = Perturbation(z[i], kFirstOrderStep);
      Shifted(step, z, i, change, i, 0);
      VectorView slope(expansion.Dynamics(k).col(i).data(), next.size());
      slope = next;
      Shifted(step, z, i, -change, i, 0);
      slope = (slope - next) / (2 * change);
    }
  }
  ExpandCost([this](const Eigen::VectorXd& at) { return FinalCost(at); }, x.col(steps),
             expansion.Gradient(steps), expansion.Hessian(steps));
}

void Constraints::Differentiate(int k, ConstVector x, ConstVector u, MatrixView jacobian) {
  Eigen::VectorXd z(x.size() + u.size());
  z << x, u;
  Eigen::VectorXd below(jacobian.rows());
  for (Eigen::Index i = 0; i < z.size(); ++i) {
    const double value = z[i];
    const double change = Perturbation(value, kFirstOrderStep);
    z[i] = value + change;
    Evaluate(k, z.head(x.size()), z.tail(u.size()), jacobian.col(i));
    z[i] = value - change;
    Evaluate(k, z.head(x.size()), z.tail(u.size()), below);
    z[i] = value;
    jacobian.col(i) = (jacobian.col(i) - below) / (2 * change);
  }
}

}  // namespace mjreach::ilqr
