"""The feedback loop: the library's controller, joined to the circuit's units and meters."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arguments import Array, pack
from .._constants import Method
from .._controller import Controller
from .._errors import ArgumentError
from .._steering import Agents, Aim, fair_relief
from ._engine import Engine, Positions
from ._fleet import Fleet
from ._meters import Meters, Reading
from ._slopes import Slopes

Response = Callable[[Array, Array], tuple[ArrayLike, ArrayLike]]

_DITHER = 0.01  # Of a unit's rating.
_STIFF = 0.01  # Of the units' effect on the node that they move most.


class State(NamedTuple):
    """Each unit's kW and kvar, and the circuit's answer."""

    power: Array
    reading: Reading


class Loop:
    def __init__(
        self,
        engine: Engine,
        fleet: Fleet,
        meters: Meters,
        aim: Aim,
        response: Response | None,
        settings: dict[str, Any],
        *,
        learn: bool,
    ) -> None:
        self.engine, self.fleet, self.meters = engine, fleet, meters
        self._response, self._learn, self._settings = response, learn, settings
        self._aim, self._relief = aim, np.ones(len(fleet.names))
        self.slopes: Slopes | None = None
        self._positions: Positions | None = None
        defaults: dict[str, Any] = {"step_size": "auto", "compliant_inputs": response is None}
        self.controller = Controller(
            2 * len(fleet.names), meters.n_outputs, method=Method.PREDICTIVE, **defaults | settings
        )

    def pose(self, agents: Agents) -> None:
        """Sets this time step's cost and set."""
        self.agents = agents
        self._set_cost()
        self.controller.set_projection_inverters(*agents.projection())

    def _set_cost(self) -> None:
        cost = self._aim.cost(self.agents, self._relief)
        self.controller.set_input_quadratic(cost.weights, cost.targets)
        self.controller.set_input_prices(cost.prices)

    def limit(self, values: Array, allowance: ArrayLike = 0.0) -> None:
        """Sets the limits, each widened by its allowance, but none on nodes that are cut off."""
        meters, n = self.meters, len(self.meters.nodes)
        allowance = np.where(np.isnan(values), np.inf, allowance)
        lower, upper = meters.lower - allowance, meters.upper + allowance
        free = np.full(meters.n_outputs - n, np.inf)
        self.controller.set_limits(np.append(lower[:n], -free), np.append(upper[:n], free))
        self.controller.set_magnitude_limits(*meters.pairs, upper[n:])

    def out_of_reach(self, values: Array) -> NDArray[np.bool_]:
        """Voltage limits that cannot be met, at nodes that the units hardly move.

        The least violation would give up all energy for next to nothing there.
        """
        n = len(self.meters.nodes)
        beyond = np.abs(self.meters.beyond(values))[:n]
        hopeless = np.zeros(len(values), bool)
        if (beyond > 0).any():
            c = self.slopes.c if self.slopes else self.controller.sensitivity_dense
            reach = np.abs(c[:n]) @ (self.agents.upper - self.agents.lower).ravel()
            hopeless[:n] = (reach < beyond) & (reach < _STIFF * reach.max())
        return hopeless

    def start(self, state: State) -> None:
        """Forgets earlier steps, and goes on from this state."""
        self.controller.reset()
        self.controller.set_setpoint(state.power.ravel())
        if self._learn:
            scales = np.repeat(self.agents.rating, 2)
            self.controller.set_learning(scales)
            if "dither" not in self._settings:
                self.controller.set_dither(_DITHER * scales)

    def linearize(self, state: State, *, anywhere: bool = False) -> bool:
        """Finds C anew, unless it is learnt or still holds. `anywhere` takes one from elsewhere."""
        old = self.slopes
        if self._learn or (
            old and old.cover(self.agents) and (anywhere or old.hold_at(state.reading))
        ):
            return False
        self.slopes = Slopes(self.engine, self.fleet, self.meters, self.agents, state.power)
        self.controller.set_sensitivity(self.slopes.c)
        return True

    def step(self, state: State) -> Array:
        """Takes one feedback step, and returns what the units give for the new setpoint."""
        y = state.reading.y
        if self._learn and self._controls_moved():
            y = np.full_like(y, np.nan)
        self.controller.step_measured(state.power.ravel(), y)
        power = self.controller.setpoint.reshape(-1, 2)
        if self._aim.objective == "fair":
            self._share_fairly(power, state.reading.y)
        if self._response is None:
            return power
        p, q = self._response(*power.T.copy())
        for k, (values, name) in enumerate(
            [(p, "p_kw from response"), (q, "q_kvar from response")]
        ):
            power[:, k] = np.frombuffer(pack(values, (len(power),), name))
            if not np.isfinite(power[:, k]).all():
                unit = self.fleet.names[np.argmin(np.isfinite(power[:, k]))]
                raise ArgumentError(f"{name} is not finite for {unit}")
        return self.agents.clip(power).reshape(-1, 2)

    def _controls_moved(self) -> bool:
        """Regulators answer the units, so their steps would be learnt as the units' own effect.

        A withheld reading spoils the changes on both sides of it, so the next one can be used.
        """
        before, now = self._positions, self.engine.positions()
        moved = before not in (None, now)
        self._positions = None if moved else now
        return moved

    def _share_fairly(self, power: Array, y: Array) -> None:
        pulls, (first, second) = self.controller.limit_report.multipliers, self.meters.pairs
        angles = np.arctan2(y[second], y[first])
        pulls[first] *= np.cos(angles)
        pulls[second] *= np.sin(angles)
        relief = fair_relief(self.agents, power, self.controller.sensitivity_dense, pulls)
        # Only halfway, since the weights move the multipliers that they come from.
        self._relief = np.sqrt(self._relief * relief)
        self._set_cost()

    def measure(self, power: Array) -> State:
        self.fleet.steer(power)
        self.engine.solve_closely("at a trial setpoint")
        return State(power, self.meters.read())
