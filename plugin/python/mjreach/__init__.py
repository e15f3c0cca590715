"""Operational space control and iLQR for any MuJoCo arm.

Once this package is installed, ``import mujoco`` alone registers the plugins ``mjreach.osc``,
``mjreach.ilqr`` and ``mjreach.joint``. Import it for the functions below.
"""

from mjreach._attach import AttachWarning, attach
from mjreach._library import scene_path
from mjreach._plan import Plan, plan
from mjreach._status import Condition, Status
from mjreach._target import reset_target

__all__ = [
    "AttachWarning",
    "Condition",
    "Plan",
    "Status",
    "attach",
    "plan",
    "reset_target",
    "scene_path",
]
