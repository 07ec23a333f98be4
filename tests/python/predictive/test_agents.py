"""Agents that give less than they are told: by a share, an offset, a ceiling, or all of them."""

import numpy as np
import pytest
from loops import UNMET, Loop, predictive, seeds, steps_until
from metered import FORMS, QUADRATIC, forms, in_forms, site
from test_risk import on_and_off

import sofo


@forms
@pytest.mark.parametrize(
    ("share", "offset", "power"), [(0.95, 0, 4500), (0.46, 0, 2300), (1, 125, 4500)]
)
def test_an_inverter_that_gives_less_than_its_cap_still_covers_the_load(share, offset, power, form):
    """A shortfall that may end at any step may be kept free at the limit."""
    loop = site([5000], 0, -4500, form, headroom=100)
    loop.answer = lambda u: np.maximum(share * u - offset, 0)
    run = loop.run(200)
    assert run.x[-50:].min() >= 0.99 * power - offset
    assert run.y.max() < 1


@forms
@pytest.mark.parametrize("reads", [0.999, 0.99, 1.001])
def test_an_inverter_whose_own_meter_is_a_little_off_ramps_up_as_fast(reads, form):
    loop = site([5000], 0, -4500, form, headroom=100)
    loop.meter = lambda x, y: (reads * x, y)
    assert steps_until(loop.run(80).x > 0.98 * 4500) <= 6


@forms
@pytest.mark.parametrize("headroom", [0.5, 1])
@pytest.mark.parametrize(("fuse", "level"), [(20, 13), (40, 16)])
def test_a_car_that_draws_a_little_less_rises_to_the_limit(fuse, level, headroom, form):
    loop = site([16], fuse, 7, form, levels=(6, 1), headroom=headroom)
    loop.answer = lambda u: np.maximum(u - 0.4, 0)
    run = loop.run(100)
    assert run.u[-50:].min() == pytest.approx(level)
    assert run.y.max() <= fuse


@forms
@pytest.mark.parametrize("own_limit", [6, 10])
@pytest.mark.parametrize("levels", [(0, 0), (6, 1)], ids=str)
def test_a_car_that_stops_limiting_itself_stays_within_the_fuse(levels, own_limit, form):
    loop = site([32, 32], 32, 0, form, levels=levels)
    loop.answer = lambda u: np.minimum(u, [own_limit, 32])
    assert loop.run(600).y[-100:].mean() > 21
    loop.answer = None
    assert loop.run(40).y.max() < 32.01


def hungry_beside_full(full, form):
    loop = site([16] * (2 + full), 32, 0, form, levels=(6, 1), headroom=1)
    loop.answer = lambda u: u * (np.arange(2 + full) < 2)
    return loop, loop.run(300)


@forms
@pytest.mark.parametrize("full", [1, 2, 4, 6])
def test_full_cars_share_one_reserve(full, form):
    run = hungry_beside_full(full, form)[1]
    assert run.y[-150:].min() > 25.99
    assert run.y.max() < 32.01


@in_forms(QUADRATIC)
@pytest.mark.parametrize(("full", "waking"), [(1, 2), (4, 3), (6, 2), (6, 7)])
def test_a_full_car_that_wakes_is_served(full, waking, form):
    loop = hungry_beside_full(full, form)[0]
    loop.answer = lambda u: u * np.isin(np.arange(2 + full), [0, 1, waking])
    run = loop.run(300)
    assert run.x[-50:, [0, 1, waking]].min() > 5.99
    assert run.y.max() < 32.01


@pytest.mark.parametrize("seed", seeds(4))
@pytest.mark.parametrize("least", [0, 0.5, 0.8])
def test_a_random_share_of_a_hidden_sun(least, seed):
    """It is measured against the best common cap that holds the risk, chosen in hindsight."""
    rng = np.random.default_rng(seed)
    sun, shares = rng.uniform(1000, 4000, 4), rng.uniform(least, 1, (2000, 4))
    load = rng.uniform(0.5, 1.1) * sun.sum()
    loop = site([4000] * 4, 0, -load, FORMS[seed % 4], headroom=120, limit_risk=0.01)
    loop.answer = lambda u: shares[len(loop.x)] * np.minimum(u, sun)
    export = loop.run(2000).y[200:]
    powers = np.minimum(np.linspace(0, 4000, 201)[:, None], sun) @ shares.T
    best = powers[(powers > load).mean(axis=1) <= 0.01].mean(axis=1).max()
    assert (export > 0).mean() <= 0.02
    assert (export.mean() + load) / best > 0.9


