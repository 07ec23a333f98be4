"""The predictive method ends where an independent solver does, and gets there in a few steps."""

import numpy as np
import pytest
from loops import UNMET, seeds, steps_until, swing
from problems import Problem, feeder, mixed, with_output_cost, with_prices
from reference import solve

pytestmark = pytest.mark.long

SHAPES = ["box", "inverters", "ball", "simplex"]


def assert_optimal(problem, *forms, steps=80, units=(1.0, 1.0, 1.0), **settings):
    """The cost is within 0.1% of the solver's, at rest, with limits that hold and are not unmet."""
    run = problem.in_units(*units).loop(*forms, **settings).run(steps, report=True)
    u = run.u / units[0]
    best = problem.cost(solve(problem).x)
    assert all(problem.contains(row) for row in u[1:])
    assert problem.violations(u[-1]).max() < 1e-5
    assert problem.cost(u[-1]) == pytest.approx(best, rel=1e-3, abs=1e-6)
    assert swing(problem.outputs(u[-3:])) < 1e-2
    assert UNMET not in run.states


@pytest.mark.parametrize("seed", seeds(6))
@pytest.mark.parametrize("shape", SHAPES)
def test_one_step_is_the_projection_onto_the_set_and_the_limits(shape, seed):
    problem = mixed(seed, shape=shape)
    alpha = 0.15
    moved = problem.start - alpha * problem.gradient(problem.start)
    nearest = solve(problem.but(weights=np.ones(12), targets=moved)).x
    assert problem.loop(step_size=alpha).run(2).u[1] == pytest.approx(nearest, abs=1e-3)


@pytest.mark.parametrize("seed", seeds(4))
@pytest.mark.parametrize("form", ["dense", "radial"])
@pytest.mark.parametrize("reactive", [1e-4, 0.01, 100])
def test_one_step_is_optimal_where_p_and_q_cost_very_differently(reactive, form, seed):
    problem = feeder(seed, 25, 68).but(weights=np.tile([1, reactive], 25))
    u = problem.loop(form).run(2).u[1]
    assert problem.contains(u)
    assert problem.violations(u).max() < 1e-8
    assert problem.cost(u) == pytest.approx(problem.cost(solve(problem).x), rel=1e-4)


@pytest.mark.parametrize("seed", seeds(5))
@pytest.mark.parametrize("size", [(2, 1), (6, 20), (12, 8), (40, 30)], ids=str)
@pytest.mark.parametrize("shape", SHAPES)
def test_every_set(shape, size, seed):
    assert_optimal(mixed(seed, *size, shape))


@pytest.mark.parametrize("seed", seeds(3))
@pytest.mark.parametrize("forms", ["sparse", "c", "set", "costs", "c set costs"])
@pytest.mark.parametrize("shape", ["box", "ball"])
def test_callbacks_and_sparse_rows(shape, forms, seed):
    assert_optimal(with_output_cost(mixed(seed, shape=shape), seed), *forms.split(), steps=150)


@pytest.mark.parametrize("seed", seeds(5))
@pytest.mark.parametrize("form", ["dense", "sparse", "radial", "c"])
@pytest.mark.parametrize("aim", ["quadratic", "energy", "both"])
def test_a_cold_overload_is_cured_in_3_steps_and_optimal_in_15(aim, form, seed):
    agents, nodes = [(6, 32), (10, 30), (25, 68), (54, 97)][seed % 4]
    problem = feeder(seed, agents, nodes, aim, peak=1.08 + 0.02 * (seed % 5))
    u = problem.loop(form).run(40).u
    best = problem.cost(solve(problem).x)
    assert steps_until(problem.violations(u) < 1e-3) <= 3
    assert steps_until(abs(problem.cost(u) - best) <= 0.01 * best + 1e-4) <= 15


def repeated(problem, factors, noise=0.0):
    """Each row again for each factor, with limits that say the same."""
    scale = np.repeat(factors, len(problem.d))
    rows = np.tile(np.arange(len(problem.d)), len(factors))
    ends = problem.lower[rows] * scale, problem.upper[rows] * scale
    c = problem.c[rows] * scale[:, None]
    c = c + noise * np.random.default_rng(0).normal(size=c.shape)
    return problem.but(
        c=c, d=problem.d[rows] * scale, lower=np.minimum(*ends), upper=np.maximum(*ends)
    )


def with_equalities(problem, count):
    y = solve(problem.but(targets=0 * problem.targets)).x @ problem.c.T + problem.d
    fixed = np.arange(len(y)) < count
    return problem.but(
        lower=np.where(fixed, y, problem.lower), upper=np.where(fixed, y, problem.upper)
    )


def with_fixed_inputs(problem, every):
    x = np.clip(solve(problem.but(targets=0 * problem.targets)).x, problem.low, problem.high)
    fixed = np.arange(len(x)) % every == 0
    return problem.but(low=np.where(fixed, x, problem.low), high=np.where(fixed, x, problem.high))


def with_idle_parts(problem):
    """An input that moves nothing, and an output that nothing moves."""
    c = np.pad(problem.c, ((0, 1), (0, 2)))
    rows = {"d": 0.5, "lower": 0, "upper": 1}
    columns = {"low": -1, "high": 1, "weights": 1, "targets": 0.5, "start": 0}
    grown = {name: np.append(getattr(problem, name), value) for name, value in rows.items()}
    grown |= {name: np.append(getattr(problem, name), [v, v]) for name, v in columns.items()}
    rating = None if problem.rating is None else np.append(problem.rating, 1)
    return problem.but(c=c, rating=rating, **grown)


