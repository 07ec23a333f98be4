"""A pandapower net as a plant: x is each sgen's MW and Mvar, and y the voltages and loadings."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.sparse.linalg import splu

from ._arguments import Array
from ._constants import Status
from ._errors import ArgumentError, UsageError

Complex = NDArray[np.complex128]


def column(table: Any, name: str, default: ArrayLike) -> Array:
    """An optional column, with `default` for what is not there."""
    values = table[name].to_numpy(float) if name in table else np.full(len(table), np.nan)
    return np.where(np.isnan(values), default, values)


@dataclass
class Model:
    """The net near one power flow. Each output is the magnitude of a phasor that is linear in x.

    A loading itself is far from linear: it falls and rises again as its current turns round.
    """

    x: Array
    y: Array
    slopes: Complex

    def answer(self, x: Array) -> tuple[Array, Array]:
        """y and dy/dx. What is out of service or cut off has a y of NaN."""
        phasors = self.y + self.slopes @ (x - self.x)
        turn = np.exp(-1j * np.nan_to_num(np.angle(phasors)))
        return np.abs(phasors), (turn[:, None] * self.slopes).real


class Grid:
    """Knows which rows of a net are the inputs and the outputs."""

    def __init__(self, net: Any, sgens: list[int]) -> None:
        self.sgens = sgens
        unknown = [k for k in self.sgens if k not in net.sgen.index]
        if unknown:
            raise ArgumentError(f"the net has no sgens {unknown}")
        if not self.sgens or len(set(self.sgens)) < len(self.sgens):
            raise ArgumentError(f"sgens is {self.sgens}, but must name one or more, each once")
        self.branches = [name for name in ("line", "trafo", "trafo3w") if len(net[name])]
        self.outputs = self._list_outputs(net)

    def _list_outputs(self, net: Any) -> list[tuple[str, int]]:
        return [(name, k) for name in ("bus", *self.branches) for k in net[name].index.tolist()]

    def limits(
        self, net: Any, vm_pu: tuple[float, float] | None, max_loading_percent: float | None
    ) -> tuple[Array, Array]:
        """The limits on y: voltages in per unit, and loadings as a share of the rating."""
        if self._list_outputs(net) != self.outputs:
            message = "the net's buses or branches have changed since SgenController was made"
            raise UsageError(message, Status.ERROR_CONFLICT)
        lower, upper = [column(net.bus, "min_vm_pu", 0.95)], [column(net.bus, "max_vm_pu", 1.05)]
        if vm_pu is not None:
            lower[0][:], upper[0][:] = vm_pu
        for name in self.branches:
            percent = column(net[name], "max_loading_percent", 100.0)
            percent[percent == 0] = 100.0  # pandapower fills the column with 0 for "not given".
            if max_loading_percent is not None:
                percent[:] = max_loading_percent
            lower.append(np.full(len(percent), -np.inf))
            upper.append(percent / 100)
        return np.concatenate(lower), np.concatenate(upper)

    def linearize(self, net: Any) -> Model:
        """From the last power flow, with the switches and taps as they were in it."""
        flow = net._ppc["internal"]
        if not net._options["ac"] or not {"V", "Yf", "pq"} <= flow.keys():
            message = "SgenController needs an AC power flow by Newton-Raphson, runpp's default"
            raise UsageError(message, Status.ERROR_CONFLICT)
        # The solver numbers what is out of service or cut off last, and leaves it out.
        node_of, v = net._pd2ppc_lookups["bus"], flow["V"]
        dv = _voltage_slopes(flow, node_of[net.sgen.bus.loc[self.sgens].to_numpy()])
        magnitudes = np.vstack([(dv * (np.abs(v) / v)[:, None]).real, np.zeros(dv.shape[1])])
        y = [net.res_bus.vm_pu.loc[net.bus.index].to_numpy(float)]
        slopes = [magnitudes[np.minimum(node_of[net.bus.index], len(v))].astype(complex)]
        for name in self.branches:
            y.append(net["res_" + name].loading_percent.loc[net[name].index].to_numpy(float) / 100)
            slopes.append(np.nan_to_num(y[-1])[:, None] * _relative_current_slopes(net, name, dv))
        x = net.res_sgen.loc[self.sgens, ["p_mw", "q_mvar"]].to_numpy(float).ravel()
        return Model(np.nan_to_num(x), np.concatenate(y), np.vstack(slopes))


def _voltage_slopes(flow: dict[str, Any], nodes: NDArray[np.int64]) -> Complex:
    """How each node's voltage answers to 1 MW, and to 1 Mvar, at each of these nodes."""
    v, admittances, pq = flow["V"], sparse.csr_matrix(flow["Ybus"]), flow["pq"]
    free = np.concatenate([flow["pv"], pq])
    # With S = V conj(Y V) and dV = V (j d_angle + d_log_magnitude):
    own = sparse.diags(v * np.conj(admittances @ v))
    others = sparse.diags(v) @ (admittances @ sparse.diags(v)).conj()
    by_angle, by_magnitude = 1j * (own - others).tocsc(), (own + others).tocsc()
    ds = sparse.hstack([by_angle[:, free], by_magnitude[:, pq]]).tocsr()
    jacobian = sparse.vstack([ds[free].real, ds[pq].imag]).tocsc()

    injections = np.zeros((len(free) + len(pq), 2 * len(nodes)))
    injections[: len(free), 0::2] = free[:, None] == nodes
    injections[len(free) :, 1::2] = pq[:, None] == nodes
    solution = splu(jacobian).solve(injections / flow["baseMVA"])
    relative = np.zeros((len(v), 2 * len(nodes)), complex)
    relative[free] += 1j * solution[: len(free)]
    relative[pq] += solution[len(free) :]
    slopes: Complex = v[:, None] * relative
    return slopes


def _relative_current_slopes(net: Any, name: str, dv: Complex) -> Complex:
    """dI/dx over I, at the end of each branch that sets its loading."""
    flow, table = net._ppc["internal"], net[name]
    first, last = net._pd2ppc_lookups["branch"][name]
    # A three-winding transformer is three branches; the rows are those and the columns the table.
    branches = np.arange(first, last).reshape(-1, len(table))
    live = flow["branch_is"][branches]
    rows = np.maximum(np.cumsum(flow["branch_is"]) - 1, 0)[branches]
    ends = sparse.vstack([flow["Yf"], flow["Yt"]]).tocsr()
    rows, live = np.vstack([rows, rows + flow["Yf"].shape[0]]), np.vstack([live, live])
    currents = (ends @ flow["V"])[rows] * live
    ratings = np.ones(rows.shape)
    if name == "trafo3w":
        ratings = table[["sn_hv_mva", "sn_mv_mva", "sn_lv_mva"] * 2].to_numpy(float).T
    busiest = np.argmax(np.abs(currents) / ratings, axis=0), np.arange(len(table))
    current = currents[busiest]
    inverse = np.divide(1, current, out=np.zeros_like(current), where=np.abs(current) > 1e-12)
    slopes: Complex = inverse[:, None] * (ends[rows[busiest]] @ dv)
    return slopes
