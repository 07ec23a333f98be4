import gc
import signal
import sys
import traceback
import weakref

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from plant import CALLBACKS, OFFSET, START, built_in, measure, run, with_callbacks

import sofo

each_callback = pytest.mark.parametrize("name", CALLBACKS)


def test_callbacks_equal_built_ins():
    controller = with_callbacks()
    for expected in run(built_in(projection_box=(-1, 1)), 20):
        assert controller.step() is sofo.Status.OK
        assert controller.setpoint == pytest.approx(expected, abs=1e-13)


def test_a_controller_without_outputs_measures_none():
    controller = sofo.Controller(1, 0, measurement=lambda step, u: (u, None), step_size=0.25)
    controller.set_input_gradient(lambda step, x: 2 * (x[0] - 1))
    controller.step()
    assert controller.setpoint.tolist() == [0.5]


def assert_goes_on_unchanged(controller, name):
    getattr(controller, "set_" + name)(CALLBACKS[name])
    assert controller.checkpoint_save() == with_callbacks().checkpoint_save()
    assert_array_equal(run(controller, 3), run(with_callbacks(), 3))


@each_callback
@pytest.mark.parametrize("kind", [ZeroDivisionError, KeyboardInterrupt, SystemExit, StopIteration])
def test_an_exception_comes_out_with_its_traceback(name, kind):
    def broken(*arguments):
        raise error

    error = kind()
    controller = with_callbacks(**{name: broken})
    with pytest.raises(kind) as caught:
        controller.step()
    assert caught.value is error
    assert traceback.extract_tb(error.__traceback__)[-1].name == "broken"
    assert_goes_on_unchanged(controller, name)


@each_callback
def test_hold(name):
    def hold(*arguments):
        raise sofo.Hold

    controller = with_callbacks(**{name: hold})
    assert controller.step() is sofo.Status.HELD_BY_CALLBACK
    assert name.replace("_", " ") in controller.last_error
    assert_goes_on_unchanged(controller, name)


@each_callback
@pytest.mark.parametrize("result", [None, 1.0, np.zeros(5), np.full(4, 1j)])
def test_a_bad_result_names_the_callback(name, result):
    controller = with_callbacks(**{name: lambda *arguments: result})
    with pytest.raises(sofo.ArgumentError, match=name.replace("_", " ") + " callback"):
        controller.step()
    assert_goes_on_unchanged(controller, name)


def test_a_measurement_that_fails_after_x_commits_nothing():
    controller = with_callbacks(measurement=lambda step, u: (u, [1, 2]))
    with pytest.raises(sofo.ArgumentError, match=r"y from .* \(2,\).* \(3,\)"):
        controller.step()
    assert_goes_on_unchanged(controller, "measurement")


def test_nan_from_a_callback():
    with pytest.raises(sofo.CallbackError, match="projection"):
        with_callbacks(projection=lambda step, point: point * np.nan).step()


def test_a_callback_lives_as_long_as_it_is_set():
    def make():
        return lambda step, u: measure(step, u)

    for release in (lambda c: c.set_measurement(None), sofo.Controller.close):
        callback = make()
        alive = weakref.ref(callback)
        controller = built_in(measurement=callback)
        del callback
        gc.collect()
        assert controller.step() is sofo.Status.OK
        release(controller)
        assert alive() is None


def test_callbacks_own_their_arrays():
    def keep(step, u):
        kept.append(u)
        return measure(step, u)

    def scribble(step, x):
        x -= 1
        return x

    kept = []
    with with_callbacks(measurement=keep, input_gradient=scribble) as controller:
        for _ in range(4):
            controller.step()
    assert_array_equal(kept, [START, *run(with_callbacks(), 3)])


def test_the_measurement_may_update_live_settings():
    def update(step, u):
        assert controller.step_count == step
        controller.set_projection_box(step, step)
        return measure(step, u)

    controller = built_in(measurement=update)
    for step in range(3):
        controller.step()
        assert controller.setpoint.tolist() == [step] * 4


def test_a_nested_step_is_refused_and_harms_nothing():
    def nest(step, x):
        for call in (lambda: controller.step_measured(-x, OFFSET), controller.step):
            with pytest.raises(sofo.UsageError) as caught:
                call()
            assert caught.value.status is sofo.Status.ERROR_BUSY
        with pytest.raises(sofo.UsageError):
            controller.set_projection(None)
        return x - 1

    controller = with_callbacks(input_gradient=nest)
    assert_array_equal(run(controller, 3), run(with_callbacks(), 3))


def test_other_unraisable_exceptions_still_reach_the_hook(monkeypatch):
    class Broken:
        def __del__(self):
            raise ZeroDivisionError

    def litter(step, u):
        Broken()
        return measure(step, u)

    def hook(report):
        seen.append(report.exc_type)

    seen = []
    monkeypatch.setattr(sys, "unraisablehook", hook)
    assert built_in(measurement=litter).step() is sofo.Status.OK
    assert seen == [ZeroDivisionError]
    assert sys.unraisablehook is hook


@pytest.mark.parametrize("lost", ["nothing", "x", "y"])
@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs interval timers")
def test_real_signals_at_random_moments(lost):
    """Each one comes out of step(), and one that met a callback leaves the state as it was."""

    def interrupt(number, frame):
        fired.append(number)
        raise KeyboardInterrupt

    def quick_measure(step, u):
        return u * (np.nan if lost == "x" else 0.75), OFFSET * (np.nan if lost == "y" else 1)

    def step_until_fired(delay):
        nonlocal before
        signal.setitimer(signal.ITIMER_REAL, delay)
        while not fired:
            before = controller.checkpoint_save()
            controller.step()

    before = None
    controller, fired = with_callbacks(measurement=quick_measure, step_size=1e-6), []
    hook, places = sys.unraisablehook, set()
    gc.collect()  # Python drops a signal that meets a destructor.
    previous = signal.signal(signal.SIGALRM, interrupt)
    try:
        for delay in np.random.default_rng(1).uniform(1e-6, 3e-4, 4000):
            fired.clear()
            try:
                step_until_fired(delay)
                pytest.fail("the interrupt was swallowed")
            except KeyboardInterrupt as error:
                frames = [(f.f_code, line) for f, line in traceback.walk_tb(error.__traceback__)]
            for code, line in frames:
                if code.co_name == "_enter":
                    places.add("before try" if line == code.co_firstlineno else "inside")
                    assert controller.checkpoint_save() == before
            assert sys.unraisablehook is hook
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    assert places == {"before try", "inside"}


def test_ctrl_c_in_a_callback():
    def press(step, u):
        signal.raise_signal(signal.SIGINT)
        return measure(step, u)

    controller = with_callbacks(measurement=press)
    # A shell starts background jobs with SIGINT ignored.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            controller.step()
    finally:
        signal.signal(signal.SIGINT, previous)
    assert_goes_on_unchanged(controller, "measurement")
