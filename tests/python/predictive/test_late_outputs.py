"""Outputs that are read later than the inputs, whether that is stated or not."""

import numpy as np
import pytest
from loops import Loop, predictive, seeds, steps_until, swing
from problems import feeder
from scipy.signal import lfilter


def limiter(lag, delay=0, **settings):
    c = np.ones((1, 3))
    settings |= {"input_quadratic": (1, 2000), "projection_box": (0, 2000), "limits": (None, 0)}
    return Loop(predictive(c, delay=delay, **settings), c, -4000, delay=delay, lags=lag)


@pytest.mark.parametrize("delay", [0, 3])
@pytest.mark.parametrize("lag", [1, 4, 12, 30])
def test_a_stated_lag_costs_only_its_own_steps(lag, delay):
    loop = limiter(lag, delay, output_delays=lag)
    assert loop.run(80).y.max() < 1
    loop.d = -1000
    export = loop.run(80).y
    assert steps_until(abs(export) < 1) <= 1 + lag + delay
    assert export.min() > -1


@pytest.mark.parametrize("seed", seeds(4))
@pytest.mark.parametrize("stated", [True, False])
@pytest.mark.parametrize("longest", [3, 12])
def test_each_meter_of_a_feeder_has_its_own_lag(longest, stated, seed):
    problem = feeder(seed, 6, 12)
    lags = np.random.default_rng(seed).integers(0, longest + 1, 12)
    run = problem.loop(plant={"lags": lags}, output_delays=lags if stated else None).run(300)
    assert steps_until(abs(run.y.max(axis=1) - 1.05) < 1e-3) <= (3 if stated else 200)
    assert swing(run.u[-50:]) < 5e-3


@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize("lag", [0, 1, 4, 8, 12])
def test_an_unstated_lag_is_learnt_under_a_moving_load(lag, seed):
    def spread(**settings):
        rng = np.random.default_rng(seed)
        loads = iter(3000 + lfilter([20], [1, -0.995], rng.normal(size=1500)))
        loop = limiter(lag, **settings)
        loop.d, loop.meter = lambda: -next(loads), lambda x, y: (x, rng.normal(y, 3))
        return loop.run(1500).y[500:].std()

    assert spread() < 1.5 * spread(output_delays=lag)


@pytest.mark.parametrize(("first", "second"), [(0, 5), (6, 0), (3, 9)])
def test_a_lag_that_changes_is_learnt_again(first, second):
    loop = limiter(first)
    for lag in first, second:
        loop.lags = np.array([lag])
        for loop.d in -4000, -1500, -3000:
            export = loop.run(150).y
        assert steps_until(abs(export) < 15) <= 60


@pytest.mark.parametrize("period", [2, 5, 10])
def test_a_meter_that_repeats_its_last_value_settles(period):
    loop, held = limiter(0), np.zeros(1)

    def meter(x, y):
        if len(loop.x) % period == 1:
            held[:] = y
        return x, held

    loop.meter = meter
    for loop.d in -4000, -1500, -3000:
        assert steps_until(abs(loop.run(200).y) < 30) <= 120


@pytest.mark.parametrize("lag", [2, 6])
def test_a_risk_holds_with_a_stated_lag(lag):
    loads = iter(3000 + lfilter([20], [1, -0.995], np.random.default_rng(lag).normal(size=4000)))
    loop = limiter(lag, output_delays=lag, limit_risk=0.02)
    loop.d = lambda: -next(loads)
    assert (loop.run(4000).y > 0).mean() <= 0.04


@pytest.mark.parametrize("seed", seeds(12))
def test_rounding_at_rest_is_not_taken_for_a_lag_or_for_noise(seed):
    rng = np.random.default_rng(seed)
    for _ in range(5):
        c, x = rng.normal(size=(5, 7)), rng.uniform(-0.3, 0.3, 7)
        cost = (1, rng.uniform(-1, 1, 7))
        loop = Loop(
            predictive(c, input_quadratic=cost, projection_box=(-1, 1), limits=(-0.3, 0.3)), c
        )
        for _ in range(6):
            loop.d = -c @ (x + rng.uniform(-0.2, 0.2, 7))
            assert steps_until(abs(loop.run(25).y) < 0.3001) <= 1
