#include "lessons/06_joint_control/exercises.h"

Eigen::Vector3d IntegralGains(const Eigen::Vector3d& rates) {
  return {rates[0] * rates[1] + rates[0] * rates[2] + rates[1] * rates[2], rates.sum(),
          rates.prod()};
}
