"""Reactive capability curves: limits on an sgen's Q that depend on its P."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._arguments import Array
from ..._errors import ArgumentError
from .tables import column


@dataclass(frozen=True)
class Curve:
    """One agent's least and most Q, linear between points and flat beyond them."""

    agent: int
    p: Array
    q_min: Array
    q_max: Array

    def at(self, p: Any) -> tuple[Any, Any]:
        return np.interp(p, self.p, self.q_min), np.interp(p, self.p, self.q_max)

    def and_scaled(self, scaling: float) -> "Curve":
        """What lies within this curve both before and after scaling."""
        p = np.union1d(self.p, scaling * self.p)
        (low, high), (scaled_low, scaled_high) = self.at(p), self.at(p / scaling)
        high = np.minimum(high, scaling * scaled_high)
        return Curve(self.agent, p, np.minimum(np.maximum(low, scaling * scaled_low), high), high)

    def edges(self, p: float) -> Array:
        """Rows (a, b, c) of a P + b Q <= c, which are the curve itself if it is convex.

        Otherwise they are the curve near `p`, without the edges that would cut that part off.
        """
        edges = []
        for sign, q in ((1, self.q_max), (-1, -self.q_min)):
            wide = np.diff(self.p) > 0
            slopes = np.concatenate([[0], np.diff(q)[wide] / np.diff(self.p)[wide], [0]])
            points = np.concatenate([[0], np.flatnonzero(wide), [-1]])
            offsets = q[points] - slopes * self.p[points]
            kept = offsets + slopes * p >= np.interp(p, self.p, q) - 1e-9 * np.abs(q).max()
            edges.append(np.column_stack([-slopes, np.full(len(slopes), sign), offsets])[kept])
        return np.unique(np.vstack(edges), axis=0)


def read_curves(net: Any, sgen: Any) -> list[Curve]:
    """The curves of the rows that have `reactive_capability_curve` set."""
    curves = []
    ids = column(sgen, "id_q_capability_characteristic")
    for agent in np.flatnonzero(column(sgen, "reactive_capability_curve", 0)):
        points = _points(net, ids[agent])
        p, q_min, q_max = points[:, np.argsort(points[0], kind="stable")]
        if not (points.size and np.isfinite(points).all() and (q_min <= q_max).all()):
            raise ArgumentError(
                f"sgen {sgen.index[agent]} has reactive_capability_curve set, but the net has no "
                f"curve {ids[agent]:g} with finite points and q_min_mvar <= q_max_mvar"
            )
        curves.append(Curve(int(agent), p, q_min, q_max))
    return curves


def _points(net: Any, curve: float) -> Array:
    # The power flow reads the characteristics, which are made from the table.
    made = net.get("q_capability_characteristic")
    if made is not None and curve in made.index:
        low, high = made.loc[curve, ["q_min_characteristic", "q_max_characteristic"]]
        p = np.union1d(low.x_vals, high.x_vals)
        return np.array([p, low(p), high(p)], float)
    table = net.get("q_capability_curve_table")
    if table is None:
        return np.zeros((3, 0))
    rows = table[column(table, "id_q_capability_curve") == curve]
    return np.array([column(rows, name) for name in ("p_mw", "q_min_mvar", "q_max_mvar")])
