"""Meters that are slow, late or coarse, rows of C that are wrong, and loads that switch."""

import itertools

import numpy as np
import pytest
from loops import FREE, UNMET, Loop, predictive, seeds, steps_until, swing
from metered import FORMS, drifting, forms, in_forms, noisy, rounded, seldom, site
from problems import feeder
from test_risk import day

import sofo

slow_meters = pytest.mark.parametrize(
    ("period", "increment"), [(2, 0), (3, 0), (10, 0), (2, 0.1), (1, 1)]
)


def charger_after_a_jump(before, after, period, increment, form):
    loop = site([11], 20, before, form)
    loop.meter = seldom(loop, period, increment)
    loop.run(20 * period)
    loop.d = after
    return loop.run(20 * period, report=True)


@forms
@slow_meters
def test_a_slow_meter_sheds_a_charger_within_two_readings(period, increment, form):
    run = charger_after_a_jump(3, 33, period, increment, form)
    assert run.u[2 * period :].max() < 0.01
    assert (run.states[2 * period :] == UNMET).all()


@forms
@slow_meters
def test_a_slow_meter_lets_a_charger_back_on(period, increment, form):
    run = charger_after_a_jump(25, 5, period, increment, form)
    assert run.u[5 * period :].min() > 10.99
    assert (run.states[5 * period :] == FREE).all()


@forms
@pytest.mark.parametrize("period", [4, 12])
@pytest.mark.parametrize("stagger", [0, 1], ids=["together", "in turn"])
def test_chargers_that_report_seldom_are_shed_at_once(stagger, period, form):
    loop = site([16] * 6, 100, 20, form)
    turns = stagger * np.arange(6)
    loop.meter = lambda x, y: (np.where((len(loop.x) + turns) % period, np.nan, x), y)
    assert loop.run(120).y[-1] == pytest.approx(100, abs=0.1)
    loop.d = 60
    current = loop.run(60).y
    assert steps_until(current < 100.1) <= 1
    assert current[-1] == pytest.approx(100, abs=0.1)


@forms
@pytest.mark.parametrize("count", [1, 3])
def test_a_charger_without_a_meter_takes_its_part(count, form):
    loop = site([16] * count, 20 * count, 6 * count, form)
    loop.meter = lambda x, y: (np.append(np.nan, x[1:]), y)
    for share in 14, 8:
        loop.d = (20 - share) * count
        run = loop.run(60)
        assert run.y[-1] == pytest.approx(20 * count, abs=0.1)
        assert run.y[1:].max() < 20 * count + 0.1
        if form[0] == "quadratic":
            assert run.x[-1] == pytest.approx(share, abs=0.1)


@in_forms(FORMS[::3])
@pytest.mark.parametrize(("outage", "period"), [(10, 50), (20, 100)])
def test_a_risk_holds_through_outages_of_the_meter(outage, period, form):
    """Violations come in runs as long as an outage, so the bound is above twice the risk."""
    loop = site([100], 100, drifting(outage, 6000, 50, 0.5), form, limit_risk=0.01)
    read = noisy(0.1)
    loop.meter = lambda x, y: read(x, y * (np.nan if -len(loop.x) % period < outage else 1))
    current = loop.run(6000).y[100:]
    assert (current > 100).mean() <= 0.023
    assert current.mean() > 100 - 3 * 0.5 * np.sqrt(outage)


def one_strong_row(factor, aim):
    """Each output has an input of its own, and the first answers `factor` times as strongly."""
    cost = {"input_quadratic": (1, 20)} if aim == "quadratic" else {"input_prices": -1}
    controller = predictive(np.eye(2), projection_box=(0, 20), limits=(None, 10), **cost)
    loop = Loop(controller, np.diag([factor, 1]))
    for load in 0, 4, 1, 5, 2:
        loop.d = np.array([load, 0.0])
        settled = loop.run(60).y[-1]
    assert settled == pytest.approx(10, abs=0.02)
    return loop


strong_rows = pytest.mark.parametrize(
    ("factor", "aim"), [(4, "quadratic"), (4, "prices"), (2, "quadratic")]
)


@strong_rows
def test_a_strong_row_does_not_slow_a_right_one(factor, aim):
    loop = one_strong_row(factor, aim)
    loop.d[1] += 4
    assert steps_until(abs(loop.run(60).y - 10) < 0.1) <= 1


@strong_rows
def test_a_corrected_c_counts_at_once(factor, aim):
    loop = one_strong_row(factor, aim)
    loop.controller.set_sensitivity(loop.c)
    loop.d[0] += 4
    assert steps_until(abs(loop.run(60).y - 10) < 0.04) <= 1


@strong_rows
def test_each_row_reports_its_own_gain(factor, aim):
    assert one_strong_row(factor, aim).controller.meter_report.gains == pytest.approx(
        [factor, 1], rel=0.1
    )


@pytest.mark.parametrize("seed", seeds(4))
@pytest.mark.parametrize("aim", ["quadratic", "energy"])
@pytest.mark.parametrize(("delay", "lag"), [(2, 0), (5, 0), (3, 1), (0, 5)])
def test_a_strong_feeder_with_late_meters_settles(delay, lag, aim, seed):
    """All readings are `delay` steps old, and the outputs' `lag` more. Neither is stated."""
    problem = feeder(seed, aim=aim, peak=1.12)
    run = problem.loop(sensitivity=problem.c / 1.25, plant={"delay": delay, "lags": lag}).run(400)
    assert swing(run.y[-100:]) < 1e-3
    assert run.y[-1].max() == pytest.approx(1.05, abs=1e-3)


