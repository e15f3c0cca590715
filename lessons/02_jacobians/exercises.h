/// \file
/// Lesson 2: the functions to write.
#pragma once

#include "lessons/common/exercise.h"

EXERCISE Eigen::MatrixXd PointJacobian(const Eigen::Matrix3Xd& axes,
                                       const Eigen::Matrix3Xd& anchors, int link,
                                       const Eigen::Vector3d& point);
EXERCISE Eigen::VectorXd HoldingTorque(const Eigen::MatrixXd& J, const Eigen::Vector3d& force,
                                       const Eigen::Vector3d& moment);
EXERCISE Eigen::Vector3d SteerRows(const Eigen::MatrixXd& J, const Eigen::Vector3i& rows,
                                   const Eigen::Vector3d& wanted);
EXERCISE Eigen::MatrixXd ToolJacobian(const Eigen::MatrixXd& J, const Eigen::Matrix3d& R,
                                      const Eigen::Vector3d& tip);
