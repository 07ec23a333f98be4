"""The OpenDSS engine: its clock, its solutions, and the state of its regulators."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from opendssdirect import DSSException
from opendssdirect.enums import ControlModes, DSSJSONFlags, SolveModes

from .._constants import Status
from .._errors import ArgumentError, NumericalError, UsageError

if TYPE_CHECKING:
    from ._results import Results

Properties = dict[str, Any]
Positions = tuple[list[float], list[list[int]]]

_MODES = (SolveModes.SnapShot, SolveModes.Daily, SolveModes.Yearly, SolveModes.DutyCycle)
_PROTECTION = ("Fuse", "Relay", "Recloser")
_TOO_MANY_CONTROL_ITERATIONS = 485
# Slopes are differences of solutions, which OpenDSS's default tolerance of 1e-4 would drown.
_TIGHT_TOLERANCE, _MANY_ITERATIONS = 1e-9, 100


class ConvergenceError(NumericalError):
    """A solution did not converge. `results` has the time steps of the run before it."""

    results: "Results | None" = None


def refusal(message: str) -> UsageError:
    return UsageError(message, Status.ERROR_CONFLICT)


class Engine:
    """Only `commit()` samples monitors and meters, or changes what a storage holds."""

    def __init__(self, dss: Any, *, frozen: bool) -> None:
        if not hasattr(dss, "PVsystems"):
            raise ArgumentError(f"dss must be opendssdirect or one of its contexts, not {dss!r}")
        if not dss.Basic.NumCircuits():
            raise UsageError("OpenDSS has no circuit; compile one", Status.ERROR_NOT_CONFIGURED)
        self.dss, self._solution, self._frozen = dss, dss.Solution, frozen
        self._protection: list[str] = []

    def read_class(self, kind: str, *, full: bool = True) -> list[Properties]:
        """Each element's properties: all, or those that were set, in the order of setting."""
        self.dss.Circuit.SetActiveClass(kind)
        flags = DSSJSONFlags.Full if full else 0
        return list(json.loads(self.dss.ActiveClass.ToJSON(flags)))

    def read_element(self, name: str) -> Properties:
        self.dss.Circuit.SetActiveElement(name)
        return dict(json.loads(self.dss.Element.ToJSON(DSSJSONFlags.Full)))

    @property
    def hour(self) -> float:
        return float(self._solution.DblHour())

    @property
    def step_hours(self) -> float:
        return float(self._solution.StepSize()) / 3600

    @property
    def is_snapshot(self) -> bool:
        return bool(self._solution.Mode() == SolveModes.SnapShot)

    @property
    def controls_act(self) -> bool:
        return bool(self._solution.ControlMode() != ControlModes.Off)

    @contextmanager
    def running(self, *, static: bool) -> Iterator[None]:
        """Makes `Solve` take one time step. `static` asks for controls that act without delay."""
        solution = self._solution
        number, control_mode = solution.Number(), solution.ControlMode()
        if solution.Mode() not in _MODES:
            raise refusal(f"Mode is {solution.ModeID()}, but must be Snap, Daily, Yearly or Duty")
        if (
            static
            and self.controls_act
            and not self._frozen
            and control_mode != ControlModes.Static
        ):
            raise refusal(
                "the circuit's controls wait for time to pass, so a time step cannot be settled; "
                'set ControlMode=Static, or pass regulators="frozen" or steps=1'
            )
        self.dss.Command("MakeBusList")
        self._protection = [
            f"{kind}.{device['Name']}"
            for kind in _PROTECTION
            for device in self.read_class(kind, full=False)
            if device.get("Enabled", True)
        ]
        solution.Number(1)
        solution.ControlMode(ControlModes.Off if self._frozen else control_mode)
        try:
            yield
        finally:
            solution.Number(number)
            solution.ControlMode(control_mode)

    @contextmanager
    def looking_ahead(self) -> Iterator[None]:
        """Sets the clock to the time that `commit()` will solve for."""
        seconds = self._solution.Seconds()
        if not self.is_snapshot:
            self._solution.Seconds(seconds + self._solution.StepSize())
        try:
            yield
        finally:
            self._solution.Seconds(seconds)

    def solve(self, what: str) -> None:
        """Solves with all controls at rest, within the circuit's own tolerance and iterations."""
        self._solution.InitSnap()  # Without it, the shapes keep the values of the last time.
        self._solution.SolveNoControl()
        self._check(what)

    def solve_closely(self, what: str) -> None:
        solution = self._solution
        tolerance, iterations = solution.Convergence(), solution.MaxIterations()
        solution.Convergence(min(tolerance, _TIGHT_TOLERANCE))
        solution.MaxIterations(max(iterations, _MANY_ITERATIONS))
        try:
            solution.SolveNoControl()
        finally:
            solution.Convergence(tolerance)
            solution.MaxIterations(iterations)
        if not solution.Converged():  # The circuit's own tolerance may still be in reach.
            self.solve(what)

    def let_controls_act(self, what: str) -> bool:
        """Whether any moved. Fuses and relays must not trip on what is only a trial."""
        if not self.controls_act:
            return False
        self.edit([f"{name} Enabled=no" for name in self._protection])
        try:
            self._solve_with_controls(self._solution.SolveSnap, what)
        finally:
            self.edit([f"{name} Enabled=yes" for name in self._protection])
        return bool(self._solution.ControlIterations() > 1)

    def commit(self) -> None:
        """Takes the time step as OpenDSS's own `Solve` does."""
        self._solve_with_controls(self._solution.Solve, "at the final setpoints")

    def edit(self, edits: list[str]) -> None:
        if edits:
            self.dss.Commands("Edit " + "\nEdit ".join(edits))

    def regulator_taps(self) -> dict[str, int]:
        return {f"RegControl.{r.Name()}": r.TapNumber() for r in self.dss.RegControls}

    def positions(self) -> Positions:
        """Where the regulators and the capacitors stand."""
        taps = [winding.Tap() for winding in self._regulated_windings()]
        return taps, [list(capacitor.States()) for capacitor in self.dss.Capacitors]

    def move_to(self, positions: Positions) -> None:
        if positions != self.positions():
            for winding, tap in zip(self._regulated_windings(), positions[0], strict=True):
                winding.Tap(tap)
            for capacitor, states in zip(self.dss.Capacitors, positions[1], strict=True):
                self.edit([f"Capacitor.{capacitor.Name()} States={[int(s) for s in states]}"])

    def _regulated_windings(self) -> Iterator[Any]:
        transformers = self.dss.Transformers
        for regulator in self.dss.RegControls:
            transformers.Name(regulator.Transformer())
            transformers.Wdg(regulator.TapWinding())
            yield transformers

    def _solve_with_controls(self, solve: Any, what: str) -> None:
        try:
            solve()
        except DSSException as error:
            if error.args[0] != _TOO_MANY_CONTROL_ITERATIONS:
                raise
            limit = self._solution.MaxControlIterations()
            cause = f"its controls still moved after MaxControlIter={limit}"
            raise self._failure(what, cause) from error
        self._check(what)

    def _check(self, what: str) -> None:
        if not self._solution.Converged():
            raise self._failure(what, f"MaxIterations={self._solution.MaxIterations()} ran out")

    def _failure(self, what: str, cause: str) -> ConvergenceError:
        self.dss.Error.Number()
        # The next solution must not start from these voltages.
        self.dss.YMatrix.SolutionInitialized(False)
        message = f"OpenDSS did not converge at hour {self.hour:g}, {what}: {cause}"
        return ConvergenceError(message, Status.ERROR_READING)
