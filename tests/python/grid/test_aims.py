"""Objectives, weights, the substation, and what becomes of limits that cannot be met."""

import independent
import nets
import numpy as np
import pandapower
import pandas as pd
import pytest
from pandapower.control import ConstControl
from pandapower.timeseries import DFData, OutputWriter, run_timeseries
from scipy.optimize import brentq

from sofo.pandapower import GridController, LimitWarning

pytestmark = [pytest.mark.long, pytest.mark.filterwarnings("error::sofo.pandapower.LimitWarning")]


@pytest.mark.parametrize("objective", ["quadratic", "energy"])
def test_the_village_ends_at_the_optimum_in_two_power_flows(objective):
    net = nets.village()
    _, best = independent.optimum(net, objective)
    GridController(net, objective=objective)
    assert nets.control(net) == 2
    assert independent.violations(net).max() == 0
    assert independent.cost(net, objective) == pytest.approx(best, rel=2e-3)


def test_a_net_within_its_limits_is_left_alone():
    net = nets.village()
    net.sgen["scaling"] = 0.3
    controller = GridController(net)
    assert nets.control(net) == 1
    assert independent.cost(net, "quadratic") == 0
    assert controller.res_limits.empty


@pytest.mark.parametrize("limits", [{}, {"vm_pu": (0.9, 1.2), "max_loading_percent": 80}])
def test_fair_curtails_equal_shares_of_those_who_can_help(limits):
    net = nets.village()
    net.sgen[["p_mw", "sn_mva"]] *= np.linspace(0.6, 1.6, 13)[:, None]
    idle = pandapower.create_sgen(net, net.ext_grid.bus[0], p_mw=0.05, sn_mva=0.06)
    GridController(net, objective="fair", **limits)
    nets.control(net)
    shares = 1 - net.res_sgen.p_mw / net.sgen.p_mw
    assert shares.pop(idle) == pytest.approx(0, abs=1e-9)
    assert shares.min() > 0.1
    assert np.ptp(shares) < 0.005
    assert independent.violations(net, *limits.values()).max() == 0


@pytest.mark.parametrize(
    ("objective", "ratio"), [("quadratic", 1 / 4), ("fair", 1 / 4), ("energy", 0)]
)
def test_weights(objective, ratio):
    net = nets.cable()
    net.sgen[["p_mw", "sn_mva"]] = 0.5, np.nan
    pandapower.create_sgen(net, 4, p_mw=0.5, index=2)
    controller = GridController(net, objective=objective, weights={"sgen": {2: 4}})
    nets.control(net)
    curtailed = controller.res_units.curtailed_mw["sgen"]
    assert curtailed.sum() == pytest.approx(
        1 - brentq(lambda p: nets.cable_voltage(p, 0) - 1.05, 0, 1), abs=1e-4
    )
    assert curtailed[2] / curtailed[5] == pytest.approx(ratio, abs=1e-3)


@pytest.mark.parametrize(
    ("element", "tight", "loose", "step"),
    [
        (("bus", 14), {"vm_pu": (0.9, 1.05)}, {"vm_pu": (0.9, 1.0502)}, 2e-4),
        (("trafo", 0), {"max_loading_percent": 70}, {"max_loading_percent": 70.2}, 0.2),
        (
            ("substation_p_mw", 0),
            {"substation_p_mw": (-0.05, 1)},
            {"substation_p_mw": (-0.0502, 1)},
            2e-4,
        ),
    ],
)
def test_a_price_is_what_a_wider_limit_saves(element, tight, loose, step):
    costs, prices = [], []
    for limits in (tight, loose):
        net = nets.village()
        controller = GridController(
            net, **{"vm_pu": (0.9, 1.2), "max_loading_percent": 200} | limits
        )
        nets.control(net)
        assert controller.res_limits.state[element] == "binding"
        costs.append(independent.cost(net, "quadratic"))
        prices.append(controller.res_limits.price[element])
    assert np.mean(prices) == pytest.approx((costs[0] - costs[1]) / step, rel=0.03)


@pytest.mark.parametrize("objective", ["quadratic", "energy", "fair"])
def test_goals_and_limits_at_the_substation(objective):
    net = nets.village()
    controller = GridController(
        net, objective=objective, substation_p_mw=-0.05, substation_q_mvar=(-0.01, 0.01)
    )
    nets.control(net)
    assert net.res_ext_grid.p_mw[0] == pytest.approx(-0.05, abs=1e-5)
    assert abs(net.res_ext_grid.q_mvar[0]) <= 0.01
    controller.substation_p_mw, controller.substation_q_mvar = (0, np.inf), 0.02
    nets.control(net)
    assert net.res_ext_grid.loc[0].tolist() == pytest.approx([0, 0.02], abs=2e-5)


def test_a_goal_yields_to_the_net_s_limits():
    net = nets.cable()
    net.sgen["sn_mva"] = np.nan
    GridController(net, substation_p_mw=-0.9)
    with pytest.warns(LimitWarning, match=r"substation_p_mw is at -0\.6"):
        nets.control(net)
    assert net.res_bus.vm_pu[4] == pytest.approx(1.05, abs=1e-5)


def test_an_overload_that_cannot_be_cured_ends_at_its_least():
    net = nets.cable()
    net.line["length_km"], net.sgen["p_mw"] = 1.0, 0.0
    pandapower.create_load(net, 4, p_mw=4.0, q_mvar=0.5)
    controller = GridController(net)
    with pytest.warns(LimitWarning, match=r"line 0 is at 11\d\.\d+%, for a limit of 100"):
        nets.control(net)
    q = np.linspace(0, 1.1, 2000) - 0.5
    least = np.min(np.hypot(4, q) / nets.cable_voltage(-0.4, q / 10)) / (np.sqrt(3) * 10 * 0.2)
    assert net.res_line.loading_percent[0] == pytest.approx(100 * least, abs=0.02)
    row = controller.res_limits.loc["line", 0]
    assert (row.state, row.limit) == ("unmet", 100)
    assert row.value == pytest.approx(net.res_line.loading_percent[0])
    assert row.uncontrolled > row.value + 0.5


def test_a_limit_out_of_reach_costs_nothing_and_stops_no_cure():
    net = nets.cable()
    GridController(net)
    nets.control(net)
    alone = net.res_sgen.loc[5].tolist()
    far = pandapower.create_bus(net, 10)
    pandapower.create_line_from_parameters(net, 9, far, 10, 0.75, 0.4, 0, 0.05)
    pandapower.create_load(net, far, p_mw=1.5)
    with pytest.warns(LimitWarning, match=f"line 1 is at .*bus {far} is at"):
        nets.control(net)
    assert net.res_sgen.loc[5].tolist() == pytest.approx(alone, abs=1e-3)


def test_a_goal_follows_a_profile():
    net, goals = nets.cable(), [-0.2, -0.5]
    controller = GridController(net)
    profile = DFData(pd.DataFrame({"goal": goals}))
    ConstControl(net, "controller", "object.substation_p_mw", controller.index, "goal", profile)
    writer = OutputWriter(net, output_path=None, log_variables=[("res_ext_grid", "p_mw")])
    run_timeseries(net, range(2), verbose=False, numba=False)
    assert writer.output["res_ext_grid.p_mw"][0].tolist() == pytest.approx(goals, abs=2e-5)
