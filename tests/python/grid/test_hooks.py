"""Living in pandapower: its loops, its other controllers, and its ways to copy and save a net."""

import copy
import functools
import pickle

import independent
import nets
import numpy as np
import pandapower
import pandas as pd
import pytest
from pandapower import control, networks, toolbox
from pandapower.timeseries import DFData, OutputWriter, run_timeseries

import sofo
from sofo.pandapower import GridController, LimitWarning, SgenController

pytestmark = [pytest.mark.long, pytest.mark.filterwarnings("error::sofo.pandapower.LimitWarning")]
both = pytest.mark.parametrize("kind", [GridController, SgenController])
AT_THE_LIMIT = pytest.approx(1.05, abs=1e-5)


def through_json(net):
    return pandapower.from_json_string(pandapower.to_json(net))


class Writer(control.basic_controller.Controller):
    """Sets a column, once it is its turn."""

    def __init__(self, net, table, name, value, **options):
        super().__init__(net, **options)
        self.cell = table, name, value

    def is_converged(self, net):
        table, name, value = self.cell
        return bool((net[table][name] == value).all())

    def control_step(self, net):
        table, name, value = self.cell
        net[table][name] = value


@both
@pytest.mark.parametrize("levels", [(0, 0), (0, 1)])
def test_two_controllers_take_turns(kind, levels):
    net = nets.village()
    kind(net, net.sgen.index[:7], level=levels[0])
    kind(net, net.sgen.index[7:], level=levels[1])
    assert nets.control(net) < 10
    assert net.res_bus.vm_pu.max() == AT_THE_LIMIT
    assert independent.violations(net).max() == 0


def test_two_controllers_may_not_share_a_unit():
    net = nets.cable()
    GridController(net)
    SgenController(net)
    with pytest.raises(sofo.UsageError, match=r"steers sgens \[5\] as well"):
        nets.control(net)
    net.controller = net.controller.drop(1)
    Writer(net, "sgen", "q_mvar", 0.1, order=1)
    with pytest.raises(sofo.UsageError, match="writes to the same units"):
        control.run_control(net, numba=False)
    assert net.sgen.p_mw[5] == 1


def test_a_lower_level_sets_what_the_units_want():
    net = nets.cable()
    GridController(net, level=1)
    Writer(net, "sgen", "p_mw", 0.5)
    control.run_control(net, numba=False)
    assert net.sgen.p_mw[5] == net.res_sgen.p_mw[5] == 0.5


def test_a_change_on_the_same_level_is_followed_and_a_later_one_is_reported():
    net = nets.cable()
    GridController(net)
    other = Writer(net, "ext_grid", "vm_pu", 1.02, order=1)
    nets.control(net)
    assert net.res_bus.vm_pu[4] == AT_THE_LIMIT
    net.ext_grid["vm_pu"], net.controller.at[other.index, "level"] = 1.0, 1
    with pytest.warns(LimitWarning, match="bus 4 is at 1.06"):
        nets.control(net)


@both
@pytest.mark.parametrize(
    ("own", "flow"),
    [
        ({"initial_run": False}, {}),
        ({}, {"algorithm": "fdbx", "max_iteration": 200}),
        ({}, {"algorithm": "bfsw"}),
        ({}, {"init": "results", "max_iter": 2}),
    ],
)
def test_options_of_pandapower(kind, own, flow):
    net = nets.cable()
    kind(net, **own)
    for p_mw in (1.0, 0.9):
        net.sgen["p_mw"] = p_mw
        nets.control(net, **flow)
        assert net.res_bus.vm_pu[4] == AT_THE_LIMIT


@both
def test_drop_same_existing_ctrl(kind):
    net = nets.village()
    kind(net, [0, 1])
    kind(net, [2, 3])
    new = kind(net, [0, 1], drop_same_existing_ctrl=True)
    assert [each.sgens for each in net.controller.object] == [[2, 3], [0, 1]]
    assert net.controller.object[new.index] is new


@both
@pytest.mark.parametrize("steered", [None, [1, 2]])
def test_renumbering_is_refused_but_adding_and_dropping_are_not(kind, steered):
    net = nets.cable()
    net.sgen = net.sgen.drop(5)
    pandapower.create_sgens(net, [4] * 4, 0.25, sn_mva=0.3, index=[1, 2, 3, 4])
    kind(net, steered)
    pandapower.create_sgen(net, 4, 0, index=0)
    nets.control(net)
    net.sgen = net.sgen.drop(0)
    nets.control(net)
    toolbox.create_continuous_elements_index(net)
    with pytest.raises(sofo.UsageError, match=r"indices of net\.sgen have changed"):
        nets.control(net)


@both
@pytest.mark.parametrize(
    "copier", [copy.deepcopy, through_json, lambda net: pickle.loads(pickle.dumps(net))]
)
def test_a_copy_is_equal_and_has_its_own_controller(kind, copier):
    net = nets.cable()
    original = kind(net, vm_pu=(0.9, 1.06), response=nets.half_reactive)
    twin = copier(net)
    assert toolbox.nets_equal(net, twin)
    nets.control(twin)
    assert twin.res_bus.vm_pu[4] == pytest.approx(1.06, abs=2e-4)
    assert original.res_units.empty
    assert copier(twin).controller.object[0] == original
    original.vm_pu = 0.9, 1.07
    assert not toolbox.nets_equal(net, twin, check_without_results=True)


