/// \file
/// Lesson 3: the functions to write.
#pragma once

#include "lessons/common/exercise.h"

EXERCISE Eigen::VectorXd PerpendicularPart(const Eigen::VectorXd& u, const Eigen::VectorXd& v);
EXERCISE Eigen::MatrixXd OrthonormalBasis(const Eigen::MatrixXd& A);
EXERCISE Eigen::VectorXd KeepHandStill(const Eigen::MatrixXd& J, const Eigen::VectorXd& wish);
EXERCISE Eigen::VectorXd SlowestMotion(const Eigen::MatrixXd& J,
                                       const Eigen::VectorXd& hand_velocity);
