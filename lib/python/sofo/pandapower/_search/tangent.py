"""The problem with the net linearized at one state, solved by stepping the predictive method."""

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
_SETTLED = 1e-5  # a move, in agents' sizes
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
        # Every input has a weight, so the cost is a plain quadratic, which a few steps solve.
        weights = np.concatenate([cost.weights, np.ones(extra)])
        prices = np.concatenate([cost.prices, 1 / (STEEPNESS * unit)])
        targets = np.concatenate([cost.targets, np.zeros(extra)]) - prices / (2 * weights)
        u = start = np.concatenate([self.x, np.zeros(extra)])
        sizes = np.concatenate([np.repeat(agents.sizes, 2), np.full(extra, np.inf)])
        first = np.flatnonzero(self.pairs)
        radius, upper[first] = upper[first], np.inf
        with Controller(
            n + extra,
            len(y),
            method=Method.PREDICTIVE,
            step_size="auto",
            input_quadratic=(weights, targets),
            sensitivity=c,
            projection_inverters=tuple(np.hstack([agents.projection(), bounds])),
            compliant_inputs=True,
            limits=(lower, upper),
            setpoint=start,
        ) as controller:
            if len(first):
                controller.set_magnitude_limits(first, len(gauges) + np.arange(len(first)), radius)
            for _ in range(_MOST_STEPS):
                controller.step_measured(u, y + c @ (u - start))
                last, u = u, controller.setpoint
                if controller.work.finished and (np.abs(u - last) <= _SETTLED * sizes).all():
                    break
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
