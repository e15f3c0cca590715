/// \file
/// Lesson 6: the functions to write.
#pragma once

#include "lessons/common/exercise.h"

EXERCISE Eigen::Vector2d HoldPose(double K, double D, const Eigen::Vector2d& q,
                                  const Eigen::Vector2d& v, const Eigen::Vector2d& target,
                                  const Eigen::Vector2d& g);
EXERCISE Eigen::Vector2d TrackJoints(double kp, double kv, const Eigen::Vector2d& q,
                                     const Eigen::Vector2d& v, const Eigen::Vector2d& target,
                                     const Eigen::Vector2d& target_velocity,
                                     const Eigen::Matrix2d& M, const Eigen::Vector2d& bias);
EXERCISE Eigen::Vector2d ChooseGains(double overshoot, double peak_time);
EXERCISE Eigen::Vector3d IntegralGains(const Eigen::Vector3d& rates);
