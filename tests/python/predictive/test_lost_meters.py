"""While a limit's meter is overdue or frozen, nothing moves towards it; then a fallback acts."""

import pickle

import numpy as np
import pytest
from loops import Loop, predictive, steps_until
from metered import dead, drifting, forms, freeze, noisy, seldom, site

import sofo

OK, HELD = sofo.Status.OK, sofo.Status.HELD_NO_READING


def car_park(fuse, load, count, present, form, noise=0, **settings):
    """Chargers of 16 A, at first with cars on some of them."""
    loop = site([16] * count, fuse, load, form, **settings)
    loop.controller.set_projection_box(0, 16.0 * (np.arange(count) < present))
    loop.meter = noisy(noise)
    loop.run(100)
    return loop


def state(loop):
    return loop.controller.meter_report.states[0]


def busy(**settings):
    """Two chargers at 10 A each, which fill a fuse of 25 A."""
    loop = site([16, 16], 25, 5, **settings)
    assert loop.run(60).u[-1].sum() == pytest.approx(20)
    return loop


@forms
@pytest.mark.parametrize("levels", [(0, 0), (6, 1)], ids=str)
def test_nothing_rises_on_a_meter_that_has_lost_its_noise(levels, form):
    loop = car_park(25, 4.5, 3, 1, form, noise=0.1, levels=levels)
    freeze(loop)
    loop.run(20)
    loop.controller.set_projection_box(0, 16)
    assert loop.run(200).y.max() < 20.51
    assert state(loop) == sofo.Meter.FROZEN


@forms
@pytest.mark.parametrize("levels", [(0, 0), (6, 1)], ids=str)
def test_an_exact_meter_that_freezes_is_found_out_by_a_move(levels, form):
    """The first move fills the fuse as the last true reading allows. None may follow it."""
    loop = car_park(25, 4.5, 3, 1, form, levels=levels)
    freeze(loop)
    loop.controller.set_projection_box(0, 16)
    assert loop.run(200).y.max() < 25.01
    assert state(loop) == sofo.Meter.FROZEN


@forms
@pytest.mark.parametrize("noise", [0, 0.1])
def test_a_meter_that_thaws_is_used_again(noise, form):
    loop = car_park(25, 4.5, 3, 1, form, noise)
    freeze(loop)
    loop.controller.set_projection_box(0, 16)
    loop.run(100)
    loop.d, loop.meter = 8, noisy(noise, 1)
    assert steps_until(abs(loop.run(60).y - 25) < 0.6) <= 10
    assert state(loop) == sofo.Meter.LIVE


@forms
def test_an_exact_meter_on_a_still_plant_is_not_frozen(form):
    loop = car_park(25, 4.5, 3, 1, form, fallback=(0, 5))
    assert loop.run(500).u[:, 0].min() > 15.99
    assert state(loop) == sofo.Meter.LIVE


@forms
@pytest.mark.parametrize("noise", [0, 0.3])
@pytest.mark.parametrize("levels", [(0, 0), (6, 1)], ids=str)
def test_no_car_starts_while_the_meter_is_dead(levels, noise, form):
    loop = car_park(100, 20, 6, 2, form, noise, levels=levels)
    loop.meter, loop.d = dead, 59
    loop.run(5)
    loop.controller.set_projection_box(0, 16)
    assert loop.run(200).y.max() < 91.01
    assert state(loop) == sofo.Meter.OVERDUE
    loop.meter = None
    assert steps_until(abs(loop.run(30).y - 100) < 1.01) <= 10


@forms
def test_nothing_rises_before_the_first_reading(form):
    loop = site([16, 16], 25, 20, form)
    loop.meter = dead
    assert loop.run(50).u.max() == 0
    assert state(loop) == sofo.Meter.OVERDUE


