"""Names for the status sensor's entries, as in the C++ header ``mjreach/status.h``."""

import enum


class Status(enum.IntEnum):
    """Indices into a status sensor's values. An entry that does not apply is 0."""

    POSITION_ERROR = 0
    ORIENTATION_ERROR = 1
    SATURATION = 2
    SINGULAR_VALUE = 3
    CONDITION = 4
    POSE_ERROR = 5
    OBSTACLE_DISTANCE = 11
    DERIVATIVES = 12
    ITERATIONS = 13
    COST = 14
    PLANNED_ERROR = 15
    ARRIVED = 16


class Condition(enum.IntEnum):
    """The values of the entry ``Status.CONDITION``."""

    FOLLOWING = 0
    INVALID_TARGET = 1
    FALLS_SHORT = 2
    NOT_CONVEX = 3
    DIVERGED = 4
    STOPPED_SHORT = 5
    FOLLOWING_ROUTE = 6
    NO_ROUTE = 7
    NON_FINITE_TORQUE = 8
    INFEASIBLE = 9
