"""What a controller of release 1.1 had learnt is still there when its stored bytes are opened.

Release 1.1 (commit c779ff4) wrote the files in ../stored, by running this module as a script with
its own package. Each plant below was run through its lessons. The controller was then stored as a
pickle and as a checkpoint, beside what it showed. The files must never be written again.
"""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from loops import Loop, predictive, steps_until

import sofo

STORED = Path(__file__).parents[1] / "stored"
LEAST_SHARES = np.array([0.2, 0.5, 0.8])


def three_inputs(c=1, **settings):
    """Inputs that want to be at 2,000 each, and whose sum must stay below the load."""
    settings |= {"input_quadratic": (1, 2000), "projection_box": (0, 2000), "limits": (None, 0)}
    return Loop(predictive(np.ones((1, 3)), **settings), np.full((1, 3), c), -3000)


def shares():
    rng, loop = np.random.default_rng(0), three_inputs(limit_risk=0.01)
    loop.answer = lambda u: u * rng.uniform(LEAST_SHARES, 1)
    return loop


def strong():
    return three_inputs(3)


def late():
    loop = three_inputs()
    loop.lags = np.array([4])
    return loop


def mixed():
    """Two caps under a hidden sun and a load with levels; an export limit and a cable's rating."""
    c, tops = np.array([[1, 1, -1], [0.2, 0.2, 0], [1, 1, -1]]), [4000, 4000, 3680]
    controller = predictive(
        c,
        input_quadratic=(1, tops),
        projection_box=(0, tops),
        headroom=[100, 100, 0],
        levels=([0, 0, 1380], [0, 0, 230]),
        dwell=[0, 0, 60],
        limits=(None, [np.inf, np.inf, 0]),
        magnitude_limits=(0, 1, 2000),
        delay=2,
        output_delays=[1, 1, 2],
    )
    loop = Loop(controller, c, np.array([-1500, 300, -1500]), delay=2, lags=[1, 1, 2])
    loop.answer = lambda u: np.minimum(u, [500, 1700, np.inf])
    return loop


def idle():
    loop = three_inputs()
    loop.answer = lambda u: u * [0, 1, 1]
    return loop


def wandering():
    return three_inputs(limit_risk=0.01)


WALK = -3000 + np.random.default_rng(1).normal(0, 10, 1500).cumsum()
LOAD_STEPS = [(-3000, 150), (-1500, 150), (-4000, 150), (-3000, 150)]
LESSONS = {
    shares: [(-3000, 1500)],
    strong: LOAD_STEPS,
    late: LOAD_STEPS,
    mixed: [(mixed().d, 300), (2.2 * mixed().d, 10), (mixed().d, 30)],
    idle: [(-3000, 600)],
    wandering: [(load, 1) for load in WALK],
}
plants = pytest.mark.parametrize("plant", LESSONS, ids=lambda plant: plant.__name__)


def file(plant, suffix):
    return STORED / f"{plant.__name__}.{suffix}"


def shown(controller):
    report = {name: part.tolist() for name, part in controller.limit_report._asdict().items()}
    return {"setpoint": controller.setpoint.tolist(), "steps": controller.step_count} | report


def store(plant):
    loop = plant()
    for loop.d, steps in LESSONS[plant]:
        loop.run(steps)
    contents = {
        "pickle": pickle.dumps(loop.controller, protocol=4),
        "checkpoint": loop.controller.checkpoint_save(),
        "json": json.dumps(shown(loop.controller)).encode() + b"\n",
    }
    for suffix, content in contents.items():
        with file(plant, suffix).open("xb") as new:
            new.write(content)


@pytest.fixture(params=["pickle", "checkpoint"])
def resume(request):
    """Gives a plant under its stored controller, and under a fresh one at the same setpoint."""

    def loops(plant):
        old, fresh, data = plant(), plant(), file(plant, request.param).read_bytes()
        if request.param == "pickle":
            old.controller = pickle.loads(data)
        else:
            old.controller.checkpoint_load(data)
        fresh.controller.set_setpoint(old.controller.setpoint)
        return old, fresh

    return loops


