/// \file
/// Lesson 8: the functions to write.
#pragma once

#include "lessons/common/exercise.h"

EXERCISE double LargestForce(const Eigen::MatrixXd& J, const Eigen::Vector2d& direction);
EXERCISE Eigen::Matrix2d ThresholdInertia(const Eigen::Matrix2d& J, const Eigen::Matrix2d& M);
EXERCISE Eigen::MatrixXd DampedInverse(const Eigen::MatrixXd& J, double length, double error);
EXERCISE Eigen::VectorXd BoundedMotion(const Eigen::MatrixXd& J, const Eigen::Vector2d& b,
                                       double limit);
