"""What each column of a net means, and storages, loads and taps."""

import itertools

import independent
import nets
import numpy as np
import pandapower
import pandas as pd
import pytest
from pandapower.control import ConstControl
from pandapower.control.util import auxiliary
from pandapower.timeseries import DFData, OutputWriter, run_timeseries
from scipy.optimize import brentq

import sofo
from sofo.pandapower import GridController, LimitWarning, SgenController

pytestmark = [pytest.mark.long, pytest.mark.filterwarnings("error::sofo.pandapower.LimitWarning")]
both = pytest.mark.parametrize("kind", [GridController, SgenController])


def most_power(q_at):
    """What the cable takes at 1.05 per unit."""
    return brentq(lambda p: nets.cable_voltage(p, q_at(p)) - 1.05, 0, 1)


@both
def test_the_limits_that_pandapower_fills_in_are_none(kind):
    net = nets.village()
    pandapower.create_bus(net, 0.4, min_vm_pu=0.9, max_vm_pu=1.1)
    assert net.bus.max_vm_pu[14] == 2
    kind(net)
    nets.control(net)
    assert net.res_bus.vm_pu.max() == pytest.approx(1.05, abs=1e-5)


@both
def test_min_p_mw_and_max_p_mw(kind):
    net = nets.cable()
    net.sgen["min_p_mw"] = 0.95
    kind(net)
    nets.control(net)
    assert net.res_sgen.p_mw[5] == pytest.approx(0.95)
    assert net.res_bus.vm_pu[4] == pytest.approx(1.05, abs=1e-5)
    net.sgen["p_mw"] = 0.4
    nets.control(net)
    assert net.res_sgen.p_mw[5] == 0.4
    net.sgen[["min_p_mw", "max_p_mw"]] = 0.0, 0.3
    nets.control(net)
    assert net.res_sgen.p_mw[5] == pytest.approx(0.3)


@both
@pytest.mark.parametrize(("enforce", "q"), [(False, -0.2), (True, -0.1)])
def test_enforced_reactive_limits_are_scaled(kind, enforce, q):
    net = nets.cable()
    net.sgen[["p_mw", "scaling", "min_q_mvar", "max_q_mvar"]] = 2.0, 0.5, -0.2, 0.2
    kind(net)
    nets.control(net, enforce_q_lims=enforce)
    assert net.res_sgen.loc[5].tolist() == pytest.approx([most_power(lambda _: q), q], abs=1e-4)


@pytest.mark.skipif(
    not hasattr(auxiliary, "create_q_capability_characteristics_object"),
    reason="this pandapower has no capability curves",
)
@pytest.mark.parametrize("options", [{}, {"objective": "energy"}, {"steps": 30}])
@pytest.mark.parametrize("q_min", [[0, -0.1, -0.2], [-0.4, -0.3, 0]])
def test_a_capability_curve(options, q_min):
    net, points = nets.cable(), [0, 0.5, 1]
    net["q_capability_curve_table"] = pd.DataFrame(
        {"id_q_capability_curve": 0, "p_mw": points, "q_min_mvar": q_min, "q_max_mvar": 0.3}
    )
    net.sgen["id_q_capability_characteristic"], net.sgen["curve_style"] = 0, "straightLineYValues"
    auxiliary.create_q_capability_characteristics_object(net)
    GridController(net, **options)
    nets.control(net)
    p = most_power(lambda p: np.interp(p, points, q_min))
    assert net.res_sgen.loc[5].tolist() == pytest.approx([p, np.interp(p, points, q_min)], abs=1e-3)


