/// \file
/// Lesson 5: the functions to write.
#pragma once

#include "lessons/common/exercise.h"

EXERCISE Eigen::MatrixXd LinkShare(const Eigen::MatrixXd& J, double mass,
                                   const Eigen::Matrix3d& inertia, const Eigen::Matrix3d& R);
EXERCISE Eigen::Vector2d HoldingTorque(const Eigen::Vector2d& q, const Eigen::Vector2d& masses);
EXERCISE Eigen::Vector2d JointAcceleration(const Eigen::Matrix2d& M, const Eigen::Vector2d& c,
                                           const Eigen::Vector2d& g, const Eigen::Vector2d& u);
EXERCISE double WeighPayload(const Eigen::MatrixXd& J, const Eigen::MatrixXd& J_dot,
                             const Eigen::VectorXd& v, const Eigen::VectorXd& a,
                             const Eigen::VectorXd& extra);
