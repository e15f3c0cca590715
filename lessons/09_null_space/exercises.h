/// \file
/// Lesson 9: the functions to write.
#pragma once

#include "lessons/common/exercise.h"

EXERCISE Eigen::MatrixXd ConsistentInverse(const Eigen::MatrixXd& J, const Eigen::MatrixXd& M);
EXERCISE Eigen::VectorXd HarmlessTorque(const Eigen::MatrixXd& J, const Eigen::MatrixXd& M,
                                        const Eigen::VectorXd& u0);
EXERCISE Eigen::VectorXd PostureTorque(const Eigen::MatrixXd& J, const Eigen::MatrixXd& M,
                                       const Eigen::VectorXd& q, const Eigen::VectorXd& v,
                                       const Eigen::VectorXd& posture, double kp, double kv);
EXERCISE Eigen::VectorXd SecondTaskTorque(const Eigen::MatrixXd& J, const Eigen::MatrixXd& M,
                                          const Eigen::VectorXd& j, double a);