@pytest.mark.parametrize("objective", ["quadratic", "energy", "fair"])
def test_a_storage_takes_the_peak_until_it_is_full_and_gives_it_back(objective):
    net = nets.cable()
    net.sgen["sn_mva"] = np.nan
    pandapower.create_storage(
        net, 4, 0, 0.4, soc_percent=10, min_e_mwh=0.04, min_p_mw=-0.5, max_p_mw=0.5
    )
    net.storage["efficiency_percent"] = 90.0
    profile = DFData(
        pd.DataFrame({"sun": [1.0, 1, 1, 1, 0, 0, 0], "plan": [0, 0, 0, 0] + [-0.5] * 3})
    )
    ConstControl(net, "sgen", "p_mw", 5, "sun", profile)
    ConstControl(net, "storage", "p_mw", 0, "plan", profile)
    controller = GridController(net, storages=True, objective=objective, step_hours=0.5)
    logged = [("res_storage", "p_mw"), ("res_bus", "vm_pu")]
    writer = OutputWriter(net, output_path=None, log_variables=logged)
    run_timeseries(net, range(7), verbose=False, numba=False)

    surplus, p = 1 - most_power(lambda _: 0), writer.output["res_storage.p_mw"][0].to_numpy()
    assert writer.output["res_bus.vm_pu"].max().max() <= 1.05
    assert p[:2] == pytest.approx([surplus] * 2, rel=0.025)
    assert p[3:] == pytest.approx([0, -0.5, -0.148, 0], abs=1e-9)
    held = 0.04 + np.cumsum(np.where(p > 0, 0.9 * p, p / 0.9)) / 2
    units = controller.history.units
    assert units.soc_percent[:, "storage", 0].tolist() == pytest.approx(250 * held)
    assert held.max() == pytest.approx(0.4)
    assert net.storage.soc_percent[0] == pytest.approx(10)
    assert units.curtailed_mw[3, "sgen", 5] == pytest.approx(surplus, abs=1e-4)


def test_a_storage_covers_an_overload_and_run_control_leaves_its_charge():
    net = nets.cable()
    pandapower.create_load(net, 4, p_mw=1.0)
    pandapower.create_storage(net, 4, 0, 1, soc_percent=50, min_p_mw=-1, max_p_mw=1)
    net.sgen["p_mw"] = 0.0
    GridController(net, sgens=False, storages=[0])
    nets.control(net)
    assert net.res_bus.vm_pu[4] == pytest.approx(0.95, abs=1e-5)
    assert net.res_storage.p_mw[0] < -0.3


def test_loads_shed_at_their_power_factor_down_to_their_least():
    net = nets.cable()
    net.sgen["in_service"] = False
    pandapower.create_loads(
        net, [4, 4, 4], p_mw=[0.4, 0.4, 0.1], q_mvar=0.1, min_p_mw=[0.3, np.nan, np.nan]
    )
    controller = GridController(net, loads=[0, 1], objective="energy", weights={"load": {1: 5}})
    nets.control(net)
    p = brentq(lambda p: nets.cable_voltage(-0.4 - p, -0.175 - p / 4) - 0.95, 0, 0.4)
    assert net.res_load.p_mw.tolist() == pytest.approx([0.3, p, 0.1], abs=1e-4)
    assert net.res_load.q_mvar.tolist() == pytest.approx([0.075, p / 4, 0.1], abs=1e-4)
    assert controller.res_units.loc["load", "q_mvar"].tolist() == pytest.approx(
        [0.075, p / 4], abs=1e-4
    )


def tapped_village(side="hv"):
    net = nets.village()
    taps = {"pos": 0, "neutral": 0, "min": -4, "max": 4, "step_percent": 2.5, "step_degree": 0}
    for name, value in (taps | {"side": side, "changer_type": "Ratio"}).items():
        net.trafo["tap_" + name] = value
    return net


@pytest.mark.parametrize(("side", "position"), [("hv", 2), ("lv", -2)])
def test_a_tap_moves_in_place_of_curtailment_and_stays(side, position):
    net = tapped_village(side)
    controller = GridController(net, taps=True, max_loading_percent=150)
    assert nets.control(net) == 2
    assert net.trafo.tap_pos[0] == controller.res_units.tap_pos["trafo", 0] == position
    assert independent.cost(net, "quadratic") < 1e-10
    assert independent.violations(net, percent=150).max() == 0
    net.sgen["p_mw"] = 0.015
    nets.control(net)
    assert net.trafo.tap_pos[0] == position


def test_a_tap_and_sgens_end_at_the_best_of_all_positions():
    net, costs = tapped_village(), []
    net.sgen[["p_mw", "sn_mva"]] *= 1.5
    for position in range(3):
        net.trafo["tap_pos"] = position
        costs.append(independent.optimum(net, vm_pu=(0.98, 1.05), percent=200)[1] or np.inf)
    net.trafo["tap_pos"] = -1
    GridController(net, taps=True, vm_pu=(0.98, 1.05), max_loading_percent=200)
    nets.control(net)
    assert net.trafo.tap_pos[0] == np.argmin(costs)
    assert independent.cost(net, "quadratic") == pytest.approx(min(costs), rel=0.01)


