"""One time step's problem, and how good a state of the net is as an answer to it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._arguments import Array
from ..._steering import Aim, Cost
from .._model.limits import TOLERANCE, Limits
from .._model.state import State
from .._model.tables import Complex
from .._model.units import Units

# A violation v costs price (v + STEEPNESS v^2) times the cost of giving up everything. So the
# units give up everything to gain 0.1% of a rating, but not for less. A goal yields to a limit.
_LIMIT_PRICE, _GOAL_PRICE = 1e3, 10.0
STEEPNESS = 2.0


@dataclass(frozen=True)
class Problem:
    """The least cost and violation, with no gauge farther outside than without control.

    Args:
        uncontrolled: The gauges without control, or None if the net has no such state.
    """

    units: Units
    limits: Limits
    aim: Aim
    uncontrolled: Complex | None

    @cached_property
    def allowed(self) -> Array:
        """The most that each gauge may be above its upper limit, and below its lower."""
        if self.uncontrolled is None:
            return np.where(np.isfinite([self.limits.upper, self.limits.lower]), np.inf, 0)
        return np.where(self.limits.is_goal, np.inf, self.limits.violations(self.uncontrolled))

    @property
    def worst_allowed(self) -> float:
        """The greatest violation of a limit without control."""
        return float(self.allowed[:, ~self.limits.is_goal].max())

    @cached_property
    def cost(self) -> Cost:
        return self.aim.cost(self.units.agents)

    @cached_property
    def violation_prices(self) -> Array:
        return np.where(self.limits.is_goal, _GOAL_PRICE, _LIMIT_PRICE) * self.cost.scale

    def prices(self, y: Complex, multipliers: Array) -> Array:
        """What 1 more of each limit saves. Where it is unmet, that is at most its violation's."""
        violations = self.limits.violations(y).max(axis=0)
        most = self.violation_prices * (1 + 2 * STEEPNESS * violations) * self.limits.scales
        return np.minimum(np.abs(multipliers), np.where(violations > TOLERANCE, most, np.inf))

    def harm(self, y: Complex) -> Array:
        """How much worse off than allowed each gauge is. Below 0 where it is not."""
        harm: Array = (self.limits.excess(y) - self.allowed).max(axis=0)
        return harm

    def rank(self, y: Complex, cost: float) -> tuple[float, float]:
        """Less is better: first the harm, then the cost with the violations'."""
        violations = np.maximum(self.limits.violations(y) - TOLERANCE * self.limits.is_goal, 0)
        penalty = self.violation_prices @ (violations + STEEPNESS * violations**2).sum(axis=0)
        return max(self.harm(y).max() - TOLERANCE, 0), cost + float(penalty)


@dataclass(frozen=True)
class Plan:
    """A state, with its rank, and the cost that one unit more of each gauge's limit would save."""

    state: State
    rank: tuple[float, float]
    cost: Cost
    multipliers: Array
