"""Limits that cannot be met end at the least violation, at rest, and are reported as such."""

import numpy as np
import pytest
from loops import FREE, UNMET, Loop, predictive, seeds, steps_until, swing
from problems import feeder, mixed, with_prices
from scipy.optimize import linprog


def out_of_reach(seed):
    """Bands of all widths, moved so far that they cannot all be met."""
    rng = np.random.default_rng(seed)
    problem = mixed(seed, 6, 8)
    middle, band = problem.d + rng.normal(0, 2, 8), rng.uniform(0.1, 1, 8)
    return problem.but(lower=middle - band / 2, upper=middle + band / 2)


def least_violation(problem):
    """The least sum of violations, each as a share of its band, by a linear program."""
    m, n = problem.c.shape
    rows = np.block([[problem.c, -np.eye(m)], [-problem.c, -np.eye(m)]])
    room = np.concatenate([problem.upper - problem.d, problem.d - problem.lower])
    shares = np.append(np.zeros(n), 1 / (problem.upper - problem.lower))
    bounds = [*zip(problem.low, problem.high, strict=True), *[(0, None)] * m]
    return linprog(shares, rows, room, bounds=bounds).fun


@pytest.mark.parametrize("seed", seeds(8))
@pytest.mark.parametrize("kind", ["quadratic", "prices", "late", "callbacks", "units"])
def test_it_ends_at_rest_at_the_least_violation(kind, seed):
    problem = out_of_reach(seed)
    if kind == "prices":
        problem = with_prices(problem, seed)
    units = (1e3, 1e-4, 1e5) if kind == "units" else (1.0, 1.0, 1.0)
    forms = ["c", "set", "costs"] if kind == "callbacks" else []
    run = problem.in_units(*units).loop(*forms, delay=3 * (kind == "late")).run(60, report=True)
    u = run.u / units[0]
    violations = problem.violations(u)
    shares = violations @ (1 / (problem.upper - problem.lower))
    assert shares[-1] == pytest.approx(least_violation(problem), rel=0.01)
    assert shares.max() <= shares[0] * (1 + 1e-9), "it was worse than no control"
    assert swing(u[-20:]) < 1e-3
    assert (run.states[-20:, violations[-1] > 1e-3] == UNMET).all()
    assert (run.states[-20:, violations[-1] < 1e-9] != UNMET).all()


@pytest.mark.parametrize(
    ("seed", "priced"), [(119, True), (662, True), (737, True), (2619, True), (939, False)]
)
def test_the_solver_does_not_zigzag_towards_the_caps(seed, priced):
    """These use up the work limit without a trust region, or with one that ignores multipliers."""
    problem = with_prices(out_of_reach(seed), seed) if priced else out_of_reach(seed)
    loop = problem.loop()
    loop.run(1)
    assert loop.controller.work.rounds < 200


@pytest.mark.parametrize("cost", [{"input_quadratic": (1, 10)}, {"input_prices": -1}], ids=str)
@pytest.mark.parametrize("effect", [0, 1e-9])
def test_an_agent_that_cannot_help_is_left_alone(effect, cost):
    c = [[1, effect]]
    controller = predictive(c, projection_box=(0, 10), limits=(None, 5), setpoint=10, **cost)
    run = Loop(controller, c, 8).run(200, report=True)
    assert run.u[-1] == pytest.approx([0, 10], abs=0.1)
    assert (run.states[3:] == UNMET).all()


def test_nothing_is_spent_between_limits_that_contradict_each_other():
    """Whatever one output gains, the other loses."""
    c = [[1.0], [1.0]]
    settings = {"input_quadratic": (1, 4), "projection_box": (0, 10), "limits": ([0, 8], [2, 10])}
    run = Loop(predictive(c, **settings), c).run(50, report=True)
    assert run.u[-20:] == pytest.approx(4, abs=0.01)
    assert (run.states[-1] == UNMET).all()


@pytest.mark.parametrize("load", [[-120, -30], [-124, 0], [-110, 50]], ids=str)
def test_an_overload_by_loads_is_not_made_worse(load):
    """At night the inverters can only cancel the reactive flow."""
    c = np.tile(np.eye(2), 5)
    controller = predictive(
        c,
        input_quadratic=(1, 0),
        projection_inverters=(0, 0, None, None, 60),
        magnitude_limits=(0, 1, 100),
    )
    run = Loop(controller, c, load).run(60, report=True)
    loading = np.hypot(*run.y.T)
    assert loading.max() <= np.hypot(*load) + 1e-6
    assert loading[15:] == pytest.approx(-load[0], abs=0.1)
    assert swing(run.u[-20:]) < 0.01
    assert (run.states[-20:] == UNMET).all()


@pytest.mark.parametrize("width", ["a point", "no effect"])
def test_agents_with_no_say_report_what_is_broken(width):
    c = np.ones((2, 2)) * (width == "a point")
    box = (1, 1) if width == "a point" else (0, 2)
    controller = predictive(c, input_quadratic=(1, 1), projection_box=box, limits=(None, [3, 9]))
    run = Loop(controller, c, 4).run(10, report=True)
    assert run.u[-1] == pytest.approx([1, 1])
    assert run.states[-1].tolist() == [UNMET, FREE]


HELPERS = {
    "alike": ([1, 1], [1, 1]),
    "weak": ([1, 0.01], [1, 1]),
    "very weak": ([1, 0.001], [1, 1]),
    "dear": ([1, 1], [1, 1e4]),
    "very dear": ([1, 1], [1, 1e8]),
}


@pytest.mark.parametrize("priced", [False, True])
@pytest.mark.parametrize("needed", [0.9, 0.999, 1.1])
@pytest.mark.parametrize("helper", HELPERS)
def test_unmet_is_reported_then_and_only_then(helper, needed, priced):
    """The limit needs all of the first agent, and the share `needed` of the second."""
    effects, weights = HELPERS[helper]
    cost = {"input_prices": -np.array(weights)} if priced else {"input_quadratic": (weights, 1)}
    controller = predictive([effects], projection_box=(0, 1), limits=(None, 1), setpoint=1, **cost)
    run = Loop(controller, [effects], 1 - (1 - needed) * effects[1]).run(40, report=True)
    assert run.u[-1] @ effects == pytest.approx(max(1 - needed, 0) * effects[1], abs=1e-5)
    assert (run.states[3:] == UNMET).all() if needed > 1 else UNMET not in run.states


@pytest.mark.parametrize("risk", [0, 0.01])
@pytest.mark.parametrize("duration", [5, 1500])
def test_recovery_takes_no_longer_after_a_long_time(duration, risk):
    problem = feeder(1)
    loop = problem.loop(limit_risk=risk)
    before = problem.cost(loop.run(40).u[-1])
    loop.d = problem.d + 0.2
    assert UNMET in loop.run(duration, report=True).states[-1]
    loop.d = problem.d
    run = loop.run(400, report=True)
    assert UNMET not in run.states[3:]
    assert steps_until(problem.violations(run.u) < 1e-3) <= 3
    # A risk may keep a margin for the jump that it has just seen.
    assert steps_until(problem.cost(run.u) < 1.05 * before) <= (300 if risk else 15)


def test_a_limit_that_can_be_met_is_kept_beside_one_that_cannot():
    c = [[1, 0, 0], [0, 1, 1]]
    controller = predictive(c, input_quadratic=(1, 5), projection_box=(0, 5), limits=(None, 4))
    run = Loop(controller, c, [9, 0]).run(30, report=True)
    assert run.u[-1] == pytest.approx([0, 2, 2], abs=1e-4)
    assert (run.states[-1] == UNMET).tolist() == [True, False]
