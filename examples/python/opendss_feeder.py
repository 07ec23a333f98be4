"""Holds each phase of an unbalanced OpenDSS street within its own voltage limits, over a day.

As a real controller does, it takes one feedback step in each period. The units deliver 90 to 100%
of the power that they are asked for. C is found by perturbing the circuit, or learnt from nothing.
"""

from pathlib import Path
from typing import Any, Literal

import numpy as np
import opendssdirect

from sofo.opendss import GridController, Results

VM_PU = ([0.95, 0.96, 0.96], [1.05, 1.04, 1.04])
RISK = 0.02


def street() -> Any:
    """From 6:00 to 18:00, a minute at a time."""
    dss = opendssdirect.NewContext()
    dss.Commands(Path(__file__).with_name("unbalanced.dss").read_text())
    sun = np.sin(np.linspace(0, 2 * np.pi, 1440) - np.pi / 2).clip(0) ** 2
    dss.Command(f"Edit LoadShape.sun npts=1440 minterval=1 mult={sun.tolist()}")
    dss.Command("Set Mode=Daily StepSize=1m Number=720 Hour=6")
    return dss


def run_day(sensitivity: Literal["perturbed", "learnt"]) -> Results:
    random = np.random.default_rng(0)
    controller = GridController(
        street(),
        "PVSystem",
        vm_pu=VM_PU,
        steps=1,
        sensitivity=sensitivity,
        risk=RISK,
        response=lambda p_kw, q_kvar: (p_kw * random.uniform(0.9, 1, len(p_kw)), q_kvar),
    )
    return controller.run()


def share_outside(results: Results) -> float:
    """Of the time steps, at the node where it is largest."""
    voltages = results.vm_pu
    lower, upper = np.array(VM_PU)[:, [int(node[-1]) - 1 for node in voltages]]
    return float(((voltages < lower) | (voltages > upper)).mean().max())


def main() -> None:
    days = {
        "no control": GridController(street(), vm_pu=(0, 2), max_loading_percent=np.inf).run(),
        "C by perturbation": run_day("perturbed"),
        "C learnt": run_day("learnt"),
    }
    print(f"{'':18} highest voltage  worst node outside  PV energy")
    for name, day in days.items():
        energy = day.energy.delivered_kwh.filter(like="PVSystem").sum()
        print(
            f"{name:18} {day.vm_pu.max().max():15.4f} {share_outside(day):19.1%} {energy:6.1f} kWh"
        )


if __name__ == "__main__":
    main()