@pytest.mark.parametrize("seed", seeds(10))
@pytest.mark.parametrize("risk", [0, 0.01])
def test_one_late_output_of_three_leaves_the_optimum_as_it_is(risk, seed):
    def rest(lags):
        settings = {"input_quadratic": (1, tops), "projection_box": (0, tops)}
        controller = predictive(c, limits=(None, limits), limit_risk=risk, **settings)
        return Loop(controller, c, lags=lags).run(600).u[-50:]

    rng = np.random.default_rng(seed)
    c, tops = rng.uniform(0, 1, (3, 4)), rng.uniform(5, 20, 4)
    limits = c @ tops * rng.uniform(0.4, 1.2, 3)
    assert abs(rest([2, 0, 0]) - rest(0)).max() < 0.1


@pytest.mark.parametrize("stated", [0, 2, 4])
def test_the_reported_lag_is_the_stated_plus_the_learnt(stated):
    loop = site([2000] * 3, 0, -4000, output_delays=stated)
    loop.lags, loop.meter = np.array([4]), noisy(3)
    for loop.d in -4000, -1500, -3000:
        loop.run(150)
    assert loop.controller.meter_report.lags == pytest.approx([4], abs=0.5)


@forms
@pytest.mark.parametrize(("increment", "risk"), [(0.5, 0.01), (2, 0.01), (2, 0.001)])
def test_a_meter_that_rounds_costs_one_rounding_step(increment, risk, form):
    loop = site([16, 16], 25, 0, form, limit_risk=risk)
    loop.meter = lambda x, y: (x, rounded(y, increment))
    for loop.d in 2.2, 20.2, 8.7:
        assert abs(loop.run(400).y[-100:] - 25).max() < 1.001 * increment


@forms
@pytest.mark.parametrize(("spell", "noise"), [(15, 0), (30, 0), (30, 5)])
def test_a_battery_beside_a_hob_is_no_worse_than_none(spell, noise, form):
    """The output is the export. The battery can always give the 300 W that never go away."""
    loop = site([3000], 0, 0, form, bottoms=-3000, limit_risk=0.01)
    loop.d, loop.meter = itertools.cycle([-300] * spell + [-2100] * spell).__next__, noisy(noise)
    export = loop.run(1800).y
    assert np.maximum(-export[-600:], 0).mean() <= 1200
    loop.d = -300
    assert steps_until(loop.run(600).x > -1) <= 60


@forms
@pytest.mark.parametrize("headroom", [0, 90])
@pytest.mark.parametrize("lag", [1, 2, 4])
def test_an_inverter_that_reports_later_than_the_meter(lag, headroom, form):
    loop = site([3000], 0, -1500, form, headroom=headroom)
    loop.meter = lambda x, y: (loop.x[max(len(loop.x) - 1 - lag, 0)], y)
    loop.run(300)
    loop.d = -600
    export = loop.run(300).y
    assert (export > 6).sum() <= 4 + 2 * lag
    assert export[-50:].min() > -6 - headroom


@pytest.mark.long
@pytest.mark.parametrize("seed", seeds(4))
@pytest.mark.parametrize(
    ("law", "noise", "delay", "most"),
    # A burst outlasts its answer's delay, so each one is about ten violations.
    [("beta", "drift", 10, 0.002), ("full", "bursts", 10, 0.004), ("full", "heavy", 4, 0.002)],
)
def test_a_risk_holds_under_a_long_delay(law, noise, delay, most, seed):
    assert day(law, noise, seed, 20000, limit_risk=0.001, delay=delay)[0] <= most


def test_a_live_meter_is_reported_with_its_estimate():
    loop = site([16, 16], 25, 5)
    loop.meter = noisy(0.2)
    current = loop.run(300).y[-1]
    report = loop.controller.meter_report
    assert report._fields == ("states", "estimates", "deviations", "gains", "lags", "ages")
    assert report.states.tolist() == [sofo.Meter.LIVE]
    assert report.estimates == pytest.approx(current, abs=0.8)
    assert 0 < report.deviations[0] < 0.4
    assert 1 <= report.gains[0] < 1.2
    assert (report.lags[0], report.ages[0]) == (0, 0)


def test_a_slow_meter_is_live_and_ages_between_its_readings():
    loop = site([11], 20, 3)
    loop.meter = seldom(loop, 5)
    loop.run(100)
    for age in 1, 2, 3, 4, 0:
        loop.run(1)
        report = loop.controller.meter_report
        assert (report.states[0], report.ages[0]) == (sofo.Meter.LIVE, age)


@pytest.mark.parametrize("period", [1, 3])
def test_a_strange_reading_is_suspect_until_the_next_one(period):
    loop = site([16, 16], 25, 5)
    loop.meter = seldom(loop, period)
    loop.run(30 * period)
    loop.d = -1e4
    before = loop.run(period).u[-1]
    loop.d = 5
    for _ in range(period):
        assert loop.controller.meter_report.states[0] == sofo.Meter.SUSPECT
        assert loop.run(1).u.sum() < before.sum() + 0.01
    assert loop.controller.meter_report.states[0] == sofo.Meter.LIVE
