"""The problem with the net linearized at one state, solved by stepping the predictive method."""

from collections.abc import Callable

import numpy as np

from ..._arguments import Array
from ..._constants import Method
from ..._controller import Controller
from ..._steering import Agents, Cost
from .._model.limits import TOLERANCE
from .._model.state import State
from .._model.tables import Complex, Indices
from .problem import STEEPNESS, Problem

_MOST_STEPS = 100
# These two are in agents' sizes. The farther a step reaches, the more rounds its projection takes.
_SETTLED, _LONGEST_STEP = 1e-5, 20.0
_FARTHEST = 100.0  # the bound on a violation that has no other


class Tangent:
    """The watched gauges as linear functions of the inputs.

    Each loading is turned to lie on the real axis, so that `slopes.real` is its magnitude's.
    """

    def __init__(self, problem: Problem, state: State, gauges: Indices) -> None:
        self.gauges, self._problem, self.x = gauges, problem, state.x
        self.pairs = problem.limits.is_loading[gauges]
        self._y = problem.limits.values(state.y)[gauges]
        turn = np.exp(-1j * np.angle(state.y[gauges]) * self.pairs)
        self.slopes: Complex = turn[:, None] * state.slopes(gauges)

    def values(self, x: Array) -> Array:
        """What the limits apply to, at x."""
        y = self._y + self.slopes @ (x - self.x)
        return np.where(self.pairs, np.abs(y), y.real)

    def harm(self, x: Array) -> float:
        """The most that a watched gauge is worse off than allowed, at x."""
        y = np.full(len(self._problem.limits.scales), np.nan, complex)
        y[self.gauges] = self.values(x)
        return float(self._problem.harm(y).max())

    def solve(self, agents: Agents, cost: Cost) -> tuple[Array, Array]:
        """The best inputs, and each gauge's multiplier.

        A gauge that is outside without control gets one more input, its violation, which has a
        price and a bound. So there is always a solution, and it makes nothing worse.
        """
        problem, gauges, n = self._problem, self.gauges, len(self.x)
        sides, rows = np.nonzero(problem.allowed[:, gauges])
        extra = len(rows) + len(rows) % 2  # Inputs come in twos.
        c, y, lower, upper = self.outputs(extra)
        # Each violation is measured in the unit that gives its square the weight 1.
        unit, most = np.ones(extra), np.zeros(extra)
        unit[: len(rows)] = (STEEPNESS * problem.violation_prices[gauges[rows]]) ** -0.5
        most[: len(rows)] = np.minimum(problem.allowed[sides, gauges[rows]], _FARTHEST) + TOLERANCE
        by_violation = (2 * sides - 1) / problem.limits.scales[gauges[rows]]
        c[rows, n + np.arange(len(rows))] = by_violation * unit[: len(rows)]
        none = np.zeros(extra // 2)
        bounds = (none, (most / unit)[0::2], none, (most / unit)[1::2], none + np.inf)
        whole = Cost(
            np.concatenate([cost.weights, np.ones(extra)]),
            np.concatenate([cost.targets, np.zeros(extra)]),
            np.concatenate([cost.prices, 1 / (STEEPNESS * unit)]),
            cost.scale,
        )
        start = np.concatenate([self.x, np.zeros(extra)])
        sizes = np.concatenate([np.repeat(agents.sizes, 2), np.full(extra, np.inf)])
        first = np.flatnonzero(self.pairs)
        radius, upper[first] = upper[first], np.inf
        with Controller(
            n + extra,
            len(y),
            method=Method.PREDICTIVE,
            step_size="auto",
            sensitivity=c,
            projection_inverters=tuple(np.hstack([agents.projection(), bounds])),
            compliant_inputs=True,
            limits=(lower, upper),
            setpoint=start,
        ) as controller:
            if len(first):
                controller.set_magnitude_limits(first, len(gauges) + np.arange(len(first)), radius)
            u = _step_to_rest(controller, whole, lambda u: y + c @ (u - start), sizes)
            return u[:n], controller.limit_report.multipliers[: len(gauges)]

    def outputs(self, extra: int) -> tuple[Array, Array, Array, Array]:
        """C, y and the limits: the gauges, the loadings' imaginary parts, the curves' edges."""
        limits, gauges, n = self._problem.limits, self.gauges, len(self.x)
        edges = [
            (2 * curve.agent, edge)
            for curve in self._problem.units.curves
            for edge in curve.edges(self.x[2 * curve.agent])
        ]
        first_edge = len(gauges) + self.pairs.sum()
        # One row more, so that there is an output when nothing is watched.
        c = np.zeros((first_edge + len(edges) + 1, n + extra))
        y, lower, upper = np.zeros(len(c)), np.full(len(c), -np.inf), np.full(len(c), np.inf)
        c[:first_edge, :n] = np.vstack([self.slopes.real, self.slopes.imag[self.pairs]])
        y[: len(gauges)] = self._y
        # Aiming just inside lets the nonlinear net end within the limits, not merely near them.
        width = limits.upper[gauges] - limits.lower[gauges]
        inset = np.minimum(TOLERANCE / limits.scales[gauges], width / 2)
        lower[: len(gauges)] = limits.lower[gauges] + inset
        upper[: len(gauges)] = np.maximum(limits.upper[gauges] - inset, lower[: len(gauges)])
        for row, (p, edge) in enumerate(edges, first_edge):
            c[row, p : p + 2], upper[row] = edge[:2], edge[2]
            y[row] = edge[:2] @ self.x[p : p + 2]
        return c, y, lower, upper


def _step_to_rest(
    controller: Controller, cost: Cost, plant: Callable[[Array], Array], sizes: Array
) -> Array:
    """Nesterov's method, with a predictive step as its projection onto the set and the limits.

    An agent's P and Q share a step size, so plain steps crawl where Q is nearly free.
    """
    weights = np.maximum(cost.weights, np.abs(cost.prices) / (2 * _LONGEST_STEP * sizes))
    weights = np.repeat(weights.reshape(-1, 2).max(axis=1), 2)
    u = ahead = controller.setpoint
    run = 0
    for _ in range(_MOST_STEPS):
        half_gradient = cost.weights * (ahead - cost.targets) + cost.prices / 2
        controller.set_input_quadratic(weights, ahead - half_gradient / weights)
        controller.step_measured(u, plant(u))
        last, u = u, controller.setpoint
        if not controller.work.finished:
            continue
        if (np.abs(u - ahead) <= _SETTLED * sizes).all():
            break
        run = 0 if weights @ ((ahead - u) * (u - last)) > 0 else run + 1
        ahead = u + max(run - 1, 0) / (run + 2) * (u - last)
    return u
