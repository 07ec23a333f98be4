"""Holds each phase of an unbalanced OpenDSS feeder within its own voltage limits, over a day.

The inputs are each PV unit's kW and kvar, and the outputs each phase's voltage at each bus. The
units deliver 90 to 100% of the power that they are asked for. C is found by perturbing the model,
or learnt from nothing while the loop runs.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import opendssdirect
from numpy.typing import NDArray

import sofo

Array = NDArray[np.float64]

LOWER_BY_PHASE = np.array([0.95, 0.96, 0.96])
UPPER_BY_PHASE = np.array([1.05, 1.04, 1.04])
RISK = 0.02
STEPS = 2880  # 12 hours, 15 seconds apart


class Feeder:
    """The plant."""

    def __init__(self) -> None:
        self.dss = opendssdirect.NewContext()
        self.dss.Commands(Path(__file__).with_name("unbalanced.dss").read_text())
        self.peak = np.array([unit.kW() for unit in self.dss.Generators])
        self.rating = np.array([unit.kVARated() for unit in self.dss.Generators])
        nodes = self.dss.Circuit.AllNodeNames()
        self.metered = [k for k, node in enumerate(nodes) if not node.startswith("sourcebus")]
        self.phases = np.array([int(nodes[k].split(".")[1]) - 1 for k in self.metered])

    def solve(self, x: Array) -> Array:
        """The voltages in per unit, with these kW and kvar fed in."""
        for unit, (p, q) in zip(self.dss.Generators, x.reshape(-1, 2), strict=True):
            unit.kW(p)
            unit.kvar(q)
        self.dss.Solution.Solve()
        if not self.dss.Solution.Converged():
            return np.full(len(self.metered), np.nan)  # No reading.
        return np.array(self.dss.Circuit.AllBusMagPu(), dtype=float)[self.metered]

    def perturb(self) -> Array:
        """C, from adding 0.1 kW or kvar to each input in turn, at half power."""
        x = without_reactive_power(self.peak / 2)
        y = self.solve(x)
        return np.column_stack([(self.solve(x + dx) - y) / 0.1 for dx in 0.1 * np.eye(len(x))])


class Day(NamedTuple):
    """For each step: the voltages, how far each is outside its limits, and the kW delivered."""

    voltages: Array
    excess: Array
    power: Array


def without_reactive_power(p: Array) -> Array:
    return np.column_stack([p, np.zeros_like(p)]).ravel()


def make_controller(feeder: Feeder, *, learn: bool) -> sofo.Controller:
    controller = sofo.Controller(
        2 * len(feeder.peak),
        len(feeder.phases),
        input_quadratic={"weights": np.tile([1.0, 0.25], len(feeder.peak))},
        projection_inverters={"rating": feeder.rating},
        compliant_inputs=np.tile([False, True], len(feeder.peak)),
        limits=(LOWER_BY_PHASE[feeder.phases], UPPER_BY_PHASE[feeder.phases]),
        limit_risk=RISK,
        step_size="auto",
    )
    if learn:
        controller.set_learning(np.repeat(feeder.rating, 2), memory=300)
        # Non-compliance stirs P for free, but Q would rest.
        controller.set_dither(np.outer(feeder.rating, [0, 0.01]).ravel(), seed=1)
    else:
        controller.set_sensitivity(feeder.perturb())
    return controller


def run_day(feeder: Feeder, controller: sofo.Controller | None, seed: int = 0) -> Day:
    random = np.random.default_rng(seed)
    voltages, power = [], []
    for sun in np.sin(np.linspace(0, np.pi, STEPS)) ** 2:
        available = sun * feeder.peak
        wanted = without_reactive_power(available)
        x = wanted.copy() if controller is None else controller.setpoint
        x[0::2] = np.minimum(x[0::2], available) * random.uniform(0.9, 1, len(available))
        voltages.append(feeder.solve(x))
        power.append(x[0::2].sum())
        if controller is not None:
            controller.set_input_quadratic(targets=wanted)
            controller.set_projection_inverters(p_max=available)
            controller.step_measured(x, voltages[-1])
    y = np.array(voltages)
    excess = np.maximum(y - UPPER_BY_PHASE[feeder.phases], LOWER_BY_PHASE[feeder.phases] - y)
    return Day(y, np.maximum(excess, 0), np.array(power))


def main() -> None:
    feeder = Feeder()
    controllers = {
        "no control": None,
        "C by perturbation": make_controller(feeder, learn=False),
        "C learnt": make_controller(feeder, learn=True),
    }
    print(f"{'':18} {'highest voltage by phase':26} worst node outside   energy")
    for name, controller in controllers.items():
        day = run_day(feeder, controller)
        highest = "  ".join(f"{day.voltages[:, feeder.phases == k].max():.4f}" for k in range(3))
        outside = (day.excess > 0).mean(axis=0).max()
        print(f"{name:18} {highest:26} {outside:18.1%} {12 * day.power.mean():6.1f} kWh")


if __name__ == "__main__":
    main()
