"""The controller of a circuit: its arguments, and the course of a time step."""

import warnings
from collections.abc import Iterable, Mapping
from ctypes import c_size_t
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import Array, to_unsigned
from .._constants import Limit
from .._controller import Settings
from .._errors import ArgumentError
from .._steering import Aim, LimitWarning, Objective
from ._engine import ConvergenceError, Engine
from ._fleet import Fleet
from ._loop import Loop, Response, State
from ._meters import Meters
from ._results import ActiveLimit, Record, Results
from ._settling import excess, settle

_TAKEN = {
    keyword
    for keyword in Settings.__annotations__
    if keyword.startswith(
        ("input_", "learning", "limit", "magnitude", "method", "proj", "sensitivity", "setpoint")
    )
}


class GridController:
    """Steers a circuit's units, as little as its voltage and loading limits allow.

    The circuit stays the input: what an element would give by its own properties and shapes is its
    available power, and those properties are back in place after each time step.

    Args:
        dss: The module `opendssdirect` or one of its contexts, with a compiled circuit.
        elements: The classes, or full names, of the elements to steer. The default is every
            PVSystem, Storage and Generator.
        objective: "quadratic" for the least squared change of kW and kvar, "energy" for the least
            curtailed energy, or "fair" for equal shares of the available power.
        weights: A factor on the cost of each element that is named. The others have 1.
        reactive_weight: The cost of reactive power over that of active power. The default is 0.25
            for "quadratic", and otherwise 0.001.
        vm_pu: The lowest and highest voltage, each one number or one for each of three phases.
            The default is the circuit's NormVminpu and NormVmaxpu.
        buses: The buses that `vm_pu` holds for. The default is all but those of sources.
        max_loading_percent: For each phase of each line and transformer, of its NormAmps. The
            default is 100, and infinity is no limit.
        regulators: "moving" leaves the circuit's controls as they are; "frozen" switches them off.
        steps: The feedback steps in each time step. With 1, each setpoint follows from the
            readings of the time step before. The default goes on until the circuit is at rest.
        sensitivity: "perturbed" finds C from the circuit, and "learnt" from the readings alone.
        risk: The share of time steps on which each limit may be broken.
        response: `response(p_kw, q_kvar)` returns what the units give for these setpoints.
        settings: More keywords for `sofo.Controller`, such as `rate_limit`.

    Attributes:
        elements: The names of the steered elements, in the order of `response`'s arrays.
        controller: The `sofo.Controller`. Its inputs are each element's kW and kvar.
    """

    def __init__(
        self,
        dss: Any,
        elements: str | Iterable[str] | None = None,
        *,
        objective: Objective = "quadratic",
        weights: Mapping[str, float] | None = None,
        reactive_weight: float | None = None,
        vm_pu: tuple[ArrayLike, ArrayLike] | None = None,
        buses: Iterable[str] | None = None,
        max_loading_percent: float | None = None,
        regulators: Literal["moving", "frozen"] = "moving",
        steps: int | None = None,
        sensitivity: Literal["perturbed", "learnt"] = "perturbed",
        risk: float = 0.0,
        response: Response | None = None,
        settings: Mapping[str, Any] | None = None,
    ) -> None:
        aim = Aim(objective, reactive_weight)
        _check_choice("regulators", regulators, "moving", "frozen")
        _check_choice("sensitivity", sensitivity, "perturbed", "learnt")
        if steps is not None and to_unsigned(steps, c_size_t, "steps") == 0:
            raise ArgumentError("steps is 0, but must be at least 1, or None")
        if steps is None and (risk or sensitivity == "learnt"):
            raise ArgumentError("a risk and a learnt C are a running loop's; pass steps=1 too")
        if response is not None and not callable(response):
            raise ArgumentError(f"response must be a function or None, not {response!r}")
        if taken := _TAKEN.intersection(settings or {}):
            raise ArgumentError(f"settings has {sorted(taken)}, which GridController sets itself")
        self._engine = engine = Engine(dss, frozen=regulators == "frozen")
        self._fleet = fleet = Fleet(engine, elements, {} if weights is None else weights)
        self._meters = meters = Meters(engine, vm_pu, max_loading_percent, buses)
        settings = {**(settings or {}), "limit_risk": risk}
        self._loop = Loop(
            engine, fleet, meters, aim, response, settings, learn=sensitivity == "learnt"
        )
        self._steps = steps
        self._records: list[Record] = []
        self._last: State | None = None
        self._unsolved: list[float] = []
        self.elements, self.controller = tuple(fleet.names), self._loop.controller
        fleet.adopt()

    @property
    def results(self) -> Results:
        """Every time step of every run."""
        return Results(self._fleet, self._meters, self._records)

    def run(self, time_steps: int | None = None) -> Results:
        """Takes time steps in the circuit's mode, by default as many as `Solve` would.

        Raises `ConvergenceError` if a solution fails, and warns of limits that cannot be met.
        """
        engine, first, self._unsolved = self._engine, len(self._records), []
        if time_steps is None:
            time_steps = 1 if engine.is_snapshot else engine.dss.Solution.Number()
        try:
            with engine.running(static=self._steps is None):
                self._fleet.adopt()
                if self._meters.adopt():
                    self._loop.slopes = None
                for _ in range(to_unsigned(time_steps, c_size_t, "time_steps")):
                    self._records.append(self._take_time_step())
        except ConvergenceError as error:
            error.results = Results(self._fleet, self._meters, self._records[first:])
            raise
        _warn_of_unsolved(self._unsolved)
        _warn_of_unmet(self._records[first:])
        return Results(self._fleet, self._meters, self._records[first:])

    def _take_time_step(self) -> Record:
        engine, fleet, loop = self._engine, self._fleet, self._loop
        try:
            with engine.looking_ahead():
                start = self._find_start()
                power = settle(loop, start).power if self._steps is None else self._follow(start)
            engine.commit()
            self._last = State(power, self._meters.read())
            return self._record(self._last)
        finally:
            fleet.release()

    def _find_start(self) -> State:
        """Poses the time step. It starts uncontrolled, unless a running loop goes on."""
        engine, loop, failure = self._engine, self._loop, None
        positions = engine.positions()
        try:
            self._solve_start("without control")
        except ConvergenceError as error:
            failure = error
        loop.pose(self._fleet.offers())  # They do not depend on the voltages.
        if self._steps is not None and self._last is not None:
            return self._last
        power = loop.agents.wanted
        if failure is not None:
            power = loop.agents.clip(np.zeros(power.size)).reshape(-1, 2)
            engine.move_to(positions)
            self._fleet.steer(power)
            try:
                self._solve_start("with the units off")
            except ConvergenceError:
                raise failure from None
            self._unsolved.append(engine.hour)
        return State(power, self._meters.read())

    def _solve_start(self, what: str) -> None:
        self._engine.solve(what)
        if self._steps is None:
            self._engine.let_controls_act(what)

    def _follow(self, state: State) -> Array:
        """The feedback steps of a real controller, which cannot try a setpoint out."""
        loop, values = self._loop, self._meters.values(state.reading.y)
        if self._last is None:
            loop.start(state)
        loop.linearize(state)
        loop.limit(values, np.where(loop.out_of_reach(values), np.inf, 0))
        for _ in range(1, self._steps or 1):
            state = loop.measure(loop.step(state))
        power = loop.step(state)
        self._fleet.steer(power)
        return power

    def _record(self, state: State) -> Record:
        engine, fleet, available = self._engine, self._fleet, self._loop.agents.wanted[:, 0]
        values = self._meters.values(state.reading.y)
        return Record(
            hour=engine.hour,
            step_hours=engine.step_hours,
            available=available,
            curtailed=np.where(fleet.is_storage, 0.0, available - state.power[:, 0]),
            power=fleet.terminal_power(),
            states_of_charge=fleet.states_of_charge(),
            values=values,
            taps=engine.regulator_taps(),
            limits=self._active_limits(values),
        )

    def _active_limits(self, values: Array) -> list[ActiveLimit]:
        meters, report = self._meters, self.controller.limit_report
        states, prices = report.states[: len(values)], report.multipliers[: len(values)]
        unmet = np.abs(excess(meters, values)) > 1
        if self._steps is not None:  # A running loop may pass a limit that it can meet.
            unmet &= (states == Limit.UNMET) | self._loop.out_of_reach(values)
        states = np.where(unmet, Limit.UNMET, np.minimum(states, Limit.BINDING))
        limits = []
        for j in np.flatnonzero(states):
            unit = 1 if meters.is_voltage[j] else 100
            is_low = values[j] - meters.lower[j] < meters.upper[j] - values[j]
            bound = meters.lower[j] if is_low else meters.upper[j]
            state, price = Limit(states[j]).name.lower(), abs(prices[j]) / unit
            limits.append(
                ActiveLimit(meters.names[j], unit * values[j], unit * bound, state, price)
            )
        return limits


