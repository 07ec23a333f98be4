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
    free, bounded = predictive(c, **settings), predictive(c, work_limit=1, **settings)
    settle(free, c, 1)
    settle(bounded, c, 1)
    assert free.work.finished is True
    assert bounded.work.finished is False
    assert bounded.work.rounds == 1 < free.work.rounds


def test_a_cap_stays_within_its_headroom_of_what_the_agent_gives():
    controller = predictive([[1]], input_prices=-1, projection_box=(0, 4000), headroom=100)
    for _ in range(40):
        x = np.minimum(controller.setpoint, 1000)
        controller.step_measured(x, x)
    assert 1000 <= controller.setpoint[0] <= 1100


def chargers(**settings):
    return predictive([[1, 1, 1]], input_quadratic=(1, 16), projection_box=(0, 16), **settings)


def test_levels_hold_until_they_are_removed():
    controller = chargers(levels=(6, 1), limits={"upper": 14})
    assert sorted(settle(controller, [[1, 1, 1]])) == [0, 7, 7]
    controller.set_levels()
    assert settle(controller, [[1, 1, 1]]) == pytest.approx([14 / 3] * 3, rel=1e-3)


def test_a_dwell_puts_off_the_next_switching():
    def steps_to_restart(**settings):
        controller = chargers(levels={"least": 6}, limits={"upper": 48}, **settings)
        settle(controller, [[1, 1, 1]])
        controller.set_limits(upper=1)
        assert not settle(controller, [[1, 1, 1]], 2).any()
        controller.set_limits(upper=48)
        return next(k for k in range(50) if settle(controller, [[1, 1, 1]], 1).any())

    assert steps_to_restart() < 5 < 15 < steps_to_restart(dwell=20)


def test_a_late_meter_that_is_stated_does_not_ring():
    controller = predictive(
        [[1]], input_prices=-1, projection_box=(0, 4000), limits={"upper": 600}, output_delays=4
    )
    given = [0.0] * 4
    for _ in range(40):
        given.append(controller.setpoint[0])
        controller.step_measured(given[-1], given[-5])
    assert max(given) < 601
    assert given[-1] == pytest.approx(600, abs=1)


def test_effects_name_the_input_whose_sign_is_wrong():
    controller = predictive(np.eye(2), input_quadratic=(1, 0), limits=(-9, 9), dither=(1, 5))
    settle(controller, np.diag([1, -1]), 200)
    assert controller.effects[1] < 0 < controller.effects[0]
