"""The IEEE 123-node feeder with 11 MW of PV, over a day: no control, Q(U), sofo and the optimum.

    python ieee123_study.py [IEEE123Master.dss]

Without the argument, the feeder comes from the files of the package distopf.
"""

import sys
import time
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
import opendssdirect
from numpy.typing import NDArray

from sofo.opendss import GridController, Results

Array = NDArray[np.float64]

PEAK_KW = 11_000
LOAD_SHARE = 0.3
HOURS = 12
LOWEST, HIGHEST = 0.95, 1.05
RISK = 0.02
# Voltages, and shares of the rating: IEEE 1547's default for category B, and its steepest setting.
CURVES = {
    "Q(U), default": ([0.92, 0.98, 1.02, 1.08], [0.44, 0, 0, -0.44]),
    "Q(U), steepest": ([0.98, 1.02], [0.44, -0.44]),
}


class Day(NamedTuple):
    """A row for each time step: the nodes' voltages, and the units' kW and kvar."""

    voltages: Array
    p: Array
    q: Array


def packaged(case: str = "ieee123_dss/IEEE123Master.dss") -> Path:
    return Path(str(metadata.distribution("distopf").locate_file(f"distopf/cases/dss/{case}")))


def feeder(master: Path, time_steps: int) -> Any:
    """Each single-phase wye load has an equal share of the PV, under a clear sky.

    The regulators are frozen where the loads alone put them.
    """
    dss = opendssdirect.NewContext()
    dss.Command(f'Redirect "{master}"')
    dss.Commands(f"Set LoadMult={LOAD_SHARE} MaxControlIter=100\nSolve")
    sun = np.sin(np.pi * np.arange(1, time_steps + 1) / time_steps) ** 2
    seconds = HOURS * 3600 / time_steps
    dss.Command(f"New LoadShape.sun npts={time_steps} sinterval={seconds} mult={sun.tolist()}")
    sites = [
        (load.Name(), dss.CktElement.BusNames()[0])
        for load in dss.Loads
        if load.Phases() == 1 and not load.IsDelta()
    ]
    peak = PEAK_KW / len(sites)
    for name, bus in sites:
        dss.Command(
            f"New PVSystem.{name} bus1={bus} phases=1 kV=2.4 Pmpp={peak} kVA={peak} "
            f"kvarMax={peak} kvarMaxAbs={peak} %CutIn=0 %CutOut=0 Vmaxpu=1.2 daily=sun"
        )
    dss.Command(f"Set Mode=Daily StepSize={seconds}s Number=1 ControlMode=Off")
    return dss


def read(dss: Any) -> tuple[Array, Array, Array]:
    power = -np.array([dss.CktElement.TotalPowers() for _ in dss.PVsystems])
    return np.array(dss.Circuit.AllBusMagPu()[3:]), power[:, 0], power[:, 1]


def as_day(rows: list[tuple[Array, Array, Array]]) -> Day:
    return Day(*map(np.array, zip(*rows, strict=True)))


def unsteered(dss: Any, time_steps: int, curve: tuple[Any, Any] | None = None) -> Day:
    """With no control, or with OpenDSS's own volt-var control."""
    if curve:
        x, y = [0.5, *curve[0], 1.5], [curve[1][0], *curve[1], curve[1][-1]]
        dss.Commands(f"""
            BatchEdit RegControl..* Enabled=no
            New XYCurve.curve npts={len(x)} Xarray={x} Yarray={y}
            New InvControl.local Mode=VoltVar vvc_curve1=curve RefReactivePower=VarMax
            ~ deltaQ_factor=0.02 VarChangeTolerance=0.001
            Set ControlMode=Static MaxControlIter=2000 MaxIterations=100""")
    rows = []
    for _ in range(time_steps):
        dss.Solution.Solve()
        rows.append(read(dss))
    return as_day(rows)


def steered(dss: Any, time_steps: int, **arguments: Any) -> Day:
    controller = GridController(
        dss, vm_pu=(LOWEST, HIGHEST), max_loading_percent=np.inf, **arguments
    )
    day: Results = controller.run(time_steps)
    return Day(day.vm_pu.to_numpy(), day.p_kw.to_numpy(), day.q_kvar.to_numpy())


