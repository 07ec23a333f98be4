"""Checkpoints resume bit for bit, and what cannot work is refused by name."""

import pickle

import numpy as np
import pytest
from loops import predictive
from problems import feeder

import sofo

PROBLEM = feeder(0, 4, 8)
IS_P = np.arange(8) % 2 == 0
DESIGNS = {
    "plain": {},
    "risk and delay": {"limit_risk": 0.02, "delay": 3},
    "prices": {"input_quadratic": None, "input_prices": -1.0 * IS_P},
    "output cost": {"output_quadratic": (50, 1)},
    "magnitudes": {"magnitude_limits": ([0, 2], [7, 5], 1.46), "limit_risk": 0.05},
    "little work": {"work_limit": 1},
    "shaping": {"rate_limit": 0.05, "filter": 2, "dither": (0.01, 3)},
    "learning": {"sensitivity": None, "learning": (1, 100), "dither": (0.01, 3)},
    "caps": {"headroom": 0.05 * IS_P, "delay": 2},
    "caps of the default method": {"headroom": 0.05 * IS_P, "method": sofo.Method.STOCHASTIC},
    "levels": {"levels": (0.1 * IS_P, 0.05 * IS_P), "dwell": 7},
    "output delays": {"output_delays": np.arange(8)},
    "radial": {"sensitivity": None, "sensitivity_radial": PROBLEM.tree},
}


def build(design):
    return predictive(PROBLEM.c, **PROBLEM.settings() | DESIGNS[design])


def advance(controller, steps):
    """All that the controller shows, over steps whose readings depend only on its state."""
    shown = []
    for _ in range(steps):
        rng = np.random.default_rng(controller.step_count)
        x = controller.setpoint * rng.choice([1, 0.7], 8, p=[0.8, 0.2])
        y = 1.5 * PROBLEM.c @ x + PROBLEM.d + rng.normal(0, 1e-3, 8)
        controller.step_measured(*np.where(rng.random((2, 8)) < 0.05, np.nan, [x, y]))
        shown += [controller.setpoint, *controller.limit_report]
    return np.array(shown).tobytes(), controller.checkpoint_save()


@pytest.mark.parametrize("steps", [0, 1, 2, 45])
@pytest.mark.parametrize("design", DESIGNS)
def test_a_checkpoint_and_a_pickle_resume_bit_for_bit(design, steps):
    first, used = build(design), build(design)
    advance(first, steps)
    advance(used, 17)
    used.checkpoint_load(first.checkpoint_save())
    unpickled = pickle.loads(pickle.dumps(first))
    expected = advance(first, 30)
    assert advance(used, 30) == expected
    assert advance(unpickled, 30) == expected


@pytest.mark.parametrize("design", [name for name in DESIGNS if name != "learning"])
def test_a_reset_forgets_all_but_the_setpoint(design):
    used, fresh = build(design), build(design)
    advance(used, 40)
    used.reset()
    fresh.set_setpoint(used.setpoint)
    assert advance(used, 30)[0] == advance(fresh, 30)[0]


@pytest.mark.parametrize("design", DESIGNS)
def test_a_refused_step_leaves_no_trace(design):
    refused, twin = build(design), build(design)
    advance(refused, 20)
    advance(twin, 20)
    with pytest.raises(sofo.Error):
        refused.step_measured(np.ones(8), np.full(8, np.inf))
    assert refused.step_measured(*np.full((2, 8), np.nan)) == sofo.Status.HELD_NO_READING
    assert advance(refused, 20) == advance(twin, 20)


@pytest.mark.parametrize("other", [sofo.Method.STOCHASTIC, sofo.Method.DENOISED])
def test_the_method_may_change_in_a_running_loop(other):
    loop = PROBLEM.loop(method=other)
    loop.run(5)
    for _ in range(2):
        loop.controller.set_method(sofo.Method.PREDICTIVE)
        assert loop.run(20).y[3:].max(axis=1) == pytest.approx(1.05, abs=1e-3)
        loop.controller.set_method(other)
        assert loop.run(1000).y[-1].max() == pytest.approx(1.05, abs=1e-3)


LEVELS = {"levels": (1, 1)}
CONFLICTS = {
    "magnitude|predictive": {"magnitude_limits": (0, 1, 1), "method": sofo.Method.STOCHASTIC},
    "levels|predictive": LEVELS | {"method": sofo.Method.DENOISED},
    "levels|ball": LEVELS | {"projection_ball": (0, 3)},
    "levels|callback": LEVELS | {"projection": lambda step, point: point},
    "levels|filter": LEVELS | {"filter": 2},
    "levels|dither": LEVELS | {"dither": (0.1, 1)},
}


def step_once(**settings):
    defaults = {"input_quadratic": (1, 1), "limits": (-1, 1)}
    predictive(np.eye(2), **defaults | settings).step_measured([0, 0], [0, 0])


@pytest.mark.parametrize("names", CONFLICTS)
def test_a_conflict_is_refused_with_both_names(names):
    with pytest.raises(sofo.Error) as refusal:
        step_once(**CONFLICTS[names])
    assert refusal.value.status == sofo.Status.ERROR_CONFLICT
    assert all(name in str(refusal.value).lower() for name in names.split("|"))


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("sensitivity", {"sensitivity": None}),
        ("step size", {"step_size": None}),
        ("curvature", {"input_quadratic": None, "input_gradient": lambda step, x: x}),
    ],
)
def test_what_is_missing_is_named(name, settings):
    with pytest.raises(sofo.Error, match=name) as refusal:
        step_once(**settings)
    assert refusal.value.status == sofo.Status.ERROR_NOT_CONFIGURED


def test_split_steps_are_refused():
    coordinator = predictive(np.eye(2), step_size=0.1, limits=(-1, 1))
    with pytest.raises(sofo.Error, match=r"(?i)predictive"):
        coordinator.step_coordinator([0, 0], [0, 0])
    agent = sofo.Controller(2, 0, method=sofo.Method.PREDICTIVE, step_size=0.1)
    with pytest.raises(sofo.Error, match=r"(?i)predictive"):
        agent.step_local([0, 0], [0, 0])


def test_an_empty_set_is_refused_and_the_old_one_stays():
    controller = predictive([[1]], input_prices=-1, projection_box=(0, 2), limits=(None, 5))
    with pytest.raises(sofo.ArgumentError, match="lower"):
        controller.set_projection_box(3, 1)
    for _ in range(10):
        controller.step_measured(controller.setpoint, controller.setpoint)
    assert controller.setpoint == pytest.approx([2])
