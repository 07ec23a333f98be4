"""Peers that hold the limits by solving for them, as the predictive method does."""

import importlib
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from tests.bench.peers import (
    V_MAX,
    V_MIN,
    Problem,
    fastest,
    grid_feedback_peer,
    grid_feedback_reading,
    require,
)

import sofo

TOLERANCE = 0.001

# From the readings x and y to the next setpoint.
Step = Callable[[np.ndarray, np.ndarray], np.ndarray]


def daqp_model(problem: Problem) -> Any:
    """The whole problem, with a box for each circle. A solve starts from the last active set."""
    model = importlib.import_module("daqp").Model()
    curvature = 2 * problem.weights
    bounds = daqp_bounds(problem, problem.xs[0], problem.ys[0])
    flag, _ = model.setup(np.diag(curvature), -curvature * problem.targets, problem.c, **bounds)
    require(flag >= 0, "DAQP refused the problem")
    return model


def daqp_bounds(problem: Problem, x: np.ndarray, y: np.ndarray) -> dict[str, np.ndarray]:
    lower, upper = problem.box
    disturbance = y - problem.c @ x
    return {
        "bupper": np.concatenate([upper, V_MAX - disturbance]),
        "blower": np.concatenate([lower, V_MIN - disturbance]),
    }


def daqp_solve(model: Any, bounds: dict[str, np.ndarray]) -> np.ndarray:
    model.update(**bounds)
    u, _, flag, _ = model.solve()
    require(flag == 1, "DAQP failed")
    return np.asarray(u)


def predictive(problem: Problem, **its_set: Any) -> sofo.Controller:
    return sofo.Controller(
        len(problem.start),
        len(problem.c),
        method=sofo.Method.PREDICTIVE,
        step_size="auto",
        sensitivity=problem.c,
        input_quadratic=(problem.weights, problem.targets),
        limits=(V_MIN, V_MAX),
        **its_set,
    )


def optimum_in_box(problem: Problem, disturbance: np.ndarray) -> np.ndarray:
    """Where libsofo comes to rest on DAQP's problem."""
    with predictive(problem, projection_box=problem.box) as controller:
        for _ in range(100):
            u = controller.setpoint
            controller.step_measured(u, disturbance + problem.c @ u)
        return controller.setpoint


def daqp_step(problem: Problem) -> dict[str, float]:
    """Seconds for an update and a solve. The disturbance y - Cx is worked out off the clock."""
    model = daqp_model(problem)
    bounds = [daqp_bounds(problem, x, y) for x, y in zip(problem.xs, problem.ys, strict=True)]
    gap = max(
        np.abs(daqp_solve(model, bounds[k]) - optimum_in_box(problem, y - problem.c @ x)).max()
        for k, (x, y) in enumerate(zip(problem.xs, problem.ys, strict=True))
        if k % 40 == 0
    )
    seconds = fastest(lambda: [daqp_solve(model, given) for given in bounds], len(bounds))
    return {"daqp": seconds, "daqp_gap": gap / problem.rating.max()}


def start_in_python(problem: Problem) -> Step:
    """The step of predictive.c through the Python package, with the fetch of the new setpoint."""
    inverters = {"p_max": problem.available, "rating": problem.rating}
    controller = predictive(problem, projection_inverters=inverters)
    controller.set_compliant_inputs(np.tile([False, True], len(problem.available)))
    controller.set_setpoint(problem.start)

    def step(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        controller.step_measured(x, y)
        return controller.setpoint

    return step


def python_step(problem: Problem) -> dict[str, float]:
    """In closed loop, so that the agents comply. The plant is off the clock."""
    step, u = start_in_python(problem), problem.start
    readings = []
    for disturbance in problem.ys - problem.xs @ problem.c.T:
        readings.append((u, disturbance + problem.c @ u))
        u = step(*readings[-1])
    require(readings[-1][1].max() < V_MAX + TOLERANCE, "the step from Python broke a limit")

    def lap() -> None:
        step = start_in_python(problem)
        for x, y in readings:
            step(x, y)

    set_up = fastest(lambda: start_in_python(problem), len(readings), seconds=0.1)
    return {"python_predictive": fastest(lap, len(readings)) - set_up}


def projection_step(problem: Problem, alpha: float, steps: int = 20) -> dict[str, float]:
    """Seconds for a gradient projection, and how far it lands from libsofo's next setpoint."""
    peer = grid_feedback_peer(problem, "GradientProjectionOptimizer", alpha)
    readings = [*map(grid_feedback_reading, problem.xs[:steps], problem.ys[:steps])]
    answers = np.array([peer.solve_problem(reading).ravel() for reading in readings])
    # The agents comply, so each reading is the setpoint of the step before.
    gap = np.abs(answers - problem.xs[1 : steps + 1]).max()
    seconds = fastest(lambda: [peer.solve_problem(reading) for reading in readings], steps)
    return {"projection": seconds, "projection_gap": gap / problem.rating.max()}


def cold_start(name: str, problem: Problem, start: Callable[[], Step]) -> dict[str, float]:
    """The steps after which the limits hold, and their seconds, on the plant of fleet.c."""
    unloaded = problem.ys[0] ** 2 - 2 * problem.c @ problem.xs[0]
    runs = []
    for _ in range(5):
        step, u, seconds, needed = start(), problem.xs[0], [], 0
        for k in range(10):
            y = np.sqrt(unloaded + 2 * problem.c @ u)
            needed = k + 1 if y.max() > V_MAX + TOLERANCE else needed
            before = time.thread_time()
            u = step(u, y)
            seconds.append(time.thread_time() - before)
        require(0 < needed < 10, f"{name} did not cure an overload")
        runs.append(sum(seconds[:needed]))
    return {f"{name}_cold_steps": needed, f"{name}_cold": min(runs)}


def python_cold_start(problem: Problem) -> dict[str, float]:
    return cold_start("python_predictive", problem, lambda: start_in_python(problem))


def daqp_cold_start(problem: Problem) -> dict[str, float]:
    def start() -> Step:
        model = daqp_model(problem)
        return lambda x, y: daqp_solve(model, daqp_bounds(problem, x, y))

    return cold_start("daqp", problem, start)


def projection_cold_start(problem: Problem, alpha: float) -> dict[str, float]:
    peer = grid_feedback_peer(problem, "GradientProjectionOptimizer", alpha)

    def step(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return np.ravel(peer.solve_problem(grid_feedback_reading(x, y)))

    # Only the first run pays for CVXPY's compilation, and the fastest counts.
    return cold_start("projection", problem, lambda: step)