def test_a_dead_meter_holds_back_only_what_moves_towards_its_limit():
    controller = predictive(np.eye(2), input_prices=-1, projection_box=(0, 4), limits=(None, 10))
    loop = Loop(controller, np.eye(2))
    loop.run(30)
    loop.meter = lambda x, y: (x, y * [np.nan, 1])
    loop.run(10)
    controller.set_projection_box(0, 16)
    assert loop.run(30).u[-1] == pytest.approx([4, 10])
    assert controller.meter_report.states.tolist() == [sofo.Meter.OVERDUE, sofo.Meter.LIVE]


def test_an_estimate_grows_older_and_less_sure_without_readings():
    loop = site([100], 100, drifting(0, 340, 50, 0.5))
    loop.run(300)
    deviations, loop.meter = [loop.controller.meter_report.deviations[0]], dead
    for age in 10, 20, 30:
        loop.run(10)
        assert loop.controller.meter_report.ages[0] == age
        deviations.append(loop.controller.meter_report.deviations[0])
    assert np.diff(deviations).min() > 0
    assert deviations[-1] == pytest.approx(0.5 * np.sqrt(30), rel=0.5)


@forms
@pytest.mark.parametrize("steps", [1, 3, 20])
@pytest.mark.parametrize("x_too", [False, True])
def test_the_fallback_takes_over_after_its_steps_and_hands_back(x_too, steps, form):
    loop = busy(form=form, fallback=([6, 2], steps))
    loop.meter = lambda x, y: (x * np.nan if x_too else x, y * np.nan)
    u = loop.run(steps + 20).u
    assert u[:steps].sum(axis=1) == pytest.approx(20)
    assert abs(u[steps:] - [6, 2]).max() < 1e-9
    assert state(loop) == sofo.Meter.LOST
    loop.meter = None
    current = loop.run(30).y
    assert current.max() < 25.01
    assert steps_until(current > 24.9) <= 10
    assert state(loop) == sofo.Meter.LIVE


@forms
def test_the_fallback_takes_over_from_a_frozen_meter(form):
    loop = car_park(25, 4.5, 3, 1, form, noise=0.1, fallback=([6, 0, 0], 10))
    freeze(loop)
    assert abs(loop.run(100).u[40:] - [6, 0, 0]).max() < 1e-9
    assert state(loop) == sofo.Meter.LOST


def test_the_fallback_takes_over_from_a_meter_that_was_never_read():
    loop = site([16, 16], 25, 5, fallback=(6, 4))
    loop.meter = dead
    assert loop.run(8).u[:, 0] == pytest.approx([0] * 4 + [6] * 4)


def test_a_slow_meter_does_not_trip_a_longer_fallback():
    loop = busy(fallback=(0, 5))
    loop.meter = seldom(loop, 5)
    assert loop.run(100).y.min() > 24.99


@pytest.mark.parametrize(
    ("settings", "asked", "taken"),
    [({}, [-5, 40], [0, 16]), ({"levels": (6, 1)}, [1, 7.2], [0, 7])],
    ids=["set", "levels"],
)
def test_the_fallback_is_a_setpoint_that_the_agents_can_take(settings, asked, taken):
    loop = busy(fallback=(asked, 2), **settings)
    loop.meter = dead
    assert loop.run(5).u[-1] == pytest.approx(taken)


def test_the_fallback_keeps_to_a_rate_limit():
    loop = busy(fallback=(2, 1), rate_limit=1)
    loop.meter = dead
    assert loop.run(12).u[:, 0] == pytest.approx(np.maximum(10 - np.arange(12), 2))


def two_outputs(**settings):
    """One input feeds two outputs, and the first one's meter dies."""
    c = np.ones((2, 1))
    loop = Loop(predictive(c, input_quadratic=(1, 8), projection_box=(0, 16), **settings), c)
    assert loop.run(30).u[-1] == pytest.approx(8)
    loop.meter = lambda x, y: (x, y * [np.nan, 1])
    return loop.run(30).u[-1]


