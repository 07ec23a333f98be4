#!/usr/bin/env python3
"""Prints the tables of doc/grid.md, measured with sofo-sim on the data in SOFO_DATA_DIR."""

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from statistics import median
from typing import Any

Result = dict[str, Any]
Table = Iterator[list[str]]  # The first row is the header.

SUNS = {
    "clear": ("nrel-irradiance.csv", "--pv-column 2 --pv-day 2019-03-15"),
    "cloudy": ("nrel-irradiance.csv", "--pv-column 2 --pv-day 2019-03-12"),
    "1 s": ("epri-1s.csv", "--sample-period 1"),
}
DROP_OUTS = "markov:1800,300"
SHORTFALLS = ["beta:4,2:0,1", "uniform:0,1", "uniform:0.8,1"]
PAPER_LAWS = [
    f"{shape}:{lowest},1"
    for lowest in [0, -0.5, -1]
    for shape in ["beta:4,2", "beta:2,4", "uniform"]
]
# Their mean is not above 0, so the optimum delivers nothing, and energy is no measure.
IDLE_LAWS = {"beta:2,4:-0.5,1", "beta:2,4:-1,1", "uniform:-1,1"}
EVERY_LAW = ["full", DROP_OUTS, "uniform:0.8,1", *PAPER_LAWS]
PERIODS = [2, 10, 60]

RISK = 0.001
LIMIT = f"--voltage-limit 0.95,1.05 --risk {RISK}"
PREDICTIVE = f"{LIMIT} --controller predictive"
RIVALS = {
    "Default curve": f"{LIMIT} --controller droop",
    "Steepest curve": f"{LIMIT} --controller droop --volt-var 0.98,1,1,1.02",
    "S-OFO": LIMIT,
    "Predictive": PREDICTIVE,
    "Hindsight": f"{LIMIT} --controller hindsight",
}

# PV at the feeders' far ends, sized to push the uncontrolled voltage well past 1.05 pu.
FLEETS = {
    "case33bw": "",
    "case69": "--pv-buses 21,27,35,50,61,65 --pv-kw 1400",
    "case141": "--pv-buses 32,52,80,87,130,141 --pv-kw 3500",
    "case16ci": "--pv-buses 5,7,10,12,14,16 --pv-kw 8000",
    "case18": "--pv-buses 8,9,22,24,25,26 --pv-kw 1500",
    "case533mt_hi": "--pv-buses 100,200,295,300,400,500 --pv-kw 800",
    "case1197": "--pv-buses 200,400,600,806,1000,1197 --pv-kw 20",
}
FAULTS = [
    "--hide-sun",
    "--saturation 0.6",
    "--dead-zone 0.05",
    "--noise 0.002",
    "--loss 0.2",
    "--loss 0.2 --compliance uniform:0,1",
    "--delay 3",
    "--delay 10",
    "--filter 3",
    "--rate-limit 10",
    "--model learn",
    "--model stale --close-ties 10:00",
]


@dataclass(frozen=True)
class Study:
    tool: Path
    data: Path
    runs: int

    def run(self, flags: str, *more: str, case: str = "case33bw", sun: str = "clear") -> Result:
        file, day = SUNS[sun]
        command = [str(self.tool), "run", "--json", "--runs", str(self.runs)]
        command += ["--case", str(self.data / f"matpower/{case}.m"), *FLEETS[case].split()]
        command += ["--loads", str(self.data / "loads/smartstar-apartments.csv")]
        command += ["--load-day", "2015-12-16", "--pv", str(self.data / "pv" / file), *day.split()]
        command += [*flags.split(), *more]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            sys.exit(f"{' '.join(command)}\n{done.stderr}")
        result: Result = json.loads(done.stdout)
        return result

    def costs(self, flags: str) -> list[tuple[float, float]]:
        """The hour and the cost of each step of the first run."""
        with tempfile.TemporaryDirectory() as folder:
            trace = Path(folder, "trace.csv")
            self.run(flags, "--runs", "1", "--trace", str(trace))
            with trace.open() as rows:
                return [(float(r["time_s"]) / 3600, float(r["cost"])) for r in csv.DictReader(rows)]


def outside(result: Result) -> str:
    return f"{100 * result['outside_rate']:.2f}%"


def energy(result: Result) -> float:
    return float(result["energy_kwh"] / result["uncontrolled"]["energy_kwh"])


