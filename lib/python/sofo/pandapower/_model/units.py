"""The steered rows of a net as agents: what they want, what they can do, and writing to them."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._arguments import Array
from ..._steering import Agents, Role
from .curves import Curve, read_curves
from .storage import Charge
from .tables import Complex, Element, Flags, Indices, column, require
from .taps import TAP_TABLES, Taps, read_taps
from .weights import Weights, unit_weights

Steered = dict[str, list[int]]

ROLES = {"sgen": Role.CURTAILED, "storage": Role.STORAGE, "load": Role.CURTAILED}
ROLES |= dict.fromkeys(TAP_TABLES, Role.TAP)


def read_cells(net: Any, steered: Steered) -> Array:
    """The steered cells as they stand: a row of p_mw and q_mvar, or of tap_pos and 0, an agent."""
    parts = []
    for table, indices in steered.items():
        rows = net[table].index.get_indexer(indices)
        names = ("tap_pos", "") if table in TAP_TABLES else ("p_mw", "q_mvar")
        parts.append(
            np.column_stack([column(net[table], n, np.nan if n else 0) for n in names])[rows]
        )
    return np.vstack(parts)


def write_cells(net: Any, steered: Steered, cells: Array) -> None:
    """The reverse of read_cells()."""
    for (table, indices), part in zip(steered.items(), _split(steered, cells), strict=True):
        names = ["tap_pos"] if table in TAP_TABLES else ["p_mw", "q_mvar"]
        rows = net[table].index.get_indexer(indices)
        for name, values in zip(names, part.T, strict=False):
            whole = column(net[table], name)
            if not np.array_equal(whole[rows], values, equal_nan=True):
                whole[rows] = values
                net[table][name] = whole


@functools.lru_cache(8)
def _elements(steered: tuple[tuple[str, tuple[int, ...]], ...]) -> list[Element]:
    """Cached, so that the records of a year's time steps share one list."""
    return [(table, k) for table, indices in steered for k in indices]


def _split(steered: Steered, rows: Array) -> list[Array]:
    return np.split(rows, np.cumsum([len(indices) for indices in steered.values()])[:-1])


@dataclass(frozen=True)
class _Part:
    """One table's agents. `injects` is the power into the bus for 1 of each input."""

    wanted: Array
    lower: Array
    upper: Array
    rating: Array
    injects: Complex


class Units:
    """One time step's agents, each in its own table's sign.

    Args:
        cells: What the user put in the steered cells.
        options: Those of the power flow, once there has been one.
        dead: The buses that are out of service or cut off in it.
    """

    def __init__(
        self,
        net: Any,
        steered: Steered,
        cells: Array,
        weights: Weights,
        hours: float,
        options: Mapping[str, Any],
        dead: Any = (),
    ) -> None:
        self.elements = _elements(tuple((table, tuple(own)) for table, own in steered.items()))
        self.curves: list[Curve] = []
        self.taps: list[Taps] = []
        self.charge: Charge | None = None
        self._cells = cells
        parts, scalings, buses = [], [], []
        for (table, indices), own in zip(steered.items(), _split(steered, cells), strict=True):
            rows = net[table].loc[indices]
            if table in TAP_TABLES:
                buses.append(rows.hv_bus.to_numpy(np.int64))
                scalings.append(np.ones(len(rows)))
                self.taps.append(read_taps(net, table, indices))
                parts.append(_tap_part(self.taps[-1], own))
                continue
            buses.append(rows.bus.to_numpy(np.int64))
            live = rows.in_service.to_numpy(bool) & ~np.isin(buses[-1], dead)
            scalings.append(np.where(live, column(rows, "scaling"), 0))
            scaling = scalings[-1][:, None]
            wanted = np.where(scaling != 0, own, 0) * scaling
            message = f"p_mw, q_mvar or scaling of {table}s {{}} is not finite"
            require(np.isfinite(wanted.sum(axis=1)), rows, message)
            if table == "sgen":
                parts.append(self._sgen_part(net, rows, wanted, scalings[-1], options))
            elif table == "storage":
                self.charge = Charge(rows, hours)
                parts.append(_storage_part(rows, wanted, self.charge))
            else:
                parts.append(_load_part(rows, wanted))
        self.buses: Indices = np.concatenate(buses)
        self._scaling = np.concatenate(scalings)[:, None]
        self.live: Flags = self._scaling[:, 0] != 0
        self.injects: Complex = np.vstack([part.injects for part in parts])
        self.agents = self._join(parts, weights)

    def _join(self, parts: list[_Part], weights: Weights) -> Agents:
        lower = np.where(self.live[:, None], np.vstack([part.lower for part in parts]), 0)
        upper = np.where(self.live[:, None], np.vstack([part.upper for part in parts]), 0)
        # What a unit must give, it can give.
        least = np.hypot(*np.clip(0, lower, upper).T)
        rating = np.maximum(np.concatenate([part.rating for part in parts]), least * (1 + 1e-12))
        roles = np.array([ROLES[table] for table, _ in self.elements], np.int64)
        wanted = np.vstack([part.wanted for part in parts])
        return Agents(wanted, lower, upper, rating, unit_weights(self.elements, weights), roles)

    def _sgen_part(
        self, net: Any, sgen: Any, wanted: Array, scaling: Array, options: Mapping[str, Any]
    ) -> _Part:
        p, q = wanted.T
        rating = _rating(sgen)
        p_min, p_max = _range(sgen, "sgen", "p_mw", -np.inf, np.inf)
        q_min, q_max = _reactive_range(sgen, "sgen", q, rating)
        # Where the power flow enforces limits, it does so on the columns, before scaling.
        if options.get("enforce_p_lims"):
            p_min, p_max = _and_scaled(sgen, "p_mw", p_min, p_max, scaling)
        if options.get("enforce_q_lims"):
            q_min, q_max = _and_scaled(sgen, "q_mvar", q_min, q_max, scaling)
        # An sgen that draws power is a load, and keeps drawing it.
        p_max = np.where(p > 0, np.clip(p_max, 0, p), p)
        p_min = np.minimum(np.maximum(p_min, 0), p_max)
        for curve in read_curves(net, sgen):
            k = curve.agent
            if scaling[k] > 0:
                curve = curve.and_scaled(scaling[k]) if options.get("enforce_q_lims") else curve
                low, high = curve.at(np.clip([*curve.p, p_min[k], p_max[k]], p_min[k], p_max[k]))
                q_min[k], q_max[k] = low.min(), high.max()
                self.curves.append(curve)
        lower, upper = np.column_stack([p_min, q_min]), np.column_stack([p_max, q_max])
        return _Part(wanted, lower, upper, rating, np.tile([1, 1j], (len(p), 1)))

    def at_power(self, x: Array) -> Agents:
        """The agents, with each capability curve read at x's P."""
        lower, upper = self.agents.lower.copy(), self.agents.upper.copy()
        for curve in self.curves:
            k = curve.agent
            lower[k, 1], upper[k, 1] = curve.at(np.clip(x[2 * k], lower[k, 0], upper[k, 0]))
        rating = np.maximum(self.agents.rating, np.hypot(*np.clip(0, lower, upper).T))
        return replace(self.agents, lower=lower, upper=upper, rating=rating)

    def clip(self, x: Array) -> Array:
        """A point that every unit can deliver."""
        x = self.agents.clip(x)
        return self.at_power(x).clip(x) if self.curves else x

    @property
    def uncontrolled(self) -> Array:
        """What the units deliver if they are left alone."""
        return self.clip(self.agents.wanted.ravel())

    @property
    def total_size(self) -> float:
        """The MVA that the units can move."""
        return float(self.agents.sizes[self.live & (self.agents.roles != Role.TAP)].sum())

    def delivered(self, x: Array) -> Array:
        """Each agent's P and Q. A load's Q follows its P, and is no input."""
        power = x.reshape(-1, 2).copy()
        power[:, 1] -= self.injects[:, 0].imag * power[:, 0]
        return power

    def cells(self, x: Array) -> Array:
        """What the steered cells must hold for the power flow to see x."""
        untouched = (x.reshape(-1, 2) == self.agents.wanted).all(axis=1) | ~self.live
        where = ~untouched[:, None]
        return np.divide(self.delivered(x), self._scaling, out=self._cells.copy(), where=where)


