"""A pandapower controller that keeps voltages and loadings within limits by steering sgens."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandapower
from numpy.typing import ArrayLike

from ._arguments import Array, pack
from ._controller import Controller
from ._errors import ArgumentError
from ._pandapower_grid import Grid, column

__all__ = ["SgenController"]

Response = Callable[[Array, Array], tuple[ArrayLike, ArrayLike]]


class SgenController(pandapower.control.basic_controller.Controller):  # type: ignore[misc]
    """Curtails sgens and sets their reactive power, as little as the net's limits allow.

    `net.sgen` stays the input: `p_mw * scaling` is the available power and `q_mvar * scaling` the
    preferred reactive power. What the sgens deliver is in `net.res_sgen`.

    Args:
        net: The net, which the controller adds itself to.
        sgens: The indices of the sgens to steer. The default is all.
        vm_pu: The lowest and highest voltage, in place of the buses' `min_vm_pu` and `max_vm_pu`.
            Buses that have none get 0.95 and 1.05.
        max_loading_percent: In place of the lines' and transformers' own. Those that have none
            get 100.
        reactive_weight: The cost of 1 Mvar, squared, over that of 1 MW curtailed, squared.
        steps: The feedback steps in each time step. Each takes one power flow.
        response: `response(p_mw, q_mvar)` returns what the sgens deliver for these setpoints.
            By default they comply.
        settings: More keywords for `sofo.Controller`, such as `limit_risk`.
        **options: For pandapower's `Controller`, such as `order` and `level`.
    """

    def __init__(
        self,
        net: Any,
        sgens: ArrayLike | None = None,
        *,
        vm_pu: tuple[float, float] | None = None,
        max_loading_percent: float | None = None,
        reactive_weight: float = 0.25,
        steps: int = 5,
        response: Response | None = None,
        settings: dict[str, Any] | None = None,
        **options: Any,
    ) -> None:
        if steps < 1:
            raise ArgumentError(f"steps is {steps}, but must be at least 1")
        self.steps = steps
        self.response = response
        self._grid = Grid(net, sgens)
        n = len(self._grid.sgens)
        defaults: dict[str, Any] = {
            "input_quadratic": {"weights": np.tile([1.0, reactive_weight], n)},
            "limits": self._grid.limits(net, vm_pu, max_loading_percent),
            "step_size": "auto",
        }
        self.controller = Controller(2 * n, self._grid.n_outputs, **defaults | (settings or {}))
        self._steps_left = 0
        self._available = np.zeros(n)
        self._inputs: Array | None = None
        super().__init__(net, **options)

    @property
    def outputs(self) -> list[tuple[str, int]]:
        """The table and index of each of the controller's outputs, as in its `limit_report`."""
        return [(table, int(k)) for table, index in self._grid.elements.items() for k in index]

    def initialize_control(self, net: Any) -> None:
        """Reads this time step's available power, and sends the setpoint."""
        self.finalize_control(net)
        self._grid.linearize(net)
        sgen = net.sgen.loc[self._grid.sgens]
        inputs = sgen[["p_mw", "q_mvar"]].to_numpy(float)
        wanted = inputs * (sgen.scaling * sgen.in_service).to_numpy(float)[:, None]
        self._available = wanted[:, 0]
        self.controller.set_input_quadratic(targets=wanted.ravel())
        self.controller.set_projection_inverters(*_capability(sgen, *wanted.T))
        if self.controller.step_count == 0:
            self.controller.set_setpoint(wanted.ravel())
        self._steps_left = self.steps
        self._inputs = inputs
        self._send(net)

    def is_converged(self, net: Any) -> bool:
        """Whether this time step's feedback steps are done."""
        return self._steps_left == 0

    def control_step(self, net: Any) -> None:
        """Takes one feedback step from the last power flow."""
        self.controller.set_sensitivity(self._grid.sensitivity(net))
        self.controller.step_measured(*self._grid.measure(net))
        self._steps_left -= 1
        self._send(net)

    def finalize_control(self, net: Any) -> None:
        """Puts back the inputs, so that curtailed power is never taken for available power."""
        if self._inputs is not None:
            net.sgen.loc[self._grid.sgens, ["p_mw", "q_mvar"]] = self._inputs
            self._inputs = None

    def finalize_step(self, net: Any, time: object) -> None:
        """As `finalize_control()`, which pandapower skips after a power flow has diverged."""
        self.finalize_control(net)

    def _send(self, net: Any) -> None:
        u = self.controller.setpoint
        low, high = np.minimum(self._available, 0), self._available
        power = np.column_stack([np.clip(u[0::2], low, high), u[1::2]])
        if self.response is not None:
            p, q = self.response(*power.T.copy())
            power[:, 0] = np.frombuffer(pack(p, high.shape, "p_mw from response"))
            power[:, 1] = np.frombuffer(pack(q, high.shape, "q_mvar from response"))
        scaling = net.sgen.scaling.loc[self._grid.sgens].to_numpy(float)[:, None]
        unscaled = np.divide(power, scaling, out=np.zeros_like(power), where=scaling != 0)
        net.sgen.loc[self._grid.sgens, ["p_mw", "q_mvar"]] = unscaled


def _capability(sgen: Any, p: Array, q: Array) -> tuple[Array, ...]:
    """The arguments of set_projection_inverters(), from the available and the preferred power."""
    rating = column(sgen, "sn_mva", np.inf)
    # With no rating and no reactive limits, nothing says that an sgen can change its Q.
    rated = np.isfinite(rating)
    q_min = column(sgen, "min_q_mvar", np.where(rated, -np.inf, q))
    q_max = column(sgen, "max_q_mvar", np.where(rated, np.inf, q))
    idle = ~sgen.in_service.to_numpy(bool) | (sgen.scaling.to_numpy() == 0)
    q_min[idle] = q_max[idle] = 0
    # An sgen that draws power is a load, and keeps drawing it.
    p_min = np.minimum(p, 0)
    return p_min, p, q_min, q_max, np.maximum(rating, -p_min)
