/// \file
/// Lesson 4: the functions to write.
#pragma once

#include "lessons/common/exercise.h"

using MatrixFunction = std::function<Eigen::MatrixXd(const Eigen::MatrixXd&)>;

EXERCISE Eigen::MatrixXd MatrixExponential(const Eigen::MatrixXd& X);
EXERCISE Eigen::MatrixXd Discretise(const Eigen::MatrixXd& A, const Eigen::MatrixXd& B, double h,
                                    const MatrixFunction& exponential);
EXERCISE Eigen::Vector2d AttractorStep(const Eigen::Vector2d& state, double target, double alpha,
                                       double h);
EXERCISE Eigen::MatrixXd FirstOrderHold(const Eigen::MatrixXd& A, const Eigen::MatrixXd& B,
                                        double h, const MatrixFunction& exponential);
