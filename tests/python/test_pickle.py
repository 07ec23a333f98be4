import contextlib
import copy
import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from plant import CALLBACKS, C, built_in, measure, run
from scipy import sparse

import sofo


def through_pickle(controller):
    return pickle.loads(pickle.dumps(controller))


each_copier = pytest.mark.parametrize("copier", [through_pickle, copy.deepcopy, copy.copy])


def with_every_stage():
    """What controller-1.pickle holds."""
    controller = built_in(
        learning=(1, 50),
        projection_inverters={"rating": [1.5, 2], "p_min": -1},
        limits=(-0.2, 0.9),
        limit_risk=0.1,
        step_size="auto",
        regularization=0.01,
        method=sofo.Method.DENOISED,
        compliant_inputs=[False, True, False, False],
        deadband=0.01,
        ratio_range=(-1, 2),
        compliance_memory=30,
        delay=1,
        rate_limit=0.2,
        filter=1.5,
        dither=(0.05, 7),
        settling=(0.1, 5),
    )
    controller.set_projection_inverters(p_max=[0.6, 0.7])
    return controller


def predictive():
    return built_in(
        method=sofo.Method.PREDICTIVE,
        step_size="auto",
        input_prices=[-1, 0.5, 0, 0.25],
        projection_box=(-2, 2),
        limits=(-0.6, 1.2),
        magnitude_limits=([0], [2], 0.8),
        limit_risk=0.1,
        work_limit=3,
    )


def with_devices():
    controller = predictive()
    controller.set_headroom([0.1, 0, 0, 0])
    controller.set_levels([0, 0.25, 0, 0.5], [0, 0.125, 0.25, 0])
    controller.set_dwell(3)
    controller.set_output_delays([0, 2, 1])
    return controller


@each_copier
@pytest.mark.parametrize("make", [with_every_stage, predictive, with_devices])
def test_a_copy_goes_on_bit_for_bit_and_alone(copier, make):
    controller = make()
    run(controller, 40)
    twin = copier(controller)
    expected = run(controller, 40)
    controller.close()
    assert_array_equal(run(copier(twin), 40), expected)
    assert twin.step_count == 40


def test_a_learnt_sensitivity_survives_after_learning_stops():
    controller = built_in(sensitivity=None, learning=(1, 50), dither=(0.1,))
    run(controller, 40)
    controller.set_learning(None)
    assert controller.sensitivity_dense.any()
    assert_array_equal(run(through_pickle(controller), 10), run(controller, 10))


def random_call(random):
    def some(n, low, high):
        return random.uniform(low, high, n) if random.random() < 0.6 else None

    def pick(*options):
        return options[random.integers(len(options))]

    c = C * random.uniform(0.5, 1.5)
    return pick(
        ("input_quadratic", some(4, 0.1, 1), some(4, -1, 1)),
        ("output_quadratic", some(3, 0.1, 1), some(3, -1, 1)),
        ("input_gradient", pick(None, CALLBACKS["input_gradient"])),
        ("output_gradient", pick(None, CALLBACKS["output_gradient"])),
        ("curvature", some(4, 1, 2), some(3, 2, 3)),
        ("sensitivity", pick(c, c, sparse.csr_array(c), CALLBACKS["sensitivity"])),
        ("sensitivity_radial", [-1, 0], c[0, :2], 0.1, [0, 1], [0, 1, 1]),
        ("learning", some(4, 1, 2), 20),
        ("projection", pick(None, CALLBACKS["projection"])),
        ("projection_box", some(4, -1, 0.2), some(4, 0, 1)),
        ("projection_ball", some(4, -1, 1), 0.5),
        ("projection_inverters", some(2, -1, 0.2), some(2, 0, 1), None, None, some(2, 0.5, 1)),
        ("method", pick(*sofo.Method)),
        ("compliance", pick(None, lambda step, u, x, v: 0.75 * v)),
        ("compliant_inputs", pick(None, random.random(4) < 0.5)),
        ("deadband", some(4, 0, 0.3)),
        ("ratio_range", random.uniform(0, 0.8), 1),
        ("compliance_memory", random.uniform(1, 20)),
        ("regularization", random.uniform(-0.1, 0.5)),
        ("limits", some(3, -1, 0), some(3, 0, 1)),
        ("limit_risk", pick(0, 0.1)),
        ("input_prices", some(4, -1, 1)),
        ("work_limit", pick(2, 50)),
        ("headroom", some(4, 0, 0.2)),
        ("step_size", pick(0.02, 0.1, "auto")),
        ("delay", pick(0, 1, 3)),
        ("rate_limit", some(4, 0.01, 0.1)),
        ("filter", pick(0, 2)),
        ("dither", some(4, 0, 0.1), pick(1, 2**63)),
        ("settling", some(4, 0, 0.1), 3),
        ("setpoint", random.uniform(-1, 1, 4)),
    )


def outcome(controller):
    try:
        return run(controller, 3).tolist(), controller.checkpoint_save()
    except sofo.UsageError as error:
        return str(error)


@pytest.mark.parametrize("seed", range(10))
def test_copies_after_any_calls_refused_ones_included(seed):
    random = np.random.default_rng(seed)
    controller, stepped = built_in(curvature=(1, 2)), 0
    for _ in range(150):
        name, *arguments = random_call(random)
        with contextlib.suppress(sofo.Error):
            getattr(controller, "set_" + name)(*arguments)
        twin = copy.deepcopy(controller)
        if random.random() < 0.03:
            controller.reset()
            twin.reset()
        expected = outcome(controller)
        assert outcome(twin) == expected, name
        stepped += not isinstance(expected, str)
    assert stepped > 75


class Station(sofo.Controller):
    def __init__(self, name):
        super().__init__(4, 3, step_size=0.1, input_quadratic=(1, 1), measurement=self.read)
        self.name, self.readings = name, 0

    def read(self, step, u):
        self.readings += 1
        return measure(step, u)


@pytest.mark.parametrize("copier", [through_pickle, copy.deepcopy])
def test_a_subclass_with_a_method_for_a_callback(copier):
    station = Station("north")
    twin = copier(station)
    twin.step()
    assert (twin.name, twin.readings, station.readings) == ("north", 1, 0)


def test_a_lambda_does_not_pickle():
    with pytest.raises((pickle.PicklingError, AttributeError), match="lambda"):
        pickle.dumps(built_in(projection=lambda step, point: point))


def test_a_later_format_is_refused():
    state = built_in().__getstate__() | {"format": 2}
    with pytest.raises(sofo.CheckpointError, match="format 2"):
        sofo.Controller.__new__(sofo.Controller).__setstate__(state)


def test_a_setting_of_a_later_release_is_refused():
    state = built_in().__getstate__()
    state["calls"]["foresight"] = [3]
    with pytest.raises(sofo.CheckpointError, match="sets foresight"):
        sofo.Controller.__new__(sofo.Controller).__setstate__(state)


def test_a_pickle_from_release_1_0_opens():
    """The file holds with_every_stage() after 40 steps, and its setpoint. Never write it anew."""
    controller, setpoint = pickle.loads(
        Path(__file__).with_name("controller-1.pickle").read_bytes()
    )
    assert (controller.step_count, controller.setpoint.tolist()) == (40, setpoint)
    assert controller.compliance.mean[1] == 1
    twin = with_every_stage()
    twin.checkpoint_load(controller.checkpoint_save())
    assert_array_equal(run(controller, 20), run(twin, 20))
