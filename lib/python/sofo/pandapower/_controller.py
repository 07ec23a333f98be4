"""GridController: its arguments, pandapower's hooks, and its results."""

import contextlib
import inspect
import warnings
from collections.abc import Hashable, Iterator
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from pandapower.control import basic_controller

from .._arguments import Array
from .._errors import ArgumentError
from .._steering import Aim, LimitWarning, Objective, Role
from . import _results
from ._model.limits import SUBSTATION, Band, Limits, list_elements
from ._model.loan import Loan
from ._model.tables import check_numbering, choose, column, conflict, require
from ._model.units import Steered, Units, read_cells
from ._model.weights import Weights, plain_weights
from ._saving import check_loadable
from ._search.feedback import Feedback, Response
from ._time_step import TimeStep

_TABLES = {"sgens": "sgen", "storages": "storage", "loads": "load"}
_TABLES |= {"taps": "trafo", "taps3w": "trafo3w"}
_ALSO_SAVED = ("index", "matching_params", "_numbering")
# With a response or a risk, and no `steps`: 15 minutes at one step in 3 seconds.
_DEFAULT_STEPS = 300


class GridController(basic_controller.Controller):  # type: ignore[misc]
    """Keeps a net within its limits, at the least cost to its units.

    The net's tables stay the input: `p_mw * scaling` is the power that a unit has or wants. What
    the units deliver is in the result tables. A time step that cannot meet the limits ends at the
    least violation, with no element worse off than without control, and gives a `LimitWarning`.

    Args:
        net: The net, which the controller adds itself to.
        sgens: The sgens to steer: True for all, False for none, or their indices.
        storages: Likewise. Their `soc_percent` moves on with each step of a time series.
        loads: Likewise. They shed power, down to their `min_p_mw`.
        taps: Likewise, the trafos whose `tap_pos` is steered.
        taps3w: Likewise, the trafo3ws.
        objective: "quadratic" spreads the curtailment, "energy" curtails the least, and "fair"
            curtails equal shares.
        weights: Factors on the units' costs, as in `{"sgen": {3: 10.0}, "load": 100.0}`.
        reactive_weight: The cost of Q over that of P. The default is 0.25 for "quadratic", and
            0.001 for the others.
        vm_pu: The lowest and highest voltage, in place of the buses' `min_vm_pu` and `max_vm_pu`.
            Buses that have none get 0.95 and 1.05.
        max_loading_percent: In place of the lines' and transformers' own. Those that have none
            get 100.
        substation_p_mw: A goal, or (lowest, highest), for the power that the ext_grids bring in.
        substation_q_mvar: Likewise.
        step_hours: The length of a time step, for the storages.
        steps: Takes this many feedback steps in each time step, in place of ending at the optimum.
        response: `response(p_mw, q_mvar)` returns what the units deliver for these setpoints.
        risk: The share of feedback steps on which each limit may be broken.
        **options: For pandapower's `Controller`, such as `order` and `level`.
    """

    _ARGUMENTS: ClassVar[tuple[str, ...]] = (
        *(*_TABLES, "objective", "weights", "reactive_weight", "vm_pu", "max_loading_percent"),
        *("substation_p_mw", "substation_q_mvar", "step_hours", "steps", "response", "risk"),
    )

    _step: TimeStep | None
    _loan: Loan | None
    _feedback: Feedback | None
    _held: Array | None
    _records: dict[Hashable, _results.Record]
    _time: Hashable
    _in_series: bool

    def __init__(
        self,
        net: Any,
        sgens: ArrayLike | None = True,
        *,
        storages: ArrayLike = False,
        loads: ArrayLike = False,
        taps: ArrayLike = False,
        taps3w: ArrayLike = False,
        objective: Objective = "quadratic",
        weights: Weights | None = None,
        reactive_weight: float | None = None,
        vm_pu: tuple[float, float] | None = None,
        max_loading_percent: float | None = None,
        substation_p_mw: Band = None,
        substation_q_mvar: Band = None,
        step_hours: float = 0.25,
        steps: int | None = None,
        response: Response | None = None,
        risk: float = 0.0,
        **options: Any,
    ) -> None:
        # Early pandapowers swallow a keyword that they do not know.
        for name in (
            options.keys() - inspect.signature(super().__init__).parameters.keys() - {"name"}
        ):
            raise TypeError(f"{type(self).__name__}() has no argument {name!r}")
        chosen = (True if sgens is None else sgens, storages, loads, taps, taps3w)
        for (name, table), which in zip(_TABLES.items(), chosen, strict=True):
            setattr(self, name, choose(net, table, which))
        if not self._steered:
            raise ArgumentError("there is nothing to steer: name one or more sgens or other units")
        self.objective, self.reactive_weight = objective, reactive_weight
        self.weights = plain_weights(weights)
        self.vm_pu, self.max_loading_percent = vm_pu, max_loading_percent
        self.substation_p_mw, self.substation_q_mvar = substation_p_mw, substation_q_mvar
        self.step_hours, self.steps, self.response, self.risk = step_hours, steps, response, risk
        self._numbering = {table: net[table].index.tolist() for table in self._steered}
        self._forget()
        self._check(net)
        matching = {name: getattr(self, name) for name in _TABLES}
        # A recycled power flow would not say which of its parts are new.
        options = {"matching_params": matching} | options | {"recycle": False}
        super().__init__(net, **options)

    # Results

    @property
    def res_units(self) -> Any:
        """Each unit's power and curtailment in the last time step, by table and index."""
        return self._last().units.droplevel("time")

    @property
    def res_limits(self) -> Any:
        """The limits that bind or are unmet in the last time step, with their prices."""
        return self._last().limits.droplevel("time")

    @property
    def history(self) -> _results.History:
        """Those two tables for every step of the last time series, and the net's extremes."""
        return _results.tabulate(self._records)

    def plot(self) -> Any:
        """A Matplotlib figure of the last time series, beside no control."""
        if not self._records:
            raise conflict("there is nothing to plot before a time step has run")
        return _results.plot(self.history)

    def _last(self) -> _results.History:
        return _results.tabulate({t: self._records[t] for t in list(self._records)[-1:]})

    # pandapower's hooks

    def time_step(self, net: Any, time: Hashable) -> None:
        """Notes the time. One that has been seen before starts a new history."""
        if time in self._records or not self._in_series:
            self._records = {}
        self._time, self._in_series = time, True

    def initialize_control(self, net: Any) -> None:
        """Reads what the units want, and sends them the time step's first setpoint."""
        self._check_net(net)
        self._give_back(net)
        cells = read_cells(net, self._steered)
        self._loan = Loan(self._steered, cells, cells)
        with self._giving_back_on_error(net):
            self._begin(net, self._loan)

    def level_reset(self, net: Any) -> None:
        """Takes what controllers of lower levels have written as what the units want."""
        with self._giving_back_on_error(net):
            if self._loan is not None and self._loan.take_changes(net):
                self._begin(net, self._loan)

    def is_converged(self, net: Any) -> bool:
        """Reads the last power flow, and says whether it can stand."""
        if self._step is None or not (net.converged or net.get("OPF_converged")):
            return True
        with self._giving_back_on_error(net):
            return self._step.is_done(net)

    def control_step(self, net: Any) -> None:
        """Sends the setpoint that is_converged() has found."""
        if self._step is not None and self._step.next_x is not None:
            self._step.send(net, self._step.next_x)

    def repair_control(self, net: Any) -> None:
        """Goes back to the last setpoint that had a power flow."""
        if self._step is not None:
            self._step.retreat(net)

    def finalize_control(self, net: Any) -> None:
        """Puts back the inputs, keeps the results, and warns of unmet limits."""
        try:
            record = None if self._step is None else self._step.finish(net)
        finally:
            self._give_back(net)
        if record is None:
            return
        if self._time is None:
            self._records, self._in_series = {}, False
        self._records[0 if self._time is None else self._time] = record
        self._held = record.setpoint_to_hold
        if warning := record.warning():
            when = "" if self._time is None else f" at time step {self._time}"
            warnings.warn(f"limits are unmet{when}: {warning}", LimitWarning, stacklevel=2)

    def finalize_step(self, net: Any, time: Hashable) -> None:
        """Moves the storages on. pandapower skips finalize_control() if a power flow diverged."""
        self._give_back(net)
        if (record := self._records.get(time)) is not None and "storage" in self._steered:
            own = [table == "storage" for table, _ in record.units]
            net.storage["soc_percent"] = column(net.storage, "soc_percent")
            net.storage.loc[self._steered["storage"], "soc_percent"] = record.soc_percent[own]
        self._time = None

    def restore_init_state(self, net: Any) -> None:
        """Puts back the inputs after a run that broke off. The next run would, too."""
        self._give_back(net)

    # Copies

    def to_dict(self) -> dict[str, Any]:
        """What `pandapower.to_json()` keeps: the arguments, and not what steps have learnt."""
        saved = self._saved()
        for name, value in saved.items():
            check_loadable(value, name.lstrip("_"))
        whole = super().to_dict()
        # After a run that broke off, the net holds setpoints, and only the loan has its inputs.
        loan = {} if self._loan is None else {"_loan": vars(self._loan)}
        return {name: whole[name] for name in saved} | loan

    @classmethod
    def from_dict(cls, d: dict[str, Any]) -> Self:
        """The reverse of to_dict()."""
        controller = cls.__new__(cls)
        controller.__setstate__(d)
        controller.weights = plain_weights(controller.weights)
        if "_loan" in d:
            controller._loan = Loan(**d["_loan"])
        return controller

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_step": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._forget()
        self.__dict__.update(state)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, GridController) or type(other) is not type(self):
            return False
        mine, theirs = (basic_controller.Controller.from_dict(c._saved()) for c in (self, other))
        return bool(mine == theirs)

    __hash__ = basic_controller.Controller.__hash__

    def _saved(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in (*self._ARGUMENTS, *_ALSO_SAVED)}

    def _forget(self) -> None:
        self._step = self._loan = self._feedback = self._held = self._time = None
        self._records, self._in_series = {}, False

    # The time step

    @property
    def _steered(self) -> Steered:
        return {
            table: getattr(self, name) for name, table in _TABLES.items() if getattr(self, name)
        }

    def _batches(self) -> list[int]:
        """The feedback steps after each power flow. None at all: end at the optimum."""
        if self.steps is None and self.response is None and not self.risk:
            return []
        steps = self.steps or _DEFAULT_STEPS
        return [len(batch) for batch in np.array_split(range(steps), min(steps, 2))]

    def _start_feedback(self, net: Any) -> Feedback:
        size = sum(map(len, self._steered.values()))
        return Feedback(size, list_elements(net) + SUBSTATION, True, {"limit_risk": self.risk})

    def _check(self, net: Any) -> None:
        """Refuses now what would be refused at the first time step, but for the powers."""
        if self.steps is not None and not (
            isinstance(self.steps, int | np.integer) and self.steps > 0
        ):
            raise ArgumentError(
                f"steps is {self.steps}, but must be None or a whole number above 0"
            )
        if not 0 <= self.risk < 0.5:
            raise ArgumentError(f"risk is {self.risk}, but must be at least 0 and below 0.5")
        if not 0 < self.step_hours < np.inf:
            raise ArgumentError(f"step_hours is {self.step_hours}, but must be above 0")
        if self.response is not None and not callable(self.response):
            raise ArgumentError(f"response is {self.response!r}, but must be a function")
        Aim(self.objective, self.reactive_weight)
        cells = np.nan_to_num(read_cells(net, self._steered))
        units = Units(net, self._steered, cells, self.weights, self.step_hours, {})
        if self._limits(net, units).is_goal.any() and self.risk:
            raise ArgumentError(
                "a goal at the substation leaves no room for a risk; give it limits"
            )
        storage = net.storage.loc[self._steered.get("storage", [])]
        usable = (column(storage, "max_p_mw", 1) > 0) | (column(storage, "soc_percent") > 0)
        require(
            usable, storage, "storages {} are empty, and their max_p_mw keeps them from charging"
        )

    def _check_net(self, net: Any) -> None:
        for table, indices in self._steered.items():
            now = net[table].index.tolist()
            check_numbering(table, indices, self._numbering[table], now)
            self._numbering[table] = now
        for other in self._others(net):
            for table, indices in self._steered.items():
                theirs = other._steered.get(table, []) if isinstance(other, GridController) else []
                if shared := sorted(set(indices).intersection(theirs)):
                    raise conflict(f"controller {other.index} steers {table}s {shared} as well")

    def _others(self, net: Any, level: Any = None) -> list[Any]:
        rows = net.controller[net.controller.in_service.astype(bool)]
        return [
            other
            for other, levels in zip(rows.object, rows.level, strict=True)
            if other is not self and (level is None or np.isin(levels, level).any())
        ]

    def _limits(self, net: Any, units: Units) -> Limits:
        substation = self.substation_p_mw, self.substation_q_mvar
        if any(band is not None for band in substation) and not net.ext_grid.in_service.any():
            raise ArgumentError("the substation's power is the ext_grids', and none is in service")
        size = units.total_size or net.sn_mva
        return Limits(net, self.vm_pu, self.max_loading_percent, substation, size)

    def _begin(self, net: Any, loan: Loan) -> None:
        batches = self._batches()
        if batches and self._feedback is None:
            self._feedback = self._start_feedback(net)
        if self._feedback is not None:
            self._feedback.check(list_elements(net))
        read_units = partial(Units, net, self._steered, loan.own, self.weights, self.step_hours)
        units = read_units({})
        x = units.uncontrolled
        if batches and self._feedback is not None:
            x = self._feedback.begin(units, self.response)
        elif self._held is not None:
            x = units.clip(np.where(np.repeat(units.agents.roles == Role.TAP, 2), x, self._held))
        self._step = TimeStep(
            loan,
            units,
            read_units,
            partial(self._limits, net),
            Aim(self.objective, self.reactive_weight),
            batches,
            self._feedback,
            self.response,
            is_alone=not self._others(net, net.controller.level.get(self.index)),
        )
        self._step.send(net, x)

    def _give_back(self, net: Any) -> None:
        loan, self._loan, self._step = self._loan, None, None
        if loan is not None:
            loan.give_back(net)

    @contextlib.contextmanager
    def _giving_back_on_error(self, net: Any) -> Iterator[None]:
        try:
            yield
        except BaseException:
            self._give_back(net)
            raise
