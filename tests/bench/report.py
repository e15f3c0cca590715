"""Runs the benchmarks. Its arguments are the program built from bench.cc, and any parts' names."""

import json
import os
import subprocess
import sys
import warnings

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import arms
import clutter
import guarding
import kinematics
import numpy as np
import planning
import races
import real_robots
import tours
import tracking
from paired import spread

import mjreach


def run_program(program, arm, controller):
    command = [program, arm.file, arm.keyframe, controller]
    done = subprocess.run(command, capture_output=True, check=True)
    return {name: np.array(rounds) for name, rounds in json.loads(done.stdout).items()}


def steps(program, arm):
    report = run_program(program, arm, "osc")
    print(f"One contact-free step, {arm.name}")
    for name, label, other in (
        ("step", "a step with OSC", "with plain motors"),
        ("limited", "the same with tight limits", "with plain motors"),
        ("own", "OSC's own time", "a plain step"),
        ("crowded", "its own time with 200 loose objects", "without them"),
    ):
        first, second = 1e6 * report[name].T
        print(
            f"  {label} {np.median(first):.2f} µs, {other} {np.median(second):.2f} µs: "
            f"{spread(first / second)} times"
        )
    free, limited = report["limits_reached"]
    print(f"  limits that are reached in an average step: {free:.1f}, and {limited:.1f} when tight")


def mpc(program, arm):
    report = run_program(program, arm, "ilqr")
    print(f"\nMPC on the circle with jumps, {arm.name}")
    for name, label in (("mpc", "by default"), ("limited", "with tight limits")):
        multiple = arm.spec().option.timestep / report[name].mean(axis=1)
        first, *later = 1e3 * np.median(report[name], axis=0)
        print(
            f"  {label}: {spread(multiple, '{:.1f}')} times real time; "
            f"the first step takes {first:.2f} ms, the worst after it {max(later):.2f} ms"
        )
    print(f"  tight limits that are reached in an average step: {report['limits_reached']:.1f}")


def osc(arm, _):
    steps(sys.argv[1], arm)
    tracking.circle(arm)
    tracking.batches(arm)


def ilqr(arm, others):
    races.benchmark_reach(arm)
    races.limited_speed(arm)
    for other in others:
        races.seeded(other)
    races.limited_torque(others[-1])
    planning.convergence([arm, *others])
    mpc(sys.argv[1], arm)
    tracking.predicted_circle(arm)
    planning.growth(arm)


def ik(arm, others):
    kinematics.report([arm, *others], planning.plain_step(arm))


def routes(arm, others):
    clutter.report(planning.plain_step(arm))
    tours.report([arm, *others])


def clearance(*_):
    guarding.report()


def robots(*_):
    real_robots.report()


def main():
    parts = {part.__name__: part for part in (osc, ilqr, clearance, ik, routes, robots)}
    wanted = sys.argv[2:] or parts
    if unknown := set(wanted) - set(parts):
        sys.exit(f"error: there is no benchmark '{min(unknown)}'. Name any of: {', '.join(parts)}.")
    warnings.simplefilter("ignore", mjreach.AttachWarning)
    arm, others = arms.arms()
    if not arm.keyframe:
        print("MJREACH_ROBOTS is not set, so the bundled arms stand in.\n")
    print("Each figure is a median over paired rounds, with the middle half in brackets.\n")
    for name in wanted:
        parts[name](arm, others)


if __name__ == "__main__":
    main()
