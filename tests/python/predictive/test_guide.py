"""One test for each line of "Real agents" in doc/stages.md. Its docstring is the line's device."""

import re

import numpy as np
import pytest
from loops import Loop, lagging, predictive, steps_until, swing, switchings


def site(ratings, room, **settings):
    """Devices that would each run at their rating, but share `room`."""
    c = np.ones((1, len(ratings)))
    defaults = {"input_quadratic": (1, ratings), "projection_box": (0, ratings)}
    return Loop(predictive(c, **defaults | {"limits": (None, 0)} | settings), c, -room)


def battery(**settings):
    costs = {"input_quadratic": (1e-3, 0), "output_quadratic": (1, 0)}
    return Loop(predictive([[1]], projection_box=(-2000, 3000), **costs | settings), [[1]])


def test_every_line_has_a_test(root):
    section = (root / "doc/stages.md").read_text().split("## Real agents")[1].split("\n## ")[0]
    devices = re.findall(r"(?m)^\| (.*?) \|", section)[1:]
    tested = [test.__doc__ for name, test in globals().items() if name.startswith("test_a")]
    assert devices == tested


def test_a_random_share():
    """gives a random share of its setpoint"""
    rng = np.random.default_rng(0)
    loop = site([4000] * 3, 6000, limit_risk=0.05)
    loop.answer = lambda u: u * rng.uniform(0.5, 1, 3)
    assert 0.01 < (loop.run(2000).y > 0).mean() < 0.1


@pytest.mark.parametrize("headroom", [80, 200])
def test_an_unknown_sun(headroom):
    """gives what an unknown sun allows, or saturates"""
    loop = site([4000], 3000, headroom=headroom)
    loop.answer = lambda u: np.minimum(u, 700)
    assert 700 < loop.run(50).u[-1, 0] <= 700 + headroom
    loop.answer = None
    assert steps_until(abs(loop.run(30).y) < 1) <= 10


@pytest.mark.parametrize("headroom", [None, 100])
@pytest.mark.parametrize(("share", "offset"), [(0.9, 0), (1, 150)])
def test_a_steady_shortfall(share, offset, headroom):
    """gives a steady share of its setpoint, or always somewhat less"""
    loop = site([4000], 3000, headroom=headroom)
    loop.answer = lambda u: np.maximum(share * u - offset, 0)
    run = loop.run(200)
    assert run.y.max() < 30
    assert run.x[-1, 0] == pytest.approx(3000, abs=30)


def test_a_drop_out():
    """drops out for minutes"""
    loop = site([4000, 4000], 3000, headroom=100)
    loop.run(30)
    loop.answer = lambda u: u * [0, 1]
    assert loop.run(300).x[-1, 1] == pytest.approx(2900, abs=1)
    loop.answer = None
    assert loop.run(30).y.max() < 1e-3


def test_a_battery_at_either_end():
    """is a battery that may be full or empty"""
    loop = battery(headroom=100)
    for lowest, highest, loop.d in (0, 3000, 900), (-2000, 0, -900):
        loop.answer = lambda u, ends=(lowest, highest): np.clip(u, *ends)
        assert abs(loop.run(300).u[-1, 0]) <= 100
        loop.d = -loop.d
        assert steps_until(abs(loop.run(30).y) < 5) <= 10


def test_a_charger():
    """is a charger for 0 or 6 to 16 A"""
    loop = site([16], 0, levels=(6, 1))
    for room, drawn in (5.9, 0), (6.1, 6), (11.9, 11), (40, 16), (3, 0):
        loop.d = -room
        assert loop.run(10).u[-1, 0] == drawn


def test_a_switch():
    """is either on or off"""
    loop = site([2000], 0, levels=(2000, 0))
    for room, drawn in (1900, 0), (2100, 2000), (1500, 0):
        loop.d = -room
        assert loop.run(10).u[-1, 0] == drawn


def test_a_least_power():
    """has a least power"""
    loop = site([5000], 0, levels=(1400, 0))
    for room, drawn in (1300, 0), (1523.4, 1523.4), (900, 0):
        loop.d = -room
        assert loop.run(10).u[-1, 0] == pytest.approx(drawn, abs=0.01)


def test_a_percent_step():
    """takes whole percent"""
    assert site([4600], 1000, levels=(0, 46)).run(10).u[-1, 0] == 21 * 46


