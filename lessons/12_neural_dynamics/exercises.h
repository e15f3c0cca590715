/// \file
/// Lesson 12: the functions to write.
#pragma once

#include "lessons/common/exercise.h"

EXERCISE Eigen::MatrixXd ContinuousWiring(const Eigen::MatrixXd& A, const Eigen::MatrixXd& B,
                                          double tau);
EXERCISE Eigen::MatrixXd DiscreteWiring(const Eigen::MatrixXd& Ad, const Eigen::MatrixXd& Bd,
                                        double tau, double dt);
EXERCISE Eigen::VectorXd SolveDecoders(const Eigen::MatrixXd& rates, const Eigen::VectorXd& values,
                                       double noise);
EXERCISE Eigen::MatrixXd SecondOrderWiring(const Eigen::MatrixXd& A, const Eigen::MatrixXd& B,
                                           double tau1, double tau2);
