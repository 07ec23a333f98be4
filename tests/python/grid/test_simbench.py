"""Hours of SimBench's nets on which feedback that only integrates violations goes wrong."""

import tracemalloc

import independent
import nets
import pandapower
import pytest
import simbench_nets
from simbench_nets import STEPS_A_DAY

from sofo.pandapower import GridController, LimitWarning, SgenController

pytestmark = [pytest.mark.long, pytest.mark.filterwarnings("error::sofo.pandapower.LimitWarning")]

LOW_VOLTAGE = "1-LV-rural1--2-sw"
NOON_OF_DAY_206 = 206 * STEPS_A_DAY + 48
CONTROLLERS = {
    "grid": GridController,
    "energy": lambda net: GridController(net, objective="energy"),
    "fair": lambda net: GridController(net, objective="fair"),
    "sgen": SgenController,
    "feedback": lambda net: GridController(net, steps=10),
}
each_controller = pytest.mark.parametrize("make", CONTROLLERS.values(), ids=CONTROLLERS)


def transformer_loading(net):
    return net.res_trafo.loading_percent.max()


def outside(net):
    return independent.violations(
        net, (net.bus.min_vm_pu.to_numpy(), net.bus.max_vm_pu.to_numpy())
    ).max()


@each_controller
def test_an_overload_at_night(make):
    sunniest = simbench_nets.generation(LOW_VOLTAGE).reshape(-1, STEPS_A_DAY).sum(axis=1).argmax()
    net = simbench_nets.at(LOW_VOLTAGE, sunniest * STEPS_A_DAY + 88)
    net.load.loc[net.load.index[:16], "p_mw"] += 0.011
    pandapower.runpp(net, numba=False)
    uncontrolled = transformer_loading(net)
    assert uncontrolled > 120
    make(net)
    for _ in range(2):
        with pytest.warns(LimitWarning, match="trafo 0 is at"):
            nets.control(net)
        assert 100 < transformer_loading(net) < uncontrolled


@each_controller
@pytest.mark.parametrize(
    ("code", "step", "before"),
    [("1-MVLV-rural-1.108-2-sw", NOON_OF_DAY_206, 204), (LOW_VOLTAGE, 14064, 208)],
)
def test_a_cold_start_at_twice_a_transformer_s_rating(make, code, step, before):
    net = simbench_nets.at(code, step)
    controller = make(net)
    assert nets.control(net) <= 3
    assert controller.history.net.uncontrolled_max_loading_percent[0] == pytest.approx(
        before, abs=0.5
    )
    assert transformer_loading(net) == pytest.approx(100, abs=0.05)
    assert outside(net) < 5e-4


def test_reactive_power_alone_cures_the_medium_voltage_peak():
    curtailed = {}
    for objective in ("quadratic", "energy"):
        net = simbench_nets.at("1-MV-rural--2-sw", simbench_nets.peak("1-MV-rural--2-sw"))
        GridController(net, objective=objective)
        nets.control(net)
        assert outside(net) == 0
        curtailed[objective] = (net.sgen.p_mw - net.res_sgen.p_mw).sum()
    assert curtailed["quadratic"] > 0.3
    assert curtailed["energy"] < 1e-4


def test_free_reactive_power_curtails_no_more_than_cheap():
    def curtailed(weight):
        net = simbench_nets.at("1-MVLV-rural-1.108-2-sw", NOON_OF_DAY_206)
        GridController(net, objective="energy", reactive_weight=weight)
        nets.control(net)
        return (net.sgen.p_mw - net.res_sgen.p_mw).sum()

    assert curtailed(0) <= curtailed(0.001)


def test_a_net_of_5481_buses_needs_no_matrix_of_all_outputs():
    net = simbench_nets.at("1-MVLV-rural-all-2-sw", NOON_OF_DAY_206)
    SgenController(net)
    tracemalloc.start()
    assert nets.control(net) == 2
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert transformer_loading(net) == pytest.approx(100, abs=0.01)
    assert outside(net) == 0
    assert peak < 8 * (len(net.bus) + len(net.line)) * 2 * len(net.sgen)
