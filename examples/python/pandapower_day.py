"""A sunny day on a low-voltage village from pandapower, with PV on every roof.

Give it a file name, and it plots the day with a battery.
"""

import sys
from typing import Any

import numpy as np
import pandapower
import pandas as pd
from pandapower.control import ConstControl
from pandapower.networks import create_kerber_landnetz_freileitung_1
from pandapower.timeseries import DFData, OutputWriter, run_timeseries

from sofo.pandapower import GridController

HOURS = range(6, 19)
SUN = np.sin(np.linspace(0, np.pi, len(HOURS))) ** 2
RESULTS = [
    ("res_bus", "vm_pu"),
    ("res_line", "loading_percent"),
    ("res_trafo", "loading_percent"),
    ("res_sgen", "p_mw"),
]


def village() -> Any:
    net = create_kerber_landnetz_freileitung_1()
    net.load["scaling"] = 0.2
    pandapower.create_sgens(net, net.load.bus, p_mw=0.016, sn_mva=0.018)
    net.trafo["max_loading_percent"] = 90.0
    return net


def run_day(net: Any) -> dict[str, Any]:
    """Scales each sgen's power by the sun, and returns the results by "table.column"."""
    profile = DFData(pd.DataFrame(np.outer(SUN, net.sgen.p_mw), HOURS, net.sgen.index))
    ConstControl(net, "sgen", "p_mw", net.sgen.index, net.sgen.index, profile, recycle=False)
    writer = OutputWriter(net, output_path=None, log_variables=list(RESULTS))
    run_timeseries(net, HOURS, verbose=False, numba=False)
    return dict(writer.output)


def main(picture: str | None = None) -> GridController:
    net = village()
    # At the feeder's end. It takes what the net cannot, and gives 10 kW back whenever it may.
    pandapower.create_storage(net, 14, p_mw=-0.01, max_e_mwh=0.04, soc_percent=0, sn_mva=0.02)
    controller = GridController(net, storages=True, objective="energy", step_hours=1)
    run_day(net)
    history = controller.history
    shown = ["uncontrolled_max_vm_pu", "max_vm_pu", "max_loading_percent", "curtailed_mw"]
    print(history.net[shown].round(4), history.limits.loc[12], sep="\n\n")
    if picture:
        controller.plot().savefig(picture)
    return controller


if __name__ == "__main__":
    main(*sys.argv[1:2])
