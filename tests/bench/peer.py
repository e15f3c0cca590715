"""The benchmark reach in Crocoddyl and mim_solvers, on Pinocchio's copy of a MuJoCo model."""

import time

import crocoddyl
import mim_solvers
import mujoco
import numpy as np
import pinocchio
from arms import STEP, STEPS, WEIGHTS


def placement(position, quaternion):
    return pinocchio.SE3(pinocchio.Quaternion(*quaternion).matrix(), position.copy())


def convert(model, site):
    """Copies an arm whose joints are hinges at their bodies' origins. Returns it, and its hand."""
    robot = pinocchio.Model()
    robot.gravity.linear = model.opt.gravity.copy()
    carried = {0: (0, pinocchio.SE3.Identity())}  # For each body: its joint, and its pose there.
    for body in (model.body(index) for index in range(1, model.nbody)):
        joint, pose = carried[body.parentid[0]]
        pose = pose * placement(body.pos, body.quat)
        if body.jntnum[0]:
            hinge = model.joint(body.jntadr[0])
            assert hinge.type[0] == mujoco.mjtJoint.mjJNT_HINGE
            assert not hinge.pos.any()
            axis = np.flatnonzero(hinge.axis == 1)[0]  # Pinocchio is fastest about x, y or z.
            pose = pose * pinocchio.SE3(pinocchio.exp3(-hinge.qpos0[0] * hinge.axis), np.zeros(3))
            kind = getattr(pinocchio, "JointModelR" + "XYZ"[axis])
            joint, pose = robot.addJoint(joint, kind(), pose, hinge.name), pinocchio.SE3.Identity()
        inertia = pinocchio.Inertia(body.mass[0], np.zeros(3), np.diag(body.inertia))
        robot.appendBodyToJoint(joint, inertia, pose * placement(body.ipos, body.iquat))
        carried[body.id] = joint, pose
    joint, pose = carried[model.site(site).bodyid[0]]
    pose = pose * placement(model.site(site).pos, model.site(site).quat)
    return robot, robot.addFrame(pinocchio.Frame(site, joint, pose, pinocchio.FrameType.OP_FRAME))


def reach_problem(model, site, qpos, target, max_speed=None):
    """The problem, and a first guess that holds the arm still. It has no joint ranges."""
    robot, hand = convert(model, site)
    state = crocoddyl.StateMultibody(robot)
    start = np.concatenate([qpos, np.zeros(robot.nv)])
    hold = pinocchio.computeGeneralizedGravity(robot, robot.createData(), qpos).copy()
    change = crocoddyl.ResidualModelState(state, start)
    speeds_only = crocoddyl.ActivationModelWeightedQuad(np.repeat([0.0, 1.0], robot.nv))
    speed = crocoddyl.CostModelResidual(state, speeds_only, change)
    effort = crocoddyl.CostModelResidual(state, crocoddyl.ResidualModelControl(state, hold))
    miss = crocoddyl.CostModelResidual(
        state, crocoddyl.ResidualModelFrameTranslation(state, hand, target)
    )
    limits = []
    if max_speed:
        most = np.repeat([np.inf, max_speed], robot.nv)
        limits = [crocoddyl.ConstraintModelManager(state)]
        limits[0].addConstraint("v", crocoddyl.ConstraintModelResidual(state, change, -most, most))

    def knot(step, *constraints, **terms):
        total = crocoddyl.CostModelSum(state)
        for key, term in terms.items():
            total.addCost(key, term, 2 * WEIGHTS[key])  # Its squares carry a half.
        motors = crocoddyl.ActuationModelFull(state)
        flow = crocoddyl.DifferentialActionModelFreeFwdDynamics(state, motors, total, *constraints)
        return crocoddyl.IntegratedActionModelEuler(flow, step)

    first = knot(STEP, w_effort=effort, w_velocity=speed)
    running = knot(STEP, *limits, w_effort=effort, w_velocity=speed)
    last = knot(0, *limits, w_final_position=miss, w_final_velocity=speed)
    problem = crocoddyl.ShootingProblem(start, [first] + [running] * (STEPS - 1), last)
    problem.nthreads = 1
    return problem, ([start] * (STEPS + 1), [hold] * STEPS)


class Fddp:
    """Crocoddyl's FDDP, which has no limits."""

    def __init__(self, model, site, qpos, target, max_speed=None):
        self.problem, self.guess = reach_problem(model, site, qpos, target, max_speed)
        self.solver = self.make_solver()

    def make_solver(self):
        return crocoddyl.SolverFDDP(self.problem)

    def solve(self, iterations):
        """Returns the cost, whether it converged, the iterations and the time."""
        began = time.perf_counter()
        converged = self.solver.solve(*self.guess, iterations)
        seconds = time.perf_counter() - began
        return self.cost(), converged, self.solver.iter + converged, seconds

    def cost(self):
        return self.solver.cost

    def is_feasible(self):
        return self.solver.isFeasible


class BoxFddp(Fddp):
    """Crocoddyl's BoxFDDP, with the joints' torque limits."""

    def __init__(self, model, *task):
        self.limits = model.jnt_actfrcrange.T.copy()
        super().__init__(model, *task)

    def make_solver(self):
        for knot in self.problem.runningModels:
            knot.u_lb, knot.u_ub = self.limits
        return crocoddyl.SolverBoxFDDP(self.problem)


class Csqp(Fddp):
    """The CSQP of mim_solvers, with a limit on the joints' speeds and its default tolerances."""

    def __init__(self, model, site, qpos, target, max_speed):
        self.max_speed = max_speed
        super().__init__(model, site, qpos, target, max_speed)

    def make_solver(self):
        solver = mim_solvers.SolverCSQP(self.problem)
        solver.termination_tolerance = 1e-3
        return solver

    def solve(self, iterations):
        self.solver = self.make_solver()  # An old one would start from its last multipliers.
        return super().solve(iterations)

    def cost(self):
        return self.problem.calc(self.solver.xs, self.solver.us)

    def is_feasible(self):
        """It is allowed ten times our excess of speed, and gaps in its dynamics."""
        states = np.array(self.solver.xs.tolist())
        gaps = states[1:] - [knot.xnext for knot in self.problem.runningDatas]
        speeds = np.hsplit(states, 2)[1]
        return abs(gaps).max() < 1e-4 and abs(speeds).max() < self.max_speed + 1e-3
