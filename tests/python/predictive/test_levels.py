"""Inputs that take only some values, against brute force."""

import itertools

import numpy as np
import pytest
from loops import UNMET, Loop, predictive, seeds, swing, switchings
from problems import Problem

# The least value, the increment, and the bounds.
DEVICES = {
    "charger": (6, 1, 0, 16),
    "heater": (9, 9, 0, 9),
    "pump": (4, 3, 0, 13),
    "steps": (0, 2.5, 0, 10),
    "battery": (3, 2, -9, 9),
}


def allowed(least, increment, low, high):
    sizes = np.arange(least, max(-low, high) + increment / 2, increment)
    values = np.unique([0, *sizes, *-sizes])
    return values[(low <= values) & (values <= high)]


def site(seed, kind):
    """Three to five devices behind up to three fuses, and their levels."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(3, 6), rng.integers(1, 4)
    least, increment, low, high = np.array(rng.choice(list(DEVICES.values()), n), float).T
    c = rng.uniform(0.5, 1.5, (m, n)) * (rng.random((m, n)) < 0.8) if seed % 2 else np.ones((m, n))
    upper = c @ high * rng.uniform(0.3, 0.8, m) + 0.1
    weights = rng.uniform(0.5, 2, n)
    problem = Problem(c, 0 * upper, -np.inf * upper, upper, low, high, weights, high, 0 * high)
    if kind == "prices":
        problem = problem.but(weights=0 * weights, prices=-weights, targets=0 * high)
    if kind == "output cost":
        goals = upper * rng.uniform(0.6, 1.1, m)
        problem = problem.but(weights=0.05 * weights, output_weights=np.ones(m), goals=goals)
    if kind == "band":
        met = [rng.choice(allowed(*d)) for d in zip(least, increment, low, high, strict=True)]
        problem = problem.but(lower=c @ met - rng.uniform(0.1, 1, m), upper=c @ met + 0.5)
    if kind in ("continuous", "least power"):
        least[0], increment[0] = 5 * (kind == "least power"), 0
    return problem, (least, increment)


def brute_force(problem, levels):
    """The least cost over all levels. A continuous first input is solved for in closed form."""
    axes = [
        allowed(*device) if device[1] else [0.0]
        for device in zip(*levels, problem.low, problem.high, strict=True)
    ]
    x = np.array(list(itertools.product(*axes)))
    if levels[1][0] == 0:
        moved = problem.c[:, 0] > 0
        room = (problem.upper - problem.outputs(x))[:, moved] / problem.c[moved, 0]
        most = room.min(axis=1, initial=problem.high[0])
        least = levels[0][0]
        below = 0 if problem.low[0] == 0 else np.where(most >= 0, 0, np.minimum(most, -least))
        x[:, 0] = np.maximum(np.where(most >= least, most, below), problem.low[0])
    return problem.cost(x[problem.violations(x).max(axis=1) < 1e-9]).min()


def assert_on_levels(u, least, increment):
    beyond = abs(u) - least
    whole = np.where(increment, np.round(beyond / np.where(increment, increment, 1)), 0)
    off = np.where(increment, abs(beyond - whole * increment), 0)
    assert ((u == 0) | ((beyond > -1e-9) & (off < 1e-9))).all()


def assert_near_brute_force(problem, levels, **settings):
    run = problem.loop(levels=levels, **settings).run(60, report=True)
    best = brute_force(problem, levels)
    assert_on_levels(run.u, *levels)
    assert all(problem.contains(u) for u in run.u)
    assert problem.violations(run.u[1:]).max() < 1e-5
    assert problem.cost(run.u[-1]) <= best + 0.05 * abs(best) + 1e-6
    assert swing(run.u[25:, levels[1] > 0]) == 0
    assert UNMET not in run.states


@pytest.mark.parametrize("seed", seeds(15))
@pytest.mark.parametrize(
    "kind", ["quadratic", "prices", "output cost", "band", "continuous", "least power"]
)
def test_levels_are_within_5_percent_of_brute_force(kind, seed):
    assert_near_brute_force(*site(seed, kind), delay=2 * (seed % 3 == 2))


@pytest.mark.parametrize("seed", seeds(10))
def test_a_tap_and_an_inverter_share_a_voltage_band(seed):
    """The tap moves both ends of a feeder, and the inverter mostly the far one."""
    rng = np.random.default_rng(seed)
    c = np.array([[0.01, 1], [rng.uniform(0.08, 0.15), 1]])
    d, tap = np.array([rng.uniform(0.98, 1.06), rng.uniform(0.98, 1.04)]), 0.00625
    band = np.full(2, 0.95), np.full(2, 1.05)
    box = np.array([0, -8 * tap]), np.array([1, 8 * tap])
    problem = Problem(c, d, *band, *box, np.array([1, 20.0]), np.array([1, 0.0]), np.zeros(2))
    assert_near_brute_force(problem, (np.zeros(2), np.array([0, tap])))


def test_inverters_take_percent_steps_beside_a_continuous_q():
    c = np.array([[1, 0.6, 0.5, 0.3], [0.5, 0.3, 1.2, 0.9]])
    levels = np.zeros(4), np.array([0.1, 0, 0.1, 0])
    settings = {"input_quadratic": ([3, 1] * 2, [1, 0] * 2), "limits": (None, 0.8)}
    controller = predictive(c, projection_inverters=(0, 1, -1, 1, 1), levels=levels, **settings)
    run = Loop(controller, c).run(40)
    assert_on_levels(run.u, *levels)
    assert np.hypot(run.u[:, 0::2], run.u[:, 1::2]).max() <= 1 + 1e-9
    assert run.y.max() == pytest.approx(0.8, abs=1e-5)
    assert swing(run.u[20:]) < 1e-3


def chargers(count=3, **settings):
    c = np.ones((1, count))
    defaults = {"input_quadratic": (1, 16), "projection_box": (0, 16), "limits": (None, 0)}
    return Loop(predictive(c, **defaults | {"levels": (6, 1)} | settings), c)


def test_a_set_that_shrinks_between_levels_takes_the_level_below():
    loop = chargers()
    loop.d = -100
    loop.run(5)
    loop.controller.set_projection_box(upper=[10.7, 5.9, 6])
    assert loop.run(5).u[1:].tolist() == [[10, 0, 6]] * 4


def test_levels_are_unmet_only_when_no_level_will_do():
    loop = chargers(1, limits=(2, 4))
    run = loop.run(30, report=True)
    assert swing(run.u[5:]) == 0
    assert run.u[-1, 0] in (0, 6)
    assert (run.states[5:] == UNMET).all()


@pytest.mark.parametrize("seed", seeds(3))
@pytest.mark.parametrize("free", [14.5, 20.5])
def test_noise_that_crosses_no_level_switches_nothing(free, seed):
    rng = np.random.default_rng(seed)
    loop = chargers()
    loop.d = lambda: rng.uniform(-0.4, 0.4) - free
    assert swing(loop.run(500).u[20:]) == 0


@pytest.mark.parametrize("seed", seeds(3))
@pytest.mark.parametrize("free", [6, 12, 18])
def test_noise_at_a_threshold_starts_a_charger_once_a_dwell_at_most(free, seed):
    rng = np.random.default_rng(seed)
    loop = chargers(dwell=50)
    loop.d = lambda: rng.normal(-free, 0.3)
    on = loop.run(1000).u > 0
    for column in on.T:
        changes = switchings(column)
        assert (np.diff(changes)[column[changes[1:]]] >= 50).all()


@pytest.mark.parametrize("seed", seeds(5))
@pytest.mark.parametrize("dwell", [1, 7, 30])
def test_a_dwell_yields_only_to_a_limit_and_only_towards_0(dwell, seed):
    """Three heaters and a battery, under a surplus and prices that keep changing."""
    rng = np.random.default_rng(seed)
    sizes = np.array([2, 3, 5, 0.0])
    box = [0, 0, 0, -2], [2, 3, 5, 2]
    loop = chargers(4, projection_box=box, levels=(sizes, sizes), dwell=dwell, input_quadratic=None)
    last, switched = np.full(3, -np.inf), 0
    for step in range(400):
        if step % 5 == 0:
            loop.d = -rng.uniform(0, 10)
            loop.controller.set_input_prices(-rng.uniform(1, 2, 4))
        before, after = loop.run(1).u[0, :3], loop.controller.setpoint
        assert after.sum() + loop.d < 1e-6
        waiting, changed = step - last < dwell, after[:3] != before
        if (waiting & changed).any():
            assert not after[:3][waiting & changed].any()
            assert before[waiting].sum() - 2 + loop.d > 0, "the others could have met the limit"
        last[changed] = step
        switched += changed.sum()
    assert switched > 10


def test_a_dwell_ends_on_time():
    loop = chargers(1, dwell=20)
    loop.d = -20
    loop.run(50)
    loop.d = 0
    off = loop.run(3).u
    loop.d = -20
    assert np.count_nonzero(np.vstack([off, loop.run(40).u]) == 0) == 20


def test_a_tap_waits_between_its_moves():
    goals = iter(0.03 * np.sin(np.arange(600) / 15))
    settings = {"projection_box": (-0.05, 0.05), "levels": (0, 0.00625), "dwell": 10}
    controller = predictive([[1]], output_quadratic=(1, 0), **settings)
    moves = switchings(Loop(controller, [[1]], lambda: next(goals)).run(600).u[:, 0])
    assert len(moves) > 20
    assert np.diff(moves).min() >= 10


def test_a_car_that_takes_less_leaves_the_rest_to_the_others():
    loop = chargers(2, headroom=2, deadband=0.5)
    loop.d, loop.answer = -24, lambda u: np.minimum(u, [7, 16])
    run = loop.run(80)
    assert_on_levels(run.u, 6, 1)
    assert run.y.max() <= 1e-9
    assert run.x[-1].sum() >= 22
    assert swing(run.u[30:]) == 0


def test_a_car_that_is_plugged_in_later_starts_though_its_least_is_above_the_headroom():
    loop = chargers(2, headroom=2)
    loop.d, loop.answer = -24, lambda u: u * [0, 1]
    loop.run(200)
    loop.answer = None
    run = loop.run(30)
    assert run.y.max() <= 1e-9
    assert run.x[15:] == pytest.approx(12)
