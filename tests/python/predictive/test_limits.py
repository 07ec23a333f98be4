"""Limits hold within a few steps, at the optimum, with the work bounded."""

import numpy as np
import pytest
from loops import BINDING, FREE, UNMET, Loop, predictive, seeds, steps_until, swing
from problems import feeder, mixed, with_output_cost, with_prices
from scipy.optimize import linprog


@pytest.mark.parametrize("seed", seeds(4))
@pytest.mark.parametrize("form", ["dense", "sparse", "radial", "c", "costs"])
def test_a_cold_overload_is_cured_in_3_steps(form, seed):
    problem = feeder(seed, peak=1.15)
    run = problem.loop(form).run(30, report=True)
    assert steps_until(problem.violations(run.u) < 1e-3) <= 3
    assert run.y[-1].max() == pytest.approx(1.05, abs=1e-5)
    assert UNMET not in run.states


@pytest.mark.parametrize("seed", seeds(4))
@pytest.mark.parametrize("forms", ["dense", "sparse", "c set costs"])
@pytest.mark.parametrize("shape", ["box", "ball", "simplex"])
def test_the_multipliers_prove_the_setpoint_optimal(shape, forms, seed):
    problem = with_output_cost(mixed(seed, shape=shape), seed, 0.3)
    loop = problem.loop(*forms.split())
    x = loop.run(150).x[-1]
    states, multipliers, _ = loop.controller.limit_report
    y = problem.outputs(x)
    assert problem.violations(x).max() < 1e-5
    assert y[multipliers > 0] == pytest.approx(problem.upper[multipliers > 0], abs=1e-5)
    assert y[multipliers < 0] == pytest.approx(problem.lower[multipliers < 0], abs=1e-5)
    assert states.tolist() == np.where(multipliers, BINDING, FREE).tolist()
    pull = problem.gradient(x) + multipliers @ problem.c
    assert problem.project(x - 0.1 * pull) == pytest.approx(x, abs=1e-3)


@pytest.mark.parametrize("seed", seeds(6))
@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_prices_alone_end_at_the_linear_programs_optimum(unit, seed):
    problem = with_prices(mixed(seed), seed)
    room = np.concatenate([problem.upper - problem.d, problem.d - problem.lower])
    rows = np.vstack([problem.c, -problem.c])[np.isfinite(room)]
    box = np.transpose([problem.low, problem.high])
    best = linprog(problem.prices, rows, room[np.isfinite(room)], bounds=box).x
    u = problem.in_units(unit, 1 / unit, unit).loop().run(30).u / unit
    assert steps_until(problem.violations(u) < 1e-4) <= 3
    assert steps_until(problem.cost(u) <= 1.01 * problem.cost(best) + 1e-9) <= 15


@pytest.mark.parametrize("gap", [1, 0.1, 0.01])
def test_a_slightly_higher_price_still_comes_first(gap):
    c = [[1, 1]]
    settings = {"projection_box": (0, 10), "limits": (None, 8), "setpoint": [0, 8]}
    run = Loop(predictive(c, input_prices=[-1 - gap, -1], **settings), c).run(40)
    assert run.u[-1] == pytest.approx([8, 0], abs=0.01)


def test_a_multiplier_is_what_one_more_unit_of_room_saves():
    c, weights = [[1, 2, 0.5]], np.array([1, 4, 2.0])
    costs = []
    for limit in 3, 3.001:
        controller = predictive(c, input_quadratic=(weights, 2), limits=(None, limit))
        costs.append((Loop(controller, c).run(20).x[-1] - 2) ** 2 @ weights)
    saved = (costs[0] - costs[1]) / 0.001
    assert controller.limit_report.multipliers == pytest.approx([saved], rel=1e-3)


@pytest.mark.parametrize("delay", [0, 2])
@pytest.mark.parametrize("unit", [1e-3, 1, 1e6])
def test_a_magnitude_limit_holds_through_a_reversal_of_the_flow(unit, delay):
    """A battery that would rather rest keeps a transformer within 100, from import to export."""
    c = np.eye(2)
    controller = predictive(
        c,
        input_quadratic=(1, 0),
        projection_inverters=(-80 * unit, None, None, None, 80 * unit),
        magnitude_limits=(0, 1, 100 * unit),
        delay=delay,
    )
    loop = Loop(controller, c, delay=delay)
    for flow in [150, 40], [20, 10], [-160, 30], [150, -60], [0, -130], [0, 0], [-120, -120]:
        loop.d = np.multiply(flow, unit)
        run = loop.run(25, report=True)
        beyond = max(1 - 100 / max(np.hypot(*flow), 1), 0)
        assert steps_until(np.hypot(*run.y.T) < 100.1 * unit) <= 3 + delay
        assert run.u[-1] / unit == pytest.approx(-beyond * np.array(flow), abs=0.1)
        assert run.states[-1].tolist() == [BINDING if beyond else FREE] * 2


