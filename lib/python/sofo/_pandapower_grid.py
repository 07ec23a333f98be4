"""A pandapower net as a plant: x is each sgen's MW and Mvar, and y the voltages and loadings."""

import copy
from typing import Any

import numpy as np
import pandapower
from numpy.typing import ArrayLike, NDArray

from ._arguments import Array
from ._errors import ArgumentError

# The ends of each kind of branch, as its results name them.
_ENDS = {"line": ("from", "to"), "trafo": ("hv", "lv"), "trafo3w": ("hv", "mv", "lv")}
_SWITCHED = ("bus", "sgen", "gen", "ext_grid", "impedance", *_ENDS)


def column(table: Any, name: str, default: ArrayLike) -> Array:
    """An optional column, with `default` for what is not there."""
    values = table[name].to_numpy(float) if name in table else np.full(len(table), np.nan)
    return np.where(np.isnan(values), default, values)


class Grid:
    """Reads a net's results, and knows how they answer to the sgens."""

    def __init__(self, net: Any, sgens: ArrayLike | None) -> None:
        self.sgens = np.atleast_1d(net.sgen.index if sgens is None else sgens).tolist()
        unknown = [k for k in self.sgens if k not in net.sgen.index]
        if unknown:
            raise ArgumentError(f"the net has no sgens {unknown}")
        if not self.sgens or len(set(self.sgens)) < len(self.sgens):
            raise ArgumentError(f"sgens is {self.sgens}, but must name one or more, each once")
        self.elements = {name: net[name].index for name in ("bus", *_ENDS) if len(net[name])}
        self.branches = [name for name in self.elements if name != "bus"]
        self.n_outputs = sum(len(index) for index in self.elements.values())
        self._topology = b""
        self._slopes: dict[str, NDArray[Any]] = {}

    def limits(
        self, net: Any, vm_pu: tuple[float, float] | None, max_loading_percent: float | None
    ) -> tuple[Array, Array]:
        """The limits on y: voltages in per unit, and loadings as a share of the rating."""
        if vm_pu is None:
            lower, upper = (
                [column(net.bus, "min_vm_pu", 0.95)],
                [column(net.bus, "max_vm_pu", 1.05)],
            )
        else:
            lower, upper = ([np.full(len(net.bus), float(limit))] for limit in vm_pu)
        for name in self.branches:
            percent = column(net[name], "max_loading_percent", 100.0)
            percent[percent == 0] = 100.0  # pandapower fills the column with 0 for "not given".
            if max_loading_percent is not None:
                percent[:] = max_loading_percent
            lower.append(np.full(len(percent), -np.inf))
            upper.append(percent / 100)
        return np.concatenate(lower), np.concatenate(upper)

    def _result(self, net: Any, name: str, quantity: str) -> Array:
        values: Array = net["res_" + name][quantity].reindex(self.elements[name]).to_numpy(float)
        return values

    def measure(self, net: Any) -> tuple[Array, Array]:
        """x and y. What is out of service or cut off gives no reading."""
        x = net.res_sgen.loc[self.sgens, ["p_mw", "q_mvar"]].to_numpy(float, copy=True)
        sgen = net.sgen.loc[self.sgens]
        x[~sgen.in_service.to_numpy(bool) | net.res_bus.vm_pu.loc[sgen.bus].isna().values] = np.nan
        loadings = [self._result(net, name, "loading_percent") / 100 for name in self.branches]
        return x.ravel(), np.concatenate([self._result(net, "bus", "vm_pu"), *loadings])

    def _state(self, net: Any, name: str) -> NDArray[Any]:
        """The buses' voltages, or the complex power into each end (a row) of these branches."""
        if name == "bus":
            return self._result(net, name, "vm_pu")
        return np.array(
            [
                self._result(net, name, f"p_{end}_mw")
                + 1j * self._result(net, name, f"q_{end}_mvar")
                for end in _ENDS[name]
            ]
        )

    def linearize(self, net: Any) -> None:
        """Perturbs each sgen of a copy of the net, at first and whenever something has switched."""
        flags = [net.switch.closed, *(net[name].in_service for name in _SWITCHED)]
        topology = np.concatenate(flags).astype(bool).tobytes()
        if topology == self._topology:
            return
        model = copy.copy(net)
        model.controller = net.controller.iloc[:0]
        model.pop("output_writer", None)
        model = copy.deepcopy(model)
        sgen = model.sgen
        for quantity in ("p_mw", "q_mvar"):
            sgen[quantity] = sgen[quantity] * sgen.scaling
        sgen["scaling"] = 1.0
        pandapower.runpp(model, numba=False)
        base = {name: self._state(model, name) for name in self.elements}
        slopes: dict[str, list[NDArray[Any]]] = {name: [] for name in base}
        nudge = 1e-3 * max(np.abs(sgen.p_mw.loc[self.sgens]).mean(), 0.1)
        for k in self.sgens:
            for quantity in ("p_mw", "q_mvar"):
                value = sgen.at[k, quantity]
                sgen.at[k, quantity] = value + nudge
                pandapower.runpp(model, numba=False, tolerance_mva=1e-10 + 1e-5 * nudge)
                sgen.at[k, quantity] = value
                for name in base:
                    slopes[name].append((self._state(model, name) - base[name]) / nudge)
        self._slopes = {name: np.stack(columns, axis=-1) for name, columns in slopes.items()}
        self._topology = topology

    def sensitivity(self, net: Any) -> Array:
        """dy/dx now. A loading grows along its power's direction, which may turn round."""
        rows = [self._slopes["bus"]]
        for name in self.branches:
            powers = np.nan_to_num(self._state(net, name))
            busiest = np.abs(powers).argmax(axis=0), np.arange(powers.shape[1])
            power, slope = powers[busiest], self._slopes[name][busiest]
            loading = self._result(net, name, "loading_percent") / 100
            scale = loading * power.conj() / np.maximum(np.abs(power) ** 2, 1e-12)
            rows.append((scale[:, None] * slope).real)
        c: Array = np.nan_to_num(np.vstack(rows))
        return c
