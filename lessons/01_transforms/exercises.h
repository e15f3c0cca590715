/// \file
/// Lesson 1: the functions to write.
#pragma once

#include "lessons/common/exercise.h"

EXERCISE Eigen::Matrix3d Transform2d(double angle, const Eigen::Vector2d& origin);
EXERCISE Eigen::Vector2d PlanarHand(const Eigen::VectorXd& lengths, const Eigen::VectorXd& q);
EXERCISE Eigen::Matrix4d InvertTransform(const Eigen::Matrix4d& a_from_b);
EXERCISE Eigen::Matrix4d LocateCamera(const Eigen::Matrix4d& world_from_hand,
                                      const Eigen::Matrix4d& world_from_marker,
                                      const Eigen::Matrix4d& camera_from_marker);