def test_a_magnitude_limit_holds_while_the_flow_turns():
    c, angles = np.eye(2), iter(np.arange(0, 7, 0.02))
    controller = predictive(c, input_quadratic=([1, 5], 0), magnitude_limits=(0, 1, 100))
    loop = Loop(controller, c, lambda: 140 * np.cos(next(angles) - np.array([0, np.pi / 2])))
    assert np.hypot(*loop.run(350).y[5:].T) == pytest.approx(100, abs=2)


@pytest.mark.parametrize("seed", seeds(3))
@pytest.mark.parametrize("rounds", [1, 2, 5])
def test_a_step_that_runs_out_of_work_says_so_and_the_next_goes_on(rounds, seed):
    problem = mixed(seed, 40, 30, "inverters")
    loop, finished = problem.loop(work_limit=rounds), []
    for _ in range(200):
        assert UNMET not in loop.run(1, report=True).states
        used, done = loop.controller.work
        assert used <= rounds
        assert done or used == rounds
        assert problem.contains(loop.controller.setpoint)
        finished.append(done)
    assert finished[-1]
    assert rounds > 1 or not finished[0]
    assert loop.controller.setpoint == pytest.approx(problem.loop().run(200).u[-1], abs=1e-3)


@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize("aim", ["quadratic", "energy"])
@pytest.mark.parametrize("delay", [1, 3, 12])
def test_a_delay_costs_only_its_own_steps(delay, aim, seed):
    problem = feeder(seed, aim=aim)
    u = problem.loop(delay=delay).run(40 + 2 * delay).u
    best = problem.cost(problem.loop().run(60).u[-1])
    assert steps_until(problem.violations(u) < 1e-3) <= 3 + delay
    assert steps_until(abs(problem.cost(u) - best) <= 0.01 * best + 1e-4) <= 15 + delay


SHAPINGS = {
    "rate limit": {"rate_limit": 0.02},
    "filter": {"filter": 4},
    "both, late": {"rate_limit": 0.05, "filter": 2, "delay": 3},
    "fixed step": {"step_size": 0.05},
}


@pytest.mark.parametrize("seed", seeds(3))
@pytest.mark.parametrize("name", SHAPINGS)
def test_shaping_slows_the_way_but_keeps_the_end(name, seed):
    problem = feeder(seed)
    run = problem.loop(**SHAPINGS[name]).run(250, report=True)
    assert abs(np.diff(run.u, axis=0)).max() <= SHAPINGS[name].get("rate_limit", 9) * (1 + 1e-9)
    assert all(problem.contains(u) for u in run.u)
    assert run.y.max(axis=1).min() > 1.05 - 2e-3, "it curtailed more than it had to"
    assert run.u[-1] == pytest.approx(problem.loop().run(60).u[-1], abs=2e-3)
    assert UNMET not in run.states


def test_a_dither_moves_the_outputs_by_no_more_than_itself():
    problem = feeder(0)
    run = problem.loop(dither=(0.01, 1)).run(300)
    assert swing(run.u[20:]) > 0.01
    assert run.y[20:].max(axis=1) == pytest.approx(1.05, abs=0.01 * problem.c.sum(axis=1).max())


@pytest.mark.parametrize("seed", seeds(3))
def test_limits_and_sets_may_move_on_every_step(seed):
    rng = np.random.default_rng(seed)
    problem = feeder(seed)
    loop = problem.loop()
    for _ in range(60):
        upper, sun = rng.uniform(1.02, 1.06), problem.targets[0::2] * rng.uniform(0.5, 1, 10)
        loop.controller.set_limits(upper=upper)
        loop.controller.set_projection_inverters(p_max=sun)
        loop.run(1)
        u = loop.controller.setpoint
        assert (u[0::2] <= sun).all()
        assert problem.outputs(u).max() < upper + 1e-3
