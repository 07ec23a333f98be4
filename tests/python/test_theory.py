import pytest

import sofo
from sofo import theory

PROBLEM = {"mu": 1.0, "lipschitz": 3.0, "sigma": 0.5, "error": 0.01, "radius": 2.0, "drift": 1e-3}


def test_step_sizes():
    assert theory.safe_step(mu=1, lipschitz=3) == pytest.approx(1 / 9)
    assert theory.safe_step(mu=1, lipschitz=3, eta=1) == pytest.approx(2 / 16)
    assert theory.contraction(mu=1, lipschitz=3, alpha=0.1) == pytest.approx(1 - 0.2 + 0.09)


def test_the_limiting_bound():
    mu, lipschitz, sigma, e, radius, drift = PROBLEM.values()
    alpha = 0.05
    q = 2 * alpha**2 * (sigma**2 + e**2) + 4 * alpha**2 * lipschitz * radius * (sigma + e)
    q += 4 * alpha * e * radius
    expected = (q + drift**2) / (mu * alpha) + 4 * drift * (q**0.5 + drift) / (mu * alpha) ** 2
    assert theory.mse_limit(**PROBLEM, alpha=alpha) == pytest.approx(expected)


def test_the_bound_starts_at_the_distance_and_falls():
    first, last = (theory.mse_after(**PROBLEM, alpha=0.01, distance=3, steps=n) for n in (0, 2**40))
    assert first == pytest.approx(9)
    assert last <= theory.mse_limit(**PROBLEM, alpha=0.01) < first


def test_the_best_step_is_best():
    best = theory.best_step(**PROBLEM)
    below, at, above = (theory.mse_limit(**PROBLEM, alpha=best * k) for k in (0.9, 1, 1.1))
    assert at < min(below, above)


def test_bad_constants_are_named():
    with pytest.raises(sofo.ArgumentError, match="mu"):
        theory.safe_step(mu=-1, lipschitz=3)
