"""One time step: each power flow is read once, and answered with a setpoint or with consent."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._arguments import Array
from .._steering import Aim
from ._model.limits import Limits
from ._model.loan import OUTDATED, Loan
from ._model.network import Network, dead_buses
from ._model.state import State
from ._model.tables import conflict
from ._model.units import Units
from ._results import Record, record
from ._search.feedback import Feedback, Response
from ._search.problem import Problem
from ._search.settling import Settling


@dataclass
class TimeStep:
    """What lasts from pandapower's initialize_control() to its finalize_control().

    Args:
        read_units: Takes the power flow's options and the buses that it left out.
        batches: The feedback steps after each power flow. None at all: end at the optimum.
        is_alone: Whether no other controller shares the level, and may change the net meanwhile.
    """

    loan: Loan
    units: Units
    read_units: Callable[[Any, Any], Units]
    read_limits: Callable[[Units], Limits]
    aim: Aim
    batches: list[int]
    feedback: Feedback | None
    response: Response | None
    is_alone: bool

    problem: Problem | None = None
    next_x: Array | None = None
    _flow: Any = None
    _dead: Any = None
    _awaited: list[Any] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._settling = None if self.batches else Settling(self.is_alone)
        self._x: Array
        self._limits: Limits
        self._reading: State

    def send(self, net: Any, x: Array) -> None:
        self.loan.write(net, self.units.cells(x))
        self._x, self.next_x = x, None

    def is_done(self, net: Any) -> bool:
        """Whether the last power flow can stand. If not, `next_x` may hold what to send."""
        if self.loan.take_changes(net):
            raise conflict("another controller on this level writes to the same units")
        flow = net.get("_ppc")
        if flow is None or OUTDATED in flow:
            if any(flow is each for each in self._awaited):
                raise conflict("the controller needs pandapower's own power flow, runpp")
            self._awaited.append(flow)
            return False
        self._awaited.clear()
        if flow is not self._flow:
            self._read(net)
            self.next_x = self._answer()
        return self.next_x is None

    def retreat(self, net: Any) -> None:
        """Goes back to the last setpoint that had a power flow, and stays there."""
        if self.problem is not None:
            self.send(net, self._reading.x)
            self.batches = []
            if self._settling is not None:
                self._settling.given_up = True

    def finish(self, net: Any) -> Record | None:
        """The results, with whatever controllers of higher levels have done since."""
        if self.problem is None or not net.converged:
            return None
        if net._ppc is not self._flow:
            self._read(net)
        if self._settling is not None and (plan := self._settling.plan) is not None:
            if self.feedback is not None:
                self.feedback.follow(self.problem, plan)
            return record(self.problem, self._reading, plan.multipliers, True)
        assert self.feedback is not None
        return record(self.problem, self._reading, self.feedback.multipliers, self.feedback.unmet)

    def _read(self, net: Any) -> None:
        dead = dead_buses(net)
        if self._dead is None or not dead.equals(self._dead):
            self.units, self._dead = self.read_units(net._options, dead), dead
            self._limits = self.read_limits(self.units)
        x = np.where(np.repeat(self.units.live, 2), self._x, 0)
        if net._options.get("enforce_q_lims") or net._options.get("enforce_p_lims"):
            sgens = [k for table, k in self.units.elements if table == "sgen"]
            given = net.res_sgen.loc[sgens, ["p_mw", "q_mvar"]].to_numpy(float).ravel()
            sent = x[: len(given)]
            sent[:] = np.where(np.isclose(sent, given, rtol=1e-12, atol=0), sent, given)
        self._reading = State.of_power_flow(Network(net, self.units, self._limits, x))
        self._flow = net._ppc

    def _answer(self) -> Array | None:
        reading, uncontrolled = self._reading, self.units.uncontrolled
        if self.problem is None or not self.is_alone:
            same = np.array_equal(uncontrolled, reading.x)
            free = reading if same else reading.moved(uncontrolled)
            y = None if free is None else free.y
            self.problem = Problem(self.units, self._limits, self.aim, y)
        if self._settling is not None:
            return self._settling.next(self.problem, reading)
        if self.batches and self.feedback is not None:
            return self.feedback.run(self.problem, reading, self.batches.pop(), self.response)
        return None
