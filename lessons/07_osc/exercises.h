/// \file
/// Lesson 7: the functions to write.
#pragma once

#include "lessons/common/exercise.h"

EXERCISE Eigen::MatrixXd TaskInertia(const Eigen::MatrixXd& J, const Eigen::MatrixXd& M);
EXERCISE Eigen::Vector2d HandDrift(const Eigen::VectorXd& lengths, const Eigen::VectorXd& q,
                                   const Eigen::VectorXd& v);
EXERCISE Eigen::VectorXd OscTorque(const Eigen::MatrixXd& J, const Eigen::MatrixXd& M,
                                   const Eigen::VectorXd& bias, const Eigen::VectorXd& drift,
                                   const Eigen::VectorXd& error, const Eigen::VectorXd& v,
                                   double kp, double kv);
EXERCISE Eigen::VectorXd RadiusTorque(const Eigen::MatrixXd& J, const Eigen::MatrixXd& M,
                                      const Eigen::VectorXd& bias, const Eigen::Vector2d& drift,
                                      const Eigen::Vector2d& x, const Eigen::VectorXd& v, double a);
