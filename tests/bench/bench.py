"""Measures every row of doc/performance.md in one run, prints the table and writes JSON."""

import argparse
import importlib.metadata
import json
import platform
import subprocess
import sys
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from tests.bench import peers, solvers

PEERS = ("numpy", "grid-feedback-optimizer", "tvopt", "osqp", "daqp")


@dataclass
class Row:
    work: str
    measure: str
    value: float
    at_least: float | None = None
    at_most: float | None = None

    @property
    def verdict(self) -> str:
        if self.at_least is not None:
            return f">= {self.at_least:g} {'met' if self.value >= self.at_least else 'MISSED'}"
        if self.at_most is not None:
            return f"<= {self.at_most:g} {'met' if self.value <= self.at_most else 'MISSED'}"
        return ""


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
    if "grid-feedback-optimizer" in installed_versions():
        measured |= solvers.projection_step(moving, alpha)
        measured |= solvers.projection_cold_start(overloaded, alpha)
    return measured


def predictive_rows(t: dict[str, float]) -> list[Row]:
    rows = []
    for work, case in (
        ("54 agents, predictive", ""),
        ("with more limits binding", "_crowded"),
        ("with shortfalls and a risk", "_at_risk"),
    ):
        step, stochastic = t[f"predictive{case}_54"], t[f"stochastic{case}_54"]
        rows += [
            Row(work, "microseconds a step", 1e6 * step),
            Row(work, "times the stochastic step with limits", step / stochastic, at_most=3),
            Row(work, "limits binding, mean", t[f"predictive{case}_binding_54"]),
            Row(work, "rounds a step, mean", t[f"predictive{case}_rounds_54"]),
            Row(work, "unfinished steps", t[f"predictive{case}_unfinished_54"], at_most=0),
        ]
    # The answers agree if they are within a thousandth of a rating.
    for peer, work, step, target in (
        ("daqp", "predictive, beside DAQP", t["predictive_54"], 1),
        ("projection", "beside gradient projection", t["predictive_fixed_54"], 5000),
    ):
        if peer in t:
            rows += [
                Row(work, "the peer's microseconds a step", 1e6 * t[peer]),
                Row(work, "times faster", t[peer] / step, at_least=target),
                Row(work, "widest gap in the answers, in ratings", t[f"{peer}_gap"], at_most=1e-3),
            ]
    return rows


def cold_start_rows(t: dict[str, float]) -> list[Row]:
    rows = []
    for name, key, most in (
        ("predictive", "predictive_cold{}_54", 3),
        ("stochastic", "stochastic_cold{}_54", None),
        ("DAQP", "daqp_cold{}", None),
        ("gradient projection", "projection_cold{}", None),
    ):
        if key.format("") in t:
            work = "until the limits hold"
            rows += [
                Row(work, f"{name}, steps", t[key.format("_steps")], at_most=most),
                Row(work, f"{name}, microseconds", 1e6 * t[key.format("")]),
            ]
    return rows


def predictive_fleet_rows(t: dict[str, float]) -> list[Row]:
    rows = []
    for n, binding, most in ((10_000, None, None), (100_000, 200, 30)):
        work, step = f"{n:,} agents, predictive", t[f"predictive_{n}"]
        rows += [
            Row(work, "limits binding, mean", t[f"predictive_binding_{n}"]),
            Row(work, "limits binding, least", t[f"predictive_least_binding_{n}"], binding),
            Row(work, "milliseconds a step", 1e3 * step),
            Row(work, "times the plain step", step / t[f"plain_{n}"], at_most=most),
            Row(work, "rounds a step, mean", t[f"predictive_rounds_{n}"]),
            Row(work, "unfinished steps", t[f"predictive_unfinished_{n}"], at_most=0),
            Row(work, "highest excess, 0.001 pu", 1e3 * (t[f"predictive_highest_{n}"] - 1.05)),
            Row(work, "bytes an agent", t[f"predictive_bytes_{n}"] / n),
        ]
    growth = t["predictive_bytes_100000"] / t["predictive_bytes_10000"] / 10
    return [*rows, Row("10,000 to 100,000", "growth of the memory an agent", growth, at_most=1.1)]


