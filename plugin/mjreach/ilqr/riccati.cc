#include "mjreach/ilqr/riccati.h"

#include <cmath>

#include "mjreach/ilqr/box_qp.h"
#include "mjreach/ilqr/small_products.h"
#include "mjreach/math/fused.h"
#include "mjreach/math/ldl.h"
#include "mjreach/math/types.h"

namespace mjreach::ilqr {
namespace {

constexpr int kDynamic = Eigen::Dynamic;

// A control this close to a bound, as a share of its range, counts as on it. At 0 a control can
// creep towards a bound without ever being clamped.
constexpr double kOnBound = 0.01;

// The share of the regularisation that is added to Quu itself, so that it becomes convex even where
// a control has no cost. It is small so as not to weaken the feedback gains.
constexpr double kQuuRegularization = 1e-6;

// V is the cost to go and Q the cost of one step plus V after it, both to second order in
// z = (x, u). Of Q only the blocks on and above the diagonal are kept. So it is with V, if the step
// is semi-implicit. Minimising Q over u leaves V in its first rows and columns.
template <int NX, int NU>
class SizedRiccati final : public Riccati {
  static constexpr int NV = NX == kDynamic ? kDynamic : NX / 2;
  static constexpr int NZ = NX == kDynamic ? kDynamic : NX + NU;
  template <int Rows, int Cols>
  using Matrix = Eigen::Matrix<double, Rows, Cols>;

 public:
  SizedRiccati(int states, int controls, int padding)
      : nx_(states), nu_(controls), padding_(padding), box_(controls) {
    const Eigen::Index nz = nx_ + nu_;
    Vx_.resize(nx_);
    diagonal_.resize(nz);
    Q_.resize(nz, nz);
    Qz_.resize(nz);
    Quu_.resize(nu_, nu_);
    clamped_.resize(nu_, nu_);
    factor_.resize(nu_, nu_);
    d_.resize(nu_);
    FtV_.resize(nz, nx_);
    ftW_.resize(nz, nx_ / 2);
    X_.resize(nx_ / 2, nx_ / 2);
    E_.resize(nx_ / 2, nx_ / 2);
    W_.resize(nx_ / 2, nx_ / 2);
    GtVx_.resize(nx_ / 2);
  }

  bool Backward(const Setting& setting, Trajectory& at, LqModel& model, double regularization,
                Policy& policy) override {
    const double h = setting.shape.semi_implicit_step;
    is_bounded_ = setting.lower.maxCoeff() > -kInfinity || setting.upper.minCoeff() < kInfinity;
    Q_.setZero();
    Qz_.setZero();
    AddCost(at, model, setting.shape.steps, regularization);
    policy.slope = policy.curvature = 0;
    for (int k = setting.shape.steps - 1; k >= 0; --k) {
      const double* dynamics = model.Dynamics(k).data();
      WithFma([&] { h > 0 ? StepBackSemiImplicitly(dynamics, h) : StepBack(dynamics); });
      AddCost(at, model, k, regularization);
      if (!WithFma([&] { return Minimize(setting, at, k, regularization, policy); })) return false;
    }
    return std::isfinite(policy.slope) && Vxx().allFinite();
  }

  [[gnu::flatten]] void Forward(const Setting& setting, const Trajectory& at, LqModel& model,
                                const Policy& policy, double alpha,
                                Eigen::MatrixXd& change) override {
    const double h = setting.shape.semi_implicit_step;
    const Eigen::Index n = nx_ / 2;
    const Eigen::Index nz = nx_ + nu_;
    change.col(0).head(nx_) = setting.start - at.x.col(0);
    change.col(setting.shape.steps).tail(nu_).setZero();
    for (int k = 0; k < setting.shape.steps; ++k) {
      Eigen::Map<Matrix<NZ, 1>> z(change.col(k).data(), nz);
      Eigen::Map<Matrix<NX, 1>> next(change.col(k + 1).data(), nx_);
      const Eigen::Map<const Matrix<NX, NU>> Kt(policy.feedback.col(k).data(), nx_, nu_);
      for (Eigen::Index j = 0; j < Kt.cols(); ++j) {
        z[nx_ + j] = alpha * policy.feedforward(j, k) + Kt.col(j).dot(z.template head<NX>(nx_));
      }
      const MatrixView Ft = model.Dynamics(k);
      for (Eigen::Index i = 0; i < Ft.cols(); ++i) {
        next[nx_ - Ft.cols() + i] = Matrix<NZ, 1>::Map(Ft.col(i).data(), nz).dot(z);
      }
      // The trajectory itself may have a gap here, which this closes.
      for (Eigen::Index i = 0; i < n && h > 0; ++i) {
        next[i] = z[i] + (at.x(i, k) - at.x(i, k + 1)) + h * (at.x(n + i, k + 1) + next[n + i]);
      }
    }
  }

 private:
  auto Vxx() { return Q_.template topLeftCorner<NX, NX>(nx_, nx_); }

