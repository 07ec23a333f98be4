"""A given number of feedback steps in each time step, with a response and a risk."""

import independent
import nets
import numpy as np
import pandapower
import pytest

from sofo.pandapower import GridController, LimitWarning, SgenController

pytestmark = [pytest.mark.long, pytest.mark.filterwarnings("error::sofo.pandapower.LimitWarning")]


def one_step(kind, net, **options):
    return kind(net, steps=1, **options, **({"power_flows": 1} if kind is SgenController else {}))


@pytest.mark.parametrize("kind", [GridController, SgenController])
def test_one_step_a_time_step_holds_the_limits_and_comes_to_the_optimum(kind):
    net = nets.village()
    _, best = independent.optimum(net)
    one_step(kind, net)
    for _ in range(12):
        assert nets.control(net) == 2
        assert independent.violations(net).max() < (0.01 if kind is GridController else 0.05)
    assert independent.violations(net).max() < 1e-4
    assert independent.cost(net, "quadratic") == pytest.approx(best, rel=0.01)
    net.sgen["p_mw"] = 0.005
    nets.control(net)
    assert net.res_sgen.p_mw.tolist() == pytest.approx([0.005] * 13)


@pytest.mark.parametrize("objective", ["energy", "fair"])
def test_the_other_aims_under_feedback(objective):
    powers = []
    for steps in (None, 100):
        net = nets.village()
        # Plain steps would need thousands to settle a Q that is nearly free.
        GridController(net, objective=objective, reactive_weight=0.05, steps=steps)
        nets.control(net)
        powers.append(net.res_sgen.p_mw.to_numpy())
    assert powers[1] == pytest.approx(powers[0], abs=1e-4)


@pytest.mark.parametrize("kind", [GridController, SgenController])
def test_one_step_does_not_worsen_an_overload_that_it_cannot_cure(kind):
    net = nets.village()
    net.load["p_mw"], net.load["q_mvar"], net.sgen["p_mw"] = 0.014, 0.002, 0.0
    pandapower.runpp(net, numba=False)
    uncontrolled = net.res_trafo.loading_percent[0]
    one_step(kind, net, vm_pu=(0.8, 1.1))
    for _ in range(3):
        with pytest.warns(LimitWarning, match="trafo 0"):
            nets.control(net)
        assert 100 < net.res_trafo.loading_percent[0] < uncontrolled - 1


@pytest.mark.parametrize(("risk", "least", "most"), [(0, 0.4, 0.6), (0.05, 0.01, 0.1)])
def test_a_risk_bounds_the_share_of_steps_outside(risk, least, most):
    random, voltages = np.random.default_rng(0), []

    def response(p, q):
        p, q = p * random.uniform(0.8, 1), q * random.uniform(0.8, 1)
        voltages.append(nets.cable_voltage(p[0], q[0]))
        return p, q

    net = nets.cable()
    controller = GridController(net, response=response, risk=risk, steps=1500)
    nets.control(net)
    assert least < np.mean(np.array(voltages[300:]) > 1.05) < most
    assert net.res_bus.vm_pu[4] == pytest.approx(voltages[-1])
    assert controller.res_limits.state["bus", 4] in ("binding", "outside")
