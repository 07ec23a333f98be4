"""A small plant of two inverters and three meters, and controllers for it."""

import numpy as np

import sofo

C = np.array([[0.5, 0.25, 0.0, 0.125], [0.25, 0.0, 1.0, 0.5], [0.0, 0.5, 0.25, 0.75]])
OFFSET = np.array([1.0, -0.5, 0.25])
START = np.array([0.5, -0.25, 1.0, 0.75])


def measure(step, u):
    x = u * np.random.default_rng(step).uniform(0.5, 1.0, 4)
    return x, C @ x + OFFSET


def built_in(**settings):
    defaults = {"sensitivity": C, "input_quadratic": (0.5, 1), "output_quadratic": (1, 0)}
    return sofo.Controller(4, 3, **{"step_size": 0.1, "setpoint": START, **defaults, **settings})


# These do what the parts of built_in(projection_box=(-1, 1)) do.
CALLBACKS = {
    "measurement": measure,
    "input_gradient": lambda step, x: x - 1,
    "output_gradient": lambda step, y: 2 * y,
    "sensitivity": lambda step, v: C.T @ v,
    "compliance": lambda step, u, x, v: x / u * v,
    "projection": lambda step, point: np.clip(point, -1, 1),
}


def with_callbacks(**settings):
    return sofo.Controller(4, 3, **{"step_size": 0.1, "setpoint": START, **CALLBACKS, **settings})


def run(controller, steps):
    """The setpoints of the next steps."""
    setpoints = []
    for _ in range(steps):
        controller.step_measured(*measure(controller.step_count, controller.setpoint))
        setpoints.append(controller.setpoint)
    return np.array(setpoints)
