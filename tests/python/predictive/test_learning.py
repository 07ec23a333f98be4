"""Learning C is safe from the first step, and a C with the wrong sign is reported."""

import numpy as np
import pytest
from loops import Loop, predictive, seeds
from problems import feeder


@pytest.mark.parametrize("seed", seeds(5))
@pytest.mark.parametrize("noise", [0, 1e-4])
@pytest.mark.parametrize("prior", [0, 0.4, 3])
@pytest.mark.parametrize(("agents", "peak"), [(4, 1.08), (15, 1.06)])
def test_learning_is_never_worse_than_no_control(agents, peak, prior, noise, seed):
    rng = np.random.default_rng(seed)
    problem = feeder(seed, agents, 20, peak=peak)
    scales = np.repeat(problem.rating, 2)
    loop = problem.loop(
        plant={"d": lambda: problem.d + rng.normal(0, noise)},
        sensitivity=problem.c * prior if prior else None,
        learning=(scales, 300),
        dither=(0.01 * scales, seed),
    )
    run = loop.run(400)
    dither = (problem.c @ (0.01 * scales)).max() + 5 * noise
    assert problem.violations(run.u).max() <= peak - 1.05 + dither
    assert run.y[-100:].max(axis=1).mean() == pytest.approx(1.05, abs=dither)
    assert problem.cost(run.u[-100:]).mean() < 1.3 * problem.cost(problem.loop().run(40).u[-1])


def test_learning_finds_a_sign_that_was_given_wrongly():
    c = np.array([[1.0, -0.5]])
    settings = {"input_quadratic": (1, 0), "projection_box": (-10, 10), "limits": (None, 1)}
    controller = predictive(abs(c), learning=(10, 100), dither=(0.1, 1), **settings)
    run = Loop(controller, c, 3).run(300)
    assert run.y.max() <= 3 + 0.15
    assert run.u[-100:].mean(axis=0) == pytest.approx([-1.6, 0.8], abs=0.1)


@pytest.mark.parametrize("seed", seeds(5))
@pytest.mark.parametrize("moved_by", ["dither", "ratios"])
def test_effects_name_the_input_whose_sign_is_wrong(moved_by, seed):
    rng = np.random.default_rng(seed)
    problem = feeder(seed, 4, 12)
    wrong = np.arange(8) == 2 * rng.integers(4) + (moved_by == "dither")
    plant = {"c": problem.c * np.where(wrong, -1, 1)}
    if moved_by == "ratios":
        plant["answer"] = lambda u: u * rng.uniform(0.7, 1, 8)
    loop = problem.loop(plant=plant, dither=(0.02, seed) if moved_by == "dither" else None)
    loop.run(600)
    assert (loop.controller.effects < 0).tolist() == wrong.tolist()


@pytest.mark.parametrize("factor", [-1, 0.5, 1, 2])
def test_the_effect_of_a_lone_battery_shows_without_a_dither(factor):
    costs = {"input_quadratic": (0.01, 0), "output_quadratic": (1, 0)}
    loop = Loop(predictive([[1]], projection_box=(-3000, 3000), **costs), [[factor]])
    for loop.d in [-600, 400, -200, 900] * 3:
        loop.run(20)
    assert loop.controller.effects == pytest.approx([factor], rel=0.3)


@pytest.mark.parametrize("seed", seeds(4))
def test_a_right_c_is_not_accused_under_a_moving_disturbance(seed):
    rng = np.random.default_rng(seed)
    problem = feeder(seed)
    loop = problem.loop(plant={"d": lambda: problem.d + rng.normal(0, 1e-3)})
    for _ in range(20):
        loop.run(30)
        assert loop.controller.effects.min() > 0
