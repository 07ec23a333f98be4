"""Agents that keep doing something else than their model says leave no limit broken at rest."""

import numpy as np
import pytest
from loops import Loop, predictive, steps_until, swing

MODELS = {"cap": {"headroom": 5}, "compliant": {"compliant_inputs": 1}, "ratio": {}}
ERRORS = {
    "deaf": lambda u: [u[0], 100],
    "biased": lambda u: u + 8,
    "has a floor": lambda u: np.maximum(u, [0, 60]),
}


def pair(limit, **settings):
    c = [[80, 20]]
    costs = {"input_quadratic": ([0.8, 0.2], 100), "projection_box": (0, 100)}
    return Loop(predictive(c, limits=(None, limit), **costs | settings), c)


@pytest.mark.parametrize("error", ERRORS)
@pytest.mark.parametrize("model", MODELS)
def test_the_others_make_up_for_it(model, error):
    loop = pair(2900, setpoint=100, **MODELS[model])
    loop.answer = ERRORS[error]
    run = loop.run(300)
    assert steps_until(run.y < 2900 * 1.01) <= 40
    assert run.y[-1] == pytest.approx(2900, rel=0.01)
    assert swing(run.y[-50:]) < 1


@pytest.mark.parametrize("model", MODELS)
def test_a_dead_zone_does_not_break_the_risk(model):
    """The cheap agent is asked for less than it answers."""
    c = [[1, 1]]
    costs = {"input_quadratic": ([10, 1], [100, 0]), "projection_box": ([0, -50], [100, 50])}
    limits = {"limits": (None, 0), "limit_risk": 0.01, "deadband": [0, 12]}
    loop = Loop(predictive(c, **costs | limits | MODELS[model]), c, -95)
    loop.answer = lambda u: u * (abs(u) > [0, 10])
    assert np.mean(loop.run(5000).y > 0) <= 0.02


@pytest.mark.parametrize("lag", [1, 3, 10])
def test_a_filter_does_not_break_the_risk_on_a_ramp(lag):
    loop = pair(2500, limit_risk=0.005, filter=lag)
    loop.d = lambda: 1000 * np.sin(len(loop.y) / 400)
    run = loop.run(5000)
    assert np.mean(run.y > 2500) <= 0.01
    assert run.y.mean() > 2400


@pytest.mark.parametrize("headroom", [0, 200])
@pytest.mark.parametrize(("least", "increment"), [(1380, 230), (3680, 0)])
def test_an_unplugged_charger_does_not_pass_for_a_load(least, increment, headroom):
    c = [[1, 1]]
    costs = {"input_quadratic": (1, [8000, -3680]), "projection_box": ([0, -3680], [8000, 0])}
    devices = {"levels": ([0, least], [0, increment]), "headroom": [200, headroom]}
    loop = Loop(predictive(c, limits=(-9000, 0), **costs | devices), c, -500)
    loop.answer = lambda u: [u[0], 0]
    assert steps_until(abs(loop.run(200).y) < 1) <= 10
    loop.answer = None
    assert loop.run(40).x[-1] == pytest.approx([4180, -3680], abs=1)