@pytest.mark.parametrize("seed", seeds(4))
def test_a_rare_full_delivery_is_allowed_for_once_it_has_been_seen(seed):
    shares = np.where(np.random.default_rng(seed).random(5000) < 0.01, 1, 0.6)
    loop = site([100], 50, 0, FORMS[seed % 4], limit_risk=0.001)
    loop.answer = lambda u: u * shares[len(loop.x)]
    y = loop.run(5000).y[np.argmax(shares == 1) + 1 :]
    assert (y > 50.001).mean() <= 0.002
    assert y.mean() > 0.9 * 0.6 * 50


@in_forms(FORMS[::3])
@pytest.mark.parametrize("count", [5, 20])
def test_agents_that_fall_short_together_hold_the_risk_from_the_start(count, form):
    def start(seed):
        rng = np.random.default_rng(seed)
        loop = site([10] * count, 5 * count, 0, form, limit_risk=0.001)
        loop.answer = lambda u: u * rng.uniform(0.5, 1)
        return loop.run(500).y / count

    y = np.array([start(seed) for seed in range(6)])
    assert (y > 5.001).mean() <= 0.002
    assert y[:, 250:].mean() > 0.8 * 0.75 * 5


@forms
@pytest.mark.parametrize("risk", [0, 0.001])
def test_caps_get_their_energy_back_after_drop_outs_far_from_a_limit(risk, form):
    present = on_and_off(np.random.default_rng(0), (1500, 4))
    loop = site([4000] * 4, 0, -40000, form, headroom=80, limit_risk=risk)
    loop.answer = lambda u: u * present[len(loop.x)]
    assert loop.run(1500).x[10:].sum() / (4000 * present[10:].sum()) > 0.99


def test_the_report_tells_agents_apart():
    loop = site([16] * 5, 200, 0, headroom=[1, 1, 1, 0, 0])
    loop.answer = lambda u: np.minimum(u, [16, 9, 0, 16, 16]) * [1, 1, 1, 1, 0.5]
    loop.run(100)
    loop.meter = lambda x, y: (x * [1, 1, 1, np.nan, 1], y)
    run = loop.run(1)
    report, agent = loop.controller.agent_report, sofo.Agent
    assert report._fields == ("states", "estimates", "shortfalls")
    states = [agent.FOLLOWING, agent.SATURATED, agent.IDLE, agent.UNREAD, agent.FOLLOWING]
    assert report.states.tolist() == states
    assert report.estimates == pytest.approx([16, 9, 0, 16, 8], abs=0.1)
    lacking = loop.controller.compliance.mean * run.u[0] - run.x[0]
    assert report.shortfalls == pytest.approx(lacking, abs=0.1)
    assert report.shortfalls[[0, 3, 4]] == pytest.approx(0, abs=0.1)
    assert report.shortfalls[1] > 0


def test_the_reported_compliance_is_what_the_step_uses():
    """A ceiling is no share, however long it lasts."""
    rng = np.random.default_rng(0)
    loop = site([16] * 3, 200, 0, headroom=[1, 0, 0])
    loop.answer = lambda u: [min(u[0], 2), 0.7 * u[1], rng.uniform(0.4, 0.8) * u[2]]
    loop.run(600)
    mean, spread = loop.controller.compliance
    assert mean == pytest.approx([1, 0.7, 0.6], abs=0.05)
    assert spread == pytest.approx([0, 0, 0.4 / np.sqrt(12)], abs=0.03)


FULL, EMPTY, READY = (0, 1), (-1, 0), (-1, 1)


def reversals(powers):
    """How often a device turns from rising to falling or back, by more than 1 W."""
    moves = np.diff(powers)
    return np.count_nonzero(np.diff(np.sign(moves[abs(moves) > 1])))


