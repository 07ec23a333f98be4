"""What steering a grid's units means, whichever tool simulates the grid: their set and aims."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ._arguments import Array
from ._errors import ArgumentError

Objective = Literal["quadratic", "energy", "fair"]

REACTIVE_WEIGHTS = {"quadratic": 0.25, "energy": 1e-3, "fair": 1e-3}
# Stored energy is not lost, so a storage moves before anything is curtailed.
_STORAGE_COST = 1e-2
# A tap's step, over the cost of giving up everything: it only keeps taps from moving for nothing.
_TAP_COST = 1e-6
# A unit shares in a limit if it has this much of the strongest unit's effect on it.
_FAIR_EFFECT = 0.05


class LimitWarning(UserWarning):
    """A time step ended outside limits that the units cannot meet."""


class Role(IntEnum):
    """What it means when an agent's first input leaves its wanted value."""

    CURTAILED = 0
    STORAGE = 1
    TAP = 2


@dataclass(frozen=True)
class Agents:
    """Agents with two inputs, P and Q, within a box and a disc. A tap's P is its position."""

    wanted: Array
    lower: Array
    upper: Array
    rating: Array
    weights: Array
    roles: NDArray[np.int64]

    @property
    def sizes(self) -> Array:
        """The magnitude of each agent's moves: finite, and above 0."""
        p, q = np.maximum(np.abs(self.lower), np.abs(self.upper)).T
        sizes = np.minimum(self.rating, np.hypot(p, q))
        sizes = np.where(np.isfinite(sizes), sizes, p)
        return np.where(sizes > 0, sizes, sizes.max() or 1.0)

    def clip(self, x: Array) -> Array:
        """A point of the set that keeps as much of x's P as it can."""
        p, q = np.clip(x.reshape(-1, 2), self.lower, self.upper).T
        least_q = np.clip(0, self.lower[:, 1], self.upper[:, 1])
        room = np.sqrt(np.maximum(self.rating**2 - least_q**2, 0))
        p = np.clip(p, -room, room)
        room = np.sqrt(np.maximum(self.rating**2 - p**2, least_q**2))
        return np.column_stack([p, np.clip(q, -room, room)]).ravel()

    def projection(self) -> tuple[Array, ...]:
        """The arguments of set_projection_inverters()."""
        return self.lower[:, 0], self.upper[:, 0], self.lower[:, 1], self.upper[:, 1], self.rating


@dataclass(frozen=True)
class Cost:
    """A quadratic and a price on each input's distance from its target."""

    weights: Array
    targets: Array
    prices: Array
    scale: float
    """What it costs to move every unit by its whole size."""

    def __call__(self, x: Array) -> float:
        distance = x - self.targets
        return float(self.weights @ distance**2 + self.prices @ distance)


@dataclass(frozen=True)
class Aim:
    """An objective, with the cost of reactive power over that of active power."""

    objective: Objective
    reactive_weight: float | None = None

    def __post_init__(self) -> None:
        if self.objective not in REACTIVE_WEIGHTS:
            known = ", ".join(map(repr, REACTIVE_WEIGHTS))
            raise ArgumentError(f"objective is {self.objective!r}, but must be one of {known}")
        if self.reactive_weight is not None and not 0 <= self.reactive_weight < np.inf:
            raise ArgumentError(f"reactive_weight is {self.reactive_weight}, but must be 0 or more")

    def cost(self, agents: Agents, relief: Array | float = 1.0) -> Cost:
        """`relief`, from fair_relief(), counts under "fair" alone."""
        reactive = self.reactive_weight
        if reactive is None:
            reactive = REACTIVE_WEIGHTS[self.objective]
        sizes, wanted = agents.sizes, agents.wanted[:, 0]
        curtailed, taps = agents.roles == Role.CURTAILED, agents.roles == Role.TAP
        unit = agents.weights if self.objective == "quadratic" else agents.weights / sizes
        weights = np.column_stack([np.where(curtailed, 1.0, _STORAGE_COST) * unit, reactive * unit])
        prices = np.zeros_like(weights)
        if self.objective == "energy":
            weights[curtailed, 0] = 0
            prices[curtailed, 0] = -agents.weights[curtailed]
        elif self.objective == "fair":
            by_share = agents.weights * relief / np.maximum(wanted, 1e-3 * sizes)
            weights[curtailed, 0] = by_share[curtailed]
        scale = float(np.sum(unit * sizes**2, where=~taps)) or 1.0
        weights[taps] = _TAP_COST * scale * agents.weights[taps, None]
        return Cost(weights.ravel(), agents.wanted.ravel(), prices.ravel(), scale)


def fair_relief(agents: Agents, x: Array, c: Array, multipliers: Array) -> Array:
    """Weights under which the units that relieve a limit all give up the same share.

    At the optimum a unit's share is its benefit over its weight. So the weight is the benefit
    over the share that is due: the highest that any limit which the unit relieves asks for.
    """
    pulls = multipliers[multipliers != 0, None] * c[multipliers != 0]
    (p, q), by_p, by_q = x.reshape(-1, 2).T, pulls[:, 0::2], pulls[:, 1::2]
    sharing = (agents.roles == Role.CURTAILED) & (agents.upper[:, 0] > agents.lower[:, 0])
    by_p = by_p * sharing
    # At its rating, a unit that gives up P gains Q.
    at_rating = np.hypot(p, q) >= agents.rating * (1 - 1e-6)
    gain = at_rating * p / np.maximum(np.abs(q), 1e-2 * agents.sizes)
    benefit = by_p.sum(axis=0) + gain * np.abs(by_q.sum(axis=0))
    strongest = by_p.max(axis=1, keepdims=True, initial=1e-300)
    reach = np.clip(by_p, 0, _FAIR_EFFECT * strongest) / (_FAIR_EFFECT * strongest)
    due = np.max(strongest * reach**2, axis=0, initial=0)
    relief = np.divide(benefit, due, out=np.ones_like(due), where=(due > 0) & (benefit > 0))
    return np.asarray(np.clip(relief, _FAIR_EFFECT / 5, 1e3))