  [[gnu::flatten]] void AddCost(Trajectory& at, LqModel& model, int k, double regularization) {
    const Eigen::Index nz = nx_ + nu_;
    const MatrixView block = model.Block(k);
    const Eigen::Index dense = block.rows();
    if (dense == NV) {
      Q_.template topLeftCorner<NV, NV>(dense, dense) +=
          Matrix<NV, NV>::Map(block.data(), dense, dense);
    } else {
      Q_.topLeftCorner(dense, dense) += block;
    }
    model.WriteRegularizedDiagonal(k, regularization, diagonal_);
    Q_.diagonal() += diagonal_;
    Qz_ += Matrix<NZ, 1>::Map(model.Gradient(k).data(), nz);

    for (const Row& row : at.rows.At(k)) {
      if (!row.IsActive(row.change)) continue;
      const double slope = row.penalty * (row.Excess(row.change) - row.change);
      if (row.variable >= 0) {
        Qz_[row.variable] += slope;
        Q_(row.variable, row.variable) += row.penalty;
        continue;
      }
      const VectorView gradient = at.rows.Gradient(k, row);
      for (Eigen::Index j = 0; j < dense; ++j) {
        Qz_[j] += slope * gradient[j];
        Q_.col(j).head(dense) += row.penalty * gradient[j] * gradient;
      }
    }
  }

  // Replaces V by its value after one step: Q = F' Vxx F.
  void StepBack(const double* dynamics) {
    const Eigen::Map<const Matrix<NZ, NX>> Ft(dynamics, nx_ + nu_, nx_);
    Vx_ = Qz_.template head<NX>(nx_);
    SetProduct(Qz_, Ft, Vx_, nx_);
    SetProduct(FtV_, Ft, Vxx(), nx_);
    SetProduct(Q_, FtV_, Ft.transpose(), nx_);
  }

  // The same for F = S + G f, where S keeps q, G = (h I, I)' and f is the lower half of F. Here
  // E = S' Vxx G and W = G' Vxx G.
  void StepBackSemiImplicitly(const double* dynamics, double h) {
    const Eigen::Index n = nx_ / 2;
    const Eigen::Index used = n - padding_;
    const Eigen::Map<const Matrix<NZ, NV>> ft(dynamics, nx_ + nu_, n);
    const auto fqt = ft.template topRows<NV>(n);

    Vx_ = Qz_.template head<NX>(nx_);
    GtVx_ = h * Vx_.template head<NV>(n) + Vx_.template segment<NV>(n, n);
    SetProduct(Qz_, ft, GtVx_, used);
    Qz_.template head<NV>(n) += Vx_.template head<NV>(n);

    auto Vqq = Q_.template topLeftCorner<NV, NV>(n, n);
    const auto Vqv = Q_.template block<NV, NV>(0, n, n, n);
    E_ = h * Vqq + Vqv;
    auto half = ftW_.template topRows<NV>(n);
    half = 0.5 * (h * (E_ + Vqv) + Q_.template block<NV, NV>(n, n, n, n));
    AddTranspose(half, W_);
    SetProduct(ftW_, ft, W_, used);
    ftW_.template topRows<NV>(n) += E_;

    SetProduct(Q_.template rightCols<NU>(nu_), ftW_, ft.template bottomRows<NU>(nu_).transpose(),
               used);
    SetProduct(Q_.template block<NX, NV>(0, n, nx_, n), ftW_.template topRows<NX>(nx_),
               ft.template middleRows<NV>(n, n).transpose(), used);
    // What is left is X + X', for X = (fq' W / 2 + E) fq.
    E_ = 0.5 * (E_ + ftW_.template topRows<NV>(n));
    SetProduct(X_, E_, fqt.transpose(), used);
    AddTranspose(X_, W_);
    Vqq += W_;
  }

  // Minimises Q over u, which gives this knot's policy and the cost to go from it.
  bool Minimize(const Setting& setting, const Trajectory& at, int k, double regularization,
                Policy& policy) {
    const auto Qxu = Q_.template topRightCorner<NX, NU>(nx_, nu_);
    const auto Qu = Qz_.template segment<NU>(nx_, nu_);
    Quu_ = Q_.template bottomRightCorner<NU, NU>(nu_, nu_);
    if (regularization > 0) {
      const double largest = Quu_.diagonal().head(nu_ - padding_).cwiseAbs().maxCoeff();
      const double floor = kQuuRegularization * largest + 1e-100;
      Quu_.diagonal() +=
          kQuuRegularization * regularization * Quu_.diagonal().cwiseAbs().cwiseMax(floor);
    }
    Eigen::Map<Matrix<NX, NU>> Kt(policy.feedback.col(k).data(), nx_, nu_);
    Kt = -Qxu;
    d_ = -Qu;
    bool is_convex = false;
    WithUsedControls([&](auto n) {
      if (!Factor(Quu_, n)) return;
      SolveLdlVector(factor_.data(), n, d_.data());
      is_convex = !is_bounded_ || StepIsInside(setting, at, k) || Clamp(Kt);
      SolveGains(Kt, n);
    });
    if (!is_convex) return false;

    policy.feedforward.col(k) = d_;
    policy.slope += Qu.dot(d_);
    policy.curvature += 0.5 * d_.dot(Quu_.lazyProduct(d_));

    // These short forms hold because V belongs to the regularised problem, and because a control is
    // either at its optimum or has no feedback.
    AddProduct(Qz_.template head<NX>(nx_), Qxu, d_, nu_ - padding_);
    auto V = Vxx();
    if (setting.shape.semi_implicit_step > 0) {
      const Eigen::Index n = nx_ / 2;
      AddProduct(V.template rightCols<NV>(n), Qxu, Kt.template bottomRows<NV>(n).transpose(),
                 nu_ - padding_);
      AddProduct(V.template topLeftCorner<NV, NV>(n, n), Qxu.template topRows<NV>(n),
                 Kt.template topRows<NV>(n).transpose(), nu_ - padding_);
      return true;
    }
    AddProduct(V, Qxu, Kt.transpose(), nu_ - padding_);
    for (Eigen::Index j = 0; j < V.cols(); ++j) {
      for (Eigen::Index i = 0; i < j; ++i) V(j, i) = V(i, j);
    }
    return true;
  }

