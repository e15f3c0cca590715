// Answers that make each known mistake.

#include <algorithm>

#include "lessons/10_lqr/exercises.h"
#include "lessons/checker/check.h"

namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using Gains = std::vector<MatrixXd>;

Gains DropsTheMinus(const MatrixXd& A, const MatrixXd& B, const MatrixXd& W, const MatrixXd& R,
                    const MatrixXd& W_final, int steps) {
  Gains gains = RiccatiGains(A, B, W, R, W_final, steps);
  for (MatrixXd& K : gains) K = -K;
  return gains;
}

Gains AppendsEach(const MatrixXd& A, const MatrixXd& B, const MatrixXd& W, const MatrixXd& R,
                  const MatrixXd& W_final, int steps) {
  Gains gains = RiccatiGains(A, B, W, R, W_final, steps);
  std::reverse(gains.begin(), gains.end());
  return gains;
}

Gains KeepsV(const MatrixXd& A, const MatrixXd& B, const MatrixXd& W, const MatrixXd& R,
             const MatrixXd& W_final, int steps) {
  Gains gains(steps, RiccatiGains(A, B, W, R, W_final, 1)[0]);
  return gains;
}

Gains StartsFromW(const MatrixXd& A, const MatrixXd& B, const MatrixXd& W, const MatrixXd& R,
                  const MatrixXd& /*W_final*/, int steps) {
  return RiccatiGains(A, B, W, R, W, steps);
}

MatrixXd DividesByOneNudge(const StepFunction& f, const VectorXd& x, const VectorXd& u,
                           double nudge) {
  return 2 * StepJacobian(f, x, u, nudge);
}

MatrixXd FillsRows(const StepFunction& f, const VectorXd& x, const VectorXd& u, double nudge) {
  MatrixXd AB = StepJacobian(f, x, u, nudge);
  AB.leftCols(x.size()).transposeInPlace();
  return AB;
}

MatrixXd NudgesUpOnly(const StepFunction& f, const VectorXd& x, const VectorXd& u, double nudge) {
  MatrixXd AB(x.size(), x.size() + u.size());
  for (Eigen::Index i = 0; i < AB.cols(); ++i) {
    const VectorXd change = nudge * VectorXd::Unit(AB.cols(), i);
    AB.col(i) = (f(x + change.head(x.size()), u + change.tail(u.size())) - f(x, u)) / nudge;
  }
  return AB;
}

VectorXd OnlyFeedsBack(const MatrixXd& K, const GravityFunction& g, const VectorXd& q_goal,
                       const VectorXd& q, const VectorXd& v) {
  return SteeringTorque(K, g, q_goal, q, v) - g(q_goal);
}

VectorXd SubtractsFeedback(const MatrixXd& K, const GravityFunction& g, const VectorXd& q_goal,
                           const VectorXd& q, const VectorXd& v) {
  return SteeringTorque(-K, g, q_goal, q, v);
}

VectorXd HoldsThePresentPose(const MatrixXd& K, const GravityFunction& g, const VectorXd& q_goal,
                             const VectorXd& q, const VectorXd& v) {
  return OnlyFeedsBack(K, g, q_goal, q, v) + g(q);
}

VectorXd GoalMinusPose(const MatrixXd& K, const GravityFunction& g, const VectorXd& q_goal,
                       const VectorXd& q, const VectorXd& v) {
  return SteeringTorque(K, g, q_goal, 2 * q_goal - q, v);
}

Eigen::VectorXd IgnoresTheWind(const Eigen::MatrixXd& A, const Eigen::MatrixXd& B,
                               const Eigen::VectorXd& /*c*/, const Eigen::MatrixXd& W,
                               const Eigen::MatrixXd& R, int steps, const Eigen::VectorXd& x) {
  return RiccatiGains(A, B, W, R, W, steps)[0] * x;
}

}  // namespace

void WrongAnswers(std::vector<workbook::WrongAnswer>& answers) {
  answers = {WRONG_ANSWER(RiccatiGains, "sign", DropsTheMinus),
             WRONG_ANSWER(RiccatiGains, "reversed", AppendsEach),
             WRONG_ANSWER(RiccatiGains, "constant_v", KeepsV),
             WRONG_ANSWER(RiccatiGains, "no_final_cost", StartsFromW),
             WRONG_ANSWER(StepJacobian, "doubled", DividesByOneNudge),
             WRONG_ANSWER(StepJacobian, "transposed", FillsRows),
             WRONG_ANSWER(StepJacobian, "one_sided", NudgesUpOnly),
             WRONG_ANSWER(SteeringTorque, "no_holding", OnlyFeedsBack),
             WRONG_ANSWER(SteeringTorque, "sign", SubtractsFeedback),
             WRONG_ANSWER(SteeringTorque, "present_gravity", HoldsThePresentPose),
             WRONG_ANSWER(SteeringTorque, "goal_minus_pose", GoalMinusPose),
             WRONG_ANSWER(FirstControl, "no_wind", IgnoresTheWind)};
}
