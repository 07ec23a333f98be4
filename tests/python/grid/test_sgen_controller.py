"""SgenController does what it did in release 1.0, and opens what that release saved."""

import copy
import gzip
import pickle
from pathlib import Path

import nets
import numpy as np
import pandapower
import pytest
from pandapower.control import run_control
from pandapower.timeseries import OutputWriter, run_timeseries
from scipy.optimize import minimize

import sofo
from sofo.pandapower import SgenController

pytestmark = [pytest.mark.long, pytest.mark.filterwarnings("error::sofo.pandapower.LimitWarning")]
HERE = Path(__file__).parent


@pytest.fixture
def cable():
    return nets.cable()


def controlled(net, **options):
    controller = SgenController(net, **options)
    nets.control(net)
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
        nets.control(cable, pandapower.rundcpp)
    assert cable.sgen.p_mw[5] == 1
    cable.sgen["p_mw"] = np.nan
    with pytest.raises(sofo.ArgumentError, match=r"sgens \[5\] is not finite"):
        run_control(cable, numba=False)
    pandapower.create_bus(cable, 10)
    with pytest.raises(sofo.UsageError, match="changed"):
        run_control(cable, numba=False)


@pytest.mark.parametrize("response", [None, nets.half_reactive])
def test_more_power_flows_than_pandapower_allows(cable, response):
    controlled(cable, power_flows=40, response=response)
    assert cable.res_bus.vm_pu[4] == pytest.approx(1.05, abs=2e-4)


def test_settings_reach_the_controller(cable):
    controlled(cable, settings={"method": sofo.Method.STOCHASTIC})
    assert cable.res_bus.vm_pu[4] == pytest.approx(1.05, abs=2e-4)
    options = {"index": 0, "overwrite": True}
    controlled(cable, steps=2, settings={"rate_limit": 0.01}, **options)
    assert cable.res_sgen.loc[5].tolist() == pytest.approx([0.98, -0.02], abs=0.011)
    controlled(cable, settings={"output_quadratic": ([0, 1e4, 0], 1.02)}, **options)
    assert cable.res_bus.vm_pu[4] == pytest.approx(1.02, abs=1e-3)


def test_a_net_that_release_1_0_saved_as_json():
    text = gzip.decompress((HERE / "cable-1.0.json.gz").read_bytes()).decode()
    net = pandapower.from_json_string(text)
    expected = nets.cable()
    controlled(expected, vm_pu=(0.9, 1.06), reactive_weight=0.5, steps=200, power_flows=3)
    assert net.controller.level[0] == 2
    # The net's own tables may be of a later pandapower than this one.
    ours = nets.cable()
    ours.controller = net.controller
    nets.control(ours)
    assert ours.res_bus.vm_pu[4] == pytest.approx(1.06, abs=1e-5)
    assert ours.res_sgen.equals(expected.res_sgen)
    again = pandapower.from_json_string(pandapower.to_json(ours)).controller.object[0]
    assert again == net.controller.object[0]
    assert (again.steps, again.power_flows) == (200, 3)


def test_a_pickle_of_release_1_0_from_a_run_that_broke_off(cable):
    old = pickle.loads((HERE / "sgen-controller-1.0.pickle").read_bytes())
    assert old.outputs == [("bus", 9), ("bus", 4), ("line", 0)]
    assert old.controller.step_count == 300
    assert old.controller.setpoint == pytest.approx([0.95872255, -0.5393061])
    assert old.controller.compliance.mean.tolist() == [1, 1], "the predictive method learns its own"
    as_saved = pickle.loads(pickle.dumps(old.controller))
    as_saved.set_method(sofo.Method.STOCHASTIC)
    assert as_saved.compliance.mean == pytest.approx([0.90030137, 0.50452056])
    SgenController(cable)
    cable.controller.at[0, "object"] = old
    cable.sgen[["p_mw", "q_mvar"]] = 0.8628502977717023, -0.26965304847915267
    run_control(cable, numba=False)
    assert cable.sgen.loc[5, ["p_mw", "q_mvar"]].tolist() == [1, 0]
    assert cable.res_bus.vm_pu[4] == pytest.approx(1.05, abs=2e-4)
    assert old.controller.step_count == 600
