import copy

import numpy as np
import pandapower
import pytest
from pandapower import networks
from pandapower.control import run_control
from pandapower.timeseries import OutputWriter, run_timeseries
from pandas.testing import assert_frame_equal
from scipy.optimize import minimize

import sofo
from sofo._pandapower_grid import Grid
from sofo.pandapower import SgenController

pytestmark = pytest.mark.long


def highest(day, name):
    return day[name].to_numpy().max()


def test_low_voltage_village(example):
    script = example("pandapower_day")
    net = script.village()
    free = script.run_day(copy.deepcopy(net))
    SgenController(net)
    day = script.run_day(net)
    assert highest(free, "res_bus.vm_pu") > 1.08
    assert highest(free, "res_trafo.loading_percent") > 105
    assert highest(day, "res_bus.vm_pu") == pytest.approx(1.05, abs=5e-4)
    assert highest(day, "res_trafo.loading_percent") == pytest.approx(90, abs=0.5)
    power, available = day["res_sgen.p_mw"].to_numpy(), free["res_sgen.p_mw"].to_numpy()
    assert (power <= available + 1e-12).all()
    assert power.sum() > 0.85 * available.sum()
    # Morning and evening need no curtailment.
    assert power[[1, -2]] == pytest.approx(available[[1, -2]], rel=1e-3)


def test_medium_voltage_benchmark(example):
    script = example("pandapower_day")
    net = networks.create_cigre_network_mv(with_der="pv_wind")
    net.load["scaling"] = 0.3
    net.sgen["p_mw"] = [0.75] * 8 + [2.2]
    net.sgen["sn_mva"] = 1.1 * net.sgen.p_mw
    free = script.run_day(copy.deepcopy(net))
    SgenController(net, vm_pu=(0.95, 1.06), max_loading_percent=80)
    day = script.run_day(net)
    assert highest(free, "res_bus.vm_pu") > 1.08
    assert highest(free, "res_line.loading_percent") > 95
    assert highest(day, "res_bus.vm_pu") == pytest.approx(1.06, abs=5e-4)
    assert highest(day, "res_line.loading_percent") == pytest.approx(80, abs=0.5)
    assert day["res_sgen.p_mw"].sum().sum() > 0.8 * free["res_sgen.p_mw"].sum().sum()


@pytest.fixture(scope="module")
def cable_template():
    """1 MW of PV behind a long cable, which lifts its bus to 1.07 per unit."""
    net = pandapower.create_empty_network(sn_mva=7)
    pandapower.create_buses(net, 2, vn_kv=10, index=[9, 4])
    pandapower.create_ext_grid(net, 9)
    pandapower.create_line_from_parameters(net, 9, 4, 10, 0.75, 0.4, 0, 0.2)
    pandapower.create_sgen(net, 4, p_mw=1, sn_mva=1.1, index=5)
    return net


@pytest.fixture
def cable(cable_template):
    return copy.deepcopy(cable_template)


def controlled(net, **options):
    controller = SgenController(net, **options)
    before = net.sgen.copy()
    run_control(net, numba=False)
    assert_frame_equal(net.sgen, before)
    return controller


def test_it_finds_the_optimum(cable):
    def headroom(s):
        v = 1.0
        for _ in range(50):
            v = 1 + (0.075 + 0.04j) * np.conj(complex(*s) / v)
        return 1.05 - abs(v)

    def cost(s):
        return (s[0] - 1) ** 2 + 0.25 * s[1] ** 2

    best = minimize(cost, [1, 0], constraints={"type": "ineq", "fun": headroom}, tol=1e-12).x
    controller = controlled(cable, power_flows=3)
    assert best[1] < -0.1
    assert cable.res_sgen.loc[5].tolist() == pytest.approx(best, abs=1e-3)
    states = dict(zip(controller.outputs, controller.controller.limit_report.states, strict=True))
    assert [output for output, state in states.items() if state] == [("bus", 4)]


def test_scaling_and_the_net_s_own_limits(cable):
    cable.sgen[["p_mw", "scaling", "min_q_mvar"]] = 4.0, 0.25, -0.1
    cable.bus["max_vm_pu"] = [np.nan, 1.04]
    controlled(cable)
    assert cable.res_bus.vm_pu[4] == pytest.approx(1.04, abs=2e-4)
    assert cable.res_sgen.q_mvar[5] == pytest.approx(-0.1)


def test_an_sgen_without_a_rating_is_only_curtailed(cable):
    cable.sgen[["sn_mva", "q_mvar"]] = np.nan, 0.05
    controlled(cable)
    assert cable.res_bus.vm_pu[4] == pytest.approx(1.05, abs=2e-4)
    assert cable.res_sgen.q_mvar[5] == pytest.approx(0.05)


