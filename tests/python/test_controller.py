import ctypes
import gc
import pickle
import threading

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from plant import OFFSET, START, C, built_in, measure, run

import sofo


@pytest.mark.parametrize("method", [sofo.Method.STOCHASTIC, sofo.Method.DETERMINISTIC])
def test_steps_follow_the_formula(method):
    controller = built_in(method=method, regularization=0.25, projection_box=(-0.3, 1))
    u = START
    for step, setpoint in enumerate(run(controller, 30)):
        x, y = measure(step, u)
        a = x / u if method is sofo.Method.STOCHASTIC else 1
        u = np.clip(u - 0.1 * (a * (C.T @ (2 * y) + x - 1) + 0.25 * u), -0.3, 1)
        assert setpoint == pytest.approx(u, abs=1e-13)
    assert controller.step_count == 30


def projected(point, **settings):
    controller = sofo.Controller(2, 0, step_size=1, setpoint=point, **settings)
    controller.step_measured(point)
    return controller.setpoint


def test_sets():
    inverter = {"p_max": 4, "rating": 5}
    assert projected([10, 5], projection_inverters=inverter) == pytest.approx([4, 3])
    assert projected([0, 9], projection_inverters=(1, 4, -3, 2, 5)) == pytest.approx([1, 2])
    assert projected([7, 9], projection_ball=(1, 5)) == pytest.approx([4, 5])
    assert projected([7, -9], projection_box={"lower": [0, -1]}) == pytest.approx([7, -1])


def test_radial_sensitivity():
    tree = [2, 2, sofo.NO_PARENT], [0.25, 0.5, 0.125], [0.5, 0.25, 0.375], [0, 1], [0, 1, 2]
    dense = np.array([[3, 7, 1, 3], [1, 3, 5, 5], [1, 3, 1, 3]]) / 8
    controller = built_in()
    controller.set_sensitivity_radial(*tree)
    assert run(controller, 5) == pytest.approx(run(built_in(sensitivity=dense), 5), rel=1e-13)


def test_limits_and_their_report():
    controller = sofo.Controller(
        1,
        2,
        sensitivity=[[1], [1]],
        input_quadratic=(1, 3),
        limits=(None, [1, 5]),
        step_size="auto",
    )
    controller.set_settling(1e-6, steps=10)
    assert not controller.settled
    for _ in range(2000):
        u = controller.setpoint
        controller.step_measured(u[0], [u[0], u[0]])
    assert controller.settled
    assert controller.setpoint == pytest.approx([1], abs=1e-5)
    report = controller.limit_report
    assert report.states.tolist() == [sofo.Limit.BINDING, sofo.Limit.FREE]
    assert report.multipliers == pytest.approx([4, 0], abs=1e-4)
    assert report.margins.tolist() == [0, 0]
    assert 0 < controller.step_sizes[0] < 1


def test_compliance_is_reported_and_reset():
    controller = built_in(compliance_memory=1000, compliant_inputs=[0, 0, 0, True])
    run(controller, 1500)
    assert controller.compliance.mean == pytest.approx([0.75, 0.75, 0.75, 1], abs=0.02)
    assert controller.compliance.spread == pytest.approx([48**-0.5] * 3 + [0], abs=0.02)
    setpoint = controller.setpoint
    controller.reset()
    assert (controller.step_count, controller.compliance.mean.tolist()) == (0, [1] * 4)
    assert_array_equal(controller.setpoint, setpoint)


def test_learning_finds_the_sensitivity():
    controller = built_in(sensitivity=None, learning=(1, 200), dither=(0.2, 5))
    run(controller, 1000)
    assert controller.sensitivity_dense == pytest.approx(C, abs=0.01)


def test_rate_limit():
    moves = np.diff([START, *run(built_in(rate_limit=0.01), 5)], axis=0)
    assert np.abs(moves).max() == pytest.approx(0.01)


def test_local_control_equals_central_control():
    coordinator = built_in()
    agents = [
        sofo.Controller(2, 0, input_quadratic=(0.5, 1), step_size=0.1, setpoint=u)
        for u in START.reshape(2, 2)
    ]
    for step, expected in enumerate(run(built_in(), 10)):
        x, y = measure(step, np.concatenate([agent.setpoint for agent in agents]))
        status, signal = coordinator.step_coordinator(None, y)
        assert status is sofo.Status.OK
        for agent, *own in zip(agents, x.reshape(2, 2), signal.reshape(2, 2), strict=True):
            assert agent.step_local(*own) is sofo.Status.OK
        assert np.concatenate([agent.setpoint for agent in agents]) == pytest.approx(expected)
    status, signal = coordinator.step_coordinator(START, [np.nan] * 3)
    assert status is sofo.Status.HELD_NO_READING
    assert np.isnan(signal).all()


