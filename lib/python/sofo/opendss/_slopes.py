"""The sensitivity C, found by moving each input in turn."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .._arguments import Array
from .._steering import Agents
from ._engine import Engine
from ._fleet import Fleet
from ._meters import Meters, Reading

_MOVE = 0.03  # Of a unit's rating.
_LEAST_MOVE = 1e-3
# The slopes depend on the circuit's voltages, and change by about twice as much as those do.
_VALID_WITHIN_PU = 0.03


class Slopes:
    """C near one solution. An input that had no room to move has a column of zeros."""

    def __init__(
        self, engine: Engine, fleet: Fleet, meters: Meters, agents: Agents, power: Array
    ) -> None:
        def read(at: Array) -> Reading:
            fleet.steer(at)
            engine.solve_closely("while finding the sensitivity")
            return meters.read()

        base = replace(agents, rating=(1 - _MOVE) * agents.rating).clip(power).reshape(-1, 2)
        above, below = agents.upper - base, base - agents.lower
        size = _MOVE * agents.rating[:, None]
        moves = np.where(above > below, np.minimum(above, size), -np.minimum(below, size))
        self._known = _has_room(agents)
        y, self._phasors = read(base)
        self.c = np.zeros((len(y), base.size))
        for i in np.flatnonzero(self._known):
            moved = base.copy()
            moved.flat[i] += moves.flat[i]
            self.c[:, i] = (read(moved).y - y) / moves.flat[i]

    def cover(self, agents: Agents) -> bool:
        """Whether each input that can move now has its column."""
        return not (_has_room(agents) & ~self._known).any()

    def hold_at(self, reading: Reading) -> bool:
        return bool(np.abs(reading.phasors - self._phasors).max(initial=0) < _VALID_WITHIN_PU)


def _has_room(agents: Agents) -> NDArray[np.bool_]:
    return agents.upper - agents.lower > _LEAST_MOVE * agents.rating[:, None]
