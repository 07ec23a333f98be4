"""Drives the sofo-sim that SOFO_SIM names."""

import csv
import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from typing import Any

TOOL = os.path.abspath(os.environ["SOFO_SIM"])
DATA = Path(os.environ.get("SOFO_DATA_DIR", ""))
MESON_SKIP = 77

Argument = str | bytes | Path


def call(flags: str, *more: Argument, **options: Any) -> subprocess.CompletedProcess[bytes]:
    """`flags` is split at spaces; `more` is passed as it is."""
    options.setdefault("stdout", subprocess.PIPE)
    options.setdefault("stderr", subprocess.PIPE)
    return subprocess.run([TOOL, *flags.split(), *more], check=False, **options)


def output(flags: str, *more: Argument, **options: Any) -> str:
    done = call(flags, *more, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout.decode()


def refusal(flags: str, *more: Argument, **options: Any) -> str:
    done = call(flags, *more, **options)
    assert done.returncode in (1, 2), (done.returncode, done.stderr)
    assert not done.stdout
    assert b"sofo-sim: error: " in done.stderr, done.stderr
    return done.stderr.decode()


def run(flags: str = "", *more: Argument) -> Any:
    return json.loads(output(f"run --json {flags}", *more))


def traced(flags: str, *more: Argument) -> tuple[Any, dict[str, list[float]]]:
    """The result of a run, and its trace by column."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "trace.csv")
        result = run(flags, *more, "--trace", path)
        header, *rows = csv.reader(path.read_text().splitlines())
    return result, {name: [float(row[k]) for row in rows] for k, name in enumerate(header)}


def energy(result: Any) -> float:
    """As a share of the uncontrolled energy."""
    return float(result["energy_kwh"] / result["uncontrolled"]["energy_kwh"])


def assert_close(value: float, wanted: float, relative: float = 0, absolute: float = 0) -> None:
    assert abs(value - wanted) <= absolute + relative * abs(wanted), (value, wanted)


def reference_day(case: str = "case33bw", pv_day: str = "2019-03-15") -> list[Argument]:
    return [
        *("--case", DATA / f"matpower/{case}.m"),
        *("--loads", DATA / "loads/smartstar-apartments.csv", "--load-day", "2015-12-16"),
        *("--pv", DATA / "pv/nrel-irradiance.csv", "--pv-column", "2", "--pv-day", pv_day),
    ]


def main_with_data() -> None:
    if not os.environ.get("SOFO_DATA_DIR"):
        print("Skipped: SOFO_DATA_DIR does not name the folder of real data.")
        sys.exit(MESON_SKIP)
    unittest.main()


class InFolder(unittest.TestCase):
    """A test with an empty folder of its own."""

    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def write(self, name: str, text: str) -> Path:
        path = self.folder / name
        path.write_text(text, encoding="utf-8")
        return path

    def write_profile(self, name: str, header: str, midnight: str, noon: str) -> Path:
        """A day that is linear from midnight to noon, and level afterwards."""
        rows = [
            f"2024-06-01 {time},{values}"
            for time, values in [("00:00", midnight), ("12:00", noon), ("23:59", noon)]
        ]
        return self.write(name, "\n".join([f"time,{header}", *rows, ""]))

    def assert_settles(self, flags: str, *more: Argument, above_optimum: float) -> None:
        """From full sun at 30% load: the limit holds in 3 steps, and the cost rests in 15.

        It rests where S-OFO does. With a C taken at no load, that is a little above the optimum.
        """
        loads = "time,kw\n2024-06-01 00:00,0.3\n2024-06-01 23:58,0.3\n2024-06-01 23:59,1\n"
        files: list[Argument] = ["--loads", self.write("loads.csv", loads)]
        files += ["--pv", self.write_profile("sun.csv", "kw", "1", "1")]
        best, slow, quick = (
            traced(f"{flags} --voltage-limit 0.95,1.05 {controller}", *more, *files)[1]
            for controller in [
                "--controller hindsight --period 3600",
                "--controller sofo --period 20",
                "--controller predictive --period 600 --start free",
            ]
        )
        assert quick["v_max_pu"][0] > 1.09
        assert max(quick["v_max_pu"][3:]) <= 1.051
        for cost in quick["cost"][15:]:
            assert_close(cost, slow["cost"][-10], relative=0.01)
            assert_close(cost, best["cost"][0], relative=above_optimum)

    def write_chain(self, n_buses: int, r: float, x: float, kw: float, tap: float = 0) -> Path:
        """Buses in a row behind slack 1, on 1 MVA. Each draws `kw`, and half as many kvar."""
        mw = kw / 1000
        buses = ["1 3 0 0 0 0 1 1 0 10 1 1.1 0.9;"]
        buses += [f"{k} 1 {mw} {mw / 2} 0 0 1 1 0 10 1 1.1 0.9;" for k in range(2, n_buses + 1)]
        branches = [
            f"{k - 1} {k} {r} {x} 0 0 0 0 {tap if k == n_buses // 2 else 0} 0 1 -360 360;"
            for k in range(2, n_buses + 1)
        ]
        lines = ["function mpc = chain", "mpc.version = '2';", "mpc.baseMVA = 1;"]
        lines += ["mpc.bus = [", *buses, "];", "mpc.gen = [1 0 0 10 -10 1 1 1 10 0];"]
        return self.write("chain.m", "\n".join([*lines, "mpc.branch = [", *branches, "];", ""]))
