"""Whole days: the example, the tables and the plot."""

import nets
import numpy as np
import pytest
from matplotlib import pyplot
from pandapower import networks

import sofo
from sofo.pandapower import SgenController

pytestmark = [pytest.mark.long, pytest.mark.filterwarnings("error::sofo.pandapower.LimitWarning")]


def test_the_example(example, tmp_path):
    pyplot.switch_backend("agg")
    controller = example("pandapower_day").main(tmp_path / "day.png")
    units, limits, net = controller.history
    assert net.uncontrolled_max_vm_pu.max() > 1.08
    assert net.max_vm_pu.max() == pytest.approx(1.05, abs=1e-5)
    assert net.max_loading_percent.max() == pytest.approx(90, abs=0.01)
    assert net.curtailed_mw[[6, 7, 8, 9, 16, 17, 18]].sum() < 1e-6 < net.curtailed_mw[12]
    assert units.soc_percent[:, "storage", 0].max() == pytest.approx(100)
    assert set(limits.state) == {"binding"}
    assert controller.res_units.equals(units.loc[18])

    assert (tmp_path / "day.png").read_bytes().startswith(b"\x89PNG")
    _, loadings, _ = pyplot.gcf().axes
    drawn = {line.get_label(): line.get_ydata().tolist() for line in loadings.lines}
    assert drawn == {
        "no control": net.uncontrolled_max_loading_percent.tolist(),
        "controlled": net.max_loading_percent.tolist(),
    }
    pyplot.close()


def test_the_tables_agree_with_pandapower_s(example):
    script = example("pandapower_day")
    net = networks.create_cigre_network_mv(with_der="pv_wind")
    net.load["scaling"] = 0.3
    net.sgen["p_mw"] = [0.75] * 8 + [2.2]
    net.sgen["sn_mva"] = 1.1 * net.sgen.p_mw
    available = np.outer(script.SUN, net.sgen.p_mw)
    controller = SgenController(net, vm_pu=(0.95, 1.06), max_loading_percent=80)
    with pytest.raises(sofo.UsageError, match="nothing to plot"):
        controller.plot()
    day = script.run_day(net)
    units, limits, extremes = controller.history
    power = day["res_sgen.p_mw"].to_numpy()
    assert units.curtailed_mw.unstack().to_numpy() == pytest.approx(available - power)
    assert power.sum() > 0.8 * available.sum()
    assert extremes.max_vm_pu.tolist() == pytest.approx(day["res_bus.vm_pu"].max(axis=1).tolist())
    assert extremes.max_vm_pu.max() == pytest.approx(1.06, abs=1e-5)
    lines = limits.xs("line", level="table")
    assert len(lines)
    for (time, line), value in lines.value.items():
        assert value == pytest.approx(day["res_line.loading_percent"].loc[time, line])
        assert value == pytest.approx(80, abs=0.01)
    nets.control(net)
    assert len(controller.history.net) == 1
