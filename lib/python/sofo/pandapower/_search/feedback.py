"""A controller that lives through the time steps, and takes a given number of steps in each."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..._arguments import Array, pack
from ..._constants import Limit, Method
from ..._controller import Controller
from ..._steering import Role, fair_relief
from .._model.limits import SUBSTATION, TOLERANCE
from .._model.state import State
from .._model.tables import Complex, Element, Indices, conflict
from .._model.units import Units
from .optimum import find_optimum
from .problem import Plan, Problem

Response = Callable[[Array, Array], tuple[ArrayLike, ArrayLike]]

# The rows of C that are formed hold at most this many numbers. They are those nearest a limit.
_MOST_SLOPES = 1_000_000
# Settings under which the setpoint may not jump to the optimum.
_SHAPING = {"rate_limit", "filter", "delay"}


class Feedback:
    """Steps a `Controller` on the net's tangent, which it renews after 1, 2, 4, ... steps.

    Args:
        outputs: The elements, which are the controller's first outputs.
        paired: Whether each branch has a second output, so that its limit is on a magnitude. If
            not, its one output is its loading along the direction that the flow has had of late.
    """

    def __init__(
        self, n_agents: int, outputs: list[Element], paired: bool, settings: dict[str, Any]
    ) -> None:
        self.outputs, self.paired = outputs, paired
        tables = np.array([table for table, _ in outputs])
        self._branches = np.flatnonzero(np.isin(tables, ["line", "trafo", "trafo3w"]))
        defaults: dict[str, Any] = {"method": Method.PREDICTIVE, "step_size": "auto"}
        self._settings = defaults | settings
        size = len(outputs) + paired * len(self._branches)
        self.controller = Controller(2 * n_agents, size, **self._settings)
        self.multipliers = np.zeros(0)
        self.unmet = False

    def begin(self, units: Units, response: Response | None) -> Array:
        """What the units deliver, as a time step begins, for the setpoint that they hold."""
        if self.controller.step_count == 0:
            self.controller.set_setpoint(units.uncontrolled)
        self.unmet = False
        return self._deliver(units, response)

    def run(self, problem: Problem, state: State, steps: int, response: Response | None) -> Array:
        """Takes the steps from this reading, and returns what the units deliver after the last."""
        units, x, plan = problem.units, state.x, None
        # A unit that is switched off or cut off says nothing of how it complies.
        silent = np.repeat(~units.live, 2)
        self._set_units(problem, response)
        taken = 0
        while taken < steps:
            rows, y, slopes = self._linearize(problem, state, plan)
            count, mean, direction = min(max(taken, 1), steps - taken), 0 * x, y[rows]
            for step in range(count):
                now = y.copy()
                now[rows] += slopes @ (x - state.x)
                direction = direction + (now[rows] - direction) / (step + 1)
                renew = step & (step - 1) == 0 and not (step and self.paired)
                outputs = self._read(rows, now, slopes if renew else None, direction)
                self.controller.step_measured(np.where(silent, np.nan, x), outputs)
                x = self._deliver(units, response)
                mean += x / count
            taken += count
            state, plan = self._guard(problem, state, mean, plan)
            if plan is not None and state is plan.state:
                x = self._deliver(units, response)
        self._keep_multipliers(problem, state.y)
        return x

    def follow(self, problem: Problem, plan: Plan) -> None:
        """Steps at the plan, so that the controller's setpoint and reports describe it."""
        self._set_units(problem, None)
        rows, y, slopes = self._linearize(problem, plan.state, None, plan.multipliers)
        self.controller.set_setpoint(plan.state.x)
        self.controller.step_measured(plan.state.x, self._read(rows, y, slopes, y[rows]))
        self.controller.set_setpoint(plan.state.x)

    def check(self, elements: list[Element]) -> None:
        if [each for each in self.outputs if each not in SUBSTATION] != elements:
            raise conflict("the net's buses or branches have changed since the controller was made")

    def _guard(
        self, problem: Problem, state: State, x: Array, plan: Plan | None
    ) -> tuple[State, Plan | None]:
        """The state at x. If that is worse than no control, or limits are unmet, the optimum."""
        moved = state.moved(x)
        worst = np.inf if moved is None else problem.limits.violations(moved.y).max()
        unmet = (self.controller.limit_report.states == Limit.UNMET).any()
        harmful = worst > problem.worst_allowed + 100 * TOLERANCE
        if not (unmet or harmful):
            return moved or state, plan
        plan = plan or find_optimum(problem, state)
        self.unmet = problem.limits.violations(plan.state.y).max() > TOLERANCE
        if self._settings.keys() & _SHAPING:
            return moved or state, plan
        self.controller.set_setpoint(plan.state.x)
        return plan.state, plan

    def _set_units(self, problem: Problem, response: Response | None) -> None:
        taps = np.repeat(problem.units.agents.roles == Role.TAP, 2)
        if "compliant_inputs" not in self._settings and "compliance" not in self._settings:
            self.controller.set_compliant_inputs(taps | (response is None))
        if taps.any():
            whole = taps * np.tile([1.0, 0.0], len(taps) // 2)
            self.controller.set_levels(whole, whole)

    def _linearize(
        self, problem: Problem, state: State, plan: Plan | None, pulls: Array | None = None
    ) -> tuple[Indices, Complex, Complex]:
        """Sets the set, cost and limits. Returns the outputs with rows of C, y, and those rows."""
        limits, controller, agents = (
            problem.limits,
            self.controller,
            problem.units.at_power(state.x),
        )
        gauges = limits.worst_gauges(state.y)[: len(self.outputs)]
        excess = limits.excess(state.y).max(axis=0)
        if pulls is None:
            pulls = self.multipliers if len(self.multipliers) == len(excess) else 0 * limits.scales
        urgent = (pulls != 0) | (state.network.peaks(excess) & (excess > 0))
        order = np.lexsort((-excess[gauges], ~urgent[gauges]))
        order = order[~np.isnan(state.y[gauges[order]])]
        rows = np.sort(order[: max(_MOST_SLOPES // len(state.x), 1)])
        slopes = state.slopes(gauges[rows])

        cost = problem.cost
        if problem.aim.objective == "fair":
            turn = np.exp(-1j * np.angle(state.y[gauges[rows]]) * limits.is_loading[gauges[rows]])
            relief = fair_relief(
                agents, state.x, (turn[:, None] * slopes).real, pulls[gauges[rows]]
            )
            cost = problem.aim.cost(agents, relief)
        controller.set_input_quadratic(cost.weights, cost.targets)
        controller.set_input_prices(cost.prices if cost.prices.any() else None)
        controller.set_projection_inverters(*agents.projection())

        # Limits that cannot be met give way to what the optimum reaches.
        beyond = np.zeros((2, len(excess))) if plan is None else limits.violations(plan.state.y)
        beyond = (beyond + 10 * TOLERANCE * (beyond > TOLERANCE)) / limits.scales
        lower, upper = np.full((2, controller.n_outputs), [[-np.inf], [np.inf]])
        lower[rows] = (limits.lower - beyond[1])[gauges[rows]]
        upper[rows] = (limits.upper + beyond[0])[gauges[rows]]
        if self.paired and len(first := self._branches):
            second = len(self.outputs) + np.arange(len(first))
            controller.set_magnitude_limits(first, second, upper[first])
            upper[first] = np.inf
        controller.set_limits(lower, upper)
        return rows, state.y[gauges], slopes

    def _read(self, rows: Indices, y: Complex, slopes: Complex | None, along: Complex) -> Array:
        """The controller's outputs. Sets C too, if given its slopes."""
        is_branch = np.isin(rows, self._branches)
        if self.paired:
            outputs = np.concatenate([y.real, y.imag[self._branches]])
        else:
            outputs = y.real.copy()
            outputs[self._branches] = np.abs(y[self._branches])
        if slopes is not None:
            if self.paired:
                seconds = len(y) + np.searchsorted(self._branches, rows[is_branch])
                rows, c = (
                    np.concatenate([rows, seconds]),
                    np.vstack([slopes.real, slopes.imag[is_branch]]),
                )
            else:
                c = (np.exp(-1j * np.angle(along) * is_branch)[:, None] * slopes).real
            spread = sparse.csr_matrix(
                (np.ones(len(rows)), (rows, np.arange(len(rows)))), (len(outputs), len(rows))
            )
            self.controller.set_sensitivity(spread @ sparse.csr_matrix(c))
        return outputs

    def _keep_multipliers(self, problem: Problem, y: Complex) -> None:
        gauges = problem.limits.worst_gauges(y)[: len(self.outputs)]
        self.multipliers = np.zeros(len(y))
        self.multipliers[gauges] = self.controller.limit_report.multipliers[: len(gauges)]

    def _deliver(self, units: Units, response: Response | None) -> Array:
        x = units.clip(self.controller.setpoint)
        if response is not None:
            n = int(np.count_nonzero(units.agents.roles != Role.TAP))
            power = x.reshape(-1, 2)[:n]
            p, q = response(power[:, 0].copy(), power[:, 1].copy())
            power[:, 0] = np.frombuffer(pack(p, (n,), "p_mw from response"))
            power[:, 1] = np.frombuffer(pack(q, (n,), "q_mvar from response"))
        return x
