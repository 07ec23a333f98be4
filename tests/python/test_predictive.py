"""The settings of the predictive method reach C, shown on plants with a closed form."""

import copy

import numpy as np
import pytest

import sofo


def predictive(c, **settings):
    defaults = {"method": sofo.Method.PREDICTIVE, "step_size": "auto", "sensitivity": c}
    return sofo.Controller(*np.shape(c)[::-1], **defaults | settings)


def settle(controller, c, steps=40):
    for _ in range(steps):
        x = controller.setpoint
        controller.step_measured(x, np.dot(c, x))
    return controller.setpoint


def test_prices_give_a_surplus_to_the_load_that_is_worth_more():
    c = [[1, 1]]
    controller = predictive(
        c, input_prices=[-2, -1], projection_box=(0, [11000, 5600]), limits={"upper": 8000}
    )
    assert settle(controller, c) == pytest.approx([8000, 0], abs=1)
    controller.set_input_prices([-1, -2])
    assert settle(controller, c) == pytest.approx([2400, 5600], abs=1)


def test_prices_add_to_a_quadratic_until_they_are_removed():
    c = [[1]]
    controller = predictive(c, input_quadratic=(1, 3), input_prices=2)
    assert settle(controller, c) == pytest.approx([2], rel=1e-3)
    controller.set_input_prices(None)
    assert settle(controller, c) == pytest.approx([3], rel=1e-3)


@pytest.mark.parametrize("pairs", [([2], [0], [5]), (2, 0, 5), ([2.0], np.uint8([0]), 5)])
def test_a_magnitude_limit_holds_until_it_is_removed(pairs):
    c = [[1, 0], [1, 1], [0, 1]]
    controller = predictive(c, input_quadratic=(1, [6, 8]), magnitude_limits=pairs)
    assert settle(controller, c) == pytest.approx([3, 4], rel=1e-3)
    binding, free = sofo.Limit.BINDING, sofo.Limit.FREE
    assert controller.limit_report.states.tolist() == [binding, free, binding]
    controller.set_magnitude_limits()
    assert settle(copy.copy(controller), c) == pytest.approx([6, 8], rel=1e-3)


def test_a_step_says_whether_it_ran_out_of_work():
    c = np.eye(6) + 0.1
    settings = {"input_quadratic": (1, 2), "projection_box": (0, 2), "limits": {"upper": 1}}
    free, bounded = predictive(c, **settings), predictive(c, work_limit=2, **settings)
    settle(free, c, 1)
    settle(bounded, c, 1)
    assert free.work.finished is True
    assert bounded.work.finished is False
    assert 0 < bounded.work.rounds <= 2 < free.work.rounds
