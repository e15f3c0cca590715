"""Operational space control and iLQR for any MuJoCo arm.

Once this package is installed, ``import mujoco`` alone registers the plugins ``mjreach.osc``,
``mjreach.ilqr`` and ``mjreach.joint``. Import it for the functions below.
"""

from mjreach._attach import AttachWarning, attach
from mjreach._ik import IkResult, ik
from mjreach._library import scene_path
from mjreach._plan import Plan, plan
from mjreach._route import Route, route
from mjreach._status import Condition, Status
from mjreach._target import reset_target

__all__ = [
    "AttachWarning",
    "Condition",
    "IkResult",
    "Plan",
    "Route",
    "Status",
    "attach",
    "ik",
    "plan",
    "reset_target",
    "route",
    "scene_path",
]
