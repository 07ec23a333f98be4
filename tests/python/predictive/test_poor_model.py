"""A wrong C, noisy or dead meters and wild readings may slow the loop, but not upset it."""

import numpy as np
import pytest
from loops import UNMET, Loop, predictive, seeds, steps_until, swing
from problems import feeder


def assert_rests_on_the_limit(run):
    assert swing(run.u[-40:]) < 5e-3
    assert run.y[-40:].max(axis=1) == pytest.approx(1.05, abs=5e-4)


@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize("delay", [0, 3])
@pytest.mark.parametrize("aim", ["quadratic", "energy"])
@pytest.mark.parametrize("factor", [0.4, 0.7, 1.5, 2, 2.5, 3])
def test_c_is_off_for_all_agents(factor, aim, delay, seed):
    problem = feeder(seed, aim=aim, peak=1.14)
    run = problem.loop(sensitivity=problem.c / factor, delay=delay).run(200)
    assert_rests_on_the_limit(run)
    best = problem.cost(problem.loop().run(60).u[-1])
    assert problem.cost(run.u[-1]) == pytest.approx(best, rel=0.02, abs=1e-3)


@pytest.mark.parametrize("seed", seeds(8))
@pytest.mark.parametrize("delay", [0, 3])
@pytest.mark.parametrize("aim", ["quadratic", "energy"])
def test_c_is_off_for_each_agent(aim, delay, seed):
    problem = feeder(seed, aim=aim, peak=1.14)
    factors = np.repeat(0.4 * 7.5 ** np.random.default_rng(seed).random(10), 2)
    assert_rests_on_the_limit(problem.loop(sensitivity=problem.c / factors, delay=delay).run(300))


@pytest.mark.parametrize("factors", [[0.4, 3], [3, 3], [0.4, 0.4], [1, 3]], ids=str)
@pytest.mark.parametrize("aim", ["limits", "output cost"])
def test_separate_outputs_are_off_by_different_factors(aim, factors):
    aims = {
        "limits": {"input_quadratic": (1, 10), "limits": (None, 5)},
        "output cost": {"input_quadratic": (1e-4, 0), "output_quadratic": (1, 5)},
    }
    loop = Loop(predictive(np.eye(2), projection_box=(-20, 20), **aims[aim]), np.diag(factors))
    for loop.d in [2, 2], [4, 2], [4, 3], [1.5, 4.5]:
        assert steps_until(abs(loop.run(100).y - 5) < 0.02) <= 50


@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize("factor", [0.4, 1, 3])
@pytest.mark.parametrize("noisy", ["x", "y", "xy"])
def test_meter_noise_is_not_amplified(noisy, factor, seed):
    rng = np.random.default_rng(seed)
    c, noise = np.ones((1, 4)), 20

    def meter(x, y):
        x_noise, y_noise = noise / 2 * ("x" in noisy), noise * ("y" in noisy)
        return rng.normal(x, x_noise), rng.normal(y, y_noise)

    settings = {"input_quadratic": (1, 1400), "projection_box": (0, 1400), "limits": (None, 0)}
    controller = predictive(c / factor, deadband=50, **settings)
    run = Loop(controller, c, -3000, meter=meter).run(700, report=True)
    assert run.y[200:].std() < 2 * noise * np.sqrt(len(noisy))
    assert abs(run.y[200:].mean()) < noise
    assert UNMET not in run.states


@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize("risk", [0, 0.01])
@pytest.mark.parametrize("aim", ["quadratic", "energy"])
@pytest.mark.parametrize("dead", ["binding", "every y", "some x", "every x"])
def test_a_dead_meter_leaves_the_agents_where_they_were(dead, aim, risk, seed):
    problem = feeder(seed, aim=aim, peak=1.14)
    loop = problem.loop(limit_risk=risk)
    before = loop.run(100)
    dead_y = {"binding": before.y[-1] > 1.04, "every y": True}.get(dead, False)
    dead_x = {"some x": np.arange(20) % 3 == 0, "every x": True}.get(dead, False)
    loop.meter = lambda x, y: (np.where(dead_x, np.nan, x), np.where(dead_y, np.nan, y))
    run = loop.run(300)
    assert run.y.max() < 1.051
    assert problem.cost(run.u).max() < 1.1 * problem.cost(before.u[-1])


def test_an_overload_is_cured_by_the_agents_that_are_read():
    c = np.ones((1, 3))
    controller = predictive(c, input_quadratic=(1, 10), projection_box=(0, 10), limits=(None, 0))
    loop = Loop(controller, c, -24)
    loop.run(20)
    loop.meter, loop.d = lambda x, y: (x * [np.nan, 1, 1], y), -15
    assert steps_until(abs(loop.run(30).y) < 0.01) <= 3


def spoil(loop, which, index, value):
    """Runs one step with one wrong reading."""

    def meter(x, y):
        (x if which == "x" else y)[index] = value
        return x, y

    loop.meter = meter
    loop.run(1)
    loop.meter = None


@pytest.mark.parametrize("risk", [0, 0.01])
@pytest.mark.parametrize("aim", ["quadratic", "energy"])
@pytest.mark.parametrize("value", [0, -327.68, 65535, 1e30])
@pytest.mark.parametrize("which", ["x", "y"])
def test_one_wild_reading_on_a_feeder(which, value, aim, risk):
    problem = feeder(0, aim=aim, peak=1.14)
    loop = problem.loop(limit_risk=risk)
    before = loop.run(100)
    largest = before.x[-1].argmax() if which == "x" else before.y[-1].argmax()
    spoil(loop, which, largest, value)
    run = loop.run(60)
    moved = abs(run.u - before.u[-1]) / (problem.high - problem.low)
    assert moved.mean(axis=1).max() < 0.25
    assert steps_until(moved < 0.02) <= (2 if value == 0 else 15)
    assert run.y.max() < 1.051


@pytest.mark.parametrize("value", [-1e6, 1e6, -32768, 65535])
@pytest.mark.parametrize("which", ["x", "y"])
@pytest.mark.parametrize("aim", ["limit", "output cost", "caps"])
def test_one_wild_reading_on_a_site(aim, which, value):
    c = np.ones((1, 2))
    limit = {"input_prices": -1, "limits": (None, 0)}
    aims = {
        "limit": limit,
        "caps": limit | {"headroom": 100},
        "output cost": {"input_quadratic": (0.01, 0), "output_quadratic": (1, 0)},
    }
    loop = Loop(predictive(c, projection_box=(0, 4000), **aims[aim]), c, -3000)
    before = loop.run(60)
    spoil(loop, which, 0, value)
    run = loop.run(40)
    assert abs(run.u - before.u[-1]).max() < 1000
    assert steps_until(abs(run.y - before.y[-1]) < 30) <= 10


@pytest.mark.parametrize("jump", [5000, 50000])
def test_a_true_jump_is_believed_on_the_second_reading(jump):
    c = np.ones((1, 2))
    controller = predictive(c, input_prices=-1, projection_box=(0, 30000), limits=(None, 0))
    loop = Loop(controller, c, -55000)
    loop.run(60)
    loop.d += jump
    assert steps_until(abs(loop.run(20).y) < 1) <= 2
