"""A time step that ends at the optimum, with pandapower's power flows as the judge."""

import numpy as np

from ..._arguments import Array
from .._model.limits import TOLERANCE
from .._model.state import State
from .._model.tables import Complex
from .optimum import find_optimum
from .problem import Plan, Problem

# Controllers that share a level take turns, for which pandapower allows 30 power flows.
_MOST_PLANS, _MOST_SHARED_PLANS = 8, 24
_NEAR_ENOUGH = 1e-3


class Settling:
    """Plans on the net's equations, and plans again if the next power flow disagrees."""

    def __init__(self, is_alone: bool) -> None:
        self._is_alone = is_alone
        self.plan: Plan | None = None
        self.given_up = False
        self._readings: list[tuple[Array, Complex]] = []

    def next(self, problem: Problem, reading: State) -> Array | None:
        """The inputs for another power flow, or None if this one can stand."""
        if self.plan is not None:
            miss = np.abs(reading.y - self.plan.state.y) * problem.limits.scales
            if not (miss > TOLERANCE / 2).any():
                return None
        if self.given_up:
            return None
        self._readings.append((reading.x, reading.y))
        self.plan = plan = find_optimum(problem, reading)
        x = plan.state.x
        # Earlier readings say nothing of a net that another controller has changed since.
        self.given_up = len(self._readings) > _MOST_SHARED_PLANS
        if self._is_alone and len(self._readings) > _MOST_PLANS:
            self.given_up = True
            x, _ = min(self._readings, key=lambda seen: problem.rank(seen[1], plan.cost(seen[0])))
        elif len(self._readings) > 1:
            harm, value = problem.rank(reading.y, plan.cost(reading.x))
            if harm <= plan.rank[0] and value <= plan.rank[1] * (1 + _NEAR_ENOUGH):
                return None
        return None if np.array_equal(x, reading.x) else x
