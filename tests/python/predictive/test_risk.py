"""Each output is outside on at most twice the stated share of steps, and the margin is no waste."""

import numpy as np
import pytest
from loops import Loop, predictive, seeds
from problems import feeder
from scipy.signal import lfilter

import sofo


def on_and_off(rng, shape, up=180, down=30):
    on, rows = np.ones(shape[1], bool), []
    for draws in rng.random(shape):
        on = on ^ (draws < np.where(on, 1 / up, 1 / down))
        rows.append(on)
    return np.array(rows, float)


LAWS = {
    "full": lambda rng, shape: np.ones(shape),
    "uniform": lambda rng, shape: rng.uniform(0, 1, shape),
    "narrow": lambda rng, shape: rng.uniform(0.8, 1, shape),
    "beta": lambda rng, shape: rng.beta(4, 2, shape),
    "coin": lambda rng, shape: 1.0 * (rng.random(shape) < 0.8),
    "on and off": on_and_off,
}
NOISES = {
    "white": lambda rng, steps: rng.normal(0, 1e-3, steps),
    "drift": lambda rng, steps: lfilter([5e-4], [1, -0.99], rng.normal(size=steps)),
    "heavy": lambda rng, steps: lfilter([3e-4], [1, -0.99], rng.standard_t(3, steps)),
    "bursts": lambda rng, steps: lfilter(
        [2e-4], [1, -0.98], rng.normal(size=steps) * np.where(np.arange(steps) % 500 < 100, 5, 1)
    ),
}


def day(law, noise, seed, steps, **settings):
    """The worst output's share of steps outside, and the share of the energy delivered."""
    rng = np.random.default_rng(seed)
    problem = feeder(seed, 6, 12, peak=1.16)
    ratios = np.ones((steps, 12))
    ratios[:, 0::2] = LAWS[law](rng, (steps, 6))
    shifts = iter(np.outer(NOISES[noise](rng, steps), np.linspace(0.5, 1, 12)) + problem.d)
    draws = iter(ratios)
    plant = {"d": lambda: next(shifts), "answer": lambda u: u * next(draws)}
    run = problem.loop(plant=plant, compliant_inputs=np.arange(12) % 2, **settings).run(steps)
    outside = (run.y[20:] > 1.05) | (run.y[20:] < 0.95)
    return outside.mean(axis=0).max(), run.x[:, 0::2].sum() / (ratios * problem.targets).sum()


@pytest.mark.parametrize("seed", seeds(1))
@pytest.mark.parametrize(("noise", "delay"), [("drift", 0), ("heavy", 3)])
@pytest.mark.parametrize("law", LAWS)
def test_a_risk_of_two_percent(law, noise, delay, seed):
    assert day(law, noise, seed, 3000, limit_risk=0.02, delay=delay)[0] <= 0.04


@pytest.mark.long
@pytest.mark.parametrize("seed", seeds(1))
@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize(
    ("law", "delay"),
    [("full", 0), ("uniform", 0), ("beta", 0), ("on and off", 0), ("full", 4), ("uniform", 4)],
)
def test_a_risk_of_two_in_a_thousand(law, noise, delay, seed):
    """Violations come in runs as long as the delay, so a run must be that much longer."""
    steps = 10000 * (1 + delay)
    assert day(law, noise, seed + 1, steps, limit_risk=0.002, delay=delay)[0] <= 0.004


@pytest.mark.parametrize("seed", seeds(1))
@pytest.mark.parametrize("law", ["full", "uniform", "beta"])
def test_it_gives_up_no_more_energy_than_the_default_method(law, seed):
    energy = day(law, "drift", seed, 4000, limit_risk=0.02)[1]
    default = day(law, "drift", seed, 4000, limit_risk=0.02, method=sofo.Method.STOCHASTIC)[1]
    assert energy > default - 0.005


@pytest.mark.parametrize("delay", [0, 3, 8])
def test_the_margin_follows_the_error_of_the_prediction(delay):
    """A random walk of unit steps strays by sqrt(1 + delay) before the agents can answer."""
    walk = iter(np.cumsum(np.random.default_rng(delay).normal(size=4000)))
    settings = {"input_quadratic": (1, 1000), "limits": (None, 0), "limit_risk": 0.05}
    controller = predictive([[1]], delay=delay, **settings)
    y = Loop(controller, [[1]], lambda: next(walk), delay=delay).run(4000).y[500:]
    assert -y.mean() == pytest.approx(1.645 * np.sqrt(1 + delay), rel=0.25)
    assert 0.025 < (y > 0).mean() < 0.1


def test_a_still_plant_needs_no_margin():
    problem = feeder(0)
    assert problem.loop(limit_risk=0.001).run(300).y[-1].max() == pytest.approx(1.05, abs=2e-4)


def test_without_a_risk_the_mean_is_on_the_limit():
    rng = np.random.default_rng(0)
    c = np.ones((1, 4))
    controller = predictive(c, input_quadratic=(1, 10), limits=(None, 12))
    y = Loop(controller, c, answer=lambda u: u * rng.uniform(0, 1, 4)).run(3000).y
    assert y[300:].mean() == pytest.approx(12, rel=0.03)


def test_a_magnitude_limit_holds_its_risk():
    rng = np.random.default_rng(0)
    c = np.tile(np.eye(2), 3)
    flows = iter(lfilter([1], [1, -0.98], rng.normal(size=(4000, 2)), axis=0) + np.array([20, -50]))
    settings = {"magnitude_limits": (0, 1, 100), "limit_risk": 0.02}
    controller = predictive(c, input_quadratic=(1, [60, 0] * 3), **settings)
    loop = Loop(controller, c, lambda: next(flows), answer=lambda u: u * rng.uniform(0.8, 1, 6))
    assert 0.004 < (np.hypot(*loop.run(4000).y.T) > 100).mean() <= 0.04