def test_an_undervoltage_gets_reactive_power(cable):
    cable.sgen["p_mw"] = -0.01
    pandapower.create_load(cable, 4, p_mw=0.8)
    controlled(cable)
    assert cable.res_bus.vm_pu[4] == pytest.approx(0.95, abs=2e-4)
    assert cable.res_sgen.p_mw[5] == pytest.approx(-0.01)


def test_what_is_off_cut_off_or_not_steered(cable):
    island, unused = pandapower.create_buses(cable, 2, vn_kv=10, in_service=[True, False])
    pandapower.create_line_from_parameters(cable, 4, island, 1, 1, 1, 0, 1, in_service=False)
    pandapower.create_sgens(
        cable, [4, island, unused, 4], 0.1, sn_mva=1, in_service=[False, True, True, True]
    )
    controlled(cable, sgens=[8, 7, 6, 5])
    assert cable.res_bus.vm_pu[4] == pytest.approx(1.05, abs=2e-4)
    assert cable.res_sgen.p_mw.loc[[6, 7, 8, 9]].tolist() == [0, 0, 0, 0.1]

    cable.sgen["in_service"] = cable.line["in_service"] = True
    run_control(cable, numba=False)
    assert cable.res_bus.vm_pu.max() == pytest.approx(1.05, abs=2e-4)
    assert (cable.res_sgen.q_mvar.loc[[6, 7]] < -0.01).all()


def test_sgens_that_do_not_comply(cable):
    controller = controlled(cable, response=lambda p, q: (0.9 * p, 0.5 * q))
    assert cable.res_bus.vm_pu[4] == pytest.approx(1.05, abs=2e-4)
    assert controller.controller.compliance.mean == pytest.approx([0.9, 0.5], abs=0.02)


def test_a_time_series_without_a_profile_does_not_ratchet_down(cable):
    SgenController(cable)
    writer = OutputWriter(cable, output_path=None, log_variables=[("res_sgen", "p_mw")])
    run_timeseries(cable, range(3), verbose=False, numba=False)
    assert np.ptp(writer.output["res_sgen.p_mw"].to_numpy()) < 2e-3


@pytest.mark.parametrize(
    "copier", [copy.deepcopy, lambda net: pandapower.from_json_string(pandapower.to_json(net))]
)
def test_a_copy_of_the_net_has_its_own_controller(cable, copier):
    controller = SgenController(cable, vm_pu=(0.9, 1.06), settings={"ratio_range": (0, 2)})
    twin = copier(cable)
    run_control(twin, numba=False)
    assert twin.res_bus.vm_pu[4] == pytest.approx(1.06, abs=2e-4)
    assert controller.controller.step_count == 0


def test_slopes_equal_differences_of_power_flows():
    """With open and closed switches, a three-winding transformer, generators and wards."""
    net = networks.example_multivoltage()
    net.line.loc[3, "in_service"] = False
    grid = Grid(net, net.sgen.index.tolist())
    pandapower.runpp(net, numba=False, tolerance_mva=1e-10)
    model = grid.linearize(net)
    change = 1e-5 * np.random.default_rng(0).uniform(-1, 1, (len(net.sgen), 2))
    net.sgen[["p_mw", "q_mvar"]] += change * net.sgen[["sn_mva"]].to_numpy()
    pandapower.runpp(net, numba=False, tolerance_mva=1e-10)
    moved = grid.linearize(net)
    expected = np.nan_to_num(moved.y - model.y)
    assert np.count_nonzero(np.abs(expected) > 1e-8) > 50
    assert model.answer(model.x)[1] @ (moved.x - model.x) == pytest.approx(expected, 1e-2, 1e-9)


def test_a_run_that_breaks_off_loses_no_input(cable):
    controlled(cable)
    pandapower.create_load(cable, 4, p_mw=1000)
    with pytest.raises(pandapower.LoadflowNotConverged):
        run_control(cable, numba=False)
    cable.load["in_service"] = False
    cable.sgen["p_mw"] = 0.3
    run_control(cable, numba=False)
    assert cable.res_sgen.loc[5].tolist() == pytest.approx([0.3, 0], abs=1e-4)


def test_refusals(cable):
    with pytest.raises(sofo.ArgumentError, match=r"no sgens \[1\]"):
        SgenController(cable, [1, 5])
    with pytest.raises(sofo.ArgumentError, match="power_flows"):
        SgenController(cable, steps=1)
    with pytest.raises(sofo.ArgumentError, match="projection_box"):
        SgenController(cable, settings={"projection_box": (0, 1)})
    assert cable.controller.empty
    SgenController(cable)
    with pytest.raises(sofo.UsageError, match="Newton-Raphson"):
        run_control(cable, run=pandapower.rundcpp)
    assert cable.sgen.p_mw[5] == 1
    cable.sgen["p_mw"] = np.nan
    with pytest.raises(sofo.ArgumentError, match=r"sgens \[5\] is not finite"):
        run_control(cable, numba=False)
    pandapower.create_bus(cable, 10)
    with pytest.raises(sofo.UsageError, match="changed"):
        run_control(cable, numba=False)
