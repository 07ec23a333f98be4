"""Measures all of doc/performance.md in one run, prints its tables and writes JSON."""

import argparse
import importlib.metadata
import json
import platform
import subprocess
import sys
from pathlib import Path
from typing import Any

from tests.bench import peers, solvers
from tests.bench.tables import TABLES, Measured

PEERS = ("numpy", "grid-feedback-optimizer", "tvopt", "osqp", "daqp")


def installed_versions() -> dict[str, str]:
    present = {d.name.replace("_", "-"): d.version for d in importlib.metadata.distributions()}
    return {name: present[name] for name in PEERS if name in present}


def time_peers(small: peers.Problem, limited: peers.Problem) -> dict[str, float]:
    seconds = {
        "numpy": peers.numpy_step(small),
        "python": peers.sofo_step(small),
        "tvopt": peers.tvopt_step(limited),
        "OSQP": peers.osqp_solve(limited),
    }
    if "grid-feedback-optimizer" in installed_versions():
        for optimizer, steps in (("PrimalDualOptimizer", 100), ("GradientProjectionOptimizer", 10)):
            seconds[optimizer] = peers.grid_feedback_step(limited, optimizer, steps)
    else:
        print("Left out: grid-feedback-optimizer, which needs Python 3.12.", file=sys.stderr)
    return seconds


def time_solvers(
    moving: peers.Problem, overloaded: peers.Problem, alpha: float
) -> dict[str, float]:
    measured = solvers.daqp_step(moving) | solvers.daqp_cold_start(overloaded)
    measured |= solvers.python_step(moving) | solvers.python_cold_start(overloaded)
    if "grid-feedback-optimizer" in installed_versions():
        measured |= solvers.projection_step(moving, alpha)
        measured |= solvers.projection_cold_start(overloaded, alpha)
    return measured


def require_work_done(t: Measured) -> None:
    """A time counts only if the steps did their job."""
    for name, value in t.items():
        failed = (
            ("_unfinished_" in name and value > 0)
            or ("_least_binding_" in name and value < 1)
            or ("_highest_" in name and not value < peers.V_MAX + 0.01)
            or (name.endswith("_gap") and not value < 1e-3)  # of a rating
            or (name.endswith("_allocations") and value > 0)
            or (name.endswith("_free_of_system_calls") and not value)
        )
        peers.require(not failed, f"{name} is {value}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measure", help="the program built from this folder")
    parser.add_argument("output", type=Path, help="the JSON file to write")
    arguments = parser.parse_args()

    raw: dict[str, Any] = json.loads(subprocess.check_output([arguments.measure]))
    small, limited, moving, overloaded = (
        peers.Problem.parse(raw.pop(name)) for name in ("small", "limited", "moving", "overloaded")
    )
    raw |= time_peers(small, limited) | time_solvers(moving, overloaded, raw["fixed_step"])
    report = {"python": platform.python_version(), "peers": installed_versions(), "measured": raw}
    arguments.output.write_text(json.dumps(report, indent=2) + "\n")
    require_work_done(raw)

    tables = [table(raw) for table in TABLES]
    print(*tables, sep="\n\n", end="\n\n")
    print(f"Targets missed: {sum(table.misses for table in tables)}. Peers: {report['peers']}")
    print(f"All measurements are in {arguments.output}")


if __name__ == "__main__":
    main()
