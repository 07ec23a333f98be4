"""Tap changers. A tap is an ideal transformer at one end of a branch."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._arguments import Array
from .tables import Indices, column, require

TAP_TABLES = ("trafo", "trafo3w")


@dataclass(frozen=True)
class Taps:
    """The steered taps of one table. `block` and `side` say where, as for a `Terminals`."""

    table: str
    rows: Indices
    block: Indices
    side: Indices
    neutral: Array
    step: Array
    lowest: Array
    highest: Array


def read_taps(net: Any, table: str, indices: list[int]) -> Taps:
    """Refuses each tap that would not change the ratio in proportion to its position."""
    trafo = net[table].loc[indices]
    names = ("pos", "neutral", "step_percent", "min", "max")
    position, neutral, percent, lowest, highest = (column(trafo, "tap_" + name) for name in names)
    which = f"the taps of {table}s {{}}"
    whole = np.isfinite([position, neutral, percent, lowest, highest]).all(axis=0) & (percent != 0)
    require(whole, trafo, which + " need a " + ", ".join("tap_" + name for name in names))
    within = (lowest <= position) & (position <= highest) & (position == np.round(position))
    require(within, trafo, which + " need a whole tap_pos between tap_min and tap_max")
    kinds = trafo.reindex(columns=["tap_changer_type"]).tap_changer_type
    require(
        kinds.isin(["Ratio"]).to_numpy(bool), trafo, which + ' need the tap_changer_type "Ratio"'
    )
    plain = (column(trafo, "tap_step_degree", 0) == 0) & (
        column(trafo, "tap_dependency_table", 0) == 0
    )
    require(plain, trafo, which + " shift the phase or follow a table, and cannot be steered")
    require(column(trafo, "tap_at_star_point", 0) == 0, trafo, which + " sit at the star point")
    sides = ["hv", "lv"] if table == "trafo" else ["hv", "mv", "lv"]
    require(
        trafo.tap_side.isin(sides).to_numpy(bool), trafo, which + f" need a tap_side of {sides}"
    )
    winding = np.array([sides.index(side) for side in trafo.tap_side], np.int64)
    block = winding if table == "trafo3w" else 0 * winding
    rows = net[table].index.get_indexer(indices)
    return Taps(table, rows, block, np.sign(winding), neutral, percent / 100, lowest, highest)