@pytest.mark.parametrize(
    ("settings", "setpoint"),
    [
        ({"limits": (None, [20, np.inf])}, 2),
        ({"limits": (None, [np.inf, 20])}, 8),
        ({"limits": ([-np.inf, 5], [20, np.inf])}, 5),
        ({"magnitude_limits": (0, 1, 20)}, 2),
        ({"magnitude_limits": (1, 0, 20)}, 2),
    ],
    ids=["its limit", "no limit", "a limit that is read", "first of a pair", "second of a pair"],
)
def test_the_fallback_follows_the_limits(settings, setpoint):
    assert two_outputs(fallback=(2, 3), **settings) == pytest.approx(setpoint, abs=1e-3)


def test_a_blackout_commits_only_with_a_fallback():
    controller, nothing = busy().controller, (np.full(2, np.nan), np.full(1, np.nan))
    assert (controller.step_measured(*nothing), controller.step_count) == (HELD, 60)
    controller.set_fallback(0, 5)
    assert (controller.step_measured(*nothing), controller.step_count) == (OK, 61)
    controller.set_fallback(None)
    assert (controller.step_measured(*nothing), controller.step_count) == (HELD, 61)


def test_a_fallback_that_is_removed_does_not_act():
    loop = busy(fallback=(0, 2))
    loop.controller.set_fallback(None)
    loop.meter = dead
    assert loop.run(20).u[-1] == pytest.approx(10)
    assert state(loop) == sofo.Meter.OVERDUE


@pytest.mark.parametrize("waited", [0, 3, 8])
def test_a_fallback_and_its_count_survive_pickling(waited):
    loop = busy(fallback=([6, 2], 5))
    loop.meter = dead
    if waited:
        loop.run(waited)
    loop.controller = pickle.loads(pickle.dumps(loop.controller.inner))
    assert steps_until(abs(loop.run(10).u - [6, 2]) < 1e-9) == max(5 - waited, 0)


@pytest.mark.parametrize(
    ("name", "fallback"),
    [("setpoint", ([0, np.nan], 3)), ("setpoint", (np.inf, 3)), ("steps", (0, 0))],
)
def test_a_bad_fallback_is_refused_by_name_and_the_old_one_stays(name, fallback):
    loop = busy(fallback=(6, 2))
    with pytest.raises(sofo.ArgumentError, match=name):
        loop.controller.set_fallback(*fallback)
    loop.meter = dead
    assert loop.run(3).u[-1] == pytest.approx(6)


other_methods = pytest.mark.parametrize(
    "method", [method for method in sofo.Method if method != sofo.Method.PREDICTIVE]
)


@other_methods
def test_a_fallback_needs_the_predictive_method(method):
    loop = site([16], 25, 5, method=method, fallback=(0, 3))
    with pytest.raises(sofo.Error) as refusal:
        loop.run(1)
    assert refusal.value.status == sofo.Status.ERROR_CONFLICT
    assert all(name in str(refusal.value).lower() for name in ("fallback", "predictive"))


@other_methods
@pytest.mark.parametrize("report", ["meter_report", "agent_report"])
def test_the_reports_need_the_predictive_method(report, method):
    loop = site([16], 25, 5, method=method)
    loop.run(3)
    with pytest.raises(sofo.Error) as refusal:
        getattr(loop.controller, report)
    assert refusal.value.status == sofo.Status.ERROR_NOT_CONFIGURED


def test_a_load_that_comes_to_rest_is_no_frozen_meter():
    """An exact meter then repeats itself. One small move shows that it lives."""
    rng = np.random.default_rng(0)
    loop = site([16], 25, 5)
    for loop.d in rng.normal(5, 0.2, 100):
        loop.run(1)
    loop.run(5)
    assert state(loop) == sofo.Meter.FROZEN
    loop.controller.set_limits(None, loop.y[-1][0] + 0.5)
    loop.run(40)
    assert state(loop) == sofo.Meter.LIVE