def test_a_tap_alone_and_under_feedback():
    for sgens, steps in itertools.product((False, True), (None, 10)):
        net = tapped_village()
        GridController(net, sgens, taps=True, max_loading_percent=150, steps=steps)
        nets.control(net)
        assert net.trafo.tap_pos[0] == 2
        assert independent.violations(net, percent=150).max() == 0
    net.trafo[["tap_pos", "tap_max"]] = 0, 1
    GridController(net, False, taps=True, max_loading_percent=150, index=0, overwrite=True)
    with pytest.warns(LimitWarning, match="bus 14"):
        nets.control(net)
    assert net.trafo.tap_pos[0] == 1


@pytest.mark.parametrize(
    ("table", "columns", "message"),
    [
        ("trafo", {"tap_changer_type": None}, 'need the tap_changer_type "Ratio"'),
        ("trafo", {"tap_step_degree": 5.0}, "shift the phase"),
        ("trafo", {"tap_dependency_table": True}, "follow a table"),
        ("trafo", {"tap_max": np.nan}, "need a tap_pos, "),
        ("trafo", {"tap_pos": 7}, "between tap_min and tap_max"),
        ("trafo", {"tap_side": None}, "tap_side"),
        ("trafo", {"max_loading_percent": -1.0}, r"trafos \[0\] is below 0"),
        ("bus", {"min_vm_pu": 1.1}, "above their max_vm_pu"),
        ("sgen", {"min_q_mvar": 1.0, "max_q_mvar": 0.0}, "above their max_q_mvar"),
        ("sgen", {"sn_mva": "large"}, "sn_mva must hold numbers"),
        ("sgen", {"reactive_capability_curve": True}, "sgen 0 has reactive_capability_curve"),
        ("storage", {"soc_percent": np.nan}, "need a soc_percent"),
        ("storage", {"max_e_mwh": 0.0}, "need a finite max_e_mwh"),
        ("storage", {"sn_mva": np.nan}, "need an sn_mva"),
        ("storage", {"max_p_mw": 0.0}, "keeps them from charging"),
    ],
)
def test_columns_that_are_refused(table, columns, message):
    net = tapped_village()
    pandapower.create_storage(net, 3, 0, 0.1, soc_percent=0, sn_mva=0.01)
    for name, value in columns.items():
        net[table][name] = value
    with pytest.raises(sofo.ArgumentError, match=message):
        GridController(net, storages=True, taps=True)
    assert net.controller.empty


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"sgens": [1, 5]}, r"no sgens \[1\]"),
        ({"sgens": [5, 5]}, "once each"),
        ({"sgens": [True]}, "True, False or their indices"),
        ({"sgens": False}, "nothing to steer"),
        ({"objective": "cheap"}, "must be one of 'quadratic'"),
        ({"reactive_weight": -1}, "reactive_weight"),
        ({"weights": [1.0]}, "must map tables"),
        ({"weights": {"load": 2}}, "nothing of that table is steered"),
        ({"weights": {"sgen": {6: 2}}}, "sgen 6, which is not steered"),
        ({"weights": {"sgen": 0}}, "must be above 0"),
        ({"vm_pu": (1.05, 0.95)}, "vm_pu"),
        ({"vm_pu": 1.05}, "vm_pu"),
        ({"max_loading_percent": 0}, "max_loading_percent"),
        ({"substation_p_mw": (1, 0)}, "substation_p_mw"),
        ({"substation_q_mvar": 0, "risk": 0.1}, "no room for a risk"),
        ({"steps": 0}, "steps"),
        ({"risk": 0.5}, "risk"),
        ({"step_hours": 0}, "step_hours"),
        ({"response": 0.5}, "must be a function"),
        ({"max_loading": 90}, "no argument 'max_loading'"),
    ],
)
def test_arguments_that_are_refused(arguments, message):
    net = nets.cable()
    with pytest.raises((sofo.ArgumentError, TypeError), match=message):
        GridController(net, **arguments)
    assert net.controller.empty