@plants
def test_it_shows_what_it_showed(plant, resume):
    assert shown(resume(plant)[0].controller) == json.loads(file(plant, "json").read_text())


@plants
@pytest.mark.parametrize("steps", [0, 3])
def test_saved_again_it_resumes_bit_for_bit(steps, plant, resume):
    first, second = resume(plant)[0], resume(plant)[0]
    if steps:
        first.run(steps)
        second.run(steps)
    second.controller = plant().controller
    second.controller.checkpoint_load(first.controller.checkpoint_save())
    first.d = second.d = 0.7 * first.d
    assert first.run(60).u.tobytes() == second.run(60).u.tobytes()
    assert first.controller.checkpoint_save() == second.controller.checkpoint_save()


def test_shares_and_their_margin_are_known(resume):
    old, fresh = resume(shares)
    spreads = (1 - LEAST_SHARES) / np.sqrt(12)
    assert old.controller.compliance.mean == pytest.approx((1 + LEAST_SHARES) / 2, abs=0.04)
    assert old.controller.compliance.spread == pytest.approx(spreads, rel=0.2)

    def next_margin(loop):
        loop.run(1)
        return loop.controller.limit_report.margins[0]

    stored = pytest.approx([old.controller.limit_report.margins[0]] * 5, rel=0.2)
    assert [next_margin(old) for _ in range(5)] == stored
    assert [next_margin(fresh) for _ in range(5)] != stored


def test_the_margin_for_a_wandering_load_stays(resume):
    """Format 1 has no extremes of the load, and their absence must not cut the margin."""
    old, _ = resume(wandering)
    stored = old.controller.limit_report.margins[0]
    assert stored > 20
    for old.d in WALK[:-31:-1]:
        old.run(1)
        assert old.controller.limit_report.margins[0] == pytest.approx(stored, rel=0.2)


def after_a_load_step(loop):
    loop.run(8)
    loop.d = -2000
    return loop.run(100).y


def test_a_strong_plant_does_not_ring(resume):
    old, fresh = map(after_a_load_step, resume(strong))
    assert steps_until(abs(old) < 50) <= 2
    assert fresh.min() < -500


def test_a_late_meter_does_not_ring(resume):
    old, fresh = resume(late)
    assert (old.controller.meter_report.lags[0], fresh.controller.meter_report.lags[0]) == (4, 0)
    y = after_a_load_step(old)
    assert steps_until(abs(y) < 50) <= 2 + 4
    assert y.min() > -50


def test_caps_and_levels_stay_where_they_were(resume):
    """The load was shed shortly before, and waits out its dwell. Later a cap is put on trial."""
    old, fresh = (loop.run(60).u for loop in resume(mixed))
    assert abs(old[:12] - old[0]).max() < 10 < abs(fresh[:12] - fresh[0]).max()
    assert old[-1, 2] > 0


@pytest.mark.parametrize(
    ("plant", "state", "shortfall"), [(mixed, "SATURATED", 100), (idle, "IDLE", 200)]
)
def test_an_agent_that_fell_short_is_known(plant, state, shortfall, resume):
    report = resume(plant)[0].controller.agent_report
    assert list(report.states) == [sofo.Agent[state], sofo.Agent.FOLLOWING, sofo.Agent.FOLLOWING]
    assert report.shortfalls == pytest.approx([shortfall, 0, 0], abs=1e-3)


def test_an_idle_agent_is_not_counted_on(resume):
    old, fresh = resume(idle)
    assert old.controller.agent_report.states[0] == sofo.Agent.IDLE
    assert fresh.controller.agent_report.states[0] == sofo.Agent.FOLLOWING
    y = old.run(20).y
    assert y.min() > y[0] - 10


if __name__ == "__main__":
    for plant in LESSONS:
        store(plant)
