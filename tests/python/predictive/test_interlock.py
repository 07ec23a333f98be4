"""No move leans on power that a cap has not shown. The first output is a site's export."""

import numpy as np
import pytest
from loops import UNMET, Loop, predictive, seeds, steps_until

PV, BATTERY, CAR = 0, 1, 2
FUSE = 3000
cases = pytest.mark.parametrize(("delay", "unit"), [(0, 1), (0, 1e-3), (1, 1e3), (3, 1)])
aims = pytest.mark.parametrize("aim", ["quadratic", "prices"])


def site(aim, delay, unit, fuse=FUSE, car=3680):
    """PV and a battery are caps, and a car takes 0 or 6 to 16 A. The battery has been giving."""
    c, high = [[1, 1, -1]], np.array([4000, 2500, car]) * unit
    costs = {
        "quadratic": {"input_quadratic": (1, high * [1, 0, 1])},
        "prices": {"input_prices": [-1, 0.5, -2]},
    }
    controller = predictive(
        c,
        projection_box=([0, -2500 * unit, 0], high),
        limits=(-fuse * unit, 0),
        headroom=np.array([120, 75, 0]) * unit,
        levels=([0, 0, 1380 * unit], [0, 0, 230 * unit]),
        delay=delay,
        **costs[aim],
    )
    loop = Loop(controller, c, -(1000 + fuse) * unit, delay=delay)
    loop.answer = devices(sun=0, battery=(-2500, 2500), unit=unit)
    assert loop.run(40 * (1 + delay)).x[-1, BATTERY] > 999 * unit
    return loop


def devices(sun, battery, unit):
    low, high = np.array([[0, battery[0], 0], [sun, battery[1], np.inf]]) * unit
    return lambda u: np.clip(u, low, high)


@cases
@aims
@pytest.mark.parametrize("load", [700, 1800])
def test_pv_does_not_rise_on_the_word_of_a_full_battery(load, aim, delay, unit):
    loop = site(aim, delay, unit, fuse=9000, car=0)
    loop.d = -load * unit
    loop.run(1 + delay)
    loop.answer = devices(sun=4000, battery=(0, 2500), unit=unit)
    run = loop.run(40 * (1 + delay))
    assert run.y.max() < unit
    assert run.x[-1, PV] / unit == pytest.approx(load, abs=1)


@pytest.mark.parametrize("unit", [1, 1e-3, 1e3])
@pytest.mark.parametrize("load", [1700, 2200, 2900])
def test_a_car_does_not_start_on_the_word_of_an_empty_battery(load, unit):
    loop = site("prices", 0, unit)
    loop.d, loop.answer = -load * unit, devices(sun=0, battery=(-2500, 0), unit=unit)
    loop.run(3)
    run = loop.run(100, report=True)
    assert run.y.min() / unit > -FUSE - 1
    assert not run.u[:, CAR].any()
    assert UNMET not in run.states


@cases
@pytest.mark.parametrize("band", [0, 100, 1000, FUSE])
def test_a_car_starts_once_the_battery_can_carry_it_however_narrow_the_band(band, delay, unit):
    loop = site("prices", delay, unit, fuse=band, car=1380)
    loop.controller.set_projection_box(0, [0, 2500 * unit, 0])
    loop.d, loop.answer = -band * unit, devices(sun=0, battery=(0, 2500), unit=unit)
    loop.run(20 * (1 + delay))
    loop.controller.set_projection_box(0, [0, 2500 * unit, 1380 * unit])
    run = loop.run(30 * (1 + delay))
    assert steps_until(run.u[:, CAR] > 0) <= 4 * (1 + delay)
    assert run.y.min() / unit > -band - 1


@pytest.mark.parametrize("seed", seeds(6))
@pytest.mark.parametrize("kind", ["band", "magnitude"])
def test_a_cable_is_not_loaded_on_the_word_of_a_battery(kind, seed):
    """A flexible load is let off, behind a battery that gives only part of its rating."""
    rng = np.random.default_rng(seed)
    c, reactive, most = [[1, -1], [0, 0]], rng.uniform(0, 1500), rng.uniform(300, 1200)
    free = np.sqrt(FUSE**2 - reactive**2)
    limits = {
        "band": {"limits": ([-free, -np.inf], [free, np.inf])},
        "magnitude": {"magnitude_limits": ([0], [1], [FUSE])},
    }
    controller = predictive(
        c, input_prices=[1, -2], projection_box=(0, [2500, 0]), headroom=[75, 0], **limits[kind]
    )
    loop = Loop(controller, c, np.array([-free - 200, reactive]))
    loop.answer = lambda u: np.minimum(u, [most, np.inf])
    loop.run(30)
    controller.set_projection_box(0, [2500, 5000])
    run = loop.run(20)
    assert np.hypot(*run.y.T).max() < FUSE + 1
    assert steps_until(run.x[:, 1] > most - 201) <= 3


@pytest.mark.parametrize("rounds", [1, 2, 5])
def test_the_interlock_keeps_within_the_work_limit(rounds):
    loop = site("quadratic", 0, 1, fuse=9000, car=0)
    loop.controller.set_work_limit(rounds)
    loop.d, loop.answer = -1800, devices(sun=4000, battery=(0, 2500), unit=1)
    for _ in range(40):
        export = loop.run(1).y
        assert loop.controller.work.rounds <= rounds
    assert export == pytest.approx(0, abs=1)


@pytest.mark.parametrize("seed", seeds(20))
def test_a_broken_limit_does_not_wait_for_one_that_might_break(seed):
    rng = np.random.default_rng(seed)
    c, x = rng.normal(size=(4, 7)), rng.uniform(0.2, 0.6, 7)
    settings = {"projection_box": (0, 1), "limits": (-0.05, 0.05), "headroom": 0.05}
    loop = Loop(predictive(c, input_quadratic=(1, x), **settings), c, -c @ x)
    loop.run(40)
    loop.d = -c @ (x + rng.uniform(-0.15, 0.15, 7))
    assert steps_until(abs(loop.run(20).y) < 0.0501) <= 1