  void WithUsedControls(auto work) {
    if constexpr (NU == 8) return WithSize(nu_ - padding_, work);
    work(nu_ - padding_);
  }

  bool Factor(const Matrix<NU, NU>& matrix, auto n) {
    double* factor = factor_.data();
    for (Eigen::Index i = 0; i < n; ++i) {
      for (Eigen::Index j = 0; j <= i; ++j) factor[i * n + j] = matrix(j, i);
    }
    FactorLdl(factor, n);
    bool is_positive = true;
    for (Eigen::Index i = 0; i < n; ++i)
      is_positive &= factor[i * n + i] > 0 && factor[i * n + i] < kInfinity;
    return is_positive;
  }

  // With known sizes, all rows are solved together, so that their chains of results overlap.
  void SolveGains(Eigen::Map<Matrix<NX, NU>>& Kt, auto n) const {
    if constexpr (NX == kDynamic) {
      for (Eigen::Index i = 0; i < nx_; ++i) {
        SolveLdl<double>(factor_.data(), n, [&](Eigen::Index j) -> double& { return Kt(i, j); });
      }
    } else {
      SolveLdl<Matrix<NX, 1>>(factor_.data(), n, [&Kt](Eigen::Index j) { return Kt.col(j); });
    }
  }

  // Sets the bounds on the step, and returns whether the free step is within them.
  //
  // Only a control that is on a bound is bounded here, and the rollout clamps the others. The step
  // assumes that the state stays as it was, so late in a reach it is far larger than the change
  // that is finally applied. Bounding it would slow the solver for no reason.
  bool StepIsInside(const Setting& setting, const Trajectory& at, int k) {
    bool inside = true;
    for (Eigen::Index j = 0; j < nu_; ++j) {
      const double down = setting.lower[j] - at.u(j, k);
      const double up = setting.upper[j] - at.u(j, k);
      const double near = kOnBound * (up - down);
      box_.lower[j] = -down <= near ? down : -kInfinity;
      box_.upper[j] = up <= near ? up : kInfinity;
      inside = inside && d_[j] >= box_.lower[j] && d_[j] <= box_.upper[j];
    }
    return inside;
  }

  // Solves for the step within its bounds, and takes the clamped controls out of the feedback.
  [[gnu::noinline]] bool Clamp(Eigen::Map<Matrix<NX, NU>>& Kt) {
    if (!box_.Solve(Quu_.data(), Qz_.data() + nx_, d_.data())) return false;
    clamped_ = Quu_;
    for (Eigen::Index j = 0; j < nu_; ++j) {
      if (!box_.IsClamped(j)) continue;
      clamped_.row(j).setZero();
      clamped_.col(j).setZero();
      clamped_(j, j) = 1;
      Kt.col(j).setZero();
    }
    return Factor(clamped_, nu_ - padding_);
  }

  Eigen::Index nx_, nu_, padding_;
  bool is_bounded_ = false;
  BoxQp box_;
  Matrix<NX, 1> Vx_;
  Matrix<NZ, NZ> Q_;
  Matrix<NZ, 1> Qz_, diagonal_;
  Matrix<NU, NU> Quu_, clamped_, factor_;
  Matrix<NU, 1> d_;
  Matrix<NZ, NX> FtV_;
  Matrix<NZ, NV> ftW_;
  Matrix<NV, NV> E_, W_, X_;
  Matrix<NV, 1> GtVx_;
};

}  // namespace

std::unique_ptr<Riccati> Riccati::Create(const Structure& structure) {
  const Shape& shape = structure.shape;
  if (shape.states == 8 && shape.controls == 4)
    return std::make_unique<SizedRiccati<8, 4>>(8, 4, structure.padding);
  if (shape.states == 16 && shape.controls == 8)
    return std::make_unique<SizedRiccati<16, 8>>(16, 8, structure.padding);
  return std::make_unique<SizedRiccati<kDynamic, kDynamic>>(shape.states, shape.controls, 0);
}

}  // namespace mjreach::ilqr
