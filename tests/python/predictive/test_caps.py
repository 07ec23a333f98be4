"""Inputs that are caps: the agent gives what it can, up to its setpoint."""

import numpy as np
import pytest
from loops import UNMET, Loop, predictive, seeds, steps_until, swing
from problems import feeder

import sofo

methods = pytest.mark.parametrize("method", sofo.Method, ids=lambda method: method.name)


def up_to(available):
    return lambda u: np.clip(u, -np.abs(available), np.abs(available))


def fleet(count, method=sofo.Method.PREDICTIVE, load=None, sign=1, delay=0, **settings):
    """Units of 4,000 with a headroom of 100, which keep the export at 0 if there is a load."""
    c = np.full((1, count), sign)
    defaults = {"input_quadratic": (1, 4000 * sign), "projection_box": (-4000, 4000)}
    defaults |= {"headroom": 100, "limits": load and (None, 0), "method": method}
    return Loop(predictive(c, delay=delay, **defaults | settings), c, -(load or 0), delay=delay)


@methods
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("delay", [0, 3])
@pytest.mark.parametrize("available", [0, 30, 1000])
def test_a_cap_stays_within_its_headroom_of_an_agent_that_falls_short(
    available, delay, sign, method
):
    loop = fleet(2, method, sign=sign, delay=delay)
    loop.run(150)
    loop.answer = up_to(available)
    caps = sign * loop.run(200).u[1 + delay :]
    assert caps.max() <= available + 100 + 1e-9
    assert caps[-100:].min() > available


@methods
@pytest.mark.parametrize("available", [0, 200])
def test_power_is_back_within_about_ten_steps(available, method):
    loop = fleet(3, method)
    loop.answer = up_to(available)
    loop.run(1000)
    loop.answer = None
    assert steps_until(loop.run(40).x > 0.98 * 4000) <= 12


@methods
def test_a_unit_that_returns_jumps_by_its_headroom_at_most(method):
    loop = fleet(3, method, load=5000)
    loop.run(300)
    loop.answer = up_to([0, 4000, 4000])
    assert -101 < loop.run(500).y[-1] < 1, "the others make up for it"
    loop.answer = None
    run = loop.run(400)
    assert run.y[0] < 101
    assert run.x[-1] == pytest.approx(5000 / 3, rel=0.02)
    if method == sofo.Method.PREDICTIVE:
        assert run.y.max() < 1
        assert steps_until(abs(run.x - 5000 / 3) < 30) <= 12


@pytest.mark.parametrize("seed", seeds(4))
@pytest.mark.parametrize("delay", [0, 2])
@pytest.mark.parametrize("aim", ["quadratic", "prices"])
def test_no_sky_makes_a_steady_load_export(aim, delay, seed):
    rng = np.random.default_rng(seed)
    costs = {"input_quadratic": None, "input_prices": -1} if aim == "prices" else {}
    loop = fleet(4, load=6000, delay=delay, projection_box=(0, 4000), **costs)
    for _ in range(12):
        sun = rng.uniform(0, 4000, 4) * (rng.random(4) < 0.8)
        loop.answer = up_to(sun)
        run = loop.run(20 * (1 + delay), report=True)
        assert run.y.max() < 1
        assert run.x[-5:].sum(axis=1).min() > min(sun.sum(), 6000 - 400) - 1
        assert UNMET not in run.states


@pytest.mark.parametrize("seed", seeds(3))
@pytest.mark.parametrize("aim", ["quadratic", "energy"])
def test_a_feeder_needs_no_word_of_the_sun(aim, seed):
    problem = feeder(seed, aim=aim, peak=1.12)
    is_p = np.arange(20) % 2 == 0
    rated = np.repeat(problem.rating, 2)
    blind = problem.but(high=np.where(is_p, rated, problem.high), targets=rated * is_p)
    loop = blind.loop(headroom=0.02 * rated * is_p, setpoint=0)
    for share in 1, 0.2, 1, 0, 0.7:
        sun = np.where(is_p, share * problem.targets, np.inf)
        loop.answer = up_to(sun)
        run = loop.run(40)
        assert run.y.max() < 1.051
        assert run.y[-1].max() > 1.047 or run.x[-1, is_p] == pytest.approx(sun[is_p], abs=0.01)
        assert swing(run.x[-10:]) < 0.02


def test_a_meter_that_reads_a_little_low_does_not_hold_a_cap_down():
    rng = np.random.default_rng(0)
    loop = fleet(2, deadband=30)
    loop.meter = lambda x, y: (x - rng.uniform(0, 25, 2), y)
    assert steps_until(loop.run(60).x > 3900) <= 12


def test_caps_mix_with_agents_that_give_a_share():
    loop = fleet(2, load=3000, headroom=[100, 0])
    loop.answer = lambda u: [min(u[0], 500), 0.8 * u[1]]
    run = loop.run(300)
    assert run.u[-1, 0] <= 600
    assert -101 < run.y[-1] < 1


@methods
@pytest.mark.parametrize("outage", [300, 4000])
@pytest.mark.parametrize("kind", ["full", "empty", "away"])
def test_no_agent_stays_locked_without_a_headroom(kind, outage, method):
    costs = {"input_quadratic": (0.01, 0), "output_quadratic": (1, 0)}
    controller = predictive([[1]], method=method, projection_box=(-3000, 3000), **costs)
    sign = -1 if kind == "empty" else 1
    loop = Loop(controller, [[1]], 1000 * sign)
    loop.answer = lambda u: sign * np.maximum(sign * u, 0) * (kind != "away")
    loop.run(outage)
    loop.d, loop.answer = -600 * sign, lambda u: sign * np.maximum(sign * u, 0)
    assert sign * loop.run(600).x[-50:] == pytest.approx(594, abs=12)