def test_a_tap():
    """is a transformer tap"""
    settings = {"input_quadratic": (1, 0), "projection_box": (-0.1, 0.1), "limits": (0.98, 1.02)}
    loop = Loop(predictive([[1]], levels=(0, 0.0125), **settings), [[1]])
    for loop.d, tap in (1.05, -3), (1.0, 0), (0.96, 2):
        assert loop.run(10).u[-1, 0] == pytest.approx(tap * 0.0125)


def test_a_dwell():
    """wears out by switching"""
    rooms = iter(np.tile([2500] * 8 + [1500] * 4, 25))
    loop = site([2000], 0, levels=(2000, 0), dwell=30)
    loop.d = lambda: -next(rooms)
    u = loop.run(300).u[:, 0]
    assert not u.reshape(25, 12)[:, 9:].any(), "it stayed on past the limit"
    assert np.diff(switchings(u))[1::2].min() >= 30


def test_a_priority():
    """must be served before another"""
    loop = site([3000] * 3, 4000, input_quadratic=None, input_prices=[-1, -3, -2])
    assert loop.run(20).u[-1] == pytest.approx([0, 3000, 1000], abs=1)


def test_an_apparent_power():
    """limits apparent power or current"""
    c = [[1], [0]]
    controller = predictive(c, input_quadratic=(1, 200), magnitude_limits=(0, 1, 100))
    assert Loop(controller, c, [-10, 60]).run(20).y[-1] == pytest.approx([80, 60], abs=0.01)


def test_a_slow_agent():
    """waits, or ramps"""
    loop = site([4000] * 3, 9000, delay=8)
    loop.answer = lagging([6, 2, 0], [2, 4, 0])
    loop.run(200)
    loop.d = -3000
    assert steps_until(abs(loop.run(150).y) < 100) <= 30


def test_a_rate_limit():
    """must not change fast"""
    u = site([4000], 3000, rate_limit=100).run(50).u[:, 0]
    assert u == pytest.approx(np.minimum(100 * np.arange(50), 3000), abs=1)


def test_a_dead_zone():
    """has a dead zone"""
    loop = battery(deadband=150)
    loop.answer, loop.d = lambda u: u * (abs(u) > 100), -50
    loop.run(300)
    loop.d = -600
    assert steps_until(abs(loop.run(60).y) < 20) <= 20


def test_a_noisy_reading_of_x():
    """reads its own power with noise"""
    rng = np.random.default_rng(0)
    loop = battery(deadband=50)
    loop.meter = lambda x, y: (rng.normal(x, 10), y)
    assert abs(loop.run(500).y).max() < 60
    loop.d = -600
    assert steps_until(abs(loop.run(200).y) < 60) <= 5


@pytest.mark.parametrize(("stated", "steps"), [(12, 15), (None, 120)])
def test_a_late_meter(stated, steps):
    """is a meter that is later than the agents' readings"""
    loop = battery(output_delays=stated)
    loop.d, loop.lags = -600, np.array([12])
    assert steps_until(abs(loop.run(250).y) < 10) <= steps


def test_a_meter_with_gaps():
    """is a meter that loses readings"""
    rng = np.random.default_rng(0)
    loop = site([4000], 3000)
    loop.run(5)
    loop.meter, loop.d = lambda x, y: (x, y if rng.random() < 0.2 else y * np.nan), -1000
    run = loop.run(100)
    assert run.y.min() > -1
    assert swing(run.u[30:]) < 1
    assert run.u[-1] == pytest.approx([1000], abs=1)


@pytest.mark.parametrize("frozen", [False, True])
def test_a_lost_meter(frozen):
    """is a meter that may die or freeze"""
    rng = np.random.default_rng(0)
    loop = site([4000], 3000, fallback=([500], 20))
    loop.meter = lambda x, y: (x, rng.normal(y, 5))
    loop.run(100)
    loop.meter = lambda x, y: (x, np.array([-20.0 if frozen else np.nan]))
    run = loop.run(40)
    assert run.y.max() < 30
    assert run.u[-10:, 0] == pytest.approx(500)


def test_a_wrong_sign():
    """may be wired the wrong way round"""
    loop = battery()
    loop.c, loop.d = -loop.c, -600
    loop.run(20)
    assert loop.controller.effects[0] < 0