def _check_choice(name: str, value: object, *choices: str) -> None:
    if value not in choices:
        raise ArgumentError(f"{name} is {value!r}, but must be one of {choices}")


def _warn_of_unsolved(hours: list[float]) -> None:
    if hours:
        more = f" and in {len(hours) - 1} more time steps" if len(hours) > 1 else ""
        message = (
            f"OpenDSS did not converge without control at hour {hours[0]:g}{more}; "
            "steering began with the units off instead, and did converge"
        )
        warnings.warn(message, RuntimeWarning, stacklevel=3)


def _warn_of_unmet(records: list[Record]) -> None:
    unmet = [(r.hour, limit) for r in records for limit in r.limits if limit.state == "unmet"]
    if not unmet:
        return
    worst: dict[str, str] = {}
    for hour, limit in sorted(unmet, key=lambda pair: -abs(pair[1].value - pair[1].limit)):
        worst.setdefault(limit.element, f"{limit.value:.4g} for {limit.limit:g} at hour {hour:g}")
    named = [f"{element} ({how})" for element, how in list(worst.items())[:5]]
    more = f" and {len(worst) - 5} more" if len(worst) > 5 else ""
    message = f"limits cannot be met: {', '.join(named)}{more}; see Results.limits"
    warnings.warn(message, LimitWarning, stacklevel=3)
