"""Runs the benchmarks. Its arguments are the program built from bench.cc, and any parts' names."""

import json
import os
import subprocess
import sys
import warnings

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import arms
import clutter
import kinematics
import numpy as np
import planning
import tours
import tracking
from paired import spread

import mjreach


def steps(program, arm):
    done = subprocess.run([program, arm.file, arm.keyframe], capture_output=True, check=True)
    report = {name: np.array(rounds) for name, rounds in json.loads(done.stdout).items()}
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
    multiple = arm.spec().option.timestep / report["mpc"].mean(axis=1)
    first, *later = 1e3 * np.median(report["mpc"], axis=0)
    print(f"  default MPC runs at {spread(multiple, '{:.1f}')} times real time")
    print(f"  its first step takes {first:.2f} ms, its worst after that {max(later):.2f} ms")


def osc(arm, _):
    steps(sys.argv[1], arm)
    tracking.circle(arm)
    tracking.batches(arm)


def ilqr(arm, others):
    planning.benchmark_reach(arm)
    for other in others:
        planning.seeded(other)
    planning.growth(arm)


def ik(arm, others):
    kinematics.report([arm, *others], planning.plain_step(arm))


def routes(arm, others):
    clutter.report(planning.plain_step(arm))
    tours.report([arm, *others])


def main():
    parts = {part.__name__: part for part in (osc, ilqr, ik, routes)}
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