DEGENERATE = {
    "duplicate rows": lambda problem: repeated(problem, [1, 1, 1]),
    "parallel rows": lambda problem: repeated(problem, [1, 3, -0.5]),
    "nearly parallel rows": lambda problem: repeated(problem, [1, 1, 1], noise=1e-6),
    "lower is upper": lambda problem: with_equalities(problem, 4),
    "every lower is upper": lambda problem: with_equalities(problem, 8),
    "duplicate equalities": lambda problem: repeated(with_equalities(problem, 3), [1, -2]),
    "zero-width inputs": lambda problem: with_fixed_inputs(problem, 3),
    "idle parts": with_idle_parts,
}


@pytest.mark.parametrize("seed", seeds(4))
@pytest.mark.parametrize("shape", ["box", "inverters"])
@pytest.mark.parametrize("kind", DEGENERATE)
def test_degenerate_problems(kind, shape, seed):
    assert_optimal(DEGENERATE[kind](mixed(seed, shape=shape)))


@pytest.mark.parametrize(("m", "form"), [(300, "dense"), (300, "sparse"), (900, "sparse")])
def test_hundreds_of_limits_bind(m, form):
    rng = np.random.default_rng(m)
    n = 2 * m
    c = np.kron(np.eye(m), [1, 0.5]) * rng.uniform(0.5, 1.5, n)
    c += 0.3 * np.roll(c, 2, axis=1) + 0.1 * np.roll(c, -6, axis=1)
    ones, limit = np.ones(n), rng.uniform(0.8, 1.2, m)
    weights = rng.uniform(0.5, 2, n)
    problem = Problem(c, 0 * limit, -np.inf * limit, limit, 0 * ones, ones, weights, ones, ones)
    best = solve(problem)
    assert np.count_nonzero(best.multipliers > 1e-6) > 0.8 * m
    u = problem.loop(form).run(20).u
    assert steps_until(problem.violations(u) < 1e-3) <= 3
    assert steps_until(abs(problem.cost(u) / problem.cost(best.x) - 1) < 0.01) <= 15


def test_hundreds_of_limits_bind_on_a_tree():
    laterals = 250
    rng = np.random.default_rng(0)
    r = np.append(1e-5, rng.uniform(0.05, 0.1, laterals))
    at = np.arange(1, laterals + 1)
    c = np.kron(r[0] + np.diag(r[1:]), [1, 0.5])
    sun, reactive = np.tile([1.0, 0], laterals), np.tile([0, 0.4], laterals)
    d = np.full(laterals, 1.01)
    problem = Problem(c, d, d - 0.06, d + 0.04, -reactive, sun + reactive, 1 + 2 * sun, sun, sun)
    tree = [-1] + [0] * laterals, r, r / 2, at, at
    assert_optimal(problem.but(tree=tree, rating=np.ones(laterals)), "radial", steps=20)


@pytest.mark.parametrize("seed", seeds(4))
@pytest.mark.parametrize("curved", [0, 0.5, 1])
@pytest.mark.parametrize("shape", ["box", "inverters", "ball"])
def test_prices(shape, curved, seed):
    assert_optimal(with_prices(mixed(seed, shape=shape), seed, curved))


@pytest.mark.parametrize("seed", seeds(12))
@pytest.mark.parametrize("curved", [0, 0.5, 1])
def test_prices_in_any_units(curved, seed):
    rng = np.random.default_rng(seed)
    extreme = 10.0 ** rng.choice([-6, 6], 3)
    each = 10 ** rng.uniform(-6, 6, 12), 10 ** rng.uniform(-6, 6, 8), extreme[2]
    assert_optimal(with_prices(mixed(seed), seed, curved), units=each if seed % 2 else extreme)


@pytest.mark.parametrize("seed", seeds(4))
@pytest.mark.parametrize("weight", [0.1, 10, 1000])
@pytest.mark.parametrize("shape", ["box", "inverters"])
@pytest.mark.parametrize("priced", [False, True])
def test_output_costs(priced, shape, weight, seed):
    problem = with_output_cost(mixed(seed, shape=shape), seed, weight)
    assert_optimal(with_prices(problem, seed, 0.5) if priced else problem)


def with_pairs(problem, seed):
    """The first six outputs pair up, with radii that a point within the limits just meets."""
    y = problem.outputs(solve(problem.but(targets=0 * problem.targets)).x)
    first, second = np.random.default_rng(seed).permutation(6).reshape(2, 3)
    return problem.but(pairs=(first, second, 1.05 * np.hypot(y[first], y[second])))


@pytest.mark.parametrize("seed", seeds(8))
@pytest.mark.parametrize("shape", ["box", "inverters"])
@pytest.mark.parametrize("bounded", [False, True])
def test_magnitude_limits(bounded, shape, seed):
    problem = with_pairs(mixed(seed, shape=shape), seed)
    if not bounded:
        problem = problem.but(lower=np.full(8, -np.inf), upper=np.full(8, np.inf))
    assert_optimal(problem)


@pytest.mark.parametrize("seed", seeds(5))
@pytest.mark.parametrize("kind", ["quadratic", "prices", "output cost"])
def test_multipliers_are_the_solvers_prices(kind, seed):
    problem = mixed(seed)
    if kind != "quadratic":
        problem = (with_prices if kind == "prices" else with_output_cost)(problem, seed)
    loop = problem.loop()
    loop.run(150)
    expected = solve(problem).multipliers
    assert loop.controller.limit_report.multipliers == pytest.approx(expected, rel=0.01, abs=1e-3)
