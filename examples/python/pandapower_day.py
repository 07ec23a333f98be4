"""A sunny day on a low-voltage village from pandapower, with PV on every roof."""

from typing import Any

import numpy as np
import pandapower
import pandas as pd
from pandapower.control import ConstControl
from pandapower.networks import create_kerber_landnetz_freileitung_1
from pandapower.timeseries import DFData, OutputWriter, run_timeseries

from sofo.pandapower import SgenController

SUN = np.sin(np.linspace(0, np.pi, 9)) ** 2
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
    profile = DFData(pd.DataFrame(np.outer(SUN, net.sgen.p_mw), columns=net.sgen.index))
    ConstControl(net, "sgen", "p_mw", net.sgen.index, net.sgen.index, profile, recycle=False)
    writer = OutputWriter(net, output_path=None, log_variables=list(RESULTS))
    run_timeseries(net, range(len(SUN)), verbose=False, numba=False)
    return dict(writer.output)


def main() -> None:
    for controlled in (False, True):
        net = village()
        if controlled:
            SgenController(net, vm_pu=(0.95, 1.05))
        day = run_day(net)
        print(
            f"{'controlled' if controlled else 'no control'}:",
            f"highest voltage {day['res_bus.vm_pu'].max().max():.4f},",
            f"transformer {day['res_trafo.loading_percent'].max().max():.1f}%,",
            f"mean power {1000 * day['res_sgen.p_mw'].sum(axis=1).mean():.1f} kW",
        )


if __name__ == "__main__":
    main()
