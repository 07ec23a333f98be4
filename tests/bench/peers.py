"""What libsofo's step is timed against. Each function checks its result, then returns seconds."""

import importlib
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from unittest import mock

import numpy as np

import sofo

ALPHA, ETA = 0.02, 1e-3
KAPPA_P, KAPPA_Q, KAPPA_Y = 4.0, 1.0, 8.0
V_MIN, V_MAX = 0.95, 1.05


@dataclass
class Problem:
    """A closed loop that libsofo ran: its readings, and its first and last setpoint."""

    c: np.ndarray
    xs: np.ndarray
    ys: np.ndarray
    start: np.ndarray
    end: np.ndarray
    available: np.ndarray
    rating: np.ndarray

    @classmethod
    def parse(cls, data: dict[str, Any]) -> "Problem":
        n = len(data["start"])
        c = np.reshape(data["c"], (-1, n))
        return cls(
            c,
            np.reshape(data["xs"], (-1, n)),
            np.reshape(data["ys"], (-1, len(c))),
            np.array(data["start"]),
            np.array(data["end"]),
            np.full(n // 2, data["available"]),
            np.full(n // 2, data["rating"]),
        )

    @property
    def weights(self) -> np.ndarray:
        return np.tile([KAPPA_P, KAPPA_Q], len(self.available))

    @property
    def targets(self) -> np.ndarray:
        return np.column_stack([self.available, 0 * self.available]).ravel()

    @property
    def box(self) -> tuple[np.ndarray, np.ndarray]:
        """The bounds of a box around each inverter's set."""
        return (
            np.column_stack([0 * self.rating, -self.rating]).ravel(),
            np.column_stack([self.available, self.rating]).ravel(),
        )

    def require_feasible(self, u: np.ndarray, name: str) -> None:
        p, q = u[0::2], u[1::2]
        require(
            np.all(
                (p > -1e-4) & (p < self.available + 1e-4) & (np.hypot(p, q) < self.rating + 1e-4)
            ),
            f"{name} left the inverters' set",
        )


def require(condition: Any, message: str) -> None:
    if not condition:
        raise RuntimeError(message)


def fastest(lap: Callable[[], object], steps: int, seconds: float = 1.5) -> float:
    """CPU seconds a step, in the fastest of at least three laps."""
    times: list[float] = []
    while len(times) < 3 or sum(times) < seconds:
        start = time.thread_time()
        lap()
        times.append(time.thread_time() - start)
    return min(times) / steps


def numpy_step(problem: Problem) -> float:
    """The same step in NumPy, for PV (P >= 0, no Q bounds), with no missing readings."""
    c_transposed = np.ascontiguousarray(problem.c.T)
    curvature, targets = 2 * problem.weights, problem.targets
    available, rating = problem.available, problem.rating
    q_at_corner = np.sqrt(rating**2 - available**2)
    watched = np.tile([True, False], len(available))
    readings = list(zip(problem.xs, problem.ys, strict=True))

    def lap() -> np.ndarray:
        u = problem.start
        mean, variance = np.ones_like(u), np.zeros_like(u)
        for x, y in readings:
            if not (np.isfinite(x).all() and np.isfinite(y).all()):
                raise ValueError("bad reading")
            seen = watched & (np.abs(u) > 1e-9)
            ratio = np.divide(x, u, out=mean.copy(), where=seen).clip(-10.0, 10.0)
            gradient = c_transposed @ (2 * KAPPA_Y * (y - 1.0)) + curvature * (x - targets)
            point = u - ALPHA * (ratio * gradient + ETA * u)
            if not np.isfinite(point).all():
                raise ValueError("overflow")

            p, q = np.maximum(point[0::2], 0.0), point[1::2]
            shrink = rating / np.maximum(np.hypot(p, q), rating)
            on_disc = p * shrink
            u = np.empty_like(u)
            u[0::2] = np.minimum(on_disc, available)
            u[1::2] = np.where(on_disc > available, q.clip(-q_at_corner, q_at_corner), q * shrink)

            surprise = np.where(seen, ratio, 1.0) - mean
            mean += 0.005 * surprise
            variance = 0.995 * (variance + 0.005 * seen * surprise**2)
        return u

    require(np.allclose(lap(), problem.end, atol=1e-9), "NumPy and libsofo disagree")
    return fastest(lap, len(problem.xs))


def sofo_step(problem: Problem) -> float:
    """The same step through the Python package, with the fetch of the new setpoint."""
    with sofo.Controller(
        len(problem.start),
        len(problem.c),
        sensitivity=problem.c,
        input_quadratic=(problem.weights, problem.targets),
        output_quadratic=(KAPPA_Y, 1.0),
        projection_inverters={"p_max": problem.available, "rating": problem.rating},
        compliant_inputs=np.tile([False, True], len(problem.available)),
        regularization=ETA,
        step_size=ALPHA,
    ) as controller:

        def lap() -> np.ndarray:
            controller.set_setpoint(problem.start)
            for x, y in readings:
                controller.step_measured(x, y)
                u = controller.setpoint
            return u

        readings = list(zip(problem.xs, problem.ys, strict=True))
        require(np.allclose(lap(), problem.end, atol=1e-9), "Python and C disagree")
        return fastest(lap, len(readings))


def grid_feedback_peer(problem: Problem, optimizer: str, alpha: float) -> Any:
    """An optimizer of grid-feedback-optimizer, with voltage limits and no lines."""
    # The package asks for a Tk window on import.
    with mock.patch("matplotlib.use"):
        package = importlib.import_module("grid_feedback_optimizer")
    data = importlib.import_module("grid_feedback_optimizer.models.solve_data")
    m, agents = len(problem.c), len(problem.available)
    zeros, none = np.zeros(agents), np.zeros(0)
    model = data.OptimizationModelData(
        p_min=zeros,
        p_max=problem.available,
        s_inv=problem.rating,
        c1_p=zeros,
        c2_p=zeros + KAPPA_P,
        c1_q=zeros,
        c2_q=zeros + KAPPA_Q,
        p_norm=problem.available,
        q_norm=zeros,
        u_pu_min=np.full(m, V_MIN),
        u_pu_max=np.full(m, V_MAX),
        s_line=none,
    )
    sensitivities = {"du_dp": problem.c[:, 0::2].copy(), "du_dq": problem.c[:, 1::2].copy()}
    for name in ("dP_line_dp", "dP_line_dq", "dQ_line_dp", "dQ_line_dq"):
        sensitivities[name] = np.zeros((0, agents))
    return getattr(package, optimizer)(model, sensitivities, alpha=alpha)


def grid_feedback_reading(x: np.ndarray, y: np.ndarray) -> Any:
    data, none = importlib.import_module("grid_feedback_optimizer.models.solve_data"), np.zeros(0)
    return data.OptimizationInputs(
        u_pu_meas=y, P_line_meas=none, Q_line_meas=none, p_gen_last=x[0::2], q_gen_last=x[1::2]
    )


def grid_feedback_step(problem: Problem, optimizer: str, steps: int) -> float:
    peer = grid_feedback_peer(problem, optimizer, ALPHA)
    inputs = [*map(grid_feedback_reading, problem.xs[:steps], problem.ys[:steps])]
    for x, given in zip(problem.xs, inputs, strict=False):
        u = peer.solve_problem(given).ravel()
        # When its solver fails, it hands the last setpoint back.
        require(not np.array_equal(u, x), f"{optimizer} did not step")
        problem.require_feasible(u, optimizer)
    return fastest(lambda: [peer.solve_problem(given) for given in inputs], steps)


def tvopt_step(problem: Problem) -> float:
    """One forward-backward step of tvopt on the model: a voltage cost and a box, with no limits."""
    costs, sets, solvers = (
        importlib.import_module(f"tvopt.{m}") for m in ("costs", "sets", "solvers")
    )
    c = problem.c
    hessian = np.diag(2 * problem.weights) + 2 * KAPPA_Y * c.T @ c
    linear = -2 * problem.weights * problem.targets
    lower, upper = problem.box
    parts = {"f": costs.Quadratic(hessian, linear), "g": costs.Indicator(sets.Box(lower, upper))}
    start = problem.start.reshape(-1, 1)

    def step() -> np.ndarray:
        return np.ravel(solvers.fbs(parts, ALPHA, x_0=start, num_iter=1))

    expected = np.clip(problem.start - ALPHA * (hessian @ problem.start + linear), lower, upper)
    require(np.allclose(step(), expected), "tvopt's step is wrong")
    return fastest(lambda: [step() for _ in range(200)], 200)


def osqp_solve(problem: Problem, steps: int = 50) -> float:
    """A warm-started solve of each reading's linearized problem, with a box for each circle."""
    osqp, sparse = importlib.import_module("osqp"), importlib.import_module("scipy.sparse")
    c, n = problem.c, len(problem.start)
    lower, upper = problem.box
    offsets = problem.ys[:steps] - problem.xs[:steps] @ c.T
    # The recorded plant has no load, so vary one: else every warm start would be the answer.
    offsets += 1e-3 * np.sin(0.1 * np.arange(steps))[:, None]
    bounds = [(np.r_[lower, V_MIN - offset], np.r_[upper, V_MAX - offset]) for offset in offsets]
    solver = osqp.OSQP()
    solver.setup(
        sparse.diags(2 * problem.weights, format="csc"),
        -2 * problem.weights * problem.targets,
        sparse.vstack([sparse.eye(n), sparse.csc_matrix(c)], format="csc"),
        *bounds[0],
        eps_abs=1e-4,
        eps_rel=0.0,
        warm_starting=True,
        verbose=False,
    )

    def lap() -> None:
        for low, high in bounds:
            solver.update(l=low, u=high)
            require(solver.solve(raise_error=False).info.status == "solved", "OSQP failed")

    return fastest(lap, steps)