def peer_rows(t: dict[str, float]) -> list[Row]:
    small, limited = "6 agents, dense", "54 agents, 97 limits"
    targets = {
        "PrimalDualOptimizer": 50,
        "GradientProjectionOptimizer": 1000,
        "tvopt": None,
        "OSQP": None,
    }
    return [
        Row(small, "microseconds a step", 1e6 * t["dense_6"]),
        Row(small, "microseconds with new targets and bounds", 1e6 * t["updated_6"]),
        Row(small, "times faster than NumPy", t["numpy"] / t["dense_6"], at_least=100),
        Row(small, "from Python, times faster than NumPy", t["numpy"] / t["python"], at_least=5),
        Row(limited, "microseconds a step", 1e6 * t["limits_54"]),
        *(
            Row(limited, f"times faster than {peer}", t[peer] / t["limits_54"], at_least=target)
            for peer, target in targets.items()
            if peer in t
        ),
    ]


def dense_rows(t: dict[str, float]) -> list[Row]:
    rows = []
    for m, n, most in ((97, 108, 1.6), (1000, 2000, 1.15)):
        work, bare = f"dense {m} x {n}", t[f"dgemv_{m}"]
        rows += [
            Row(work, "times one cblas_dgemv", t[f"copying_{m}"] / bare, at_most=most),
            Row(work, "the same, built-in kernel", t[f"copying_built_in_{m}"] / bare),
        ]
    return rows


def radial_rows(t: dict[str, float]) -> list[Row]:
    work, step = "1,000 agents, radial", t["radial_1000"]
    rows = [
        Row(work, "times faster than dense", t["dense_1000"] / step, at_least=30),
        Row(work, "AVX2, times faster than portable", t["portable_1000"] / step),
    ]
    for n in (10_000, 100_000, 1_000_000):
        work, step = f"{n:,} agents, radial", t[f"radial_{n}"]
        rows += [
            Row(work, "nanoseconds an agent", 1e9 * step / n),
            Row(work, "set-up, nanoseconds an agent", 1e9 * t[f"setup_{n}"] / n),
            Row(work, "bytes an agent", t[f"bytes_{n}"] / n, at_most=300),
            Row(work, "times a memcpy of those bytes", step / t[f"memcpy_{n}"]),
        ]
    growth = t["radial_1000000"] / t["radial_10000"] / 100
    return [*rows, Row("10,000 to 1,000,000", "growth of the time an agent", growth, at_most=3)]


def latency_rows(t: dict[str, float]) -> list[Row]:
    work = "100 agents, latency"
    return [
        Row(work, "median, microseconds", 1e6 * t["latency_median"]),
        Row(work, "p99.9, microseconds", 1e6 * t["latency_p999"]),
        Row(work, "maximum, microseconds", 1e6 * t["latency_max"]),
        Row(work, "allocations", t["allocations"], at_most=0),
        Row(work, "runs with system calls forbidden", t["free_of_system_calls"], at_least=1),
        Row(work, "a decay to 0, at its slowest, over a steady loop", t["decay_slowdown"]),
    ]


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
    rows = [*peer_rows(raw), *dense_rows(raw), *radial_rows(raw), *latency_rows(raw)]
    rows += [*predictive_rows(raw), *cold_start_rows(raw), *predictive_fleet_rows(raw)]
    for row in rows:
        value = f"{row.value:,.0f}" if row.value >= 100 else f"{row.value:.3g}"
        print(f"{row.work:28}{row.measure:50}{value:>8}  {row.verdict}")

    report = {
        "python": platform.python_version(),
        "peers": installed_versions(),
        "rows": [asdict(row) for row in rows],
        "measured": raw,
    }
    arguments.output.write_text(json.dumps(report, indent=2) + "\n")
    print(f"The figures are in {arguments.output}")


if __name__ == "__main__":
    main()
