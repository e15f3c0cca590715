// Answers that make each known mistake.

#include <cstdint>

#include "lessons/11_ilqr/exercises.h"
#include "lessons/checker/check.h"

namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

VectorXd StepsUphill(const MatrixXd& Quu, const VectorXd& Qu, double lambda) {
  return -RegularisedStep(Quu, Qu, lambda);
}

VectorXd NeverTests(const MatrixXd& Quu, const VectorXd& Qu, double lambda) {
  const Eigen::Matrix3d H = Quu + lambda * Eigen::Matrix3d::Identity();
  return -H.inverse() * Qu;
}

VectorXd RaisesSingularValues(const MatrixXd& Quu, const VectorXd& Qu, double lambda) {
  const Eigen::JacobiSVD<Eigen::Matrix3d> svd(Quu, Eigen::ComputeFullU | Eigen::ComputeFullV);
  const Eigen::Vector3d inverted = (svd.singularValues().array() + lambda).inverse();
  return -svd.matrixV() * inverted.asDiagonal() * svd.matrixU().transpose() * Qu;
}

Matrices Scaled(Matrices matrices, double factor) {
  for (MatrixXd& matrix : matrices) matrix *= factor;
  return matrices;
}

Vectors ShortensFeedback(const Dynamics& f, const Vectors& x, const Vectors& u, const Vectors& d,
                         const Matrices& K, double alpha) {
  return ForwardPass(f, x, u, d, Scaled(K, alpha), alpha);
}

template <int kFactor>
Vectors MultipliesFeedback(const Dynamics& f, const Vectors& x, const Vectors& u, const Vectors& d,
                           const Matrices& K, double alpha) {
  return ForwardPass(f, x, u, d, Scaled(K, kFactor), alpha);
}

enum class Slip : std::uint8_t { kSign, kShortUpdate, kNoRunningCost };

template <Slip kSlip>
Matrices Slips(const Matrices& A, const Matrices& B, const Vectors& lx, const Vectors& lu,
               const Matrices& lxx, const Matrices& luu, double lambda) {
  const double running = kSlip == Slip::kNoRunningCost ? 0 : 1;
  const double sign = kSlip == Slip::kSign ? 1 : -1;
  Matrices gains(A.size());
  VectorXd Vx = lx.back();
  MatrixXd Vxx = lxx.back();
  for (auto k = std::ssize(A) - 1; k >= 0; --k) {
    const VectorXd Qx = running * lx[k] + A[k].transpose() * Vx;
    const VectorXd Qu = lu[k] + B[k].transpose() * Vx;
    const MatrixXd Qxx = running * lxx[k] + A[k].transpose() * Vxx * A[k];
    const MatrixXd Qux = B[k].transpose() * Vxx * A[k];
    const MatrixXd Quu = luu[k] + B[k].transpose() * Vxx * B[k];
    const Eigen::LLT<MatrixXd> cholesky(Quu + lambda * MatrixXd::Identity(Qu.size(), Qu.size()));
    const VectorXd d = sign * cholesky.solve(Qu);
    const MatrixXd K = sign * cholesky.solve(Qux);
    gains[k].resize(K.rows(), 1 + K.cols());
    gains[k] << d, K;
    Vx = Qx + Qux.transpose() * d + K.transpose() * (Qu + Quu * d);
    if (kSlip == Slip::kShortUpdate) Vx = Qx - K.transpose() * (Quu * d);
    Vxx = Qxx + Qux.transpose() * K + K.transpose() * (Qux + Quu * K);
  }
  return gains;
}

Eigen::MatrixXd HalvesTheCost(const Eigen::Vector2d& p, const Eigen::MatrixXd& J,
                              const Eigen::Vector2d& centre, double radius, double w) {
  return ObstacleCost(p, J, centre, radius, w / 2);
}

Eigen::MatrixXd PullsInwards(const Eigen::Vector2d& p, const Eigen::MatrixXd& J,
                             const Eigen::Vector2d& centre, double radius, double w) {
  return ObstacleCost(p, -J, centre, radius, w);
}

Eigen::MatrixXd PullsToTheRim(const Eigen::Vector2d& p, const Eigen::MatrixXd& J,
                              const Eigen::Vector2d& centre, double radius, double w) {
  const double distance = (p - centre).norm();
  Eigen::MatrixXd expansion = ObstacleCost(p, J, centre, distance + 1, w);
  expansion.col(0) *= radius - distance;
  return expansion;
}

}  // namespace

void WrongAnswers(std::vector<workbook::WrongAnswer>& answers) {
  answers = {WRONG_ANSWER(RegularisedStep, "uphill", StepsUphill),
             WRONG_ANSWER(RegularisedStep, "untested", NeverTests),
             WRONG_ANSWER(RegularisedStep, "singular_values", RaisesSingularValues),
             WRONG_ANSWER(ForwardPass, "shortened_feedback", ShortensFeedback),
             WRONG_ANSWER(ForwardPass, "no_feedback", MultipliesFeedback<0>),
             WRONG_ANSWER(ForwardPass, "reversed_feedback", MultipliesFeedback<-1>),
             WRONG_ANSWER(BackwardPass, "sign", Slips<Slip::kSign>),
             WRONG_ANSWER(BackwardPass, "short_update", Slips<Slip::kShortUpdate>),
             WRONG_ANSWER(BackwardPass, "no_running_cost", Slips<Slip::kNoRunningCost>),
             WRONG_ANSWER(ObstacleCost, "halved", HalvesTheCost),
             WRONG_ANSWER(ObstacleCost, "inwards", PullsInwards),
             WRONG_ANSWER(ObstacleCost, "everywhere", PullsToTheRim)};
}