def outside_and_energy(result: Result) -> str:
    return f"{outside(result)}, {energy(result):.1%}"


def with_mvarh(result: Result) -> str:
    return f"{outside_and_energy(result)}, {result['reactive_kvarh'] / 1000:.1f}"


def cost_change(result: Result, reference: Result) -> str:
    return f"{result['cost'] / reference['cost'] - 1:+.1%}"


def limits(study: Study) -> Table:
    yield ["Feeder, sun, law", "No control", *RIVALS]
    rows = [("case33bw", sun, "full") for sun in SUNS]
    rows += [("case33bw", "clear", law) for law in [*SHORTFALLS[:2], DROP_OUTS]]
    rows += [("case69", "clear", "full"), ("case141", "cloudy", "full")]
    rows += [("case533mt_hi", "clear", "full")]
    for case, sun, law in rows:
        results = [
            study.run(f"{flags} --compliance {law}", case=case, sun=sun)
            for flags in RIVALS.values()
        ]
        free = outside(results[0]["uncontrolled"])
        yield [f"{case}, {sun}, {law}", free, *map(with_mvarh, results)]


def tuned(study: Study) -> Table:
    """The curve with the most energy among those that hold twice the risk, chosen afterwards."""
    curves = [
        f"{middle - width:.2f},{middle},{middle},{middle + width:.2f}:{most_q}"
        for middle, width, most_q in product([0.98, 1, 1.02], [0.02, 0.04], [0.44, 0.55, 0.7, 1])
    ]
    yield ["Sun", "Best curve", "Its result", "Predictive, `--aim energy`", "Hindsight, likewise"]
    for sun in SUNS:
        results = {
            curve: study.run(f"{LIMIT} --controller droop --volt-var {curve}", sun=sun)
            for curve in curves
        }
        best = min(
            curves, key=lambda c: (max(results[c]["outside_rate"], 2 * RISK), -energy(results[c]))
        )
        aimed = [
            study.run(f"{RIVALS[name]} --aim energy", sun=sun)
            for name in ["Predictive", "Hindsight"]
        ]
        yield [sun, f"`{best}`", *map(with_mvarh, [results[best], *aimed])]


def every_case(
    study: Study, period: int, rivals: Collection[str]
) -> Iterator[tuple[list[str], list[Result]]]:
    for case, sun, law in product(["case33bw", "case69"], SUNS, EVERY_LAW):
        flags = f"--compliance {law} --period {period}"
        results = [study.run(f"{RIVALS[name]} {flags}", case=case, sun=sun) for name in rivals]
        yield [case, sun, law], results


def risk_held(results: Collection[Result]) -> str:
    held = sum(result["outside_rate"] <= 2 * RISK for result in results)
    return f"{held}, {outside(max(results, key=lambda result: result['outside_rate']))}"


def periods(study: Study) -> Table:
    """Of all cases, how many are within twice the risk, and the worst; then the energy gained."""
    yield ["Period", "S-OFO", "Predictive", "Points of energy gained: least, median, most"]
    for period in PERIODS:
        cases = list(every_case(study, period, ["S-OFO", "Predictive"]))
        gains = sorted(
            100 * (energy(ours) - energy(theirs))
            for (_, _, law), (theirs, ours) in cases
            if law not in IDLE_LAWS
        )
        yield [
            f"{period} s",
            *(risk_held([results[k] for _, results in cases]) for k in range(2)),
            ", ".join(f"{gain:+.1f}" for gain in [gains[0], median(gains), gains[-1]]),
        ]


def unmet(study: Study) -> Table:
    """Where the band is at times out of reach."""
    names = ["S-OFO", "Predictive", "Hindsight"]
    yield ["Feeder", "No control", *names]
    for case, flags in [("case18", ""), ("case69", "--pv-buses 14,18,25,29,31,33 --pv-kw 800")]:
        results = [study.run(f"{RIVALS[name]} {flags}", case=case) for name in names]
        yield [
            f"{case}, default PV" if flags else case,
            outside(results[0]["uncontrolled"]),
            *map(outside_and_energy, results),
        ]


