"""The net's equations and their slopes, against pandapower's power flows."""

import nets
import numpy as np
import pandapower
import pytest
from pandapower import networks

from sofo.pandapower._model.limits import Limits
from sofo.pandapower._model.network import Network, dead_buses
from sofo.pandapower._model.state import State
from sofo.pandapower._model.units import Units, read_cells, write_cells

pytestmark = pytest.mark.long


@nets.made_once
def multivoltage():
    """With open and closed switches, a three-winding transformer, generators and wards."""
    net = networks.example_multivoltage()
    net.line.loc[3, "in_service"] = False
    net.line.loc[1, ["df", "parallel"]] = 0.8, 2
    net.trafo["df"] = 0.9
    pandapower.create_storage(net, 34, 0.2, 1, soc_percent=50, sn_mva=1, scaling=0.5)
    taps = {"pos": 1, "neutral": 0, "min": -5, "max": 5, "step_percent": 1.5, "step_degree": 0}
    for table, sides in (("trafo", ["hv", "lv"]), ("trafo3w", ["mv"])):
        for name, value in (taps | {"side": sides, "changer_type": "Ratio"}).items():
            net[table]["tap_" + name] = value
    return net


def follow_the_voltage(net):
    for name in net.load.filter(like="const_"):
        net.load[name] = 20.0 if "_z" in name else 45.0


def share_the_slack(net):
    net.gen["slack_weight"] = 2.0
    net.xward["in_service"] = False


def limit_the_generator(net):
    net.gen[["min_q_mvar", "max_q_mvar"]] = -1.0, 1.0


def results(net, limits):
    """pandapower's own values, by element."""
    loadings = [net["res_" + name].loading_percent / 100 for name in ("line", "trafo", "trafo3w")]
    values = np.concatenate([net.res_bus.vm_pu, *loadings, net.res_ext_grid.sum()])
    assert len(values) == len(limits.elements)
    return np.nan_to_num(values)


@pytest.mark.parametrize(
    ("change", "options"),
    [
        (None, {}),
        (None, {"trafo_loading": "power", "trafo_model": "pi"}),
        (follow_the_voltage, {}),
        (share_the_slack, {"distributed_slack": True}),
        (limit_the_generator, {"enforce_q_lims": True}),
    ],
)
def test_a_move_and_its_slopes(change, options):
    net = multivoltage()
    if change:
        change(net)
    options = options | {"numba": False, "tolerance_mva": 1e-9}
    pandapower.runpp(net, **options)
    steered = {
        table: net[table].index.tolist()
        for table in ("sgen", "storage", "load", "trafo", "trafo3w")
    }
    units = Units(net, steered, read_cells(net, steered), {}, 1, {}, dead_buses(net))
    limits = Limits(net, None, None, (None, None), 1)
    start = State.of_power_flow(Network(net, units, limits, units.agents.wanted.ravel()))
    before = results(net, limits)

    is_tap = np.array([table.startswith("trafo") for table, _ in units.elements])
    is_load = np.array([table == "load" for table, _ in units.elements])
    move = (
        np.random.default_rng(0).uniform(-0.2, 0.2, (len(is_tap), 2)) * units.agents.sizes[:, None]
    )
    move[is_tap, 0], move[is_tap | is_load, 1] = -1, 0
    move = move.ravel()
    end = start.moved(start.x + move)
    write_cells(net, steered, units.cells(end.x))
    pandapower.runpp(net, **options)
    after = results(net, limits)
    assert np.count_nonzero(np.abs(after - before) > 1e-3) > 50
    for state, expected in ((start, before), (end, after)):
        values = np.nan_to_num(limits.values(state.y)[limits.worst_gauges(state.y)])
        assert values == pytest.approx(expected, rel=1e-6, abs=1e-6)

    differences = (
        start.moved(start.x + 1e-3 * move).y - start.moved(start.x - 1e-3 * move).y
    ) / 2e-3
    live = np.flatnonzero(~np.isnan(start.y))
    assert start.slopes(live) @ move == pytest.approx(differences[live], rel=1e-4, abs=1e-6)
