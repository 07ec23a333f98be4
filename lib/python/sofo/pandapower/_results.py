"""What each time step came to, as tables, as a warning and as a plot."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._arguments import Array
from .._steering import Role
from ._model.limits import TOLERANCE
from ._model.state import State
from ._model.tables import MOST_NAMED, Element
from ._search.problem import Problem

# A net this far outside without control may have no power flow at the next time step.
_NEAR_COLLAPSE = 1.0
_UNIT_COLUMNS = ["wanted_p_mw", "p_mw", "q_mvar", "curtailed_mw", "soc_percent", "tap_pos"]
_LIMIT_COLUMNS = ["state", "value", "limit", "uncontrolled", "price"]
_EXTREMES = ["min_vm_pu", "max_vm_pu", "max_loading_percent"]
_NET_COLUMNS = [*_EXTREMES, *("uncontrolled_" + name for name in _EXTREMES), "curtailed_mw", "cost"]


class History(NamedTuple):
    """The time steps so far. `units` and `limits` have the time as their index's first level."""

    units: Any
    limits: Any
    net: Any


@dataclass(frozen=True)
class Record:
    """One time step, in plain values: a table for each would cost more than the step."""

    units: list[Element]
    unit_values: Array
    limits: dict[Element, tuple[Any, ...]]
    net_values: list[float]
    setpoint_to_hold: Array | None
    """Where the next time step should start, if not from no control."""

    @property
    def soc_percent(self) -> Array:
        return self.unit_values[:, _UNIT_COLUMNS.index("soc_percent")]

    def warning(self) -> str:
        """Names the unmet limits. Empty if there are none."""
        unmet = [
            f"{_name(element)} is at {value:.6g}{_unit(element)}, for a limit of {limit:g}"
            for element, (state, value, limit, *_) in self.limits.items()
            if state == "unmet"
        ]
        more = len(unmet) - MOST_NAMED
        return "; ".join(unmet[:MOST_NAMED] + [f"and {more} more"] * (more > 0))


def record(problem: Problem, end: State, multipliers: Array, final: bool) -> Record:
    """`final` says that the units can do no better, so that a limit outside is unmet."""
    units, limits = problem.units, problem.limits
    roles, wanted = units.agents.roles, units.agents.wanted[:, 0]
    p, q = units.delivered(end.x).T
    soc = np.full(len(p), np.nan)
    if units.charge is not None:
        soc[roles == Role.STORAGE] = units.charge.percent_after(p[roles == Role.STORAGE])
    curtailed = np.where(roles == Role.CURTAILED, wanted - p, 0)
    powers = np.where(roles == Role.TAP, np.nan, [wanted, p, q, curtailed])
    unit_values = np.vstack([powers, soc, np.where(roles == Role.TAP, p, np.nan)]).T

    shown = np.where(limits.is_loading, 100.0, 1.0)
    free = np.full(len(shown), np.nan) if problem.uncontrolled is None else problem.uncontrolled
    values, uncontrolled = limits.values(end.y) * shown, limits.values(free) * shown
    prices = np.bincount(
        limits.owners, problem.prices(end.y, multipliers) / shown, len(limits.elements)
    )
    above, below = limits.excess(end.y)
    excess, gauges = np.maximum(above, below), limits.worst_gauges(end.y)
    listed = np.flatnonzero((excess[gauges] > 2 * TOLERANCE) | (prices != 0))
    rows = {}
    for k in listed[np.argsort(-excess[gauges[listed]], kind="stable")]:
        g = gauges[k]
        state = "binding" if excess[g] <= 2 * TOLERANCE else "unmet" if final else "outside"
        limit = (limits.upper if above[g] >= below[g] else limits.lower)[g] * shown[g]
        rows[limits.elements[k]] = (state, values[g], limit, uncontrolled[g], prices[k])

    extremes = []
    for each in (values, uncontrolled):
        voltages, loadings = each[: limits.n_buses], np.append(each[limits.is_loading], np.nan)
        extremes += [np.fmin.reduce(voltages), np.fmax.reduce(voltages), np.fmax.reduce(loadings)]
    totals = [*extremes, curtailed.sum(), problem.cost(end.x)]
    held = end.x if problem.worst_allowed > _NEAR_COLLAPSE else None
    return Record(units.elements, unit_values, rows, totals, held)


def tabulate(records: Mapping[Hashable, Record]) -> History:
    names = ["time", "table", "index"]
    units = [(time, *element) for time, each in records.items() for element in each.units]
    limits = [(time, *element) for time, each in records.items() for element in each.limits]
    unit_values = np.vstack([np.zeros((0, 6)), *(each.unit_values for each in records.values())])
    limit_values = [row for each in records.values() for row in each.limits.values()]
    net_values = [each.net_values for each in records.values()]
    return History(
        pd.DataFrame(unit_values, pd.MultiIndex.from_tuples(units, names=names), _UNIT_COLUMNS),
        pd.DataFrame(limit_values, pd.MultiIndex.from_tuples(limits, names=names), _LIMIT_COLUMNS),
        pd.DataFrame(net_values, pd.Index(list(records), name="time"), _NET_COLUMNS),
    )


def plot(history: History) -> Any:
    """A figure of the voltages, the highest loading and the units' power over time."""
    from matplotlib import pyplot

    net, units = history.net, history.units
    figure, axes = pyplot.subplots(3, sharex=True, figsize=(9, 8), layout="constrained")
    marker = "o" if len(net) == 1 else ""
    for panel, name in zip((0, 0, 1), _EXTREMES, strict=True):
        labels = ("no control", "controlled") if name != "min_vm_pu" else ("_", "_")
        axes[panel].plot(net["uncontrolled_" + name], "--" + marker, color="gray", label=labels[0])
        axes[panel].plot(net[name], "-" + marker, color="C0", label=labels[1])
    unmet = history.limits[history.limits.state == "unmet"].reset_index()
    for panel, tables in ((0, ["bus"]), (1, ["line", "trafo", "trafo3w"])):
        if len(own := unmet[unmet.table.isin(tables)]):
            axes[panel].plot(own.time, own.value, "x", color="C3", label="unmet")
    totals = units.groupby(["table", "time"], sort=False).sum()
    for k, table in enumerate(t for t in ("sgen", "storage", "load") if t in totals.index):
        own = totals.xs(table)
        axes[2].plot(own.wanted_p_mw, "--" + marker, color=f"C{k}", label=f"{table}s, wanted")
        axes[2].plot(own.p_mw, "-" + marker, color=f"C{k}", label=f"{table}s")
        if table == "sgen":
            axes[2].plot(own.q_mvar, ":" + marker, color=f"C{k}", label="sgens, Mvar")
    labels_of_axes = ("voltages, per unit", "highest loading, %", "power, MW")
    for each, label in zip(axes, labels_of_axes, strict=True):
        each.set_ylabel(label)
        each.grid(alpha=0.3)
        if each.lines:
            each.legend()
    axes[2].set_xlabel("time step")
    return figure


def _name(element: Element) -> str:
    return element[0] if element[0].startswith("substation") else f"{element[0]} {element[1]}"


def _unit(element: Element) -> str:
    return {"bus": " per unit", "line": "%", "trafo": "%", "trafo3w": "%"}.get(element[0], "")