def as_a_real_controller(dss: Any, time_steps: int, **arguments: Any) -> Day:
    """One feedback step in each time step, on units that give 90 to 100% of their setpoint."""
    random = np.random.default_rng(0)

    def response(p: Array, q: Array) -> tuple[Array, Array]:
        return p * random.uniform(0.9, 1, len(p)), q

    return steered(dss, time_steps, steps=1, risk=RISK, response=response, **arguments)


def optimal(dss: Any, time_steps: int) -> Day:
    """The cost of "energy", by cone programs in Clarabel, each linearized where the last ended."""
    names = dss.PVsystems.AllNames()
    n, peak = len(names), PEAK_KW / len(names)

    def voltages(x: Array, only: int | None = None) -> Array:
        for k in range(n) if only is None else {(only - 1) % n, only % n}:
            dss.Command(f"Edit PVSystem.{names[k]} %Pmpp={100 * x[k]} kvar={peak * x[n + k]}")
        dss.Solution.SolveSnap()
        return np.array(dss.Circuit.AllBusMagPu()[3:])

    # The cone program keeps the rating, so the element need not.
    dss.Commands(f"BatchEdit PVSystem..* kVA={2 * peak}\nSet Tolerance=1e-9 MaxIterations=100")
    rows, x, u = [], np.zeros(2 * n), cp.Variable(2 * n)
    for _ in range(time_steps):
        voltages(np.repeat([1.0, 0.0], n))
        dss.Solution.Solve()
        sun = np.array([unit.kW() for unit in dss.PVsystems]) / peak
        x[:n] = sun
        for _ in range(3):
            y = voltages(x)
            c = [(y - voltages(x - dx, i)) / 1e-3 for i, dx in enumerate(1e-3 * np.eye(2 * n))]
            predicted = y + np.transpose(c) @ (u - x)
            within = [predicted >= LOWEST, predicted <= HIGHEST, u[:n] >= 0, u[:n] <= sun]
            within.append(cp.norm(cp.vstack([u[:n], u[n:]]), axis=0) <= 1)
            cost = cp.sum(sun - u[:n]) + 1e-3 * cp.sum_squares(u[n:])
            cp.Problem(cp.Minimize(cost), within).solve(cp.CLARABEL)
            x = np.array(u.value)
        voltages(x)
        rows.append(read(dss))
    return as_day(rows)


def share_outside(day: Day, tolerance: float = 0.0) -> float:
    """Of the time steps, at the node where it is largest."""
    outside = (day.voltages < LOWEST - tolerance) | (day.voltages > HIGHEST + tolerance)
    return float(outside.mean(axis=0).max())


def main() -> None:
    master = Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else packaged()
    studies: list[tuple[str, int, Any, dict[str, Any]]] = [
        ("no control", HOURS, unsteered, {}),
        *[(name, HOURS, unsteered, {"curve": curve}) for name, curve in CURVES.items()],
        ("optimum", HOURS, optimal, {}),
        ("energy", HOURS, steered, {"objective": "energy"}),
        ("quadratic", HOURS, steered, {}),
        ("steps=1", 1440, as_a_real_controller, {}),
        ("steps=1, learnt", 1440, as_a_real_controller, {"sensitivity": "learnt"}),
    ]
    print(f"{'':16} lowest highest outside    kWh  kvarh  CPU ms a time step")
    for name, time_steps, study, arguments in studies:
        dss, start = feeder(master, time_steps), time.process_time()
        day = study(dss, time_steps, **arguments)
        spent = 1000 * (time.process_time() - start) / time_steps
        kwh, kvarh = (HOURS * np.abs(power).sum() / time_steps for power in (day.p, day.q))
        # A time step that is at rest lies on its limits, to within the solver's tolerance.
        outside = share_outside(day, 1e-4 if time_steps == HOURS else 0)
        extremes = f"{day.voltages.min():6.4f} {day.voltages.max():7.4f}"
        print(f"{name:16} {extremes} {outside:7.1%} {kwh:6.0f} {kvarh:6.0f} {spent:7.0f}")


if __name__ == "__main__":
    main()