def _rating(rows: Any) -> Array:
    rating = column(rows, "sn_mva", np.inf)
    return np.where(rating > 0, rating, np.inf)


def _range(rows: Any, table: str, name: str, low: Any, high: Any) -> tuple[Array, Array]:
    least, most = column(rows, "min_" + name), column(rows, "max_" + name)
    require(~(least > most), rows, f"min_{name} of {table}s {{}} is above their max_{name}")
    return (
        np.where(np.isnan(least), np.fmin(low, most), least),
        np.where(np.isnan(most), np.fmax(high, least), most),
    )


def _reactive_range(rows: Any, table: str, q: Array, rating: Array) -> tuple[Array, Array]:
    # With no rating and no reactive limits, nothing says that a unit can change its Q.
    rated = np.isfinite(rating)
    return _range(rows, table, "q_mvar", np.where(rated, -np.inf, q), np.where(rated, np.inf, q))


def _and_scaled(rows: Any, name: str, low: Array, high: Array, by: Array) -> tuple[Array, Array]:
    by = np.where(by > 0, by, 1)
    least, most = (
        column(rows, "min_" + name, -np.inf) * by,
        column(rows, "max_" + name, np.inf) * by,
    )
    return np.clip(low, least, most), np.clip(high, least, most)


def _storage_part(storage: Any, wanted: Array, charge: Charge) -> _Part:
    rating = _rating(storage)
    p_min, p_max = _range(storage, "storage", "p_mw", -rating, rating)
    bounded = np.isfinite(p_min) & np.isfinite(p_max)
    require(bounded, storage, "storages {} need an sn_mva, or a min_p_mw and a max_p_mw")
    p_min, p_max = np.clip([p_min, p_max], *charge.power_range())
    q_min, q_max = _reactive_range(storage, "storage", wanted[:, 1], rating)
    lower, upper = np.column_stack([p_min, q_min]), np.column_stack([p_max, q_max])
    return _Part(wanted, lower, upper, rating, np.tile([-1, -1j], (len(wanted), 1)))


def _load_part(load: Any, wanted: Array) -> _Part:
    """A load sheds power at its own power factor."""
    p, q = wanted.T
    p_min, p_max = _range(load, "load", "p_mw", 0, np.inf)
    p_max = np.where(p > 0, np.clip(p_max, 0, p), p)
    p_min = np.minimum(np.maximum(p_min, 0), p_max)
    ratio = np.divide(q, p, out=np.zeros_like(p), where=p > 0)
    q = np.where(p > 0, 0, q)
    injects = -np.column_stack([1 + 1j * ratio, np.full(len(p), 1j)])
    lower, upper = np.column_stack([p_min, q]), np.column_stack([p_max, q])
    return _Part(np.column_stack([p, q]), lower, upper, np.full(len(p), np.inf), injects)


def _tap_part(taps: Taps, cells: Array) -> _Part:
    zero = np.zeros(len(cells))
    lower = np.column_stack([np.ceil(taps.lowest), zero])
    upper = np.column_stack([np.floor(taps.highest), zero])
    return _Part(cells, lower, upper, zero + np.inf, np.zeros(cells.shape, complex))
