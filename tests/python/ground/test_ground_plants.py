"""The generator, the loop and the oracle do what the verdicts take them to do."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from allowances import Allowances
from closed_loop import run_batch
from oracle import consult, solve
from plants import AGENT_TRAITS, METER_TRAITS, TRAITS, Agent, Output, Plant, draw
from world import World

SERIES = ("floor", "ceiling", "share", "x_error", "d", "gusts", "source", "y_error")


def changed(first, second):
    a, b = World(first), World(second)
    return {n for n in SERIES if not np.array_equal(getattr(a, n), getattr(b, n), equal_nan=True)}


def test_a_seed_gives_one_plant():
    for seed in range(20):
        assert draw(seed) == draw(seed) != draw(seed + 1)
        assert changed(draw(seed), draw(seed)) == set()


def test_every_pair_of_traits_meets_yet_a_plant_has_few():
    names = [draw(seed).trait_names() for seed in range(4000)]
    met = {pair for some in names for pair in combinations(sorted(some), 2)}
    assert set(combinations(sorted(TRAITS), 2)) - met == set()
    assert 2 <= np.median([len(some & (AGENT_TRAITS | METER_TRAITS).keys()) for some in names]) <= 4


def test_switching_a_trait_off_leaves_the_other_series():
    agent = Agent(0, 1, 1, 0.5, 0.03, {"sun": 0.7, "random_share": 0.3, "x_noisy": 0.01})
    output = Output(0, (1,), 1, 1, {"steps": 0.5, "noisy": 0.01})
    plant = Plant(0, (agent,), (output,), {})
    sunless = replace(agent, traits={"random_share": 0.3, "x_noisy": 0.01})
    assert changed(plant, replace(plant, agents=(sunless,))) == {"ceiling"}
    assert changed(plant, replace(plant, outputs=(replace(output, traits={"noisy": 0.01}),))) == {
        "d"
    }


def test_a_plant_runs_alike_alone_and_in_a_batch():
    worlds = [World(draw(seed)) for seed in range(8)]
    for world, run in zip(worlds, run_batch(worlds), strict=True):
        assert np.array_equal(run.u, run_batch([world])[0].u)
        assert run.y == pytest.approx(world.outputs(run.x))


def test_the_oracle_serves_the_agent_that_is_worth_more():
    agents = Agent(0, 1, 1, 0.7, 0.03, {}), Agent(1, 1, 2, 0.7, 0.03, {})
    plant = Plant(0, agents, (Output(0, (1, 1), 1, 1, {}),), {"prices": 1})
    answer = solve(Allowances(World(plant)))
    assert answer.holdable.all()
    assert np.allclose(answer.taken, [0.4, 1])


def test_the_oracle_knows_a_limit_that_cannot_be_held():
    plant = Plant(0, (Agent(0, 1, 1, 0.5, 0.03, {}),), (Output(0, (1,), 1, 1, {"surge": 3}),), {})
    holdable = solve(Allowances(World(plant))).holdable
    assert 5 <= np.count_nonzero(~holdable) <= 10  # A surge lasts for 90 to 160 steps.


def test_a_cached_answer_is_that_of_its_own_plant(tmp_path):
    for seed in (0, 1, 0, 1):
        allow = Allowances(World(draw(seed)))
        assert all(map(np.array_equal, consult(allow, tmp_path), solve(allow)))
    assert len(list(tmp_path.iterdir())) == 2