class Home:
    """PV and a battery are caps, and a car takes 0 or 6 to 16 A. The output is the export.

    It is to stay between the fuse and 0, which all devices at 0 would achieve.
    """

    def __init__(self, aim, fuse, pv=4000, battery=2500, headroom=0.03):
        c, self.tops, self.fuse = [[1, 1, -1]], np.array([pv, battery, 3680]), fuse
        costs = {
            "quadratic": {"input_quadratic": (1, self.tops * [1, 0, 1])},
            "prices": {"input_prices": [-1, 0.5, -2]},
        }
        self.headroom = headroom * self.tops * [1, 1, 0]
        controller = predictive(
            c,
            projection_box=([0, -battery, 0], self.tops),
            limits=(-fuse, 0),
            headroom=self.headroom,
            levels=([0, 0, 1380], [0, 0, 230]),
            **costs[aim],
        )
        self.loop = Loop(controller, c)

    def faults(self, load, sun, battery, steps=40):
        """What goes wrong in a spell of steady weather, after two steps to see it begin."""
        low, high = np.multiply(battery, self.tops[1])
        self.loop.d = -load
        self.loop.answer = lambda u: np.clip(u, [0, low, 0], [sun, high, np.inf])
        run = self.loop.run(steps, report=True)
        found = {
            "exports": run.y[2:].max() > 1,
            "overloads": run.y[2:].min() < -self.fuse - 1,
            "misreports": UNMET in run.states[2:],
            "chatters": max(map(reversals, run.x[10:].T)) > steps / 10,
            "wastes": run.x[-10:, 0].mean() < min(sun, load) - self.headroom.sum() - 1,
        }
        return [fault for fault, occurs in found.items() if occurs]


def faults_of_a_random_home(seed):
    rng = np.random.default_rng(seed)
    fuse, pv, battery = rng.uniform([1500, 2000, 1000], [9000, 10000, 5000])
    home = Home(["quadratic", "prices"][seed % 2], fuse, pv, battery, rng.uniform(0.02, 0.05))
    faults = set()
    for _ in range(6):
        load, sun = rng.uniform(0.05, 0.98) * fuse, rng.uniform(0, pv) * (rng.random() < 0.7)
        faults.update(home.faults(load, sun, [FULL, EMPTY, READY][rng.integers(3)]))
    return sorted(faults)


@pytest.mark.parametrize("count", [40, pytest.param(2000, marks=pytest.mark.long)])
def test_random_homes(count):
    found = {seed: faults_of_a_random_home(seed) for seed in seeds(count)}
    assert {seed: faults for seed, faults in found.items() if faults} == {}


aims = pytest.mark.parametrize("aim", ["quadratic", "prices"])


@aims
@pytest.mark.parametrize("lacking", [10, 40, 70])
def test_a_refusing_battery_is_not_leant_on_for_less_than_its_headroom(lacking, aim):
    """The fuse lacks a few watts for the car's least level."""
    home = Home(aim, 1860, pv=6000, battery=4500, headroom=0.05)
    for battery in EMPTY, READY, EMPTY:
        assert home.faults(1860 - 1380 + lacking, 0, battery) == []


@aims
@pytest.mark.parametrize("fuse", [500, 1500])
def test_caps_that_grow_by_more_than_the_band_export_nothing(fuse, aim):
    home = Home(aim, fuse, pv=10000, battery=5000, headroom=0.05)
    for sun, battery in (0, EMPTY), (10000, READY), (0, READY), (10000, FULL):
        assert home.faults(0.6 * fuse, sun, battery) == []


@aims
@pytest.mark.parametrize(("load", "sun"), [(1700, 0), (2200, 300), (2900, 1000), (2900, 1500)])
def test_a_battery_that_takes_but_never_gives_does_not_chatter(load, sun, aim):
    home = Home(aim, 3000)
    for battery in READY, EMPTY:
        assert home.faults(load, sun, battery, steps=200) == []


@pytest.mark.parametrize("seed", seeds(3))
@pytest.mark.parametrize("waits", [(0, 4), (2, 6)], ids=str)
def test_agents_with_different_unstated_waits_stop_ringing(waits, seed):
    rng = np.random.default_rng(seed)
    loop, sent = site([16, 16], 25, 5), [np.zeros(2)] * 7

    def answer(u):
        sent.append(u.copy())
        return [sent[-1 - wait][i] for i, wait in enumerate(waits)]

    loop.answer = answer
    settled = [loop.run(30).y[8:] for loop.d in rng.uniform(0, 12, 20)]
    assert np.array(settled[5:]) == pytest.approx(25, abs=0.01)
