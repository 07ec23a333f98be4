"""What is watched in a net, and the limits on it.

A gauge is one limited number: a bus's voltage, the loading at one terminal of a branch, or the
substation's P or Q. A loading is kept as a complex number, whose parts are nearly linear in the
units' power; its magnitude is not, since it falls and rises again as the flow turns round.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._arguments import Array
from ..._errors import ArgumentError
from .tables import Complex, Element, Flags, Indices, column, require

Band = float | tuple[float, float] | None

SUBSTATION = [("substation_p_mw", 0), ("substation_q_mvar", 0)]
# Violations are compared as shares of a rating, with 0.01 per unit counting as 10%.
_VOLTAGE_SCALE = 10.0
# The violation that counts as none: 0.001% of a rating, or 1e-6 per unit.
TOLERANCE = 1e-5


@dataclass(frozen=True)
class Terminals:
    """One terminal of every branch in a table.

    The power flow has a `block` of branches for each winding of a trafo3w, and one for the other
    tables. `side` is 0 for their from end and 1 for their to end. A line has no `rated_kv`, and
    its `rating` is the MVA that it carries at 1 kV.
    """

    table: str
    block: int
    side: int
    rating: Array
    rated_kv: Array | None


def list_terminals(net: Any) -> list[Terminals]:
    line, trafo, trafo3w = net.line, net.trafo, net.trafo3w
    line_rating, rating = (
        column(table, name) * column(table, "df", 1) * column(table, "parallel", 1)
        for table, name in ((line, "max_i_ka"), (trafo, "sn_mva"))
    )
    terminals = [Terminals("line", 0, side, np.sqrt(3) * line_rating, None) for side in (0, 1)]
    for side, name in enumerate(("hv", "lv")):
        terminals.append(Terminals("trafo", 0, side, rating, column(trafo, f"vn_{name}_kv")))
    for block, name in enumerate(("hv", "mv", "lv")):
        rating, rated_kv = column(trafo3w, f"sn_{name}_mva"), column(trafo3w, f"vn_{name}_kv")
        terminals.append(Terminals("trafo3w", block, min(block, 1), rating, rated_kv))
    return [each for each in terminals if len(each.rating)]


def list_elements(net: Any) -> list[Element]:
    """The buses and the branches."""
    return [(t, k) for t in ("bus", "line", "trafo", "trafo3w") for k in net[t].index.tolist()]


class Limits:
    """The limits on each gauge: the buses', then the terminals', then the substation's two.

    Args:
        size: The MVA against which the substation's violations are measured.
    """

    def __init__(
        self,
        net: Any,
        vm_pu: tuple[float, float] | None,
        max_loading_percent: float | None,
        substation: tuple[Band, Band],
        size: float,
    ) -> None:
        self.terminals = list_terminals(net)
        self.elements = list_elements(net) + SUBSTATION
        counts = [len(net[table]) for table in ("bus", "line", "trafo", "trafo3w")]
        first = dict(
            zip(("line", "trafo", "trafo3w", "substation"), np.cumsum(counts), strict=True)
        )
        bounds, owners = [_voltage_limits(net.bus, vm_pu)], [np.arange(len(net.bus))]
        for each in self.terminals:
            most = _loading_limit(net, each.table, max_loading_percent)
            bounds.append(np.array([np.full(len(most), -np.inf), most]))
            owners.append(first[each.table] + np.arange(len(most)))
        bands = [_band(name, band) for (name, _), band in zip(SUBSTATION, substation, strict=True)]
        self.lower, self.upper = np.hstack([*bounds, np.transpose(bands)])
        self.owners: Indices = np.concatenate([*owners, first["substation"] + np.arange(2)])
        gauges = np.arange(len(self.owners))
        self.n_buses = len(net.bus)
        self.is_loading: Flags = (gauges >= self.n_buses) & (gauges < len(gauges) - 2)
        self.is_goal: Flags = (gauges >= len(gauges) - 2) & (self.lower == self.upper)
        self.scales = np.where(gauges < self.n_buses, _VOLTAGE_SCALE, 1.0)
        self.scales[-2:] = 1 / size

    def values(self, y: Complex) -> Array:
        """What the limits apply to."""
        return np.where(self.is_loading, np.abs(y), y.real)

    def excess(self, y: Complex) -> Array:
        """How far each gauge is above its upper limit, and below its lower. Within: below 0."""
        values = self.values(y)
        both = np.array([values - self.upper, self.lower - values]) * self.scales
        return np.where(np.isnan(both), -np.inf, both)

    def violations(self, y: Complex) -> Array:
        """The excess, or 0 within the limits."""
        return np.maximum(self.excess(y), 0)

    def worst_gauges(self, y: Complex) -> Indices:
        """For each element, its gauge that is nearest to a limit or farthest beyond it."""
        order = np.lexsort((np.nan_to_num(-np.abs(y), nan=np.inf), self.owners))
        return order[np.searchsorted(self.owners[order], np.arange(len(self.elements)))]


def _voltage_limits(bus: Any, vm_pu: tuple[float, float] | None) -> Array:
    lower, upper = column(bus, "min_vm_pu", 0), column(bus, "max_vm_pu", 2)
    # pandapower fills these columns with 0 and 2 for "not given".
    limits = np.array([np.where(lower == 0, 0.95, lower), np.where(upper == 2, 1.05, upper)])
    if vm_pu is not None:
        try:
            limits[0], limits[1] = vm_pu
        except (TypeError, ValueError):
            limits[:] = np.nan
        if not (limits[0] <= limits[1]).all():
            raise ArgumentError(f"vm_pu is {vm_pu}, but must be (lowest, highest)")
    require(limits[0] <= limits[1], bus, "min_vm_pu of buses {} is above their max_vm_pu")
    return limits


def _loading_limit(net: Any, table: str, given: float | None) -> Array:
    percent = column(net[table], "max_loading_percent", 100.0)
    percent[percent == 0] = 100.0  # pandapower fills the column with 0 for "not given".
    if given is not None:
        if not given > 0:
            raise ArgumentError(f"max_loading_percent is {given}, but must be above 0")
        percent[:] = given
    require(percent > 0, net[table], f"max_loading_percent of {table}s {{}} is below 0")
    return percent / 100


def _band(name: str, band: Band) -> Array:
    try:
        limits = np.broadcast_to(np.array((-np.inf, np.inf) if band is None else band, float), 2)
    except (TypeError, ValueError):
        limits = np.full(2, np.nan)
    if not (limits[0] <= limits[1] and limits[0] < np.inf and limits[1] > -np.inf):
        raise ArgumentError(f"{name} is {band}, but must be a goal, or (lowest, highest)")
    return limits