def test_missing_readings():
    controller = built_in()
    assert controller.step_measured([1, np.nan, 1, 1], [np.nan, 0, 0]) is sofo.Status.OK
    assert [flags.nonzero()[0].tolist() for flags in controller.missing] == [[1], [0]]
    assert controller.last_error == ""
    assert controller.step_measured([np.nan] * 4, [np.nan] * 3) is sofo.Status.HELD_NO_READING
    assert "reading" in controller.last_error
    assert controller.step_count == 1


def test_backends_give_the_same_steps():
    assert sofo.available_backends() in sofo.Backend.AVX2 | sofo.Backend.BLAS
    assert_array_equal(run(built_in(backends=sofo.Backend(0)), 5), run(built_in(), 5))


def test_checkpoint():
    first, second = built_in(), built_in()
    run(first, 5)
    second.checkpoint_load(bytearray(first.checkpoint_save()))
    assert_array_equal(run(first, 5), run(second, 5))


@pytest.mark.parametrize(
    ("call", "kinds", "status"),
    [
        (lambda: sofo.Controller(0, 1), (sofo.ArgumentError, ValueError), "ARGUMENT"),
        (lambda: sofo.Controller(2**62, 1), (sofo.ArgumentError, ValueError), "SIZE"),
        (lambda: built_in().step(), (sofo.UsageError, RuntimeError), "NOT_CONFIGURED"),
        (
            lambda: built_in(learning=(1,)).set_sensitivity(None),
            (sofo.UsageError, RuntimeError),
            "CONFLICT",
        ),
        (
            lambda: built_in().step_measured([np.inf] * 4, OFFSET),
            (sofo.NumericalError, ArithmeticError),
            "READING",
        ),
        (
            lambda: built_in().checkpoint_load(b""),
            (sofo.CheckpointError, ValueError),
            "CHECKPOINT_DAMAGED",
        ),
        (
            lambda: built_in().checkpoint_load(sofo.Controller(1, 1).checkpoint_save()),
            (sofo.CheckpointError, ValueError),
            "CHECKPOINT_MISMATCH",
        ),
    ],
)
def test_exceptions_follow_the_status(call, kinds, status):
    with pytest.raises(sofo.Error, match=r"\w+ \w+") as caught:
        call()
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert all(isinstance(error, kind) for kind in kinds)
        assert error.status is sofo.Status["ERROR_" + status]


def test_use_after_close_raises():
    with built_in() as controller:
        assert not controller.closed
    controller.close()
    assert controller.closed
    assert "closed" in repr(controller)
    for use in (
        lambda: controller.setpoint,
        lambda: controller.last_error,
        lambda: controller.step_measured(START, OFFSET),
        lambda: controller.set_limits(0, 1),
        lambda: controller.set_measurement(measure),
        lambda: pickle.dumps(controller),
        controller.step,
        controller.__enter__,
    ):
        with pytest.raises(sofo.ClosedError):
            use()


class Heap:
    """An allocator that counts its blocks."""

    def __init__(self):
        self.blocks = {}
        self.functions = (
            ctypes.CFUNCTYPE(ctypes.c_void_p, ctypes.c_void_p, ctypes.c_size_t)(self.allocate),
            ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p)(self.release),
        )
        self.full = False

    def allocate(self, user, size):
        if self.full:
            return None
        block = np.empty(size + 16, np.uint8)
        self.blocks[block.ctypes.data] = block
        return block.ctypes.data

    def release(self, user, address):
        del self.blocks[address]


def test_memory_is_freed_by_close_and_by_the_collector():
    heap = Heap()
    with built_in(allocator=heap.functions, measurement=measure) as controller:
        controller.step()
        assert heap.blocks
    assert not heap.blocks
    controller = built_in(allocator=heap.functions)
    controller.set_measurement(lambda step, u, cycle=controller: measure(step, u))
    del controller
    gc.collect()
    assert not heap.blocks


def test_no_memory():
    heap = Heap()
    controller = built_in(allocator=heap.functions)
    heap.full = True
    with pytest.raises(MemoryError):
        controller.set_projection_box(0, 0)
    with pytest.raises(sofo.AllocationError):
        built_in(allocator=heap.functions)
    assert_array_equal(run(controller, 3), run(built_in(), 3))


@pytest.mark.parametrize("from_thread", [False, True])
def test_close_during_a_step_lets_it_end(from_thread):
    def close_and_measure(step, u):
        if from_thread:
            thread = threading.Thread(target=controller.close)
            thread.start()
            thread.join()
        else:
            controller.close()
        assert controller.closed
        assert heap.blocks
        return measure(step, u)

    heap = Heap()
    controller = built_in(allocator=heap.functions, measurement=close_and_measure)
    assert controller.step() is sofo.Status.OK
    assert not heap.blocks


def test_threads_take_turns():
    def work():
        for _ in range(200):
            shared.step()

    shared = built_in(measurement=measure)
    threads = [threading.Thread(target=work) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert_array_equal(shared.setpoint, run(built_in(), 800)[-1])
