"""The units' set and aims, which the grid tools' controllers share."""

import numpy as np
import pytest

import sofo
from sofo._steering import Agents, Aim, Role, fair_relief


def inverters(random, n):
    rating = random.uniform(0.1, 10, n)
    wanted = np.column_stack([rating * random.uniform(0.3, 1, n), np.zeros(n)])
    lower = np.column_stack([np.zeros(n), -rating * random.uniform(0, 1.5, n)])
    upper = np.column_stack([wanted[:, 0], rating * random.uniform(0, 1.5, n)])
    return Agents(wanted, lower, upper, rating, np.ones(n), np.full(n, Role.CURTAILED))


def test_clip_ends_in_the_library_s_set_and_keeps_what_is_inside():
    random = np.random.default_rng(0)
    agents = inverters(random, 200)
    controller = sofo.Controller(400, 0, projection_inverters=agents.projection(), step_size=1)

    def project(x):
        controller.set_setpoint(x)
        controller.step_measured(x)
        return controller.setpoint

    x = random.normal(0, 5, 400)
    assert project(agents.clip(x)) == pytest.approx(agents.clip(x))
    assert agents.clip(project(x)) == pytest.approx(project(x))
    assert np.abs(agents.clip(x) - x).max() > 1


def test_fair_weights_make_equal_shares_the_optimum():
    random = np.random.default_rng(1)
    agents = inverters(random, 20)
    c = np.zeros((1, 40))
    c[0, 0::2] = random.uniform(0.1, 1, 20)
    c[0, 0] = 0
    relief = fair_relief(agents, np.zeros(40), c, np.array([0.3]))
    cost = Aim("fair").cost(agents, relief)
    shares = (0.3 * c[0] / (2 * cost.weights))[0::2] / agents.wanted[:, 0]
    assert shares[0] == 0
    assert shares[1:] == pytest.approx(shares[1])