def test_every_argument_is_saved():
    net = nets.cable()
    pandapower.create_storage(net, 4, 0, 1, soc_percent=50, sn_mva=0.1)
    weights = {"sgen": {5: 2.0}, "storage": pd.Series({0: 30.0})}
    GridController(
        net, storages=True, objective="fair", weights=weights, substation_p_mw=(-0.6, np.inf)
    )
    twin = through_json(net)
    nets.control(net)
    nets.control(twin)
    assert net.res_ext_grid.p_mw[0] == pytest.approx(-0.6, abs=1e-4)
    assert toolbox.nets_equal(net, twin)


@both
@pytest.mark.parametrize("response", [lambda p, q: (p, q), functools.partial(nets.half_reactive)])
def test_a_response_that_would_not_load_is_not_saved(kind, response, tmp_path):
    net, path = nets.cable(), tmp_path / "net.json"
    path.write_text("the last good net")
    kind(net, response=response)
    with pytest.raises(sofo.ArgumentError, match="could not be loaded from JSON"):
        pandapower.to_json(net, str(path))
    assert path.read_text() == "the last good net"


@both
def test_a_run_that_breaks_off_loses_no_input(kind):
    net = nets.cable()
    controller = kind(net, steps=1, **({"power_flows": 1} if kind is SgenController else {}))
    nets.control(net)
    pandapower.create_load(net, 4, p_mw=1000)
    with pytest.raises(pandapower.LoadflowNotConverged):
        nets.control(net)
    controller.restore_init_state(net)
    assert net.sgen.p_mw[5] == 1
    with pytest.raises(pandapower.LoadflowNotConverged):
        nets.control(net)
    saved = through_json(net)
    saved.controller.object[0].restore_init_state(saved)
    assert net.sgen.p_mw[5] < saved.sgen.p_mw[5] == 1
    net.load["in_service"], net.sgen["p_mw"] = False, 0.3
    control.run_control(net, numba=False)
    assert net.sgen.loc[5, ["p_mw", "q_mvar"]].tolist() == [0.3, 0]


def test_a_time_series_goes_on_after_a_power_flow_that_diverges():
    net = nets.cable()
    pandapower.create_load(net, 4, p_mw=0)
    control.ConstControl(net, "load", "p_mw", 0, "p", DFData(pd.DataFrame({"p": [0.0, 1000, 0]})))
    controller = GridController(net, recycle={"bus_pq": True, "gen": False, "trafo": False})
    OutputWriter(net, output_path=None)
    run_timeseries(net, range(3), continue_on_divergence=True, verbose=False, numba=False)
    assert controller.history.net.max_vm_pu.to_dict() == {0: AT_THE_LIMIT, 2: AT_THE_LIMIT}
    assert net.sgen.p_mw[5] == 1


def test_a_setpoint_without_a_power_flow_is_taken_back():
    def fragile(net, **options):
        if net.sgen.q_mvar[5] < 0:
            net.converged = False
            raise pandapower.LoadflowNotConverged
        pandapower.runpp(net, **options)

    net = nets.cable()
    GridController(net)
    with pytest.warns(LimitWarning, match="bus 4 is at 1.069"):
        nets.control(net, fragile, continue_on_divergence=True)


def test_a_net_that_would_collapse_without_control():
    net = nets.cable()
    net.line["max_i_ka"], net.sgen["sn_mva"] = 10.0, np.nan
    GridController(net)
    for p_mw in (5.0, 500.0):
        net.sgen["p_mw"] = p_mw
        nets.control(net)
        assert net.res_bus.vm_pu[4] == AT_THE_LIMIT


def test_generators_that_reach_their_reactive_limits_on_the_way():
    net = networks.case30()
    pandapower.create_sgens(net, [25, 29, 18], p_mw=45, sn_mva=50)
    net.gen[["min_q_mvar", "max_q_mvar"]] = -12.0, 15.0
    GridController(net, vm_pu=(0.95, 1.05), max_loading_percent=130)
    assert 2 < nets.control(net, enforce_q_lims=True) < 8
    assert independent.violations(net, percent=130).max() < 1e-5


@pytest.mark.parametrize(
    ("run", "message"),
    [
        (pandapower.rundcpp, "balanced AC"),
        (lambda net, **_: net.update(converged=True), "own power flow"),
    ],
)
def test_other_power_flows_are_refused(run, message):
    net = nets.cable()
    GridController(net)
    with pytest.raises(sofo.UsageError, match=message):
        nets.control(net, run)


def test_an_svc_holds_its_bus():
    net = nets.cable()
    middle = pandapower.create_bus(net, 10)
    net.line["from_bus"] = middle
    pandapower.create_line_from_parameters(net, 9, middle, 1, 0.2, 2, 0, 1)
    pandapower.create_svc(net, middle, 10, -20, set_vm_pu=1.0, thyristor_firing_angle_degree=120)
    GridController(net)
    assert nets.control(net) == 2
    assert net.res_bus.vm_pu[[middle, 4]].tolist() == [pytest.approx(1), AT_THE_LIMIT]
