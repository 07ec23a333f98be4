"""An inverter's P and Q have step sizes of their own where their costs differ widely."""

import numpy as np
import pytest
from loops import Loop, predictive, seeds


def nearest(targets, weights, low, high, rating):
    """Each pair's least cost, by halving an interval of its circle's multiplier."""

    def answer(exponent):
        return np.clip(targets * weights / (weights + 10 ** exponent[:, None]), low, high)

    below, above = np.full(len(rating), -60.0), np.full(len(rating), 60.0)
    for _ in range(70):
        middle = (below + above) / 2
        outside = np.hypot(*answer(middle).T) > rating
        below, above = np.where(outside, middle, below), np.where(outside, above, middle)
    return answer(above)


@pytest.mark.parametrize("seed", seeds(3))
@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
@pytest.mark.parametrize("rate_limit", [None, 0.5])
def test_one_step_ends_at_each_inverter_s_least_cost(rate_limit, unit, seed):
    """The rectangles lie anywhere, and the weights of a pair differ by 10 to 1e10."""
    rng, n = np.random.default_rng(seed), 301
    low, high = np.sort(rng.uniform(-1.5, 1.5, (2, n, 2)), axis=0)
    start = np.clip(0, low, high)
    rating = np.hypot(*start.T) + rng.uniform(0.01, 1, n)
    weights = rng.permuted(np.column_stack([np.ones(n), 10 ** rng.uniform(1, 10, n)]), axis=1)
    targets = rng.normal(size=(n, 2)) * 10 ** rng.uniform(-0.5, 3, (n, 2))
    c = np.zeros((1, 2 * n))
    bounds = low[:, 0], high[:, 0], low[:, 1], high[:, 1], rating
    controller = predictive(
        c,
        input_quadratic=(weights.ravel(), unit * targets.ravel()),
        projection_inverters=tuple(unit * bound for bound in bounds),
        setpoint=unit * start.ravel(),
        rate_limit=rate_limit and unit * rate_limit,
    )
    u = Loop(controller, c).run(2).u[1].reshape(n, 2) / unit
    if rate_limit:
        low, high = np.clip([start - rate_limit, start + rate_limit], low, high)
    assert (np.hypot(*u.T) <= rating * (1 + 1e-14)).all()
    assert u == pytest.approx(nearest(targets, weights, low, high, rating), abs=1e-8)
