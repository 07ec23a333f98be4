"""SgenController: a GridController for sgens alone, with the `Controller` inside on show."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._constants import Method
from .._controller import Controller, Settings
from .._errors import ArgumentError
from ._controller import GridController
from ._model.limits import list_elements
from ._model.loan import Loan
from ._model.tables import Element
from ._search.feedback import Feedback, Response

_TAKEN = {
    keyword
    for keyword in Settings.__annotations__
    if keyword.startswith(("input_", "learning", "limits", "projection", "sensitivity", "setpoint"))
} | {"magnitude_limits"}
# In this many steps, sgens that comply come to rest at the optimum.
_STEPS_TO_SETTLE = 30
# pandapower allows 30 power flows for all the controllers of a level.
_MOST_POWER_FLOWS = 6


class SgenController(GridController):
    """Curtails sgens and sets their reactive power, as little as the net's limits allow.

    Args:
        net: The net, which the controller adds itself to.
        sgens: The indices of the sgens to steer. The default is all.
        vm_pu: As for `GridController`, and so are `max_loading_percent` and `response`.
        reactive_weight: The cost of 1 Mvar, squared, over that of 1 MW curtailed, squared.
        steps: The feedback steps in each time step. With 30 or more, and neither a response nor
            settings, a time step ends at the optimum.
        power_flows: The most of those steps that read a power flow.
        settings: More keywords for `sofo.Controller`, such as `limit_risk`.
        **options: For pandapower's `Controller`, such as `order` and `level`.
    """

    _ARGUMENTS = (*GridController._ARGUMENTS, "power_flows", "settings")

    def __init__(
        self,
        net: Any,
        sgens: ArrayLike | None = None,
        *,
        vm_pu: tuple[float, float] | None = None,
        max_loading_percent: float | None = None,
        reactive_weight: float = 0.25,
        steps: int = 300,
        power_flows: int = 2,
        response: Response | None = None,
        settings: dict[str, Any] | None = None,
        **options: Any,
    ) -> None:
        if not 1 <= power_flows <= steps:
            raise ArgumentError(f"power_flows is {power_flows}, but must be 1 to steps, {steps}")
        if taken := _TAKEN.intersection(settings or {}):
            raise ArgumentError(f"settings has {sorted(taken)}, which SgenController sets itself")
        if theirs := options.keys() & set(GridController._ARGUMENTS):
            raise ArgumentError(f"{sorted(theirs)} need a GridController")
        self.power_flows, self.settings = power_flows, settings or {}
        super().__init__(
            net,
            sgens,
            vm_pu=vm_pu,
            max_loading_percent=max_loading_percent,
            reactive_weight=reactive_weight,
            steps=steps,
            response=response,
            **options,
        )

    @property
    def controller(self) -> Controller:
        """The `sofo.Controller`. Its inputs are each sgen's MW and Mvar."""
        return self._started().controller

    @property
    def outputs(self) -> list[Element]:
        """The table and index of each of its outputs."""
        return self._started().outputs

    def _started(self) -> Feedback:
        if self._feedback is None:
            raise AttributeError("an SgenController from JSON has no controller until it has run")
        return self._feedback

    def _check(self, net: Any) -> None:
        super()._check(net)
        self._feedback = self._start_feedback(net)

    def initialize_control(self, net: Any) -> None:
        """Reads this time step's available power, and sends the setpoint."""
        self._feedback = self._feedback or self._start_feedback(net)
        super().initialize_control(net)

    def _start_feedback(self, net: Any) -> Feedback:
        return Feedback(len(self._steered["sgen"]), list_elements(net), False, self.settings)

    def _batches(self) -> list[int]:
        steps = self.steps or _STEPS_TO_SETTLE
        if steps >= _STEPS_TO_SETTLE and self.response is None and not self.settings:
            return []
        flows = min(self.power_flows, _MOST_POWER_FLOWS)
        return [len(batch) for batch in np.array_split(range(steps), flows)]

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(_from_release_1_0(state) if "_arguments" in state else state)


def _from_release_1_0(old: dict[str, Any]) -> dict[str, Any]:
    """The attributes that stand for those of release 1.0, from its JSON or its pickles."""
    arguments = dict(old["_arguments"])
    batches, sgens = arguments.pop("batches"), arguments["sgens"]
    gone = {"controller", "outputs", "_grid", "_pending", "_available", "_scaling"}
    gone |= {"_arguments", "_response", "_inputs", "_written"}
    state = {name: value for name, value in old.items() if name not in gone} | arguments
    state |= {"steps": sum(batches), "power_flows": len(batches), "response": old["_response"]}
    state |= {"storages": [], "loads": [], "taps": [], "taps3w": [], "_numbering": {"sgen": sgens}}
    state |= {"objective": "quadratic", "weights": {}, "step_hours": 0.25, "risk": 0.0}
    state |= {"substation_p_mw": None, "substation_q_mvar": None}
    if "controller" in old:
        feedback = Feedback(len(sgens), old["outputs"], False, arguments["settings"])
        feedback.controller = old["controller"]
        if not arguments["settings"].keys() & {"method", "compliance"}:
            feedback.controller.set_method(Method.PREDICTIVE)
        state["_feedback"] = feedback
    if old.get("_inputs") is not None:
        state["_loan"] = Loan({"sgen": sgens}, old["_inputs"], old["_written"])
    return state