def matrix(study: Study) -> Table:
    """Each case behind the table of periods, for all rivals. Some laws make the energy negative."""
    yield ["Period", "Feeder", "Sun", "Law", *(f"{name}: outside, kWh, kvarh" for name in RIVALS)]
    for period in PERIODS:
        for labels, results in every_case(study, period, RIVALS):
            cells = [
                f"{outside(r)}, {r['energy_kwh']:.0f}, {r['reactive_kvarh']:.0f}" for r in results
            ]
            yield [f"{period} s", *labels, *cells]


def steps(study: Study) -> Table:
    yield ["Feeder", "C", "Uncontrolled", "0.05", "auto", "auto, delay 3", "auto, delay 10"]
    for case in FLEETS:
        results = [
            study.run(flags, case=case)
            for flags in ["--step-size 0.05", "", "--delay 3", "--delay 10"]
        ]
        peak = results[0]["scenario"]["pv_kw"]
        cells = [
            f"{result['v_max']:.3f}, {result['movement_kva'] / peak:.2%}"
            for result in [results[0]["uncontrolled"], *results]
        ]
        yield [case, results[0]["sensitivity"], *cells]


def learning(study: Study) -> Table:
    yield ["Law", "Cost with known C", "Learnt from zero", "Error of the learnt C"]
    for law in [*SHORTFALLS, "full"]:
        known = study.run(f"--compliance {law}")
        learnt = study.run(f"--compliance {law} --model learn")
        error = f"{learnt['model_error']:.0%}"
        yield [law, f"{known['cost']:.4f}", cost_change(learnt, known), error]


def ties(study: Study) -> Table:
    windows = [(10, 11), (11, 12), (12, 14), (14, 18)]
    yield ["--model", *(f"{start}:00 to {end}:00" for start, end in windows), "Error of C"]
    flags = "--compliance uniform:0.8,1 --close-ties 10:00 --model"

    def window_costs(model: str) -> list[float]:
        costs = study.costs(f"{flags} {model}")
        return [sum(cost for hour, cost in costs if start <= hour < end) for start, end in windows]

    known = window_costs("known")
    for model in ["stale", "adapt", "learn"]:
        changes = [f"{a / b - 1:+.1%}" for a, b in zip(window_costs(model), known, strict=True)]
        error = study.run(f"{flags} {model}")["model_error"]
        yield [model, *changes, "" if error is None else f"{error:.0%}"]


def faults(study: Study) -> Table:
    names = ["S-OFO", "Predictive"]
    yield ["Flags", *names]
    for flags in FAULTS:
        results = [study.run(f"{RIVALS[name]} {flags}") for name in names]
        yield [f"`{flags}`", *map(outside_and_energy, results)]


def shaping(study: Study) -> Table:
    yield ["Flags", "Setpoint movement (kVA a step)", "Cost"]
    plain = study.run("--compliance uniform:0,1")
    yield ["", f"{plain['movement_kva']:.1f}", f"{plain['cost']:.4f}"]
    for flags in ["--filter 3", "--filter 10", "--rate-limit 10", "--controller denoised"]:
        result = study.run(f"--compliance uniform:0,1 {flags}")
        yield [f"`{flags}`", f"{result['movement_kva']:.1f}", cost_change(result, plain)]


TABLES: dict[str, Callable[[Study], Table]] = {
    table.__name__: table
    for table in [limits, tuned, periods, faults, unmet, steps, learning, ties, shaping, matrix]
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="a Meson build folder")
    parser.add_argument(
        "tables", nargs="*", help=f"any of {', '.join(TABLES)} (default: all but matrix)"
    )
    parser.add_argument("--runs", type=int, default=1, help="runs to average over (default: 1)")
    arguments = parser.parse_args()
    tool = arguments.build / "examples/sim/sofo-sim"
    if not tool.is_file():
        parser.error(f"{arguments.build} holds no build with -Dsim=enabled")
    if not os.environ.get("SOFO_DATA_DIR"):
        parser.error("SOFO_DATA_DIR must name the folder of real data")
    if unknown := set(arguments.tables) - set(TABLES):
        parser.error(f"there is no table {', '.join(sorted(unknown))}")

    study = Study(tool.resolve(), Path(os.environ["SOFO_DATA_DIR"]), arguments.runs)
    for name in arguments.tables or [name for name in TABLES if name != "matrix"]:
        print(f"\n## {name}\n")
        for index, row in enumerate(TABLES[name](study)):
            print(f"| {' | '.join(row)} |", flush=True)
            if index == 0:
                print("|---" * len(row) + "|")


if __name__ == "__main__":
    main()
