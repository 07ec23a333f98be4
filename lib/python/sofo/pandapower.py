"""A pandapower controller that keeps voltages and loadings within limits by steering sgens."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pandapower.control import basic_controller

from ._arguments import Array, pack
from ._controller import Controller, Settings
from ._errors import ArgumentError
from ._pandapower_grid import Grid, column

__all__ = ["SgenController"]

Response = Callable[[Array, Array], tuple[ArrayLike, ArrayLike]]

_POWER = ["p_mw", "q_mvar"]
_TAKEN = {
    keyword
    for keyword in Settings.__annotations__
    if keyword.startswith(("input_", "learning", "limits", "projection", "sensitivity", "setpoint"))
}


class SgenController(basic_controller.Controller):  # type: ignore[misc]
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
        steps: The feedback steps in each time step.
        power_flows: How many of those steps read a power flow. The others read its linearization.
        response: `response(p_mw, q_mvar)` returns what the sgens deliver for these setpoints.
            By default they comply.
        settings: More keywords for `sofo.Controller`, such as `limit_risk`.
        **options: For pandapower's `Controller`, such as `order` and `level`.

    Attributes:
        controller: The `sofo.Controller`. Its inputs are each sgen's MW and Mvar.
        outputs: The table and index of each of its outputs.
    """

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
        self._arguments: dict[str, Any] = {
            "sgens": np.atleast_1d(net.sgen.index if sgens is None else sgens).tolist(),
            "vm_pu": vm_pu,
            "max_loading_percent": max_loading_percent,
            "reactive_weight": reactive_weight,
            "batches": [len(batch) for batch in np.array_split(range(steps), power_flows)],
            "settings": settings or {},
        }
        self._response = response
        self._start(net)
        super().__init__(net, **options)

    def _start(self, net: Any) -> None:
        self._grid = Grid(net, self._arguments["sgens"])
        self.outputs = self._grid.outputs
        n = len(self._grid.sgens)
        settings: dict[str, Any] = {"step_size": "auto"} | self._arguments["settings"]
        self.controller = Controller(2 * n, len(self.outputs), **settings)
        self.controller.set_input_quadratic(np.tile([1.0, self._arguments["reactive_weight"]], n))
        self._pending: list[int] = []
        self._available = np.zeros(n)
        self._scaling = np.zeros((n, 1))
        self._inputs: Array | None = None
        self._written = np.zeros((n, 2))

    def to_dict(self) -> dict[str, Any]:
        """What `pandapower.to_json()` keeps: the arguments, and not what steps have learnt."""
        whole = super().to_dict()
        return {key: whole[key] for key in ("index", "matching_params", "_arguments", "_response")}

    def initialize_control(self, net: Any) -> None:
        """Reads this time step's available power, and sends the setpoint."""
        if not hasattr(self, "controller"):  # It came from JSON.
            self._start(net)
        self.finalize_control(net)
        limits = self._arguments["vm_pu"], self._arguments["max_loading_percent"]
        self.controller.set_limits(*self._grid.limits(net, *limits))
        sgen = net.sgen.loc[self._grid.sgens]
        inputs = sgen[_POWER].to_numpy(float)
        self._scaling = np.where(sgen.in_service, sgen.scaling, 0.0)[:, None]
        wanted = np.where(self._scaling != 0, inputs * self._scaling, 0.0)
        if not np.isfinite(wanted).all():
            broken = sgen.index[~np.isfinite(wanted).all(axis=1)].tolist()
            raise ArgumentError(f"p_mw, q_mvar or scaling of sgens {broken} is not finite")
        self._available = wanted[:, 0]
        self.controller.set_input_quadratic(targets=wanted.ravel())
        self.controller.set_projection_inverters(*_capability(sgen, *wanted.T))
        if self.controller.step_count == 0:
            self.controller.set_setpoint(wanted.ravel())
        x = self._deliver()
        self._pending = list(self._arguments["batches"])
        self._inputs = inputs
        self._write(net, x)

    def is_converged(self, net: Any) -> bool:
        """Whether this time step's feedback steps are done."""
        return not self._pending

    def control_step(self, net: Any) -> None:
        """Takes the feedback steps up to the next power flow."""
        model = self._grid.linearize(net)
        x = model.x
        # An sgen that is switched off or cut off says nothing of how it complies.
        dead = net.res_bus.vm_pu.loc[net.sgen.bus.loc[self._grid.sgens]].isna().to_numpy()
        silent = np.repeat(dead | (self._scaling[:, 0] == 0), 2)
        for _ in range(self._pending.pop()):
            y, c = model.answer(x)
            self.controller.set_sensitivity(c)
            self.controller.step_measured(np.where(silent, np.nan, x), y)
            x = self._deliver()
        self._write(net, x)

    def finalize_control(self, net: Any) -> None:
        """Puts back the inputs, so that curtailed power is never taken for available power."""
        if self._inputs is not None:
            # After a run that broke off, someone else may have written new inputs since.
            now = net.sgen.loc[self._grid.sgens, _POWER].to_numpy(float)
            inputs = np.where(now == self._written, self._inputs, now)
            net.sgen.loc[self._grid.sgens, _POWER] = inputs
            self._inputs = None

    def finalize_step(self, net: Any, time: object) -> None:
        """As `finalize_control()`, which pandapower skips after a power flow has diverged."""
        self.finalize_control(net)

    def _deliver(self) -> Array:
        x = self.controller.setpoint
        x[0::2] = np.clip(x[0::2], np.minimum(self._available, 0), self._available)
        if self._response is not None:
            p, q = self._response(x[0::2].copy(), x[1::2].copy())
            x[0::2] = np.frombuffer(pack(p, self._available.shape, "p_mw from response"))
            x[1::2] = np.frombuffer(pack(q, self._available.shape, "q_mvar from response"))
        return x

    def _write(self, net: Any, x: Array) -> None:
        power, on = x.reshape(-1, 2), self._scaling != 0
        self._written = np.divide(power, self._scaling, out=np.zeros_like(power), where=on)
        net.sgen.loc[self._grid.sgens, _POWER] = self._written


def _capability(sgen: Any, p: Array, q: Array) -> tuple[Array, ...]:
    """The arguments of set_projection_inverters(), from the available and the preferred power."""
    rating = column(sgen, "sn_mva", np.inf)
    # With no rating and no reactive limits, nothing says that an sgen can change its Q.
    rated = np.isfinite(rating)
    q_min = column(sgen, "min_q_mvar", np.where(rated, -np.inf, q))
    q_max = column(sgen, "max_q_mvar", np.where(rated, np.inf, q))
    off = ~sgen.in_service.to_numpy(bool) | (sgen.scaling.to_numpy() == 0)
    q_min[off] = q_max[off] = 0
    # An sgen that draws power is a load, and keeps drawing it.
    p_min = np.minimum(p, 0)
    return p_min, p, q_min, q_max, np.maximum(rating, -p_min)
