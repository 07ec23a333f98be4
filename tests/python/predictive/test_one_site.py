"""What export limiters and load managers meet. The output is the export, in W times `unit`."""

import numpy as np
import pytest
from loops import UNMET, Loop, lagging, predictive, steps_until, swing, switchings

units = pytest.mark.parametrize("unit", [1, 1e-3, 1e-6, 1e3])
aims = pytest.mark.parametrize("aim", ["quadratic", "prices"])


def limiter(ratings, aim, load, delay=0, **settings):
    """Inverters that give all they may, under zero export."""
    c = np.ones((1, len(ratings)))
    cost = {"input_quadratic": (1, ratings)} if aim == "quadratic" else {"input_prices": -1}
    settings = cost | {"projection_box": (0, ratings), "limits": (None, 0)} | settings
    return Loop(predictive(c, delay=delay, **settings), c, -load, delay=delay)


def balancer(rating, aim="output cost", **settings):
    """A battery that cancels the export."""
    aims = {"output cost": {"output_quadratic": (1, 0)}, "limits": {"limits": (0, 0)}}
    box = (-rating, rating)
    return predictive([[1]], input_quadratic=(0.01, 0), projection_box=box, **aims[aim], **settings)


@units
@aims
@pytest.mark.parametrize("delay", [0, 3, 7])
@pytest.mark.parametrize(("count", "rating"), [(8, 1400), (1, 5000), (60, 300)])
def test_export_ends_one_step_after_the_load_falls(count, rating, delay, aim, unit):
    loop = limiter(np.full(count, rating * unit), aim, 4000 * unit, delay)
    assert loop.run(40).y[-1] == pytest.approx(0, abs=unit)
    loop.d = -300 * unit
    export = loop.run(30).y / unit
    assert steps_until(export < 1) <= 1 + delay
    assert steps_until(abs(export) < 3) <= 3 + delay


@units
@aims
@pytest.mark.parametrize("delay", [0, 3])
@pytest.mark.parametrize("headroom", [40, 200, 1000])
@pytest.mark.parametrize("count", [1, 3])
def test_a_cap_above_an_unknown_sun_does_not_wind_up(count, headroom, delay, aim, unit):
    ratings = np.full(count, 4000 * unit)
    loop = limiter(ratings, aim, 1200 * count * unit, delay, headroom=headroom * unit)
    loop.answer = lambda u: np.minimum(u, 1000 * unit)
    assert loop.run(150).x[-1] / unit == pytest.approx(1000)
    loop.d = -800 * count * unit
    export = loop.run(30).y / unit
    assert steps_until(export < 1) <= 2 + delay
    assert export[-1] == pytest.approx(0, abs=1)


@units
@aims
@pytest.mark.parametrize("delay", [0, 3])
@pytest.mark.parametrize("sun", [400, 4000])
@pytest.mark.parametrize(("count", "headroom"), [(1, 40), (1, 200), (4, 200)])
def test_the_suns_return_exports_nothing(count, headroom, sun, delay, aim, unit):
    ratings = np.full(count, 4000 * unit)
    loop = limiter(ratings, aim, 300 * count * unit, delay, headroom=headroom * unit)
    loop.answer = lambda u: np.minimum(u, 200 * unit)
    loop.run(150)
    loop.answer = lambda u: np.minimum(u, sun * unit)
    export = loop.run(50).y / unit
    assert export.max() < 1
    assert steps_until(export > -3) <= 10 * (1 + delay)


@pytest.mark.parametrize("unit", [1, 1e-3])
@pytest.mark.parametrize("aim", ["output cost", "limits"])
@pytest.mark.parametrize("headroom", [None, 100])
@pytest.mark.parametrize("delay", [0, 2])
@pytest.mark.parametrize("sign", [1, -1], ids=["full", "empty"])
def test_a_battery_that_refused_one_way_answers_the_other(sign, delay, headroom, aim, unit):
    controller = balancer(3000 * unit, aim, delay=delay, headroom=headroom and headroom * unit)
    loop = Loop(controller, [[1]], sign * 1000 * unit, delay=delay)
    loop.answer = lambda u: sign * np.maximum(sign * u, 0)
    loop.run(1200)
    loop.d = -sign * 600 * unit
    given = sign * loop.run(80).x / unit
    assert steps_until(abs(given - 600) < 12) <= 12 * (1 + delay)


@units
@pytest.mark.parametrize("delay", [0, 3])
@pytest.mark.parametrize("count", [2, 5])
@pytest.mark.parametrize("pull", [None, (0.01, 16), (0.001, 0)], ids=str)
def test_chargers_stay_put_when_the_meter_dies(pull, count, delay, unit):
    c, goal = np.ones((1, count)), 10 * count
    controller = predictive(
        c,
        input_quadratic=pull and (pull[0], pull[1] * unit),
        output_quadratic=(1, goal * unit),
        projection_box=(0, 16 * unit),
        delay=delay,
    )
    loop = Loop(controller, c, delay=delay)
    loop.run(60)
    loop.meter = lambda x, y: (x, y * np.nan)
    assert loop.run(500).y / unit == pytest.approx(goal, abs=0.1)


@units
@pytest.mark.parametrize("delay", [0, 3])
@pytest.mark.parametrize("every", [3, 10, 40])
@pytest.mark.parametrize("x_too", [False, True])
def test_a_rare_reading_is_as_good_as_a_steady_one(x_too, every, delay, unit):
    loop = Loop(balancer(3000 * unit, delay=delay), [[1]], -600 * unit, delay=delay)

    def meter(x, y):
        arrives = 1 if len(loop.x) % every == 0 else np.nan
        return x * arrives if x_too else x, y * arrives

    loop.meter = meter
    export = loop.run(12 * every + 30).y / unit
    assert export[-2 * every :] == pytest.approx(-600 * 0.01 / 1.01, abs=0.1)


@units
@pytest.mark.parametrize("money", [1e-6, 1, 1e6])
@pytest.mark.parametrize("delay", [0, 3])
@pytest.mark.parametrize(("surplus", "shares"), [(8000, [8000, 0]), (13000, [11000, 2000])])
def test_a_surplus_goes_to_the_load_that_is_worth_more(surplus, shares, delay, money, unit):
    c = [[-1, -1]]
    controller = predictive(
        c,
        input_prices=np.array([-2, -1]) * money / (1000 * unit),
        projection_box=(0, np.array([11000, 5600]) * unit),
        limits=(0, None),
        delay=delay,
    )
    run = Loop(controller, c, surplus * unit, delay=delay).run(30)
    assert steps_until(abs(run.u / unit - shares) < 1) <= 15
    assert run.y.min() / unit > -1


@pytest.mark.parametrize("unit", [1, 1e-3])
@pytest.mark.parametrize("aim", ["quadratic", "prices", "output cost"])
@pytest.mark.parametrize("load", [2000, 7000])
@pytest.mark.parametrize(("wait", "ramp"), [(9, 3), (12, 0), (0, 5), (3, 2), (20, 6)])
def test_a_slow_inverter_beside_a_prompt_one(wait, ramp, load, aim, unit):
    delay, ratings = wait + ramp, np.full(2, 4000 * unit)
    loop = limiter(ratings, aim, 5000 * unit, delay)
    if aim == "output cost":
        costs = {"input_quadratic": (0.001, 0), "output_quadratic": (1, 0)}
        loop.controller = predictive(loop.c, projection_box=(0, ratings), delay=delay, **costs)
    loop.delay, loop.answer = 0, lagging([wait, 0], [ramp, 0])
    loop.run(25 * delay)
    loop.d = -load * unit
    export = loop.run(15 * delay).y / unit
    assert steps_until(abs(export) < 0.02 * abs(load - 5000)) <= max(3 * delay, 25)


@pytest.mark.parametrize("unit", [1, 1e-3])
@pytest.mark.parametrize("aim", ["output cost", "limits"])
@pytest.mark.parametrize("delay", [0, 2])
@pytest.mark.parametrize("lag", [1, 2, 4, 7, 12])
def test_a_late_meter_that_nobody_states_settles(lag, delay, aim, unit):
    loop = Loop(balancer(3000 * unit, aim, delay=delay), [[1]], delay=delay, lags=lag)
    for load in 600, -900, 1500:
        loop.d = -load * unit
        export = loop.run(200).y / unit
        assert steps_until(abs(export) < 0.02 * abs(load)) <= 120
        assert swing(export[-50:]) < 1


@aims
@pytest.mark.parametrize("unit", [1, 230, 0.23, 1e-3])
@pytest.mark.parametrize("delay", [0, 3])
@pytest.mark.parametrize(("count", "free", "drawn"), [(3, 14, 14), (3, 5, 0), (5, 33.5, 33)])
def test_chargers_share_a_fuse_in_whole_amperes(count, free, drawn, delay, aim, unit):
    loop = limiter(np.full(count, 16 * unit), aim, free * unit, delay, levels=(6 * unit, unit))
    run = loop.run(200, report=True)
    amperes = run.u[-1] / unit
    assert run.y.max() < 1e-9 * unit
    assert amperes.sum() == pytest.approx(drawn)
    assert max(switchings(u).max(initial=0) for u in run.u.T) <= 15
    assert UNMET not in run.states
    if aim == "quadratic" and free == 14:
        assert sorted(amperes) == pytest.approx([0, 7, 7])
